// The sampling grid of one octree node, shared by the builder and the colour filters.
#ifndef FCAST_SRC_CLOUD_OCTREE_CELLS_H
#define FCAST_SRC_CLOUD_OCTREE_CELLS_H

#include "kernels/cloud/cells.h"
#include "src/cloud/octree.h"

// A cell of a node at this level is 2^shift steps wide.
static inline uint32_t fcast_cell_shift(int level) {
    return (uint32_t)(FCAST_OCTREE_BITS - FCAST_OCTREE_GRID_BITS - level);
}

// Gives a colour to each occupied cell of a node, in the order in which `points` first reach them.
// `row_colors` has three numbers for each input row. False where memory is short.
bool fcast_filter_colors(fcast_lod_filter filter, const fcast_octree_node *node,
                         const fcast_octree_point *points, size_t count, const uint16_t *row_colors,
                         uint16_t (*colors)[3]);

#endif
