// fieldcast lod: a level-of-detail octree in Potree 2.0 format.
#include "cli/cli.h"
#include "jobs/cloud.h"

#include <limits.h>

typedef struct lod_options {
    int scheme, filter, leaf_points, seed;
} lod_options;

// These follow the order of fcast_lod_scheme and fcast_lod_filter.
static const char *const scheme_names[] = {"additive", "replacing", NULL};
static const char *const filter_names[] = {"none", "cell", "adjacent", NULL};

static const fcast_option options[] = {
    CLI_OUTPUT("DIR", "the folder for metadata.json, hierarchy.bin and octree.bin", true),
    {"scheme", "NAME",
     "additive (default): each point once, as Potree expects; or replacing: inner nodes hold copies",
     fcast_option_choice, offsetof(lod_options, scheme), .choices = scheme_names},
    {"filter", "NAME",
     "the colour of a copy: none (default), the mean of its cell, or a Gaussian mean of adjacent cells",
     fcast_option_choice, offsetof(lod_options, filter), .choices = filter_names},
    {"leaf-points", "N", "split a node that has more points than this (default 10000)", fcast_option_integer,
     offsetof(lod_options, leaf_points), .min = 10, .max = 1e8},
    {"seed", "N", "of the random choice of each cell's point (default 0)", fcast_option_integer,
     offsetof(lod_options, seed), .min = 0, .max = INT_MAX},
    {0}};

static void report(const fcast_request *job, size_t points, const fcast_lod_result *result) {
    const lod_options *own = job->own;
    fcast_note(&job->field.monitor, "wrote %s: %zu point%s in %zu node%s on %d level%s", job->output, points,
               points == 1 ? "" : "s", result->nodes, result->nodes == 1 ? "" : "s", result->levels,
               result->levels == 1 ? "" : "s");
    cli_json_text(job->report, "backend", result->backend);
    cli_json_text(job->report, "output", job->output);
    cli_json_text(job->report, "scheme", scheme_names[own->scheme]);
    cli_json_text(job->report, "filter", filter_names[own->filter]);
    cJSON_AddNumberToObject(job->report, "seed", own->seed);
    cJSON_AddNumberToObject(job->report, "points", (double)points);
    cJSON_AddNumberToObject(job->report, "stored_points", (double)result->stored_points);
    cJSON_AddNumberToObject(job->report, "nodes", (double)result->nodes);
    cJSON_AddNumberToObject(job->report, "levels", result->levels);
    cJSON *seconds = cJSON_AddObjectToObject(job->report, "seconds");
    cJSON_AddNumberToObject(seconds, "read", job->read_seconds);
    cJSON_AddNumberToObject(seconds, "build", result->build_seconds);
    cJSON_AddNumberToObject(seconds, "write", result->write_seconds);
}

static fcast_status run(fcast_request *job, fcast_error *error) {
    const lod_options *own = job->own;
    const fcast_lod_options how = {.scheme = (fcast_lod_scheme)own->scheme,
                                   .filter = (fcast_lod_filter)own->filter,
                                   .leaf_points = (size_t)own->leaf_points,
                                   .seed = (uint64_t)own->seed};
    const fcast_destination to = fcast_request_destination(job, (fcast_write_options){0});
    FCAST_TRY(fcast_check_lod(&how, &to, error));
    fcast_samples *samples;
    job->read.options.unnamed = FCAST_UNNAMED_EVERY;
    if (!fcast_given(job, "qc")) // the flags travel with the values
        job->read.options.keep_flagged = true;
    FCAST_TRY(cli_load_samples(job, &samples, error));
    fcast_lod_result result;
    const fcast_status status = fcast_write_lod(samples, &how, &job->field, &to, &result, error);
    if (status == FCAST_OK)
        report(job, samples->count, &result);
    fcast_samples_free(samples);
    return status;
}

const fcast_command cli_lod_command = {
    .name = "lod",
    .summary = "export a level-of-detail octree for the Potree viewer",
    .description =
        "Sorts the points into an octree whose inner nodes hold one random point from each cell of a "
        "128^3 grid, and writes it in Potree 2.0 format. Colours and every scalar attribute are kept, "
        "or only those that --var names. The same seed gives the same files.",
    .examples = {"fieldcast lod tile.las -o site",
                 "fieldcast lod scan.ply --scheme replacing --filter adjacent -o site"},
    .files = FCAST_FILES,
    .groups = FCAST_TAKES_INPUT | FCAST_TAKES_RUNNING,
    .options = options,
    .own_size = sizeof(lod_options),
    .run = run};
