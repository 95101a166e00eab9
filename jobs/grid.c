#include "jobs/grid.h"

#include "src/base/clock.h"
#include "src/base/growing.h"
#include "src/choose/grid.h"

#include <math.h>
#include <stdlib.h>

#define MOSTLY 0.4        // a grid with fewer of its nodes filled is mostly empty
#define MANY_LAYERS 0.125 // and so is one with this share of its layers empty

static fcast_grid_encoding encoding_of(const fcast_write_options *writing) {
    return (fcast_grid_encoding){.format = writing->format,
                                 .compression = writing->compression,
                                 .float64 = writing->float64,
                                 .big_endian = writing->big_endian,
                                 .flip_z = writing->flip_z};
}

fcast_status fcast_check_grid_destination(const fcast_destination *to, fcast_error *error) {
    const fcast_grid_encoding encoding = encoding_of(&to->writing);
    return fcast_grid_file_check(to->path, &encoding, to->inputs, to->input_count, error);
}

static const char *wider_in_time(const fcast_field_options *settings) {
    return settings->window > 0 ? "a longer --window" : "a smaller --time-scale";
}

// Returns the tally of a mean step among those that are not empty.
static fcast_tally explain_empty_steps(const fcast_job *job, size_t variable, size_t step_count) {
    fcast_tally tally = job->tallies[variable];
    const size_t empty = job->empty_steps[variable];
    if (step_count == 0 || empty == step_count)
        return tally;
    if (empty > 0)
        fcast_warn(&job->monitor,
                   "%s: %zu of the %zu steps are empty, as no sample is in reach of their times; give other "
                   "--times, or %s",
                   job->samples->variables[variable].label.name, empty, step_count,
                   wider_in_time(&job->plans[variable].settings));
    tally.filled *= (double)step_count / (double)(step_count - empty);
    tally.empty_levels /= step_count - empty;
    return tally;
}

static fcast_status require_some_value(const fcast_job *job, const fcast_steps *steps, fcast_error *error) {
    for (size_t i = 0; i < job->samples->variable_count; i++)
        if (job->empty_steps[i] < steps->count)
            return FCAST_OK;
    return fcast_fail(error, FCAST_ERROR_INPUT,
                      "no sample is in reach of the grid at the %s; give other --times or --bounds, or %s",
                      fcast_steps_describe(job->samples->clock, steps->times, steps->count).text,
                      wider_in_time(&job->plans[0].settings));
}

static void explain_gaps(const fcast_job *job, size_t variable, const fcast_grid *grid,
                         const fcast_tally *tally) {
    const fcast_field_options *settings = &job->plans[variable].settings;
    const char *name = job->samples->variables[variable].label.name, *z = job->samples->axes[2].label.name;
    const bool layers_are_empty = (double)tally->empty_levels >= MANY_LAYERS * (double)grid->size[2];
    const double percent = floor(1000 * tally->filled) / 10;
    if (tally->filled == 0)
        fcast_warn(
            &job->monitor,
            "%s: none of the nodes has enough samples in range; check where they lie, or widen --radius",
            name);
    else if (layers_are_empty)
        fcast_warn(
            &job->monitor,
            "%s: %zu of the %zu layers are empty, as %s %s there, and %g%% of the nodes have a value; %s",
            name, tally->empty_levels, grid->size[2],
            settings->by_level == FCAST_ON ? "too few profiles cover the"
                                           : "too few samples are in reach of the",
            z, percent,
            settings->by_level == FCAST_ON
                ? "narrow --bounds, or use --fill nearest"
                : "narrow --bounds, lower --stretch or widen --radius; for profiles, use --by-level");
    else if (tally->filled < MOSTLY)
        fcast_warn(&job->monitor,
                   "%s: only %g%% of the nodes have a value, as most of the box has %s in reach; narrow "
                   "--bounds, widen --radius or use --fill nearest",
                   name, percent, settings->min_samples > 1 ? "fewer than --min-samples" : "no sample");
}

static fcast_status fill_file(fcast_job *job, const fcast_target *lattice, const fcast_steps *steps,
                              fcast_sink *file, fcast_error *error) {
    if (steps->count > 0) {
        FCAST_TRY(fcast_job_evaluate_steps(job, lattice, steps, file, error));
        return require_some_value(job, steps, error);
    }
    for (size_t i = 0; i < job->samples->variable_count; i++)
        FCAST_TRY(fcast_job_evaluate(job, i, lattice, file, error));
    return FCAST_OK;
}

static fcast_status write_lattice(fcast_job *job, const fcast_grid *grid, const fcast_steps *steps,
                                  const fcast_target *lattice, const fcast_destination *to,
                                  fcast_error *error) {
    FCAST_TRY(fcast_job_estimate_work(job, lattice, error));
    const fcast_grid_contents contents = {.samples = job->samples,
                                          .attributes = job->attributes,
                                          .grid = *grid,
                                          .steps = *steps,
                                          .path = to->path,
                                          .encoding = encoding_of(&to->writing),
                                          .quality = to->writing.quality,
                                          .has_errors = fcast_job_has_errors(job),
                                          .history = to->writing.history,
                                          .inputs = to->inputs,
                                          .input_count = to->input_count,
                                          .monitor = job->monitor};
    double clock = fcast_now();
    fcast_sink *file = NULL;
    FCAST_TRY(fcast_grid_file_open(&contents, &file, error));
    job->seconds.write += fcast_lap(&clock);
    fcast_status status = fill_file(job, lattice, steps, file, error);
    clock = fcast_now();
    status = fcast_grid_file_close(file, status, error);
    job->seconds.write += fcast_lap(&clock);
    return status;
}

fcast_status fcast_job_write_grid(fcast_job *job, const fcast_grid *grid, const fcast_steps *steps,
                                  const fcast_destination *to, fcast_error *error) {
    FCAST_TRY(fcast_grid_check(grid, error));
    if (job->samples->geographic)
        FCAST_TRY(fcast_grid_check_on_earth(grid, error));
    FCAST_TRY(fcast_job_check_steps(job, steps, error));
    fcast_target lattice;
    double *storage = NULL;
    FCAST_TRY(fcast_target_of_grid(grid, &lattice, &storage, error));
    const fcast_status status = write_lattice(job, grid, steps, &lattice, to, error);
    free(storage);
    for (size_t i = 0; status == FCAST_OK && i < job->samples->variable_count; i++) {
        const fcast_tally usual = explain_empty_steps(job, i, steps->count);
        explain_gaps(job, i, grid, &usual);
    }
    return status;
}

// ---- The public calls ----

fcast_status fcast_grid_choose(const fcast_samples *samples, const fcast_grid_options *options,
                               const fcast_monitor *monitor, fcast_grid *grid, fcast_error *error) {
    if (!samples || !grid)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "samples and grid must not be NULL");
    fcast_grid_options request;
    FCAST_TRY(fcast_struct_import(options, FCAST_SIZE_THROUGH(fcast_grid_options, max), "fcast_grid_defaults",
                                  &request, sizeof request, error));
    for (int axis = 0; axis < 3; axis++)
        if (request.size[axis] > 0 && request.spacing[axis] != 0)
            return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                              "size and spacing each set the nodes along %c; give only one", "xyz"[axis]);
    return fcast_grid_plan(samples, &request, monitor, grid, error);
}

fcast_status fcast_grid_default(const fcast_samples *samples, fcast_grid *grid, fcast_error *error) {
    return fcast_grid_choose(samples, NULL, NULL, grid, error);
}

fcast_status fcast_grid_export(const fcast_samples *samples, const fcast_field_options *options,
                               const fcast_grid *grid, const char *path, const fcast_write_options *writing,
                               fcast_error *error) {
    if (!samples)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "samples must not be NULL");
    fcast_wishes wishes;
    fcast_destination to;
    fcast_grid chosen;
    FCAST_TRY(fcast_wishes_import(options, &wishes, error));
    FCAST_TRY(fcast_destination_import(path, writing, &to, error));
    FCAST_TRY(fcast_check_grid_destination(&to, error));
    if (!grid)
        FCAST_TRY(fcast_grid_choose(samples, NULL, &wishes.options.monitor, &chosen, error));
    fcast_job job = {0};
    fcast_steps steps;
    fcast_status status = fcast_steps_plan(samples, to.writing.times, &wishes.options, &steps, error);
    if (status == FCAST_OK)
        status = fcast_job_settle(samples, &wishes, &job, error);
    if (status == FCAST_OK)
        status = fcast_job_write_grid(&job, grid ? grid : &chosen, &steps, &to, error);
    fcast_steps_free(&steps);
    fcast_job_free(&job);
    return status;
}

fcast_status fcast_grid_write(const fcast_samples *samples, const fcast_field_options *options,
                              const fcast_grid *grid, const char *path, fcast_error *error) {
    if (!samples || !grid || !path)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "fcast_grid_write needs samples, a grid and a path");
    return fcast_grid_export(samples, options, grid, path, NULL, error);
}
