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

bool fcast_tree_allocate(fcast_tree *tree, size_t count) {
    const int levels_above = fcast_tree_levels(count) - FCAST_BUCKET_LEVELS;
    *tree = (fcast_tree){.count = count};
    tree->first_bucket = levels_above > 0 ? ((size_t)1 << levels_above) - 1 : 0;
    tree->branches = fcast_allocate(2 * tree->first_bucket + 1, sizeof *tree->branches);
    tree->index = allocate_column(count);
    for (int axis = 0; axis < 3; axis++)
        tree->at[axis] = allocate_column(count);
    if (tree->branches && tree->index && tree->at[0] && tree->at[1] && tree->at[2])
        return true;
    fcast_tree_free(tree);
    return false;
}

void fcast_tree_free(fcast_tree *tree) {
    for (int axis = 0; axis < 3; axis++) {
        free(tree->at[axis]);
        free(tree->fine[axis]);
    }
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
    float *rows = *by_slot = by_index ? fcast_allocate(tree->count, width * sizeof *rows) : NULL;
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

bool fcast_tree_load_fine(fcast_tree *tree, const fcast_points *samples, int threads) {
    for (int axis = 0; axis < 3; axis++)
        if (!reorder(tree, samples->fine[axis], 1, &tree->fine[axis], threads))
            return false;
    return true;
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
