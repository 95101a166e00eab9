// The sampling grid of one octree node, shared by the builder and the colour filters.
#ifndef FCAST_SRC_CLOUD_OCTREE_CELLS_H
#define FCAST_SRC_CLOUD_OCTREE_CELLS_H

#include "src/cloud/octree.h"

enum { FCAST_GRID_SIDE = 1 << FCAST_OCTREE_GRID_BITS, FCAST_GRID_CELLS = 1 << 3 * FCAST_OCTREE_GRID_BITS };

typedef struct fcast_octree_point {
    uint32_t at[3]; // in steps
    uint32_t row;
} fcast_octree_point;

// A cell of a node at this level is 2^shift steps wide.
static inline int fcast_cell_shift(int level) {
    return FCAST_OCTREE_BITS - FCAST_OCTREE_GRID_BITS - level;
}

static inline uint32_t fcast_cell_of(const fcast_octree_point *point, int shift) {
    uint32_t cell = 0;
    for (int axis = 0; axis < 3; axis++)
        cell = cell << FCAST_OCTREE_GRID_BITS | (point->at[axis] >> shift & (FCAST_GRID_SIDE - 1));
    return cell;
}

// Gives a colour to each occupied cell of a node, in the order in which `points` first reach them.
// `row_colors` has three numbers for each input row. `slots` is FCAST_GRID_CELLS zeros, and is left so.
// False where memory is short.
bool fcast_filter_colors(fcast_lod_filter filter, const fcast_octree_node *node,
                         const fcast_octree_point *points, size_t count, const uint16_t *row_colors,
                         uint32_t *slots, uint16_t (*colors)[3]);

#endif
