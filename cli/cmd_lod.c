// fieldcast lod: a level-of-detail octree in Potree 2.0 format.
#include "cli/cli.h"
#include "io/cloud/potree.h"
#include "src/space/backend.h"

#include <limits.h>
#include <strings.h>

typedef struct lod_options {
    int scheme, filter, leaf_points, seed;
} lod_options;

// These follow the order of fcast_lod_scheme and fcast_lod_filter.
static const char *const scheme_names[] = {"additive", "replacing", NULL};
static const char *const filter_names[] = {"none", "cell", "adjacent", NULL};

static const cli_option options[] = {
    CLI_OUTPUT("DIR", "the folder for metadata.json, hierarchy.bin and octree.bin", true),
    {"scheme", "NAME",
     "additive (default): each point once, as Potree expects; or replacing: inner nodes hold copies",
     cli_choice, offsetof(lod_options, scheme), .choices = scheme_names},
    {"filter", "NAME",
     "the colour of a copy: none (default), the mean of its cell, or a Gaussian mean of adjacent cells",
     cli_choice, offsetof(lod_options, filter), .choices = filter_names},
    {"leaf-points", "N", "split a node that has more points than this (default 10000)", cli_integer,
     offsetof(lod_options, leaf_points), .min = 10, .max = 1e8},
    {"seed", "N", "of the random choice of each cell's point (default 0)", cli_integer,
     offsetof(lod_options, seed), .min = 0, .max = INT_MAX},
    {0}};

static const double *variable_named(const fcast_samples *samples, const char *name) {
    for (size_t i = 0; i < samples->variable_count; i++)
        if (strcasecmp(samples->variables[i].label.name, name) == 0)
            return samples->variables[i].data;
    return NULL;
}

// Leaves the colours NULL where the samples lack a channel.
static void find_colors(const fcast_samples *samples, const double *colors[3]) {
    const double *red = variable_named(samples, "red"), *green = variable_named(samples, "green"),
                 *blue = variable_named(samples, "blue");
    if (red && green && blue) {
        colors[0] = red;
        colors[1] = green;
        colors[2] = blue;
    }
}

// Colours from 0 to 1, as some PLY files hold them, become 0 to 255.
static void widen_fractions(fcast_samples *samples, const double *const colors[3]) {
    for (int channel = 0; channel < 3; channel++)
        if (!colors[channel] || fcast_summarise(colors[channel], samples->count).max > 1)
            return;
    for (fcast_column *each = samples->variables; each < samples->variables + samples->variable_count;
         each++) {
        const bool is_color = each->data == colors[0] || each->data == colors[1] || each->data == colors[2];
        if (is_color && (each->storage == FCAST_FLOAT32 || each->storage == FCAST_FLOAT64))
            for (size_t row = 0; row < samples->count; row++)
                each->data[row] = round(each->data[row] * UINT8_MAX);
    }
}

// A GPU is used only where it is named, since each level's points would have to cross to it.
static fcast_status build(const cli_job *job, const fcast_samples *samples, fcast_octree_options *how,
                          fcast_octree *octree, fcast_error *error) {
    if (job->field.backend == FCAST_BACKEND_CUDA || job->field.backend == FCAST_BACKEND_OPENCL)
        FCAST_TRY(fcast_backend_open(&job->field, samples->count, &how->engine, error));
    cli_json_text(job->report, "backend", how->engine ? how->engine->backend : "cpu");
    const double *const axes[3] = {samples->axes[0].data, samples->axes[1].data, samples->axes[2].data};
    const fcast_status status = fcast_octree_build(axes, samples->count, how, octree, error);
    if (how->engine)
        how->engine->calls->close(how->engine);
    return status;
}

static void report(const cli_job *job, const fcast_potree *potree, double build_seconds,
                   double write_seconds) {
    const lod_options *own = job->own;
    const fcast_octree *octree = potree->octree;
    const size_t points = potree->samples->count;
    const int levels = octree->nodes[octree->node_count - 1].level + 1;
    fcast_note(&job->field.monitor, "wrote %s: %zu point%s in %zu node%s on %d level%s", job->output, points,
               points == 1 ? "" : "s", octree->node_count, octree->node_count == 1 ? "" : "s", levels,
               levels == 1 ? "" : "s");
    cli_json_text(job->report, "output", job->output);
    cli_json_text(job->report, "scheme", scheme_names[own->scheme]);
    cli_json_text(job->report, "filter", filter_names[own->filter]);
    cJSON_AddNumberToObject(job->report, "seed", own->seed);
    cJSON_AddNumberToObject(job->report, "points", (double)points);
    cJSON_AddNumberToObject(job->report, "stored_points", (double)octree->entry_count);
    cJSON_AddNumberToObject(job->report, "nodes", (double)octree->node_count);
    cJSON_AddNumberToObject(job->report, "levels", levels);
    cJSON *seconds = cJSON_AddObjectToObject(job->report, "seconds");
    cJSON_AddNumberToObject(seconds, "read", job->read_seconds);
    cJSON_AddNumberToObject(seconds, "build", build_seconds);
    cJSON_AddNumberToObject(seconds, "write", write_seconds);
}

static fcast_status export_samples(const cli_job *job, fcast_samples *samples, fcast_error *error) {
    const lod_options *own = job->own;
    if (samples->geographic)
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "Potree needs lengths on all three axes, but %s has longitudes and latitudes; add --crs "
            "local, or name a projection",
            job->files.items[0]);
    fcast_octree_options how = {.scheme = (fcast_lod_scheme)own->scheme,
                                .filter = (fcast_lod_filter)own->filter,
                                .leaf_points = (size_t)own->leaf_points,
                                .seed = (uint64_t)own->seed,
                                .threads = job->field.threads,
                                .monitor = job->field.monitor};
    find_colors(samples, how.colors);
    widen_fractions(samples, how.colors);
    if (how.filter != FCAST_FILTER_NONE && !how.colors[0])
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "--filter averages red, green and blue, which were not read from %s; leave it out",
                          job->files.items[0]);

    double clock = fcast_now();
    fcast_octree octree;
    FCAST_TRY(build(job, samples, &how, &octree, error));
    const double build_seconds = fcast_lap(&clock);
    const fcast_potree potree = {.samples = samples,
                                 .octree = &octree,
                                 .colors = {how.colors[0], how.colors[1], how.colors[2]},
                                 .threads = how.threads,
                                 .monitor = how.monitor,
                                 .inputs = job->inputs.items,
                                 .input_count = job->inputs.count};
    const fcast_status status = fcast_potree_write(&potree, job->output, error);
    if (status == FCAST_OK)
        report(job, &potree, build_seconds, fcast_lap(&clock));
    fcast_octree_free(&octree);
    return status;
}

static fcast_status run(cli_job *job, fcast_error *error) {
    const lod_options *own = job->own;
    if (own->filter != FCAST_FILTER_NONE && own->scheme != FCAST_LOD_REPLACING)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--filter colours the copies in inner nodes, so it needs --scheme replacing");
    FCAST_TRY(fcast_potree_check(job->output, job->inputs.items, job->inputs.count, error));
    fcast_samples *samples;
    job->read.unnamed = FCAST_UNNAMED_EVERY;
    if (!cli_given(job, "qc")) // the flags travel with the values
        job->read.options.keep_flagged = true;
    FCAST_TRY(cli_load_samples(job, &samples, error));
    const fcast_status status = export_samples(job, samples, error);
    fcast_samples_free(samples);
    return status;
}

const cli_command cli_lod_command = {
    .name = "lod",
    .summary = "export a level-of-detail octree for the Potree viewer",
    .description =
        "Sorts the points into an octree whose inner nodes hold one random point from each cell of a "
        "128^3 grid, and writes it in Potree 2.0 format. Colours and every scalar attribute are kept, "
        "or only those that --var names. The same seed gives the same files.",
    .examples = {"fieldcast lod tile.las -o site",
                 "fieldcast lod scan.ply --scheme replacing --filter adjacent -o site"},
    .files = CLI_FILES,
    .groups = CLI_INPUT | CLI_RUNNING,
    .options = options,
    .own_size = sizeof(lod_options),
    .run = run};
