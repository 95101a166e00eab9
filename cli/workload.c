// The work is the number of pairs of a query and a sample in its range. A random subset of each tells how
// many there are, and a short trial tells how many this machine does in a second.
#include "cli/workload.h"

#include "src/base/random.h"
#include "src/space/metric.h"

#include <math.h>
#include <stdlib.h>

enum { PICKED_SAMPLES = 2048, PICKED_QUERIES = 128, TRIAL_SIDE = 32 };

#define FEW_PAIRS 2e10  // no machine needs long for fewer
#define LONG_SECONDS 60 // work that takes longer gets the warning

static size_t pick(fcast_random *random, size_t count) {
    return (size_t)(fcast_random_uniform(random) * (double)count);
}

static double query_count(const cli_queries *queries) {
    const fcast_grid *grid = queries->grid;
    return grid ? (double)grid->size[0] * (double)grid->size[1] * (double)grid->size[2]
                : (double)queries->point_count;
}

static void pick_query(const cli_queries *queries, fcast_random *random, double at[3]) {
    const fcast_grid *grid = queries->grid;
    const size_t row = pick(random, queries->point_count);
    for (int axis = 0; axis < 3; axis++)
        at[axis] =
            grid ? fcast_grid_node(grid, axis, pick(random, grid->size[axis])) : queries->points[axis][row];
}

// Picks rows that have a value, of which there are `valued`, at even steps.
static fcast_status pick_samples(const fcast_samples *samples, size_t variable, size_t valued,
                                 fcast_samples **picked, fcast_error *error) {
    uint32_t rows[PICKED_SAMPLES];
    const size_t wanted = valued < PICKED_SAMPLES ? valued : PICKED_SAMPLES;
    const double *values = samples->variables[variable].data;
    size_t count = 0;
    for (size_t row = 0, seen = 0; row < samples->count && count < wanted; row++)
        if (!isnan(values[row]) && (uint64_t)seen++ * wanted >= (uint64_t)count * valued)
            rows[count++] = (uint32_t)row;
    return fcast_samples_select(samples, variable, rows, count, picked, error);
}

// `scales` turn each axis's numbers into radii.
static size_t count_in_range(const fcast_samples *samples, const double scales[3], const double at[3]) {
    const double *x = samples->axes[0].data, *y = samples->axes[1].data, *z = samples->axes[2].data;
    const double x_scale = scales[0] * (samples->geographic ? cos(at[1] * M_PI / 180) : 1);
    size_t count = 0;
    for (size_t i = 0; i < samples->count; i++) {
        const double dx =
            ((samples->geographic ? fcast_longitude_near(x[i], at[0]) : x[i]) - at[0]) * x_scale;
        const double dy = (y[i] - at[1]) * scales[1], dz = (z[i] - at[2]) * scales[2];
        count += dx * dx + dy * dy + dz * dz <= 1;
    }
    return count;
}

static double share_in_range(const fcast_samples *picked, const fcast_field_options *settings,
                             const cli_queries *queries) {
    double scales[3];
    fcast_axis_lengths(picked, scales);
    for (int axis = 0; axis < 3; axis++)
        scales[axis] *= settings->stretch[axis] / settings->radius;
    fcast_random random = {0};
    size_t pairs = 0;
    for (int i = 0; i < PICKED_QUERIES; i++) {
        double at[3];
        pick_query(queries, &random, at);
        pairs += count_in_range(picked, scales, at);
    }
    return (double)pairs / PICKED_QUERIES / (double)picked->count;
}

// A radius that holds all the samples from anywhere among them.
static double radius_around(const fcast_samples *samples, const double stretch[3]) {
    double min[3], max[3], lengths[3], radius = 0;
    fcast_samples_bounds(samples, min, max);
    fcast_axis_lengths(samples, lengths);
    for (int axis = 0; axis < 3; axis++)
        radius += (max[axis] - min[axis]) * lengths[axis] * stretch[axis];
    return radius;
}

// Evaluates the field among its samples, in the manner of the real queries.
static fcast_status time_trial(fcast_field *field, const fcast_samples *picked, bool on_grid,
                               double *pair_seconds, fcast_error *error) {
    fcast_grid grid;
    fcast_samples_bounds(picked, grid.min, grid.max);
    size_t nodes = 1;
    for (int axis = 0; axis < 3; axis++)
        nodes *= grid.size[axis] = grid.max[axis] > grid.min[axis] ? TRIAL_SIDE : 1;
    const size_t count = on_grid ? nodes : picked->count;
    float *values = calloc(count, sizeof *values);
    if (!values)
        return fcast_out_of_memory(error, "the estimate of the work");
    const fcast_column *axes = picked->axes;
    fcast_status status = FCAST_OK;
    *pair_seconds = INFINITY;
    // The first round also starts threads and loads kernels.
    for (int round = 0; round < 2 && status == FCAST_OK; round++) {
        const double start = fcast_now();
        status = on_grid ? fcast_field_grid(field, &grid, 0, grid.size[2], values, error)
                         : fcast_field_probe(field, count, axes[0].data, axes[1].data, axes[2].data, values,
                                             error);
        *pair_seconds = fmin(*pair_seconds, (fcast_now() - start) / (double)count / (double)picked->count);
    }
    free(values);
    return status;
}

static fcast_status measure_pace(const fcast_samples *picked, const fcast_field_options *settings,
                                 bool on_grid, double *pair_seconds, fcast_error *error) {
    fcast_field_options trial = *settings;
    const double radius = radius_around(picked, settings->stretch);
    trial.radius = radius > 0 ? radius : settings->radius;
    trial.monitor = (fcast_monitor){0};
    fcast_field *field = NULL;
    FCAST_TRY(fcast_field_create(picked, 0, &trial, &field, error));
    const fcast_status status = time_trial(field, picked, on_grid, pair_seconds, error);
    fcast_field_free(field);
    return status;
}

static void warn(const fcast_monitor *monitor, const char *name, double in_range, double seconds,
                 bool on_grid) {
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"days", 86400}, {"hours", 3600}, {"minutes", 60}, {"seconds", 1}};
    size_t unit = 0;
    while (seconds < 2 * units[unit].seconds)
        unit++;
    fcast_warn(
        monitor,
        "%s: the radius holds about %.0f samples at each %s, so this will take roughly %.0f %s; give a "
        "smaller --radius, or --neighbors 32%s",
        name, in_range, on_grid ? "node" : "point", seconds / units[unit].seconds, units[unit].name,
        on_grid ? ", or a smaller --size" : "");
}

fcast_status cli_warn_of_long_work(const fcast_samples *samples, size_t variable,
                                   const fcast_field_options *settings, const cli_queries *queries,
                                   fcast_error *error) {
    if (settings->neighbors > 0 || settings->method == FCAST_NEAREST ||
        query_count(queries) * (double)samples->count < FEW_PAIRS)
        return FCAST_OK;
    const fcast_column *column = &samples->variables[variable];
    const size_t valued = fcast_summarise(column->data, samples->count).count;
    if (valued == 0)
        return FCAST_OK;
    fcast_samples *picked = NULL;
    FCAST_TRY(pick_samples(samples, variable, valued, &picked, error));
    const double in_range = share_in_range(picked, settings, queries) * (double)valued;
    const double pairs = in_range * query_count(queries);
    const bool on_grid = queries->grid != NULL;
    double pair_seconds = 0;
    const fcast_status status =
        pairs < FEW_PAIRS ? FCAST_OK : measure_pace(picked, settings, on_grid, &pair_seconds, error);
    fcast_samples_free(picked);
    if (status == FCAST_OK && pairs * pair_seconds > LONG_SECONDS)
        warn(&settings->monitor, column->label.name, in_range, pairs * pair_seconds, on_grid);
    return status;
}
