// fieldcast grid: samples to a volume file.
#include "cli/workload.h"
#include "jobs/grid.h"

#include <stdlib.h>

typedef struct grid_options {
    fcast_grid_encoding encoding;
    bool quality;
} grid_options;

static const cli_option options[] = {
    CLI_OUTPUT("OUT", "the grid to write; its ending names the format: .nc, .vti, .nrrd or .raw", true),
    {"format", "NAME", "netcdf, vti, nrrd, raw or openfoam, whatever the ending", cli_listed,
     offsetof(grid_options, encoding.format), .list = fcast_grid_format_name},
    {"quality", NULL, "add each node's number of samples used and distance to the nearest", cli_flag,
     .offset = offsetof(grid_options, quality)},
    {"compress", "LEVEL", "deflate NetCDF, at level 1 (default) to 9", cli_integer,
     offsetof(grid_options, encoding.compression), .min = 1, .max = 9, .implied = "1"},
    {"float64", NULL, "write raw values as float64, not float32", cli_flag,
     .offset = offsetof(grid_options, encoding.float64)},
    {"big-endian", NULL, "write raw values big-endian, not little-endian", cli_flag,
     .offset = offsetof(grid_options, encoding.big_endian)},
    {"flip-z", NULL, "write raw layers from the greatest z to the least", cli_flag,
     .offset = offsetof(grid_options, encoding.flip_z)},
    {0}};

static void report_grid(cJSON *report, const fcast_grid *grid) {
    double size[3], spacing[3], bounds[6];
    for (int axis = 0; axis < 3; axis++) {
        size[axis] = (double)grid->size[axis];
        spacing[axis] = fcast_grid_spacing(grid, axis);
        bounds[2 * axis] = grid->min[axis];
        bounds[2 * axis + 1] = grid->max[axis];
    }
    cli_json_numbers(report, "size", size, 3);
    cli_json_numbers(report, "spacing", spacing, 3);
    cli_json_numbers(report, "bounds", bounds, 6);
}

static void report(const cli_job *job, const fcast_export_job *export, const fcast_export_result *results,
                   const fcast_export_seconds *spent) {
    const size_t *size = export->grid.size;
    fcast_note(&job->field.monitor, "wrote %s: %zu x %zu x %zu nodes", job->output, size[0], size[1],
               size[2]);
    cli_json_text(job->report, "output", job->output);
    report_grid(job->report, &export->grid);
    for (size_t i = 0; i < export->samples->variable_count; i++)
        cli_report_variable(job, export->samples, i, &results[i].settings, results[i].filled, "nodes");
    cli_json_text(job->report, "backend", results[0].backend);
    cli_json_text(job->report, "device", results[0].device);

    cJSON *seconds = cJSON_AddObjectToObject(job->report, "seconds");
    cJSON_AddNumberToObject(seconds, "read", job->read_seconds);
    cJSON_AddNumberToObject(seconds, "settings", spent->settings);
    cJSON_AddNumberToObject(seconds, "build", spent->build);
    cJSON_AddNumberToObject(seconds, "interpolate", spent->interpolate);
    cJSON_AddNumberToObject(seconds, "write", spent->write);
}

// `variables` and `results` have room for each variable.
static fcast_status write_grid(const cli_job *job, const fcast_samples *samples,
                               fcast_export_variable *variables, fcast_export_result *results,
                               fcast_error *error) {
    const grid_options *own = job->own;
    fcast_export_job export = {.samples = samples,
                               .options = job->field,
                               .variables = variables,
                               .path = job->output,
                               .encoding = own->encoding,
                               .quality = own->quality,
                               .history = job->history,
                               .inputs = job->inputs.items,
                               .input_count = job->inputs.count};
    const double start = fcast_now();
    FCAST_TRY(fcast_grid_plan(samples, &job->grid, &job->field.monitor, &export.grid, error));
    const cli_queries nodes = {.grid = &export.grid};
    for (size_t i = 0; i < samples->variable_count; i++) {
        FCAST_TRY(
            cli_resolve_settings(job, samples, i, &variables[i].options, &variables[i].attributes, error));
        FCAST_TRY(cli_warn_of_long_work(samples, i, &variables[i].options, &nodes, error));
    }
    const double planning = fcast_now() - start;

    fcast_export_seconds seconds = {0};
    FCAST_TRY(fcast_export(&export, results, &seconds, error));
    seconds.settings += planning;
    report(job, &export, results, &seconds);
    return FCAST_OK;
}

static fcast_status run(cli_job *job, fcast_error *error) {
    const grid_options *own = job->own;
    FCAST_TRY(
        fcast_grid_file_check(job->output, &own->encoding, job->inputs.items, job->inputs.count, error));
    fcast_samples *samples = NULL;
    FCAST_TRY(cli_load_samples(job, &samples, error));
    fcast_export_variable *variables = calloc(samples->variable_count, sizeof *variables);
    fcast_export_result *results = calloc(samples->variable_count, sizeof *results);
    fcast_status status;
    if (variables && results)
        status = write_grid(job, samples, variables, results, error);
    else
        status = fcast_out_of_memory(error, "the list of variables");
    for (size_t i = 0; variables && i < samples->variable_count; i++)
        fcast_attributes_free(&variables[i].attributes);
    free(variables);
    free(results);
    fcast_samples_free(samples);
    return status;
}

const cli_command cli_grid_command = {
    .name = "grid",
    .summary = "reconstruct the samples on a regular grid",
    .description =
        "Reconstructs each variable on a regular grid. Several files are joined into one set of "
        "samples. What the options leave open is chosen from the samples, printed, and stored in the "
        "output. A node with no sample in range is NaN, unless --fill says otherwise.",
    .examples = {"fieldcast grid floats.nc --var TEMP -o ocean.nc",
                 "fieldcast grid floats.nc --var TEMP --var PSAL --radius 300km --quality -o ocean.nc",
                 "fieldcast grid room.csv --size 128 --neighbors 32 --fill nearest -o room.vti"},
    .files = CLI_FILES,
    .groups = CLI_INPUT | CLI_GRID | CLI_METHOD | CLI_RUNNING,
    .options = options,
    .own_size = sizeof(grid_options),
    .run = run};
