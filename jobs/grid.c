#include "jobs/grid.h"

#include "jobs/domain.h"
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
    FCAST_TRY(fcast_spare_file(to->path, to->writing.like, error));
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
    const double percent = floor(1000 * tally->filled / tally->inside) / 10;
    const char *nodes = tally->inside < 1 ? "nodes in the domain" : "nodes";
    if (settings->by_beam == FCAST_ON)
        (tally->filled > 0 ? fcast_note : fcast_warn)(
            &job->monitor, "%s: %g%% of the %s have %s%s", name, percent, nodes,
            settings->fill == FCAST_FILL_NONE ? "an echo" : "an echo or the fill",
            tally->filled > 0
                ? ""
                : "; check that --bounds hold the beams, and that the layers are close enough to meet them");
    else if (tally->filled == 0)
        fcast_warn(
            &job->monitor,
            "%s: none of the nodes has enough samples in range; check where they lie, or widen --radius",
            name);
    else if (layers_are_empty)
        fcast_warn(&job->monitor,
                   "%s: %zu of the %zu layers are empty, as %s %s there, and %g%% of the %s have a value; %s",
                   name, tally->empty_levels, grid->size[2],
                   settings->by_level == FCAST_ON ? "too few profiles cover the"
                                                  : "too few samples are in reach of the",
                   z, percent, nodes,
                   settings->by_level == FCAST_ON
                       ? "narrow --bounds, or use --fill nearest"
                       : "narrow --bounds, lower --stretch or widen --radius; for profiles, use --by-level");
    else if (tally->filled < MOSTLY * tally->inside)
        fcast_warn(&job->monitor,
                   "%s: only %g%% of the %s have a value, as most of the box has %s in reach; narrow "
                   "--bounds, widen --radius or use --fill nearest",
                   name, percent, nodes,
                   settings->min_samples > 1 ? "fewer than --min-samples" : "no sample");
}

static const fcast_domain *domain_of(const fcast_job *job) {
    return job->plans[0].settings.domain;
}

static fcast_status fill_file(fcast_job *job, const fcast_target *nodes, const fcast_steps *steps,
                              fcast_sink *file, fcast_error *error) {
    if (steps->count > 0)
        FCAST_TRY(fcast_job_evaluate_steps(job, nodes, steps, file, error));
    for (size_t i = 0; steps->count == 0 && i < job->samples->variable_count; i++)
        FCAST_TRY(fcast_job_evaluate(job, i, nodes, file, error));
    if (job->tallies[0].inside == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "the mask %s leaves no node of the grid; check --bounds, or give --mask none",
                          domain_of(job)->mask_name);
    return steps->count > 0 ? require_some_value(job, steps, error) : FCAST_OK;
}

static bool has_mask(const fcast_job *job) {
    return domain_of(job) && domain_of(job)->mask;
}

static fcast_grid_contents contents_of(const fcast_job *job, const fcast_node_plan *nodes,
                                       const fcast_steps *steps, const fcast_destination *to) {
    return (fcast_grid_contents){.samples = job->samples,
                                 .attributes = job->attributes,
                                 .grid = nodes->grid,
                                 .mesh = nodes->mesh.frame ? &nodes->mesh : NULL,
                                 .is_even = nodes->is_even,
                                 .descends = nodes->descends,
                                 .has_dry_nodes = has_mask(job) || nodes->dry,
                                 .steps = *steps,
                                 .path = to->path,
                                 .encoding = encoding_of(&to->writing),
                                 .quality = to->writing.quality,
                                 .has_errors = fcast_job_has_errors(job),
                                 .history = to->writing.history,
                                 .inputs = to->inputs,
                                 .input_count = to->input_count,
                                 .monitor = job->monitor,
                                 .receiver = to->receiver};
}

fcast_status fcast_job_describe_grid(const fcast_job *job, const fcast_node_plan *nodes,
                                     const fcast_steps *steps, const fcast_destination *to,
                                     fcast_error *error) {
    FCAST_TRY(fcast_job_check_steps(job, steps, error));
    const fcast_grid_contents contents = contents_of(job, nodes, steps, to);
    fcast_sink *file = NULL;
    FCAST_TRY(fcast_grid_file_open(&contents, &file, error));
    return fcast_grid_file_close(file, FCAST_OK, error);
}

static fcast_status write_nodes(fcast_job *job, const fcast_node_plan *nodes, const fcast_steps *steps,
                                const fcast_destination *to, fcast_error *error) {
    const fcast_grid_contents contents = contents_of(job, nodes, steps, to);
    fcast_target target = nodes->target;
    target.ignores_mask =
        has_mask(job) && nodes->dry && fcast_grid_file_is_for_solver(to->path, &contents.encoding);
    if (target.ignores_mask)
        fcast_note(&job->monitor, "a solver needs every wet cell, so the mask blanks none of the model's");
    double clock = fcast_now();
    fcast_sink *file = NULL;
    FCAST_TRY(fcast_grid_file_open(&contents, &file, error));
    job->seconds.write += fcast_lap(&clock);
    fcast_status status = fill_file(job, &target, steps, file, error);
    clock = fcast_now();
    status = fcast_grid_file_close(file, status, error);
    job->seconds.write += fcast_lap(&clock);
    return status;
}

fcast_status fcast_job_write_grid(fcast_job *job, const fcast_node_plan *nodes, const fcast_steps *steps,
                                  const fcast_destination *to, fcast_error *error) {
    FCAST_TRY(fcast_spare_domain(to->path, domain_of(job), error));
    FCAST_TRY(fcast_job_check_steps(job, steps, error));
    FCAST_TRY(fcast_job_estimate_work(job, &nodes->target, error));
    FCAST_TRY(write_nodes(job, nodes, steps, to, error));
    for (size_t i = 0; i < job->samples->variable_count; i++) {
        const fcast_tally usual = explain_empty_steps(job, i, steps->count);
        explain_gaps(job, i, &nodes->grid, &usual);
    }
    return FCAST_OK;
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

// The caller's own, unless the samples' z has been converted since that was opened.
static fcast_status domain_for(const fcast_node_plan *nodes, const fcast_field_options *given,
                               fcast_domain **domain, fcast_error *error) {
    const fcast_domain *own = given->domain;
    if (own && own->is_open && nodes->samples != &nodes->view) {
        *domain = fcast_domain_share(given->domain);
        return FCAST_OK;
    }
    const fcast_domain_request request = {own ? own->mask_name : NULL, own ? own->walls_name : NULL,
                                          !own && !nodes->dry && fcast_may_mask_sea(given), own != NULL,
                                          &given->monitor};
    return fcast_domain_make(nodes->samples, &request, domain, error);
}

static fcast_status export_at(const fcast_node_plan *nodes, fcast_wishes wishes, const fcast_destination *to,
                              fcast_error *error) {
    fcast_domain *domain = NULL;
    FCAST_TRY(domain_for(nodes, &wishes.options, &domain, error));
    wishes.options.domain = domain;
    fcast_job job = {0};
    fcast_steps steps;
    fcast_status status = fcast_steps_plan(nodes->samples, to->writing.times, &wishes.options, &steps, error);
    if (status == FCAST_OK)
        status = fcast_job_settle(nodes->samples, &wishes, &job, error);
    if (status == FCAST_OK)
        status = fcast_job_write_grid(&job, nodes, &steps, to, error);
    fcast_steps_free(&steps);
    fcast_job_free(&job);
    fcast_domain_free(domain);
    return status;
}

fcast_status fcast_grid_export(const fcast_samples *samples, const fcast_field_options *options,
                               const fcast_grid *grid, const char *path, const fcast_write_options *writing,
                               fcast_error *error) {
    if (!samples)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "samples must not be NULL");
    fcast_wishes wishes;
    fcast_destination to;
    FCAST_TRY(fcast_wishes_import(options, &wishes, error));
    FCAST_TRY(fcast_destination_import(path, writing, &to, error));
    FCAST_TRY(fcast_check_grid_destination(&to, error));
    fcast_node_plan nodes;
    fcast_status status = fcast_node_plan_make(samples, grid, &(fcast_grid_options){0}, &to.writing,
                                               &wishes.options.monitor, &nodes, error);
    if (status == FCAST_OK)
        status = export_at(&nodes, wishes, &to, error);
    fcast_node_plan_free(&nodes);
    return status;
}

fcast_status fcast_grid_write(const fcast_samples *samples, const fcast_field_options *options,
                              const fcast_grid *grid, const char *path, fcast_error *error) {
    if (!samples || !grid || !path)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "fcast_grid_write needs samples, a grid and a path");
    return fcast_grid_export(samples, options, grid, path, NULL, error);
}
