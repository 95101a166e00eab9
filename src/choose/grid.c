#include "src/choose/grid.h"

#include "src/choose/far_samples.h"
#include "src/choose/layers.h"
#include "src/space/metric.h"

#include <math.h>

enum {
    DEFAULT_NODES = 1 << 21,
    DEFAULT_MOST = 512, // along an axis
    DEFAULT_LEAST = 32,
    COLUMNS_PER_PROFILE = 16, // that more layers leave on the map, within twice the nodes
    PASCALS_IN_DECIBAR = 10000
};

// Axes whose lengths differ by more than this get nodes of their own spacing.
#define COMPARABLE 8.0

// Rounding may leave samples on a plane a few last digits apart.
static bool is_flat(const fcast_grid *grid, int axis) {
    return grid->max[axis] - grid->min[axis] <= 0x1p-40 * fmax(fabs(grid->min[axis]), fabs(grid->max[axis]));
}

static void side_lengths(const fcast_samples *samples, const fcast_grid *grid, double sides[3]) {
    fcast_side_lengths(samples, grid->min, grid->max, sides);
    for (int axis = 0; axis < 3; axis++)
        sides[axis] *= is_flat(grid, axis) ? 0 : 1;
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

static fcast_status choose_size(const fcast_samples *samples, fcast_grid *grid, fcast_error *error) {
    double sides[3];
    side_lengths(samples, grid, sides);
    const double across = fmax(sides[0], sides[1]);
    if (sides[2] == 0 || across == 0 ||
        (sides[2] * COMPARABLE >= across && across * COMPARABLE >= sides[2])) {
        share_nodes(sides, 3, DEFAULT_NODES, grid->size);
        return FCAST_OK;
    }
    fcast_layering layering;
    FCAST_TRY(fcast_choose_layers(samples, grid->min[2], grid->max[2], &layering, error));
    const double columns =
        fmin(COLUMNS_PER_PROFILE * (double)layering.profiles,
             (double)DEFAULT_NODES / fmax(FCAST_LEAST_LAYERS, 0.5 * (double)layering.layers));
    share_nodes(sides, 2, fmax((double)DEFAULT_NODES / (double)layering.layers, columns), grid->size);
    grid->size[2] = layering.layers;
    return FCAST_OK;
}

// A spacing in its axis's own unit. A length is exact at the grid's middle latitude, and a metre is a
// decibar.
static fcast_status spacing_along(const fcast_samples *samples, const fcast_grid_options *request,
                                  const fcast_grid *grid, int axis, double *spacing, fcast_error *error) {
    *spacing = request->spacing[axis];
    if (!request->spacing_in_metres[axis])
        return FCAST_OK;
    const fcast_label *label = &samples->axes[axis].label;
    const double pascals = fcast_pascals_in(label->units),
                 metres = fcast_metres_in(fcast_distance_units(samples));
    if (pascals > 0 && pascals != PASCALS_IN_DECIBAR)
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "the spacing along %s is a length, but that axis is a pressure; give a bare number of %s",
            label->name, label->units);
    if (metres == 0)
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "the spacing has a unit, but the file does not give %s a unit of length; give a bare number",
            samples->axes[0].label.name);
    double lengths[3];
    fcast_axis_lengths(samples, lengths);
    *spacing /= pascals > 0 ? 1 : metres * lengths[axis];
    if (samples->geographic && axis == 0)
        *spacing /= fmax(fcast_parallel_share(0.5 * (grid->min[1] + grid->max[1])), 0.01);
    return FCAST_OK;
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

static fcast_status choose_nodes(const fcast_samples *samples, const fcast_grid_options *request,
                                 const fcast_monitor *monitor, fcast_grid *grid, fcast_error *error) {
    const double limits[3] = {samples->geographic ? grid->min[0] + 360 : INFINITY,
                              samples->geographic ? 90 : INFINITY, INFINITY};
    const fcast_grid box = *grid;
    bool is_open = false;
    for (int axis = 0; axis < 3; axis++)
        is_open |= request->size[axis] == 0 && request->spacing[axis] == 0;
    if (is_open)
        FCAST_TRY(choose_size(samples, grid, error));
    for (int axis = 0; axis < 3; axis++) {
        double spacing = 0;
        FCAST_TRY(spacing_along(samples, request, &box, axis, &spacing, error));
        if (spacing != 0)
            FCAST_TRY(space_nodes(spacing, axis, request->has_bounds, limits[axis], grid, error));
        else if (request->size[axis] > 1 && !request->has_bounds && is_flat(grid, axis))
            fcast_note(monitor,
                       "grid: one node along %c, since every sample has %c = %.10g; --bounds widens it",
                       "xyz"[axis], "xyz"[axis], grid -> min[axis]);
        else if (request->size[axis] > 0)
            grid->size[axis] = request->size[axis];
    }
    return FCAST_OK;
}

fcast_status fcast_grid_plan(const fcast_samples *given, const fcast_grid_options *request,
                             const fcast_monitor *monitor, fcast_grid *grid, fcast_error *error) {
    const fcast_samples timeless = fcast_timeless(given), *samples = &timeless;
    *grid = (fcast_grid){.size = {1, 1, 1}};
    for (int axis = 0; axis < 3; axis++) {
        grid->min[axis] = request->min[axis];
        grid->max[axis] = request->max[axis];
    }
    if (!request->has_bounds) {
        fcast_samples_bounds(samples, grid->min, grid->max);
        FCAST_TRY(fcast_warn_of_far_samples(samples, grid->min, grid->max, monitor, error));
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
