// The nodes that a grid job writes: an even box, the same with uneven levels, or a model's own.
#ifndef FCAST_JOBS_NODES_H
#define FCAST_JOBS_NODES_H

#include "src/space/mesh.h"
#include "src/space/target.h"

// It must not move.
typedef struct fcast_node_plan {
    // The samples to grid: those given, or a view of them whose z is of the model's kind, depth or pressure.
    const fcast_samples *samples;
    fcast_target target; // in their coordinates
    fcast_grid grid;     // its size and bounds
    bool is_even;        // the grid says all
    fcast_mesh mesh;     // as they are written; without a frame for a plain box
    bool descends;       // the mesh has the target's levels from the last to the first

    fcast_samples view;
    double *storage[3];
    size_t strides[3][3];
    uint8_t *dry;
} fcast_node_plan;

// The box is `grid`, or else is chosen as `request` asks. Free the plan on failure too.
fcast_status fcast_node_plan_make(const fcast_samples *samples, const fcast_grid *grid,
                                  const fcast_grid_options *request, const fcast_write_options *writing,
                                  const fcast_monitor *monitor, fcast_node_plan *nodes, fcast_error *error);
void fcast_node_plan_free(fcast_node_plan *nodes);

#endif
