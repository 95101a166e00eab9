// On a lattice a squared distance is a sum of three terms, each of which depends on one axis of the node. So
// a brick of 64 nodes needs only 12 terms for each sample, however costly the geometry makes them.
#ifndef FCAST_KERNELS_CPU_VECTOR_TERMS_H
#define FCAST_KERNELS_CPU_VECTOR_TERMS_H

#include "kernels/cpu/vector/gather.h"

enum { BRICK_EDGE = 4, TILE_ROWS = LANES / BRICK_EDGE };

// For each sample of a list, and each of a brick's columns, rows or layers.
typedef struct term_table {
    // dx^2; on the sphere dx, but for the row's x scale
    _Alignas(64) float x[LIST_CAPACITY + FCAST_OVERRUN][BRICK_EDGE];
    float dy2[LIST_CAPACITY + FCAST_OVERRUN][BRICK_EDGE];
    float dz2[LIST_CAPACITY + FCAST_OVERRUN][BRICK_EDGE]; // and dt^2
    bool on_sphere;
} term_table;

// Lane i of `edges` holds the coordinates of the brick's column, row and layer i % BRICK_EDGE.
#define tabulate_terms WIDE_NAME(tabulate_terms)
void tabulate_terms(const fcast_tree *tree, const packet *edges, const sample_list *samples,
                    term_table *terms);

// dx^2 + dy^2 for the TILE_ROWS rows from `row` on. Adding dz2 gives the same bits as square_to_slot.
WIDE_INLINE wide square_across(const term_table *terms, size_t sample, size_t row, wide x_scale,
                               bool on_sphere) {
    const wide x = wide_repeat(terms->x[sample]), dx = x * x_scale;
    return (on_sphere ? wide_product(dx, dx) : x) + wide_spread(terms->dy2[sample] + row);
}

#endif
