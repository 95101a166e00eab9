// fieldcast diagnose: what its nearest neighbours say about each sample.
#include "cli/findings.h"
#include "jobs/checks.h"
#include "jobs/diagnose.h"

typedef struct diagnose_options {
    const char *format;
} diagnose_options;

static const fcast_option options[] = {
    CLI_OUTPUT("OUT", "the table to write: .nc, .csv or .ply (default: print only the summary)", false),
    {"format", "NAME", "netcdf, csv or ply, whatever the ending", fcast_option_listed,
     offsetof(diagnose_options, format), .list = fcast_table_format_name},
    {0}};

static void report_run(const fcast_request *job, const fcast_diagnosis *d, double write_seconds) {
    cli_json_text(job->report, "output", job->output);
    cli_json_numbers(job->report, "stretch", d->settings.stretch, 3);
    cli_json_time(job->report, &d->settings);
    cli_json_text(job->report, "backend", d->engine.backend);
    cli_json_text(job->report, "device", d->engine.device);
    cJSON *seconds = cJSON_AddObjectToObject(job->report, "seconds");
    cJSON_AddNumberToObject(seconds, "read", job->read_seconds);
    cJSON_AddNumberToObject(seconds, "settings", d->seconds.settings);
    cJSON_AddNumberToObject(seconds, "build", d->seconds.build);
    cJSON_AddNumberToObject(seconds, "search", d->seconds.search);
    cJSON_AddNumberToObject(seconds, "normals", d->seconds.normals);
    cJSON_AddNumberToObject(seconds, "score", d->seconds.score);
    cJSON_AddNumberToObject(seconds, "write", write_seconds);
}

static fcast_status write_and_report(const fcast_request *job, const fcast_diagnosis *d,
                                     const fcast_destination *to, fcast_error *error) {
    double clock = fcast_now();
    if (to->path) {
        FCAST_TRY(fcast_write_diagnosis(d, to, error));
        fcast_note(&job->field.monitor, "wrote %s", to->path);
    }
    const double write_seconds = fcast_lap(&clock);
    FCAST_TRY(cli_report_findings(job, d->samples, d->variable, &d->found, error));
    report_run(job, d, write_seconds);
    return FCAST_OK;
}

static fcast_status check_output(const fcast_request *job, const fcast_destination *to, fcast_error *error) {
    if (to->path)
        return fcast_check_diagnosis_destination(to, error);
    if (to->writing.format || job->search.normals)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "--%s needs a table to write; add -o OUT",
                          to->writing.format ? "format" : "normals");
    return FCAST_OK;
}

static fcast_status run(fcast_request *job, fcast_error *error) {
    const diagnose_options *own = job->own;
    const fcast_destination to = fcast_request_destination(job, (fcast_write_options){.format = own->format});
    FCAST_TRY(fcast_request_for_diagnosis(job, error));
    FCAST_TRY(check_output(job, &to, error));
    fcast_samples *samples = NULL;
    FCAST_TRY(cli_load_samples(job, &samples, error));
    fcast_diagnosis *diagnosis = NULL;
    cli_stop_at_once(true);
    fcast_status status = fcast_request_diagnose(job, samples, &diagnosis, error);
    cli_stop_at_once(false);
    if (status == FCAST_OK)
        status = write_and_report(job, diagnosis, &to, error);
    fcast_diagnosis_free(diagnosis);
    fcast_samples_free(samples);
    return status;
}

const fcast_command cli_diagnose_command = {
    .name = "diagnose",
    .summary = "find suspect sensors, duplicates and sparse places",
    .description = "Finds the K nearest neighbours of each sample, and from them its spacing, density, "
                   "leave-one-out residual and outlier score. Prints spacing percentiles, the duplicated "
                   "positions and the ten most suspect samples, and writes one row for each sample, in input "
                   "order.\n"
                   "It works on one variable, or on positions alone. With --time a reading is judged against "
                   "its own time, and a fixed sensor by the others.",
    .examples = {"fieldcast diagnose floats.nc --var TEMP -k 16 -o checks.csv",
                 "fieldcast diagnose scan.ply --normals --flatten 5 -o normals.nc"},
    .files = FCAST_FILES,
    .groups = FCAST_GROUPS_OF_DIAGNOSE,
    .options = options,
    .own_size = sizeof(diagnose_options),
    .run = run};
