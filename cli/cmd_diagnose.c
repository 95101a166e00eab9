// fieldcast diagnose: what its nearest neighbours say about each sample.
#include "cli/findings.h"
#include "jobs/diagnose.h"
#include "src/cloud/sheets.h"

#include <stdio.h>
#include <string.h>

typedef struct diagnose_options {
    fcast_diagnose_options search;
    const char *format;
} diagnose_options;

static const diagnose_options defaults = {.search.struct_size = sizeof(fcast_diagnose_options)};

static const cli_option options[] = {
    {"neighbors", "K", "neighbours of each sample, 1 to 256 (default 16)", cli_integer,
     offsetof(diagnose_options, search.neighbors), .min = 1, .max = FCAST_MAX_NEIGHBORS, .letter = 'k'},
    CLI_OUTPUT("OUT", "the table to write: .nc, .csv or .ply (default: print only the summary)", false),
    {"format", "NAME", "netcdf, csv or ply, whatever the ending", cli_listed,
     offsetof(diagnose_options, format), .list = fcast_table_format_name},
    {"normals", NULL, "add each sample's surface normal", cli_flag,
     .offset = offsetof(diagnose_options, search.normals)},
    {"flatten", "C",
     "count distance along the normal C times (3 to 7 is usual), so that neighbours stay on "
     "their own sheet",
     cli_number, offsetof(diagnose_options, search.flatten), .min = 1, .max = FCAST_MAX_FLATTEN},
    {"approximate", NULL, "take the neighbours from shifted Morton orders, not from an exact search",
     cli_flag, .offset = offsetof(diagnose_options, search.approximate)},
    {0}};

static void warn_of_several(const cli_job *job, const fcast_samples *samples) {
    char names[512] = "";
    for (size_t i = 0; i < samples->variable_count; i++) {
        const size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%s", i ? ", " : "", samples->variables[i].label.name);
    }
    fcast_warn(&job->field.monitor,
               "only the positions are examined; for residuals and outlier scores, choose one with --var: %s",
               names);
}

static void report_run(const cli_job *job, const fcast_diagnosis *d, double write_seconds) {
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

static fcast_status write_and_report(const cli_job *job, const fcast_diagnosis *d,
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

static fcast_status check_output(const diagnose_options *own, const fcast_destination *to,
                                 fcast_error *error) {
    if (to->path)
        return fcast_check_diagnosis_destination(to, error);
    if (own->format || own->search.normals)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "--%s needs a table to write; add -o OUT",
                          own->format ? "format" : "normals");
    return FCAST_OK;
}

static fcast_status run(cli_job *job, fcast_error *error) {
    const diagnose_options *own = job->own;
    const fcast_destination to = cli_destination(job, (fcast_write_options){.format = own->format});
    FCAST_TRY(cli_require_one_variable(job, error));
    if (job->times)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "diagnose judges each reading at its own time, and has no steps; give --time, and "
                          "choose a period with --where");
    FCAST_TRY(check_output(own, &to, error));
    job->read.options.unnamed = FCAST_UNNAMED_ALL;
    fcast_samples *samples = NULL;
    FCAST_TRY(cli_load_samples(job, &samples, error));
    if (samples->variable_count > 1 && !fcast_diagnoses_a_surface(&own->search))
        warn_of_several(job, samples);
    fcast_diagnosis *diagnosis = NULL;
    cli_stop_at_once(true);
    fcast_status status = fcast_diagnose(samples, samples->variable_count == 1 ? 0 : FCAST_NO_VARIABLE,
                                         &own->search, &job->field, &diagnosis, error);
    cli_stop_at_once(false);
    if (status == FCAST_OK)
        status = write_and_report(job, diagnosis, &to, error);
    fcast_diagnosis_free(diagnosis);
    fcast_samples_free(samples);
    return status;
}

const cli_command cli_diagnose_command = {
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
    .files = CLI_FILES,
    .groups = CLI_INPUT | CLI_TIME | CLI_STRETCH | CLI_RUNNING,
    .options = options,
    .own_size = sizeof(diagnose_options),
    .own_defaults = &defaults,
    .run = run};
