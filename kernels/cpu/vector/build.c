// Building the tree: the top levels one at a time, then whole subtrees, which stay in a core's cache.
#include "kernels/cpu/vector/entry.h"
#include "kernels/cpu/vector/split.h"
#include "kernels/memory.h"

#include <stdlib.h>

enum { WORTH_THREADS = 1 << 13, SUBTREES_PER_THREAD = 8 };

static run slots_of(const fcast_tree *tree, size_t begin, size_t end) {
    const run all = {{tree->at[0], tree->at[1], tree->at[2], tree->at[FCAST_TIME]}, tree->index, tree->count};
    return run_part(&all, begin, end - begin);
}

static fcast_box box_around(const run *samples) {
    fcast_box box = {0};
    for (int axis = 0; axis < axes_of_run(samples); axis++) {
        const float *at = samples->at[axis];
        float low = INFINITY, high = -INFINITY;
#pragma omp simd reduction(min : low) reduction(max : high)
        for (size_t i = 0; i < samples->count; i++) {
            low = lesser(low, at[i]);
            high = greater(high, at[i]);
        }
        box.low[axis] = low;
        box.high[axis] = high;
    }
    return box;
}

// Until a branch is enclosed, its box is its cell.
static void split_branch(fcast_tree *tree, size_t number, float *scratch) {
    const fcast_branch *branch = &tree->branches[number];
    const run samples = slots_of(tree, branch->begin, branch->end);
    const uint32_t pivot = branch->begin + (uint32_t)fcast_left_count(samples.count);
    fcast_box halves[2];
    split_run(&samples, &branch->box, scratch, halves);
    tree->branches[2 * number + 1] = (fcast_branch){.box = halves[0], .begin = branch->begin, .end = pivot};
    tree->branches[2 * number + 2] = (fcast_branch){.box = halves[1], .begin = pivot + 1, .end = branch->end};
}

static uint32_t lesser_index(uint32_t a, uint32_t b) {
    return a < b ? a : b;
}

static void enclose_halves(fcast_tree *tree, size_t number) {
    fcast_branch *branch = &tree->branches[number];
    const fcast_branch *left = &tree->branches[2 * number + 1], *right = left + 1;
    for (int axis = 0; axis < fcast_tree_axes(tree); axis++) {
        const float pivot = tree->at[axis][left->end];
        branch->box.low[axis] = lesser(pivot, lesser(left->box.low[axis], right->box.low[axis]));
        branch->box.high[axis] = greater(pivot, greater(left->box.high[axis], right->box.high[axis]));
    }
    branch->least_index =
        lesser_index(tree->index[left->end], lesser_index(left->least_index, right->least_index));
}

static void build_subtree(fcast_tree *tree, size_t number, float *scratch) {
    if (fcast_is_bucket(tree, number)) {
        fcast_branch *bucket = &tree->branches[number];
        const run samples = slots_of(tree, bucket->begin, bucket->end);
        bucket->box = box_around(&samples);
        bucket->least_index = samples.index[0];
        return;
    }
    split_branch(tree, number, scratch);
    build_subtree(tree, 2 * number + 1, scratch);
    build_subtree(tree, 2 * number + 2, scratch);
    enclose_halves(tree, number);
}

static void copy_in(fcast_tree *tree, const fcast_points *samples) {
#pragma omp for schedule(dynamic)
    for (int column = 0; column <= FCAST_AXES; column++) {
        if (column < fcast_tree_axes(tree) && tree->count > 0)
            memcpy(tree->at[column], samples->at[column], tree->count * sizeof(float));
        for (uint32_t i = 0; column == FCAST_AXES && i < tree->count; i++)
            tree->index[i] = i;
    }
#pragma omp single
    {
        const run all = slots_of(tree, 0, tree->count);
        tree->branches[0] = (fcast_branch){.box = box_around(&all), .end = (uint32_t)tree->count};
    }
}

// The share of the scratch array that is a branch's alone among those of its level, which starts at `first`.
static float *scratch_of(const fcast_tree *tree, float *scratch, size_t first, size_t number) {
    return scratch + SPLIT_EACH(fcast_tree_axes(tree)) * tree->branches[number].begin +
           (number - first) * SPLIT_SPARE;
}

bool build_tree(fcast_tree *tree, const fcast_points *samples, int threads) {
    if (!fcast_tree_allocate(tree, samples->count, fcast_axes_of(samples)))
        return false;
    size_t first_subtree = 0;
    while (first_subtree < tree->first_bucket && first_subtree + 1 < (size_t)threads * SUBTREES_PER_THREAD)
        first_subtree = 2 * first_subtree + 1;
    float *scratch = fcast_allocate(
        SPLIT_EACH(fcast_tree_axes(tree)) * tree->count + (first_subtree + 1) * SPLIT_SPARE, sizeof *scratch);
    if (!scratch) {
        fcast_tree_free(tree);
        return false;
    }
#pragma omp parallel num_threads(threads) if (tree->count > WORTH_THREADS)
    {
        copy_in(tree, samples);
        for (size_t first = 0; first < first_subtree; first = 2 * first + 1) {
#pragma omp for schedule(dynamic)
            for (size_t number = first; number <= 2 * first; number++)
                split_branch(tree, number, scratch_of(tree, scratch, first, number));
        }
#pragma omp for schedule(dynamic)
        for (size_t number = first_subtree; number <= 2 * first_subtree; number++)
            build_subtree(tree, number, scratch_of(tree, scratch, first_subtree, number));
    }
    for (size_t number = first_subtree; number-- > 0;)
        enclose_halves(tree, number);
    free(scratch);
    return true;
}

static void list_unsorted(const run *samples, const fcast_box *cell, size_t number, uint32_t *indices) {
    if (samples->count == 0)
        return;
    float scratch[SPLIT_EACH(FCAST_AXES) * FCAST_BUCKET + SPLIT_SPARE];
    fcast_box halves[2];
    split_run(samples, cell, scratch, halves);
    const size_t pivot = fcast_left_count(samples->count);
    const run left = run_part(samples, 0, pivot),
              right = run_part(samples, pivot + 1, samples->count - pivot - 1);
    indices[number] = samples->index[pivot];
    list_unsorted(&left, &halves[0], 2 * number + 1, indices);
    list_unsorted(&right, &halves[1], 2 * number + 2, indices);
}

// Finishes a copy, because the payload is stored by slot.
static void list_bucket(const fcast_tree *tree, const fcast_box *cell, size_t number, uint32_t *indices) {
    const run bucket = slots_of(tree, tree->branches[number].begin, tree->branches[number].end);
    float at[FCAST_AXES][FCAST_BUCKET];
    uint32_t index[FCAST_BUCKET];
    for (int axis = 0; axis < axes_of_run(&bucket); axis++)
        memcpy(at[axis], bucket.at[axis], bucket.count * sizeof(float));
    memcpy(index, bucket.index, bucket.count * sizeof *index);
    list_unsorted(
        &(run){{at[0], at[1], at[2], bucket.at[FCAST_TIME] ? at[FCAST_TIME] : NULL}, index, bucket.count},
        cell, number, indices);
}

static void list_branch(const fcast_tree *tree, const fcast_box *cell, size_t number, uint32_t *indices) {
    if (fcast_is_bucket(tree, number)) {
        list_bucket(tree, cell, number, indices);
        return;
    }
    const uint32_t pivot = fcast_pivot_slot(tree, number);
    fcast_box halves[2];
    cut_cell(cell, tree->at, pivot, halves);
    indices[number] = tree->index[pivot];
    list_branch(tree, &halves[0], 2 * number + 1, indices);
    list_branch(tree, &halves[1], 2 * number + 2, indices);
}

void list_heap_order(const fcast_tree *tree, uint32_t *indices) {
    list_branch(tree, &tree->branches[0].box, 0, indices);
}
