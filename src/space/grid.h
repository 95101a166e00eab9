// Regular grids: their nodes, their limits, and how a partial request becomes one.
#ifndef FCAST_SRC_SPACE_GRID_H
#define FCAST_SRC_SPACE_GRID_H

#include "src/data/samples.h"

#define FCAST_MAX_AXIS_NODES ((size_t)1 << 16)
#define FCAST_MAX_LAYER_NODES ((size_t)1 << 28)

// Zeros are chosen from the samples. Size and spacing exclude each other.
typedef struct fcast_grid_request {
    size_t size[3];
    double spacing[3]; // in each axis's own unit
    bool has_bounds;
    double min[3], max[3];
} fcast_grid_request;

// Notes its automatic choices, and warns where a few far samples would leave the rest in a corner.
fcast_status fcast_grid_plan(const fcast_samples *samples, const fcast_grid_request *request,
                             const fcast_monitor *monitor, fcast_grid *grid, fcast_error *error);

// Refuses a grid that is empty, descending, not finite or past the limits.
fcast_status fcast_grid_check(const fcast_grid *grid, fcast_error *error);

// Refuses a grid in degrees that passes a pole or spans more than a turn.
fcast_status fcast_grid_check_on_earth(const fcast_grid *grid, fcast_error *error);

// An axis of one node has it at min, and a spacing of 0.
static inline double fcast_grid_spacing(const fcast_grid *grid, int axis) {
    return grid->size[axis] > 1 ? (grid->max[axis] - grid->min[axis]) / (double)(grid->size[axis] - 1) : 0;
}

static inline double fcast_grid_node(const fcast_grid *grid, int axis, size_t i) {
    if (i > 0 && i + 1 == grid->size[axis])
        return grid->max[axis];
    return grid->min[axis] + (double)i * fcast_grid_spacing(grid, axis);
}

// How many layers to evaluate at a time: enough to share work between nodes, few enough to stay small.
size_t fcast_grid_slab_layers(const fcast_grid *grid);

#endif
