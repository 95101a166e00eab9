// fieldcast grid: samples to a volume file.
#include "cli/cli.h"
#include "jobs/grid.h"

#include <math.h>

static const fcast_option options[] = {
    CLI_OUTPUT("OUT",
               "the grid to write; its ending names the format: .nc, .vti, .vtr, .vts, .pvd, .nrrd or .raw",
               true),
    {"format", "NAME", "netcdf, vti, vtr, vts, pvd, nrrd, raw, openfoam or pyart, whatever the ending",
     fcast_option_listed, offsetof(fcast_write_options, format), .list = fcast_grid_format_name},
    {"compress", "LEVEL", "deflate NetCDF, at level 1 (default) to 9", fcast_option_integer,
     offsetof(fcast_write_options, compression), .min = 1, .max = 9, .implied = "1"},
    {"float64", NULL, "write raw values as float64, not float32", fcast_option_flag,
     .offset = offsetof(fcast_write_options, float64)},
    {"big-endian", NULL, "write raw values big-endian, not little-endian", fcast_option_flag,
     .offset = offsetof(fcast_write_options, big_endian)},
    {"flip-z", NULL, "write raw layers in the reverse order", fcast_option_flag,
     .offset = offsetof(fcast_write_options, flip_z)},
    {0}};

static void report_grid(cJSON *report, const fcast_node_plan *nodes) {
    const fcast_grid *grid = &nodes->grid;
    double size[3], spacing[3], bounds[6];
    for (int axis = 0; axis < 3; axis++) {
        size[axis] = (double)grid->size[axis];
        spacing[axis] = nodes->is_even || (axis < 2 && !nodes->dry) ? fcast_grid_spacing(grid, axis) : NAN;
        bounds[2 * axis] = grid->min[axis];
        bounds[2 * axis + 1] = grid->max[axis];
    }
    cli_json_numbers(report, "size", size, 3);
    cli_json_numbers(report, "spacing", spacing, 3);
    cli_json_numbers(report, "bounds", bounds, 6);
}

static void report_steps(cJSON *report, fcast_clock clock, const fcast_steps *steps) {
    cJSON *times = cJSON_AddArrayToObject(report, "times");
    for (size_t i = 0; i < steps->count; i++) {
        cJSON *time = cJSON_CreateString(fcast_clock_text(clock, steps->times[i], false).text);
        if (!cJSON_AddItemToArray(times, time))
            cJSON_Delete(time);
    }
}

static void report(const fcast_request *job, const fcast_job *done, const fcast_node_plan *nodes,
                   const fcast_steps *steps) {
    const fcast_grid *grid = &nodes->grid;
    const bool timed = steps->count > 0;
    fcast_note(&job->field.monitor, "wrote %s: %zu x %zu x %zu nodes%s%s", job->output, grid->size[0],
               grid->size[1], grid->size[2], timed ? ", " : "",
               timed ? fcast_steps_describe(done->samples->clock, steps->times, steps->count).text : "");
    if (timed)
        report_steps(job->report, done->samples->clock, steps);
    cli_json_text(job->report, "output", job->output);
    report_grid(job->report, nodes);
    cli_report_job(job, done, "nodes");
}

static fcast_status write_nodes(fcast_request *job, const fcast_node_plan *nodes, const fcast_destination *to,
                                double planning, fcast_error *error) {
    FCAST_TRY(cli_open_domain(job, nodes->samples, !to->writing.like, error));
    fcast_job work = {0};
    fcast_steps steps;
    fcast_status status = fcast_steps_plan(nodes->samples, job->times, &job->field, &steps, error);
    if (status == FCAST_OK)
        status = cli_settle_job(job, nodes->samples, &work, error);
    if (status == FCAST_OK)
        status = fcast_job_write_grid(&work, nodes, &steps, to, error);
    work.seconds.settings += planning;
    if (status == FCAST_OK)
        report(job, &work, nodes, &steps);
    fcast_steps_free(&steps);
    fcast_job_free(&work);
    return status;
}

static fcast_status run(fcast_request *job, fcast_error *error) {
    const fcast_destination to = fcast_request_destination(job, *(const fcast_write_options *)job->own);
    FCAST_TRY(fcast_check_grid_destination(&to, error));
    fcast_samples *samples = NULL;
    FCAST_TRY(cli_load_samples(job, &samples, error));
    double clock = fcast_now();
    fcast_node_plan nodes;
    fcast_status status =
        fcast_node_plan_make(samples, NULL, &job->grid, &to.writing, &job->field.monitor, &nodes, error);
    if (status == FCAST_OK)
        status = write_nodes(job, &nodes, &to, fcast_lap(&clock), error);
    fcast_node_plan_free(&nodes);
    fcast_samples_free(samples);
    return status;
}

const fcast_command cli_grid_command = {
    .name = "grid",
    .summary = "reconstruct the samples on a regular grid",
    .description =
        "Reconstructs each variable on a regular grid. Several files are joined into one set of "
        "samples. What the options leave open is chosen from the samples, printed, and stored in the "
        "output. A node with no sample in range is NaN, unless --fill says otherwise, and so is one outside "
        "the mask. With a time option "
        "there is a grid for each step.",
    .examples = {"fieldcast grid floats.nc --var TEMP -o ocean.nc",
                 "fieldcast grid floats.nc --var TEMP --var PSAL --radius 300km --quality -o ocean.nc",
                 "fieldcast grid room.csv --size 128 --neighbors 32 --fill nearest -o room.vti",
                 "fieldcast grid floats.nc --var TEMP --times 2024-01-03,2024-01-07,2d -o ocean.nc"},
    .files = FCAST_FILES,
    .groups = FCAST_GROUPS_OF_GRID,
    .options = options,
    .own_size = sizeof(fcast_write_options),
    .run = run};
