// The kd-tree of kernels/engine.h, laid out for a processor's caches and vector units.
//
// Samples are stored in order of traversal, so every subtree is one run of slots with its root, the pivot,
// between its halves. Subtrees of up to FCAST_BUCKET samples are scanned whole, so they are left unsorted.
// The subtrees above and including those buckets are the branches, which are kept in heap order.
#ifndef FCAST_KERNELS_CPU_TREE_H
#define FCAST_KERNELS_CPU_TREE_H

#include "kernels/engine.h"

enum {
    FCAST_BUCKET_LEVELS = 5,
    FCAST_BUCKET = (1 << FCAST_BUCKET_LEVELS) - 1,
    FCAST_TREE_STACK = 32, // holds any depth-first walk
    FCAST_OVERRUN = 16     // slots past a column's end that a vector may touch
};

// No fine column of a sample, less that of a query near the samples, is larger.
#define FCAST_FINE_SLACK 0x1p-23f

typedef struct fcast_box {
    float low[FCAST_AXES], high[FCAST_AXES]; // without time, that side is 0
} fcast_box;

typedef struct fcast_branch {
    fcast_box box; // tight around its samples
    uint32_t begin, end;
    uint32_t least_index; // lets a search skip duplicates that would lose the tie
} fcast_branch;

// What a search needs to know of a branch where its box alone does not bound distances.
typedef struct fcast_branch_detail {
    float least_x_scale;
    bool one_place; // its samples are all duplicates
} fcast_branch_detail;

// Every column is by slot. Zero is the empty tree.
typedef struct fcast_tree {
    size_t count;
    float *at[FCAST_AXES]; // the time may be NULL
    uint32_t *index;       // input index
    fcast_branch *branches;
    size_t first_bucket; // branches from here to 2 * first_bucket are the buckets

    fcast_sphere sphere;
    float *x_scale;               // NULL in flat space
    float *fine[FCAST_AXES];      // may be NULL
    fcast_branch_detail *details; // one for each branch; NULL where both of those are

    float *values, *masses, *polynomials; // the payload
    int degree;
    uint32_t *slot_of; // by input index; NULL until fcast_tree_invert
} fcast_tree;

// Makes room for count samples. On failure the tree is empty.
bool fcast_tree_allocate(fcast_tree *tree, size_t count, int axes);
void fcast_tree_free(fcast_tree *tree);

// Each fails only for lack of memory.
bool fcast_tree_load_metric(fcast_tree *tree, const fcast_points *samples, fcast_sphere sphere, int threads);
bool fcast_tree_load(fcast_tree *tree, const fcast_payload *payload, int threads);
bool fcast_tree_invert(fcast_tree *tree, int threads);

static inline int fcast_tree_axes(const fcast_tree *tree) {
    return tree->at[FCAST_TIME] ? FCAST_AXES : 3;
}

static inline bool fcast_is_bucket(const fcast_tree *tree, size_t branch) {
    return branch >= tree->first_bucket;
}

// The slot of the sample at a branch that is not a bucket.
static inline uint32_t fcast_pivot_slot(const fcast_tree *tree, size_t branch) {
    return tree->branches[2 * branch + 1].end;
}

// The levels of a left-balanced tree of count samples, at least one.
static inline int fcast_tree_levels(size_t count) {
    return 64 - __builtin_clzll(count | 1);
}

// How many of a left-balanced tree's samples lie left of its root.
static inline size_t fcast_left_count(size_t count) {
    if (count < 2)
        return 0;
    const size_t half_row = (size_t)1 << (fcast_tree_levels(count) - 2);
    const size_t last_row = count - (2 * half_row - 1);
    return half_row - 1 + (last_row < half_row ? last_row : half_row);
}

#endif
