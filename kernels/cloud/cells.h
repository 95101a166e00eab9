// The sampling grid of an octree node. This file is valid C, CUDA C and OpenCL C.
#ifndef FCAST_KERNELS_CLOUD_CELLS_H
#define FCAST_KERNELS_CLOUD_CELLS_H

#include "kernels/cloud/portable.h"

#define FCAST_GRID_SIDE (1u << FCAST_GRID_BITS)
#define FCAST_GRID_CELLS (1u << 3 * FCAST_GRID_BITS)

// A cell is 2^shift steps wide.
DEVICE u32 cell_of(fcast_octree_point point, u32 shift) {
    const u32 mask = FCAST_GRID_SIDE - 1;
    return (point.at[0] >> shift & mask) << 2 * FCAST_GRID_BITS |
           (point.at[1] >> shift & mask) << FCAST_GRID_BITS | (point.at[2] >> shift & mask);
}

// The first cell of the block that a cell is in, where blocks are 2^coarsening cells wide.
DEVICE u32 block_of(u32 cell, u32 coarsening) {
    const u32 each_axis = 1u | 1u << FCAST_GRID_BITS | 1u << 2 * FCAST_GRID_BITS;
    return cell & ~(((1u << coarsening) - 1) * each_axis);
}

// 4x + 2y + z
DEVICE u32 octant_of(u32 cell) {
    return (cell >> (3 * FCAST_GRID_BITS - 3) & 4) | (cell >> (2 * FCAST_GRID_BITS - 2) & 2) |
           (cell >> (FCAST_GRID_BITS - 1) & 1);
}

#endif
