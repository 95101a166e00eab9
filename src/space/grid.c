#include "src/space/grid.h"

#include "src/space/far_samples.h"
#include "src/space/metric.h"

#include <math.h>

enum {
    DEFAULT_NODES = 1 << 21,
    DEFAULT_MOST = 512, // along an axis
    DEFAULT_LEAST = 32,
    DEFAULT_LAYERS = 64, // where z has its own scale
    SLAB_NODES = 1 << 23
};

// Axes whose lengths differ by more than this get nodes of their own spacing.
#define COMPARABLE 8.0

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

size_t fcast_grid_slab_layers(const fcast_grid *grid) {
    const size_t layer = grid->size[0] * grid->size[1];
    size_t layers = 32;
    // The kernels work on four layers at once, which is worth more memory.
    while (layers > 1 && layers * layer > (layers > 4 ? SLAB_NODES : 8 * (size_t)SLAB_NODES))
        layers /= 2;
    return layers < grid->size[2] ? layers : grid->size[2];
}

// Rounding may leave samples on a plane a few last digits apart.
static bool is_flat(const fcast_grid *grid, int axis) {
    return grid->max[axis] - grid->min[axis] <= 0x1p-40 * fmax(fabs(grid->min[axis]), fabs(grid->max[axis]));
}

static void side_lengths(const fcast_samples *samples, const fcast_grid *grid, double sides[3]) {
    fcast_axis_lengths(samples, sides);
    if (samples->geographic)
        sides[0] *= fmax(cos(0.5 * (grid->min[1] + grid->max[1]) * (M_PI / 180)), 0.1);
    for (int axis = 0; axis < 3; axis++)
        sides[axis] *= is_flat(grid, axis) ? 0 : grid->max[axis] - grid->min[axis];
}

// Shares about `nodes` among the first axis_count axes, with one spacing as far as the limits allow.
static void share_nodes(const double sides[3], int axis_count, double nodes, size_t size[3]) {
    double longest = 0, volume = 1, dimensions = 0;
    for (int axis = 0; axis < axis_count; axis++)
        longest = fmax(longest, sides[axis]);
    for (int axis = 0; axis < axis_count; axis++) {
        volume *= sides[axis] > 0 ? fmax(sides[axis] / longest, 1 / COMPARABLE) : 1;
        dimensions += sides[axis] > 0;
    }
    const double most = fmin(pow(nodes / volume, 1 / fmax(dimensions, 1)), DEFAULT_MOST);
    for (int axis = 0; axis < axis_count; axis++)
        size[axis] = sides[axis] > 0 ? (size_t)fmax(round(most * sides[axis] / longest), DEFAULT_LEAST) : 1;
}

static void choose_size(const fcast_samples *samples, fcast_grid *grid) {
    double sides[3];
    side_lengths(samples, grid, sides);
    const double across = fmax(sides[0], sides[1]);
    if (sides[2] == 0 || across == 0 ||
        (sides[2] * COMPARABLE >= across && across * COMPARABLE >= sides[2])) {
        share_nodes(sides, 3, DEFAULT_NODES, grid->size);
    } else {
        share_nodes(sides, 2, (double)DEFAULT_NODES / DEFAULT_LAYERS, grid->size);
        grid->size[2] = DEFAULT_LAYERS;
    }
}

// The spacing is kept exactly, so the last node moves: inside given bounds, or out to cover the samples.
static fcast_status space_nodes(double spacing, int axis, bool stay_inside, double limit, fcast_grid *grid,
                                fcast_error *error) {
    const double steps = (grid->max[axis] - grid->min[axis]) / spacing, tolerance = 1e-6;
    double whole = stay_inside ? floor(steps + tolerance) : ceil(steps - tolerance);
    if (!(spacing > 0 && whole < (double)FCAST_MAX_AXIS_NODES))
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "a spacing of %g makes %.3g nodes along %c, past the limit of %zu; use a wider spacing or "
            "narrower bounds",
            spacing, whole + 1, "xyz"[axis], FCAST_MAX_AXIS_NODES);
    if (fabs(steps - whole) > tolerance) {
        whole -= !stay_inside && grid->min[axis] + whole * spacing > limit;
        grid->max[axis] = grid->min[axis] + whole * spacing;
    }
    grid->size[axis] = (size_t)fmax(whole, 0) + 1;
    return FCAST_OK;
}

static fcast_status choose_nodes(const fcast_samples *samples, const fcast_grid_request *request,
                                 const fcast_monitor *monitor, fcast_grid *grid, fcast_error *error) {
    const double limits[3] = {samples->geographic ? grid->min[0] + 360 : INFINITY,
                              samples->geographic ? 90 : INFINITY, INFINITY};
    choose_size(samples, grid);
    for (int axis = 0; axis < 3; axis++) {
        if (request->spacing[axis] != 0)
            FCAST_TRY(
                space_nodes(request->spacing[axis], axis, request->has_bounds, limits[axis], grid, error));
        else if (request->size[axis] > 1 && !request->has_bounds && is_flat(grid, axis))
            fcast_note(monitor,
                       "grid: one node along %c, since every sample has %c = %.10g; --bounds widens it",
                       "xyz"[axis], "xyz"[axis], grid -> min[axis]);
        else if (request->size[axis] > 0)
            grid->size[axis] = request->size[axis];
    }
    return FCAST_OK;
}

fcast_status fcast_grid_plan(const fcast_samples *samples, const fcast_grid_request *request,
                             const fcast_monitor *monitor, fcast_grid *grid, fcast_error *error) {
    *grid = (fcast_grid){.size = {1, 1, 1}};
    for (int axis = 0; axis < 3; axis++) {
        grid->min[axis] = request->min[axis];
        grid->max[axis] = request->max[axis];
    }
    if (!request->has_bounds) {
        fcast_samples_bounds(samples, grid->min, grid->max);
        FCAST_TRY(fcast_warn_of_strays(samples, grid->min, grid->max, monitor, error));
    } else if (samples->geographic && grid->max[0] < grid->min[0]) {
        grid->max[0] += 360; // as in 170,-170
    }
    FCAST_TRY(fcast_grid_check(grid, error)); // the bounds alone, which the size is worked out from
    FCAST_TRY(choose_nodes(samples, request, monitor, grid, error));
    FCAST_TRY(fcast_grid_check(grid, error));
    if (samples->geographic)
        FCAST_TRY(fcast_grid_check_on_earth(grid, error));
    if (!request->has_bounds || request->size[0] == 0)
        fcast_note(monitor, "grid: %zu x %zu x %zu nodes over --bounds %.8g,%.8g,%.8g,%.8g,%.8g,%.8g",
                   grid->size[0], grid->size[1], grid->size[2], grid->min[0], grid->max[0], grid->min[1],
                   grid->max[1], grid->min[2], grid->max[2]);
    return FCAST_OK;
}

fcast_status fcast_grid_default(const fcast_samples *samples, fcast_grid *grid, fcast_error *error) {
    if (!samples || !grid)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "samples and grid must not be NULL");
    return fcast_grid_plan(samples, &(fcast_grid_request){0}, NULL, grid, error);
}
