// The work is the number of pairs of a query and a sample in its range. A random subset of each tells how
// many there are, and a short trial tells how many this machine does in a second.
#include "src/choose/workload.h"

#include "src/base/clock.h"
#include "src/base/random.h"
#include "src/model/evaluate.h"

#include <math.h>
#include <stdlib.h>

enum { PICKED_SAMPLES = 2048, PICKED_QUERIES = 64, TRIAL_SIDE = 32 };

#define FEW_PAIRS 2e10  // no machine needs long for fewer
#define LONG_SECONDS 60 // work that takes longer gets the warning

static void pick_query(const fcast_target *target, fcast_random *random, double at[3]) {
    const double shared = fcast_random_uniform(random);
    for (int axis = 0; axis < 3; axis++) {
        const bool points = target->kind == FCAST_POINTS;
        const double share = points ? shared : fcast_random_uniform(random);
        at[axis] = target->at[axis][(size_t)(share * (double)target->size[points ? 2 : axis])];
    }
}

static double share_in_range(const fcast_samples *picked, const fcast_field_options *settings,
                             const fcast_target *target) {
    const fcast_metric metric = fcast_metric_of(picked, settings->stretch);
    fcast_random random = {0};
    size_t pairs = 0;
    for (int query = 0; query < PICKED_QUERIES; query++) {
        double at[3], d[3];
        pick_query(target, &random, at);
        for (size_t i = 0; i < picked->count; i++) {
            fcast_metric_offset(
                &metric, at,
                (const double[]){picked->axes[0].data[i], picked->axes[1].data[i], picked->axes[2].data[i]},
                d);
            pairs += d[0] * d[0] + d[1] * d[1] + d[2] * d[2] <= settings->radius * settings->radius;
        }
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
    const fcast_target points = fcast_target_of_samples(picked);
    fcast_sink sink = fcast_sink_of_arrays(values, NULL, NULL, NULL);
    fcast_status status = FCAST_OK;
    *pair_seconds = INFINITY;
    // The first round also starts threads and loads kernels.
    for (int round = 0; round < 2 && status == FCAST_OK; round++) {
        const double start = fcast_now();
        status = on_grid ? fcast_field_evaluate_grid(field, &grid, (fcast_block){.count = grid.size[2]},
                                                     &sink, NULL, error)
                         : fcast_field_evaluate(field, &points, &sink, NULL, error);
        *pair_seconds = fmin(*pair_seconds, (fcast_now() - start) / (double)count / (double)picked->count);
    }
    free(values);
    return status;
}

static fcast_status measure_pace(const fcast_samples *picked, const fcast_field_options *settings,
                                 bool on_grid, double *pair_seconds, fcast_error *error) {
    fcast_field_options trial = *settings;
    trial.domain = NULL;
    const double radius = radius_around(picked, settings->stretch);
    trial.radius = radius > 0 ? radius : settings->radius;
    trial.transform = FCAST_TRANSFORM_NONE;
    trial.monitor = (fcast_monitor){0};
    fcast_field *field = NULL;
    FCAST_TRY(fcast_field_fit(picked, 0, &trial, FCAST_FOR_VALUES, &field, error));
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

// `counted` is how many samples the picked ones stand for.
static fcast_status judge(const fcast_samples *picked, double counted, const char *name,
                          const fcast_field_options *settings, const fcast_target *target,
                          fcast_error *error) {
    const double in_range = share_in_range(picked, settings, target) * counted,
                 pairs = in_range * (double)fcast_target_count(target);
    const bool on_grid = target->kind == FCAST_LATTICE;
    double pair_seconds = 0;
    if (pairs >= FEW_PAIRS)
        FCAST_TRY(measure_pace(picked, settings, on_grid, &pair_seconds, error));
    if (pairs * pair_seconds > LONG_SECONDS)
        warn(&settings->monitor, name, in_range, pairs * pair_seconds, on_grid);
    return FCAST_OK;
}

// Even steps through the rows that have a value, which is quicker than a draw of places and enough for a
// warning.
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

fcast_status fcast_warn_of_long_work(const fcast_samples *samples, size_t variable,
                                     const fcast_field_options *settings, const fcast_target *target,
                                     fcast_error *error) {
    const bool is_bounded = fcast_uses_time(settings) || settings->neighbors > 0 ||
                            settings->method == FCAST_NEAREST || settings->method == FCAST_KRIGING ||
                            settings->by_level == FCAST_ON || settings->by_beam == FCAST_ON ||
                            settings->average_repeats == FCAST_ON;
    if (is_bounded || target->kind == FCAST_MESH || !settings->monitor.note ||
        (double)fcast_target_count(target) * (double)samples->count < FEW_PAIRS)
        return FCAST_OK;
    const fcast_column *column = &samples->variables[variable];
    const size_t valued = fcast_summarise(column->data, samples->count).count;
    if (valued == 0)
        return FCAST_OK;
    fcast_samples *picked = NULL;
    FCAST_TRY(pick_samples(samples, variable, valued, &picked, error));
    const fcast_status status = judge(picked, (double)valued, column->label.name, settings, target, error);
    fcast_samples_free(picked);
    return status;
}
