// Regular grids: their nodes and their limits.
#ifndef FCAST_SRC_SPACE_GRID_H
#define FCAST_SRC_SPACE_GRID_H

#include "src/data/samples.h"

#define FCAST_MAX_AXIS_NODES ((size_t)1 << 16)
#define FCAST_MAX_LAYER_NODES ((size_t)1 << 28)

// Refuses a grid that is empty, descending, not finite or past the limits.
fcast_status fcast_grid_check(const fcast_grid *grid, fcast_error *error);

// Refuses a grid in degrees that passes a pole or spans more than a turn.
fcast_status fcast_grid_check_on_earth(const fcast_grid *grid, fcast_error *error);

static inline size_t fcast_layer_nodes(const fcast_grid *grid) {
    return grid->size[0] * grid->size[1];
}

static inline uint64_t fcast_grid_nodes(const fcast_grid *grid) {
    return (uint64_t)fcast_layer_nodes(grid) * grid->size[2];
}

// An axis of one node has it at min, and a spacing of 0.
static inline double fcast_grid_spacing(const fcast_grid *grid, int axis) {
    return grid->size[axis] > 1 ? (grid->max[axis] - grid->min[axis]) / (double)(grid->size[axis] - 1) : 0;
}

static inline double fcast_grid_node(const fcast_grid *grid, int axis, size_t i) {
    if (i > 0 && i + 1 == grid->size[axis])
        return grid->max[axis];
    return grid->min[axis] + (double)i * fcast_grid_spacing(grid, axis);
}

#endif
