// fieldcast smooth: bilateral fairing of a surface cloud.
#include "cli/cli.h"
#include "jobs/cloud.h"

typedef struct smooth_options {
    int neighbors, passes;
    fcast_length noise;
    const char *format;
} smooth_options;

static const smooth_options defaults = {.neighbors = 32, .passes = 1};

static const fcast_option options[] = {
    CLI_OUTPUT("OUT", "the points to write: .ply, .nc or .csv", true),
    {"format", "NAME", "ply, netcdf or csv, whatever the ending", fcast_option_listed,
     offsetof(smooth_options, format), .list = fcast_table_format_name},
    {"neighbors", "K", "neighbours that describe the surface at a point, 8 to 64 (default 32)",
     fcast_option_integer, offsetof(smooth_options, neighbors), .min = FCAST_FAIRING_LEAST_NEIGHBORS,
     .max = FCAST_FAIRING_MOST_NEIGHBORS, .letter = 'k'},
    {"noise", "LENGTH",
     "standard deviation of the points about the surface; steps of over five times this are kept (default: "
     "estimated)",
     fcast_option_distance, .offset = offsetof(smooth_options, noise)},
    {"passes", "N", "how many times to smooth, 1 to 100 (default 1)", fcast_option_integer,
     offsetof(smooth_options, passes), .min = 1, .max = FCAST_MOST_PASSES},
    {0}};

static void add_seconds(cJSON *seconds, const char *stage, double more) {
    cJSON *item = cJSON_GetObjectItem(seconds, stage);
    if (item)
        cJSON_SetNumberValue(item, item->valuedouble + more);
    else
        cJSON_AddNumberToObject(seconds, stage, more);
}

static void report_pass(const fcast_request *job, const fcast_fairing *pass) {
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

static void report(const fcast_request *job, size_t count, const fcast_fairing *passes,
                   double write_seconds) {
    const smooth_options *own = job->own;
    cJSON_AddArrayToObject(job->report, "passes");
    cJSON *seconds = cJSON_AddObjectToObject(job->report, "seconds");
    cJSON_AddNumberToObject(seconds, "read", job->read_seconds);
    for (int i = 0; i < own->passes; i++)
        report_pass(job, &passes[i]);
    cJSON_AddNumberToObject(seconds, "write", write_seconds);
    fcast_note(&job->field.monitor, "wrote %s: %zu point%s", job->output, count, count == 1 ? "" : "s");
    cli_json_text(job->report, "backend", passes[0].backend);
    cli_json_text(job->report, "output", job->output);
    cJSON_AddNumberToObject(job->report, "points", (double)count);
}

static fcast_status smooth_and_write(const fcast_request *job, fcast_samples *samples,
                                     const fcast_destination *to, fcast_error *error) {
    const smooth_options *own = job->own;
    fcast_smooth_options how = {.neighbors = own->neighbors, .passes = own->passes};
    if (own->noise.number > 0)
        FCAST_TRY(fcast_length_in(samples, own->noise, "noise", &how.noise, error));
    fcast_fairing passes[FCAST_MOST_PASSES];
    cli_stop_at_once(true);
    FCAST_TRY(fcast_smooth(samples, &how, &job->field, passes, error));
    cli_stop_at_once(false);
    double clock = fcast_now();
    FCAST_TRY(fcast_write_samples(samples, to, &job->field.monitor, error));
    report(job, samples->count, passes, fcast_lap(&clock));
    return FCAST_OK;
}

static fcast_status run(fcast_request *job, fcast_error *error) {
    const smooth_options *own = job->own;
    const fcast_destination to = fcast_request_destination(job, (fcast_write_options){.format = own->format});
    FCAST_TRY(fcast_check_samples_destination(&to, error));
    fcast_samples *samples;
    job->read.options.unnamed = FCAST_UNNAMED_EVERY;
    if (!fcast_given(job, "qc")) // the flags travel with the values
        job->read.options.keep_flagged = true;
    FCAST_TRY(cli_load_samples(job, &samples, error));
    const fcast_status status = smooth_and_write(job, samples, &to, error);
    fcast_samples_free(samples);
    return status;
}

const fcast_command cli_smooth_command = {
    .name = "smooth",
    .summary = "take the noise out of a scanned surface",
    .description =
        "Moves each point along its normal, onto the surface that its neighbours describe. Edges stay "
        "sharp, the two sides of a thin part stay apart, and curved parts do not shrink.\n"
        "The output has one row for each point, in input order, with every attribute unchanged, or "
        "only those that --var names.",
    .examples = {"fieldcast smooth scan.ply -o smooth.ply",
                 "fieldcast smooth tile.las --noise 3cm --passes 2 -o smooth.nc"},
    .files = FCAST_FILES,
    .groups = FCAST_TAKES_INPUT | FCAST_TAKES_RUNNING,
    .options = options,
    .own_size = sizeof(smooth_options),
    .own_defaults = &defaults,
    .run = run};
