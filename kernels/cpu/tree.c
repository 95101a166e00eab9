#include "kernels/cpu/tree.h"

#include "kernels/memory.h"

#include <stdlib.h>
#include <string.h>

enum { WORTH_THREADS = 1 << 14 };

static void *allocate_column(size_t count) {
    float *column = fcast_allocate(count + FCAST_OVERRUN, sizeof *column);
    if (column)
        memset(column + count, 0, FCAST_OVERRUN * sizeof *column);
    return column;
}

bool fcast_tree_allocate(fcast_tree *tree, size_t count, int axes) {
    const int levels_above = fcast_tree_levels(count) - FCAST_BUCKET_LEVELS;
    *tree = (fcast_tree){.count = count};
    tree->first_bucket = levels_above > 0 ? ((size_t)1 << levels_above) - 1 : 0;
    tree->branches = fcast_allocate(2 * tree->first_bucket + 1, sizeof *tree->branches);
    tree->index = allocate_column(count);
    for (int axis = 0; axis < axes; axis++)
        tree->at[axis] = allocate_column(count);
    if (tree->branches && tree->index && tree->at[0] && tree->at[1] && tree->at[2] && tree->at[axes - 1])
        return true;
    fcast_tree_free(tree);
    return false;
}

void fcast_tree_free(fcast_tree *tree) {
    for (int axis = 0; axis < FCAST_AXES; axis++) {
        free(tree->at[axis]);
        free(tree->fine[axis]);
    }
    free(tree->x_scale);
    free(tree->details);
    free(tree->index);
    free(tree->branches);
    free(tree->values);
    free(tree->masses);
    free(tree->polynomials);
    free(tree->slot_of);
    *tree = (fcast_tree){0};
}

// Replaces *by_slot with rows of `width` floats from by_index, or with NULL where that is NULL.
static inline bool reorder(const fcast_tree *tree, const float *by_index, size_t width, float **by_slot,
                           int threads) {
    free(*by_slot);
    float *rows = *by_slot = by_index ? allocate_column(tree->count * width) : NULL;
    if (!rows)
        return !by_index;
    const uint32_t *index = tree->index;
#pragma omp parallel for num_threads(threads) if (tree->count > WORTH_THREADS)
    for (size_t slot = 0; slot < tree->count; slot++) {
        if (width == 1)
            rows[slot] = by_index[index[slot]];
        else
            memcpy(rows + slot * width, by_index + index[slot] * width, width * sizeof *rows);
    }
    return true;
}

static bool same_place(const fcast_tree *tree, uint32_t slot, uint32_t other) {
    for (int axis = 0; axis < fcast_tree_axes(tree); axis++)
        if (tree->at[axis][slot] != tree->at[axis][other] ||
            (tree->fine[axis] && tree->fine[axis][slot] != tree->fine[axis][other]))
            return false;
    return !tree->x_scale || tree->x_scale[slot] == tree->x_scale[other];
}

static fcast_branch_detail detail_of_slots(const fcast_tree *tree, uint32_t begin, uint32_t end) {
    fcast_branch_detail detail = {tree->x_scale ? tree->x_scale[begin] : 1, begin < end};
    for (uint32_t slot = begin + 1; detail.one_place && slot < end; slot++)
        detail.one_place = same_place(tree, begin, slot);
    for (uint32_t slot = begin + 1; tree->x_scale && slot < end; slot++)
        if (tree->x_scale[slot] < detail.least_x_scale)
            detail.least_x_scale = tree->x_scale[slot];
    return detail;
}

// From the last branch to the first, so that a branch's halves come before it.
static void describe_branches(fcast_tree *tree) {
    for (size_t number = 2 * tree->first_bucket + 1; number-- > 0;) {
        fcast_branch_detail *detail = &tree->details[number];
        if (fcast_is_bucket(tree, number)) {
            *detail = detail_of_slots(tree, tree->branches[number].begin, tree->branches[number].end);
            continue;
        }
        const uint32_t pivot = fcast_pivot_slot(tree, number);
        *detail = detail_of_slots(tree, pivot - 1, pivot + 2); // the pivot, and a sample of each half
        for (size_t half = 2 * number + 1; half <= 2 * number + 2; half++) {
            detail->one_place &= tree->details[half].one_place;
            if (tree->details[half].least_x_scale < detail->least_x_scale)
                detail->least_x_scale = tree->details[half].least_x_scale;
        }
    }
}

bool fcast_tree_load_metric(fcast_tree *tree, const fcast_points *samples, fcast_sphere sphere, int threads) {
    tree->sphere = sphere;
    for (int axis = 0; axis < fcast_tree_axes(tree); axis++)
        if (!reorder(tree, samples->fine[axis], 1, &tree->fine[axis], threads))
            return false;
    if (!reorder(tree, samples->x_scale, 1, &tree->x_scale, threads))
        return false;
    if (!tree->x_scale && !tree->fine[0])
        return true;
    tree->details = fcast_allocate(2 * tree->first_bucket + 1, sizeof *tree->details);
    if (tree->details)
        describe_branches(tree);
    return tree->details != NULL;
}

bool fcast_tree_load(fcast_tree *tree, const fcast_payload *payload, int threads) {
    tree->degree = payload->degree;
    return reorder(tree, payload->values, 1, &tree->values, threads) &&
           reorder(tree, payload->masses, 1, &tree->masses, threads) &&
           reorder(tree, payload->degree ? payload->polynomials : NULL,
                   (size_t)fcast_polynomial_stride(payload->degree), &tree->polynomials, threads);
}

bool fcast_tree_invert(fcast_tree *tree, int threads) {
    if (tree->slot_of)
        return true;
    tree->slot_of = fcast_allocate(tree->count, sizeof *tree->slot_of);
    if (!tree->slot_of)
        return false;
#pragma omp parallel for num_threads(threads) if (tree->count > WORTH_THREADS)
    for (size_t slot = 0; slot < tree->count; slot++)
        tree->slot_of[tree->index[slot]] = (uint32_t)slot;
    return true;
}
