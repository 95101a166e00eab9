#include "src/space/grid.h"

#include <math.h>

fcast_status fcast_grid_check(const fcast_grid *grid, fcast_error *error) {
    for (int axis = 0; axis < 3; axis++) {
        const char name = "xyz"[axis];
        const double min = grid->min[axis], max = grid->max[axis];
        if (grid->size[axis] < 1 || grid->size[axis] > FCAST_MAX_AXIS_NODES)
            return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                              "the grid has %zu nodes along %c; give a size from 1 to %zu", grid->size[axis],
                              name, FCAST_MAX_AXIS_NODES);
        if (!isfinite(max - min) || max < min)
            return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                              "the grid's %c runs from %g to %g; give finite bounds, the lower first", name,
                              min, max);
        if (grid->size[axis] > 1 && fcast_grid_spacing(grid, axis) <= 0x1p-51 * fmax(fabs(min), fabs(max)))
            return fcast_fail(
                error, FCAST_ERROR_ARGUMENT,
                "%zu nodes from %c = %.17g to %.17g would coincide; widen the bounds or use fewer",
                grid->size[axis], name, min, max);
    }
    if (grid->size[0] * grid->size[1] > FCAST_MAX_LAYER_NODES)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "a layer of %zu x %zu nodes passes the limit of %zu; use a smaller size",
                          grid->size[0], grid->size[1], FCAST_MAX_LAYER_NODES);
    return FCAST_OK;
}

fcast_status fcast_grid_check_on_earth(const fcast_grid *grid, fcast_error *error) {
    if (grid->min[1] >= -90 && grid->max[1] <= 90 && grid->max[0] - grid->min[0] <= 360)
        return FCAST_OK;
    return fcast_fail(
        error, FCAST_ERROR_ARGUMENT,
        "the grid spans longitudes %g to %g and latitudes %g to %g; give bounds in degrees, with "
        "latitudes from -90 to 90 and at most 360 of longitude",
        grid->min[0], grid->max[0], grid->min[1], grid->max[1]);
}
