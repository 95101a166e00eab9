// fieldcast smooth: bilateral fairing of a surface cloud.
#include "cli/cli.h"
#include "io/write/table_writer.h"
#include "src/cloud/fairing.h"
#include "src/space/metric.h"

#include <stdlib.h>
#include <string.h>

typedef struct smooth_options {
    int neighbors, passes;
    cli_length noise;
    const char *format;
} smooth_options;

static const smooth_options defaults = {.neighbors = 32, .passes = 1};

static const cli_option options[] = {
    CLI_OUTPUT("OUT", "the points to write: .ply, .nc or .csv", true),
    {"format", "NAME", "ply, netcdf or csv, whatever the ending", cli_listed,
     offsetof(smooth_options, format), .list = fcast_table_format_name},
    {"neighbors", "K", "neighbours that describe the surface at a point, 8 to 64 (default 32)", cli_integer,
     offsetof(smooth_options, neighbors), .min = FCAST_FAIRING_LEAST_NEIGHBORS,
     .max = FCAST_FAIRING_MOST_NEIGHBORS, .letter = 'k'},
    {"noise", "LENGTH",
     "standard deviation of the points about the surface; steps of over five times this are kept (default: "
     "estimated)",
     cli_distance, .offset = offsetof(smooth_options, noise)},
    {"passes", "N", "how many times to smooth, 1 to 100 (default 1)", cli_integer,
     offsetof(smooth_options, passes), .min = 1, .max = 100},
    {0}};

static void add_seconds(cJSON *seconds, const char *stage, double more) {
    cJSON *item = cJSON_GetObjectItem(seconds, stage);
    if (item)
        cJSON_SetNumberValue(item, item->valuedouble + more);
    else
        cJSON_AddNumberToObject(seconds, stage, more);
}

static void report_pass(const cli_job *job, const fcast_samples *samples, const fcast_fairing *pass) {
    const char *units = fcast_distance_units(samples), *space = units ? " " : "";
    units = units ? units : "";
    fcast_note(&job->field.monitor, "noise %.3g%s%s (%s); points moved %.3g%s%s RMS, and at most %.3g%s%s",
               pass->noise_used, space, units, pass->noise > 0 ? "given" : "estimated", pass->rms_move, space,
               units, pass->largest_move, space, units);
    cJSON *item = cli_json_append(cJSON_GetObjectItem(job->report, "passes"));
    cJSON_AddNumberToObject(item, "noise", pass->noise_used);
    cJSON_AddNumberToObject(item, "rms_move", pass->rms_move);
    cJSON_AddNumberToObject(item, "largest_move", pass->largest_move);
    cJSON_AddNumberToObject(item, "without_plane", (double)pass->without_plane);

    cJSON *seconds = cJSON_GetObjectItem(job->report, "seconds");
    add_seconds(seconds, "build", pass->build_seconds);
    add_seconds(seconds, "search", pass->search_seconds);
    add_seconds(seconds, "normals", pass->normal_seconds);
    add_seconds(seconds, "fair", pass->fair_seconds);
}

static fcast_status smooth(cli_job *job, fcast_samples *samples, fcast_error *error) {
    const smooth_options *own = job->own;
    fcast_fairing pass = {.neighbors = own->neighbors};
    if (own->noise.number > 0)
        FCAST_TRY(cli_length_in(samples, own->noise, "noise", &pass.noise, error));
    cJSON_AddArrayToObject(job->report, "passes");
    cJSON_AddNumberToObject(cJSON_AddObjectToObject(job->report, "seconds"), "read", job->read_seconds);
    for (int i = 0; i < own->passes; i++) {
        FCAST_TRY(fcast_fair(samples, &job->field, &pass, error));
        report_pass(job, samples, &pass);
    }
    if (pass.without_plane > 0)
        fcast_warn(
            &job->field.monitor,
            "%zu of the %zu points were left in place, because their neighbours lie on a line or at one "
            "position; a larger --neighbors may reach a surface",
            pass.without_plane, samples->count);
    cli_json_text(job->report, "backend", pass.backend);
    return FCAST_OK;
}

static fcast_status write_points(const cli_job *job, const fcast_samples *samples, fcast_error *error) {
    const smooth_options *own = job->own;
    fcast_result_column *columns = calloc(samples->variable_count + 1, sizeof *columns);
    if (!columns)
        return fcast_out_of_memory(error, "the list of variables");
    for (size_t i = 0; i < samples->variable_count; i++) {
        const fcast_column *variable = &samples->variables[i];
        columns[i] = (fcast_result_column){.label = variable->label,
                                           .data = variable->data,
                                           .type = FCAST_FLOAT64,
                                           .storage = variable->storage};
    }
    const fcast_result_table table = {.points = samples,
                                      .columns = columns,
                                      .column_count = samples->variable_count,
                                      .history = job->history,
                                      .inputs = job->inputs.items,
                                      .input_count = job->inputs.count,
                                      .monitor = job->field.monitor};
    const fcast_status status = fcast_table_write(&table, job->output, own->format, error);
    free(columns);
    return status;
}

static fcast_status smooth_and_write(cli_job *job, fcast_samples *samples, fcast_error *error) {
    cli_stop_at_once(true);
    FCAST_TRY(smooth(job, samples, error));
    cli_stop_at_once(false);
    double clock = fcast_now();
    FCAST_TRY(write_points(job, samples, error));
    add_seconds(cJSON_GetObjectItem(job->report, "seconds"), "write", fcast_lap(&clock));
    fcast_note(&job->field.monitor, "wrote %s: %zu point%s", job->output, samples->count,
               samples->count == 1 ? "" : "s");
    cli_json_text(job->report, "output", job->output);
    cJSON_AddNumberToObject(job->report, "points", (double)samples->count);
    return FCAST_OK;
}

static fcast_status run(cli_job *job, fcast_error *error) {
    const smooth_options *own = job->own;
    if (own->format && strcmp(own->format, "openfoam") == 0)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "an OpenFOAM field cannot hold positions; use ply, netcdf or csv");
    FCAST_TRY(fcast_table_check(job->output, own->format, job->inputs.items, job->inputs.count, error));
    fcast_samples *samples;
    job->read.unnamed = FCAST_UNNAMED_EVERY;
    if (!cli_given(job, "qc")) // the flags travel with the values
        job->read.options.keep_flagged = true;
    FCAST_TRY(cli_load_samples(job, &samples, error));
    const fcast_status status = smooth_and_write(job, samples, error);
    fcast_samples_free(samples);
    return status;
}

const cli_command cli_smooth_command = {
    .name = "smooth",
    .summary = "take the noise out of a scanned surface",
    .description =
        "Moves each point along its normal, onto the surface that its neighbours describe. Edges stay "
        "sharp, the two sides of a thin part stay apart, and curved parts do not shrink.\n"
        "The output has one row for each point, in input order, with every attribute unchanged, or "
        "only those that --var names.",
    .examples = {"fieldcast smooth scan.ply -o smooth.ply",
                 "fieldcast smooth tile.las --noise 3cm --passes 2 -o smooth.nc"},
    .files = CLI_FILES,
    .groups = CLI_INPUT | CLI_RUNNING,
    .options = options,
    .own_size = sizeof(smooth_options),
    .own_defaults = &defaults,
    .run = run};
