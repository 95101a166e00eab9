// fieldcast probe: the reconstruction at listed points.
#include "cli/workload.h"
#include "io/read/points.h"
#include "io/write/table_writer.h"
#include "kernels/memory.h"
#include "src/base/number.h"
#include "src/choose/settings.h"
#include "src/model/field.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct probe_options {
    const char *at, *axes[3], *format;
    bool quality;
} probe_options;

static const cli_option options[] = {
    {"at", "POINTS", "the points: any file of samples, or an OpenFOAM mesh's cell centres (0/C)", cli_input,
     offsetof(probe_options, at), .required = true},
    CLI_OUTPUT("OUT", "the table to write; its ending names the format: .nc, .csv or .ply", true),
    {"format", "NAME", "netcdf, csv, ply or openfoam, whatever the ending", cli_listed,
     offsetof(probe_options, format), .list = fcast_table_format_name},
    {"quality", NULL, "add each point's number of samples used and distance to the nearest", cli_flag,
     .offset = offsetof(probe_options, quality)},
    {"at-x", "NAME", "the points' x (default: named as the samples' x, or found from the metadata)", cli_text,
     .offset = offsetof(probe_options, axes[0])},
    {"at-y", "NAME", "the points' y", cli_text, .offset = offsetof(probe_options, axes[1])},
    {"at-z", "NAME", "the points' z", cli_text, .offset = offsetof(probe_options, axes[2])},
    {0}};

// What one variable adds to the table.
typedef struct answer {
    fcast_field_options settings;
    fcast_attributes attributes;
    fcast_results results;
    char *count_name, *distance_name;
} answer;

typedef struct probe {
    cli_job *job;
    const probe_options *own;
    fcast_samples *samples;
    fcast_point_list list;
    answer *answers; // one for each variable
    fcast_result_column *columns;
    size_t column_count;
    fcast_engine engine; // a copy, for its names
    struct {
        double settings, build, interpolate, write;
    } seconds;
} probe;

// ---- The answers ----

static void add_column(probe *p, fcast_label label, const float *data, const fcast_attributes *attributes) {
    p->columns[p->column_count++] =
        (fcast_result_column){.label = label, .data = data, .type = FCAST_FLOAT32, .attributes = attributes};
}

static fcast_status add_columns(probe *p, size_t variable, fcast_error *error) {
    answer *a = &p->answers[variable];
    const fcast_label *label = &p->samples->variables[variable].label;
    a->results.values = fcast_allocate(p->list.table->count, sizeof(float));
    if (!a->results.values)
        return fcast_out_of_memory(error, "the values at the points");
    add_column(p, *label, a->results.values, &a->attributes);
    if (!p->own->quality)
        return FCAST_OK;
    a->results.counts = fcast_allocate(p->list.table->count, sizeof(float));
    a->results.nearest = fcast_allocate(p->list.table->count, sizeof(float));
    a->count_name = fcast_format_new("%s_count", label->name);
    a->distance_name = fcast_format_new("%s_distance", label->name);
    if (!a->results.counts || !a->results.nearest || !a->count_name || !a->distance_name)
        return fcast_out_of_memory(error, "the quality at the points");
    add_column(p, (fcast_label){.name = a->count_name, .units = "1", .long_name = "number of samples used"},
               a->results.counts, NULL);
    add_column(p,
               (fcast_label){.name = a->distance_name,
                             .units = (char *)fcast_distance_units(p->samples),
                             .long_name = "stretched distance to the nearest sample"},
               a->results.nearest, NULL);
    return FCAST_OK;
}

static fcast_status evaluate(probe *p, size_t variable, fcast_error *error) {
    answer *a = &p->answers[variable];
    double clock = fcast_now();
    FCAST_TRY(cli_resolve_settings(p->job, p->samples, variable, &a->settings, &a->attributes, error));
    FCAST_TRY(fcast_settings_describe(&a->settings, &a->attributes, error));
    const cli_queries points = {.points = p->list.at, .point_count = p->list.table->count};
    FCAST_TRY(cli_warn_of_long_work(p->samples, variable, &a->settings, &points, error));
    p->seconds.settings += fcast_lap(&clock);

    cli_stop_at_once(true);
    fcast_field *field = NULL;
    FCAST_TRY(fcast_field_create(p->samples, variable, &a->settings, &field, error));
    p->seconds.build += fcast_lap(&clock);
    p->engine = *fcast_field_engine(field);
    const fcast_status status =
        fcast_field_probe_results(field, p->list.table->count, p->list.at, &a->results, error);
    p->seconds.interpolate += fcast_lap(&clock);
    fcast_field_free(field);
    return status;
}

static double filled_share(const float *values, size_t count) {
    size_t filled = 0;
    for (size_t i = 0; i < count; i++)
        filled += isnan(values[i]) ? 0 : 1;
    return (double)filled / (double)count;
}

static void report(const probe *p) {
    const cli_job *job = p->job;
    const size_t count = p->list.table->count;
    fcast_note(&job->field.monitor, "wrote %s: %zu point%s", job->output, count, count == 1 ? "" : "s");
    cli_json_text(job->report, "output", job->output);
    cJSON_AddNumberToObject(job->report, "points", (double)count);
    for (size_t i = 0; i < p->samples->variable_count; i++) {
        const answer *a = &p->answers[i];
        cli_report_variable(job, p->samples, i, &a->settings, filled_share(a->results.values, count),
                            "points");
    }
    cli_json_text(job->report, "backend", p->engine.backend);
    cli_json_text(job->report, "device", p->engine.device);

    cJSON *seconds = cJSON_AddObjectToObject(job->report, "seconds");
    cJSON_AddNumberToObject(seconds, "read", job->read_seconds);
    cJSON_AddNumberToObject(seconds, "settings", p->seconds.settings);
    cJSON_AddNumberToObject(seconds, "build", p->seconds.build);
    cJSON_AddNumberToObject(seconds, "interpolate", p->seconds.interpolate);
    cJSON_AddNumberToObject(seconds, "write", p->seconds.write);
}

static fcast_status probe_all(probe *p, fcast_error *error) {
    const size_t variables = p->samples->variable_count;
    p->answers = calloc(variables, sizeof *p->answers);
    p->columns = calloc(3 * variables, sizeof *p->columns);
    if (!p->answers || !p->columns)
        return fcast_out_of_memory(error, "the list of variables");
    cli_stop_at_once(true);
    const double start = fcast_now();
    FCAST_TRY(
        fcast_point_list_read(p->own->at, p->own->axes, p->samples, &p->job->field.monitor, &p->list, error));
    p->job->read_seconds += fcast_now() - start;
    for (size_t i = 0; i < variables; i++) {
        FCAST_TRY(add_columns(p, i, error));
        FCAST_TRY(evaluate(p, i, error));
    }
    cli_stop_at_once(false);

    double clock = fcast_now();
    const fcast_result_table table = {.points = p->list.table,
                                      .columns = p->columns,
                                      .column_count = p->column_count,
                                      .history = p->job->history,
                                      .inputs = p->job->inputs.items,
                                      .input_count = p->job->inputs.count,
                                      .monitor = p->job->field.monitor};
    FCAST_TRY(fcast_table_write(&table, p->job->output, p->own->format, error));
    p->seconds.write = fcast_lap(&clock);
    report(p);
    return FCAST_OK;
}

static void probe_free(probe *p) {
    for (size_t i = 0; p->answers && i < p->samples->variable_count; i++) {
        answer *a = &p->answers[i];
        fcast_attributes_free(&a->attributes);
        free(a->results.values);
        free(a->results.counts);
        free(a->results.nearest);
        free(a->count_name);
        free(a->distance_name);
    }
    free(p->answers);
    free(p->columns);
    fcast_point_list_free(&p->list);
    fcast_samples_free(p->samples);
}

static fcast_status run(cli_job *job, fcast_error *error) {
    probe p = {.job = job, .own = job->own};
    FCAST_TRY(fcast_table_check(job->output, p.own->format, job->inputs.items, job->inputs.count, error));
    FCAST_TRY(cli_load_samples(job, &p.samples, error));
    const fcast_status status = probe_all(&p, error);
    probe_free(&p);
    return status;
}

const cli_command cli_probe_command = {
    .name = "probe",
    .summary = "reconstruct the samples at listed points",
    .description =
        "Evaluates the reconstruction that grid makes, at listed points. The output has one row for "
        "each point, in their order. A point with no position, or with no sample in range, keeps "
        "its row and gets no value.\n"
        "The input options apply to the samples. With --crs, points in longitude and latitude are "
        "projected as the samples are.",
    .examples = {"fieldcast probe floats.nc --var TEMP --at stations.csv -o stations_temp.csv",
                 "fieldcast probe room.csv --at case/0/C --fill nearest --format openfoam -o case/0/T"},
    .files = CLI_FILES,
    .groups = CLI_INPUT | CLI_METHOD | CLI_RUNNING,
    .options = options,
    .own_size = sizeof(probe_options),
    .run = run};
