// fieldcast diagnose: what its nearest neighbours say about each sample.
#include "cli/findings.h"
#include "io/write/table_writer.h"
#include "kernels/memory.h"
#include "src/choose/settings.h"
#include "src/cloud/normals.h"
#include "src/cloud/sheets.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct diagnose_options {
    fcast_sheet_search search;
    const char *format;
    bool normals;
} diagnose_options;

static const diagnose_options defaults = {.search = {.k = 16, .flatten = 1}};

static const cli_option options[] = {
    {"neighbors", "K", "neighbours of each sample, 1 to 256 (default 16)", cli_integer,
     offsetof(diagnose_options, search.k), .min = 1, .max = FCAST_MAX_NEIGHBORS, .letter = 'k'},
    CLI_OUTPUT("OUT", "the table to write: .nc, .csv or .ply (default: print only the summary)", false),
    {"format", "NAME", "netcdf, csv or ply, whatever the ending", cli_listed,
     offsetof(diagnose_options, format), .list = fcast_table_format_name},
    {"normals", NULL, "add each sample's surface normal", cli_flag,
     .offset = offsetof(diagnose_options, normals)},
    {"flatten", "C",
     "count distance along the normal C times (3 to 7 is usual), so that neighbours stay on "
     "their own sheet",
     cli_number, offsetof(diagnose_options, search.flatten), .min = 1, .max = FCAST_MAX_FLATTEN},
    {"approximate", NULL, "take the neighbours from shifted Morton orders, not from an exact search",
     cli_flag, .offset = offsetof(diagnose_options, search.approximate)},
    {0}};

typedef struct diagnosis {
    cli_job *job;
    const diagnose_options *own;
    fcast_samples *samples;
    const fcast_column *variable; // NULL for positions alone
    fcast_index index;
    fcast_diagnostics found;
    float *normals;        // three for each sample, in stretched space; NULL where nothing needs them
    float *normal_columns; // all x, then all y, then all z
    int64_t *row_numbers;  // stand in for samples without a source_index
    fcast_attributes settings;
    struct {
        double settings, build, normals, search, score, write;
    } seconds;
} diagnosis;

// ---- Finding ----

static bool is_surface(const diagnose_options *own) {
    return own->normals || own->search.flatten > 1 || own->search.approximate;
}

static void warn_of_several(const diagnosis *d) {
    char names[512] = "";
    for (size_t i = 0; i < d->samples->variable_count; i++) {
        const size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%s", i ? ", " : "",
                 d->samples->variables[i].label.name);
    }
    fcast_warn(&d->job->field.monitor,
               "only the positions are examined; for residuals and outlier scores, choose one with --var: %s",
               names);
}

// Leaves the samples with no gap, so that a neighbour's index is a row of the output.
static fcast_status choose_variable(diagnosis *d, fcast_error *error) {
    if (d->samples->variable_count > 1 && !is_surface(d->own))
        warn_of_several(d);
    if (d->samples->variable_count != 1)
        return FCAST_OK;
    const size_t valued = fcast_summarise(d->samples->variables[0].data, d->samples->count).count;
    if (valued == 0)
        return FCAST_OK;
    if (valued < d->samples->count) {
        fcast_samples *kept = NULL;
        FCAST_TRY(fcast_samples_select(d->samples, 0, NULL, 0, &kept, error));
        fcast_samples_free(d->samples);
        d->samples = kept;
    }
    d->variable = &d->samples->variables[0];
    return FCAST_OK;
}

static fcast_status estimate_normals(diagnosis *d, const uint32_t *neighbors, fcast_error *error) {
    d->normals = fcast_allocate(d->index.count, 3 * sizeof *d->normals);
    if (!d->normals)
        return fcast_out_of_memory(error, "the normals");
    return fcast_estimate_normals(&d->index, d->found.k, neighbors, d->normals, error);
}

static fcast_status find_neighbors(diagnosis *d, fcast_error *error) {
    fcast_sheet_search search = d->own->search;
    fcast_diagnostics *found = &d->found;
    double clock = fcast_now();
    if (search.flatten > 1)
        FCAST_TRY(estimate_normals(d, NULL, error));
    d->seconds.normals = fcast_lap(&clock);

    search.normals = d->normals;
    if (search.flatten > 1 || search.approximate)
        FCAST_TRY(fcast_sheet_neighbors(&d->index, &search, found->neighbor_index, found->neighbor_distance,
                                        error));
    else
        FCAST_TRY(fcast_index_neighbors(&d->index, search.k, found->neighbor_index, found->neighbor_distance,
                                        error));
    d->seconds.search = fcast_lap(&clock);

    if (d->own->normals && !d->normals)
        FCAST_TRY(estimate_normals(d, found->neighbor_index, error));
    d->seconds.normals += fcast_lap(&clock);
    return FCAST_OK;
}

// From the positions alone: the stretch that suits a grid has a sample judged by other profiles, whose
// differences hide its faults. A scanned surface is flat by nature, and making up for that would bend it.
static fcast_status choose_stretch(diagnosis *d, fcast_error *error) {
    double *stretch = d->job->field.stretch;
    if (is_surface(d->own) && !d->samples->geographic && stretch[0] == 0)
        stretch[0] = stretch[1] = stretch[2] = 1;
    return fcast_choose_stretch(d->samples, NULL, &d->job->field, error);
}

static fcast_status examine(diagnosis *d, fcast_error *error) {
    double clock = fcast_now();
    FCAST_TRY(choose_variable(d, error));
    const double *values = d->variable ? d->variable->data : NULL;
    FCAST_TRY(fcast_diagnostics_allocate(d->samples->count, d->own->search.k, &d->found, error));
    FCAST_TRY(choose_stretch(d, error));
    d->seconds.settings = fcast_lap(&clock);

    FCAST_TRY(fcast_index_build(d->samples, NULL, &d->job->field, &d->index, error));
    d->seconds.build = fcast_lap(&clock);
    FCAST_TRY(find_neighbors(d, error));

    clock = fcast_now();
    FCAST_TRY(fcast_diagnostics_score(&d->index, values, &d->found, error));
    d->seconds.score = fcast_lap(&clock);
    return FCAST_OK;
}

// ---- Writing ----

enum { MAX_COLUMNS = 11 };

typedef struct column_list {
    fcast_result_column items[MAX_COLUMNS];
    size_t count;
} column_list;

static fcast_result_column *add_column(column_list *list, const char *name, const char *units,
                                       const char *long_name, const void *data, fcast_storage type) {
    fcast_result_column *column = &list->items[list->count++];
    // The writer only reads the label.
    const fcast_label label = {.name = (char *)name, .units = (char *)units, .long_name = (char *)long_name};
    *column = (fcast_result_column){.label = label, .data = data, .type = type};
    return column;
}

static fcast_status add_source_index(diagnosis *d, column_list *list, fcast_error *error) {
    if (!d->samples->source_index) {
        d->row_numbers = fcast_allocate(d->samples->count, sizeof *d->row_numbers);
        if (!d->row_numbers)
            return fcast_out_of_memory(error, "the row numbers");
        for (size_t row = 0; row < d->samples->count; row++)
            d->row_numbers[row] = (int64_t)row;
    }
    add_column(list, "source_index", NULL, "position in the input, from 0",
               d->row_numbers ? d->row_numbers : d->samples->source_index, FCAST_INT64);
    return FCAST_OK;
}

static fcast_status add_normals(diagnosis *d, column_list *list, fcast_error *error) {
    const size_t count = d->samples->count;
    d->normal_columns = fcast_allocate(count, 3 * sizeof *d->normal_columns);
    if (!d->normal_columns)
        return fcast_out_of_memory(error, "the normals");
    float *const columns[] = {d->normal_columns, d->normal_columns + count, d->normal_columns + 2 * count};
    fcast_normals_unstretch(&d->index, d->job->field.stretch, d->normals, columns);
    static const char *const names[] = {"normal_x", "normal_y", "normal_z"};
    for (int axis = 0; axis < 3; axis++)
        add_column(list, names[axis], "1", "component of the unit surface normal", columns[axis],
                   FCAST_FLOAT32);
    return FCAST_OK;
}

static void add_measures(const diagnosis *d, const char *density_units, column_list *list) {
    const fcast_diagnostics *found = &d->found;
    add_column(list, "spacing", fcast_distance_units(d->samples), "mean stretched distance to the neighbours",
               found->spacing, FCAST_FLOAT32);
    add_column(list, "density", density_units, "samples per unit of stretched volume", found->density,
               FCAST_FLOAT32);
    add_column(list, "residual", d->variable ? d->variable->label.units : NULL,
               "value less the neighbours' inverse-square-distance mean", found->residual, FCAST_FLOAT32);
    add_column(list, "outlier_score", "1", "disagreement with the neighbours, in robust standard deviations",
               found->outlier_score, FCAST_FLOAT32);
}

static fcast_status add_neighbors(diagnosis *d, column_list *list, fcast_error *error) {
    fcast_result_column *indices = add_column(list, "neighbor_index", NULL, "row of each neighbour, from 0",
                                              d->found.neighbor_index, FCAST_UINT32);
    fcast_result_column *distances =
        add_column(list, "neighbor_distance", fcast_distance_units(d->samples),
                   "stretched distance to each neighbour", d->found.neighbor_distance, FCAST_FLOAT32);
    indices->width = distances->width = (size_t)d->found.k;
    indices->has_gaps = true;
    distances->attributes = &d->settings;
    if (d->own->search.flatten > 1)
        FCAST_TRY(fcast_attributes_set_numbers(&d->settings, "fieldcast_flatten", &d->own->search.flatten, 1,
                                               error));
    return fcast_attributes_set_numbers(&d->settings, "fieldcast_stretch", d->job->field.stretch, 3, error);
}

static fcast_status write_table(diagnosis *d, fcast_error *error) {
    const char *length_units = fcast_distance_units(d->samples);
    char density_units[64];
    snprintf(density_units, sizeof density_units, "%s-3", length_units ? length_units : "");

    column_list list = {0};
    if (d->variable)
        list.items[list.count++] = (fcast_result_column){.label = d->variable->label,
                                                         .data = d->variable->data,
                                                         .type = FCAST_FLOAT64,
                                                         .storage = d->variable->storage};
    FCAST_TRY(add_source_index(d, &list, error));
    add_measures(d, fcast_metres_in(length_units) > 0 ? density_units : NULL, &list);
    if (d->own->normals)
        FCAST_TRY(add_normals(d, &list, error));
    FCAST_TRY(add_neighbors(d, &list, error));

    const fcast_result_table table = {.points = d->samples,
                                      .columns = list.items,
                                      .column_count = list.count,
                                      .history = d->job->history,
                                      .monitor = d->job->field.monitor};
    FCAST_TRY(fcast_table_write(&table, d->job->output, d->own->format, error));
    fcast_note(&d->job->field.monitor, "wrote %s", d->job->output);
    return FCAST_OK;
}

static void report_run(const diagnosis *d) {
    cJSON *report = d->job->report;
    cli_json_text(report, "output", d->job->output);
    cli_json_numbers(report, "stretch", d->job->field.stretch, 3);
    cli_json_text(report, "backend", d->index.engine->backend);
    cli_json_text(report, "device", d->index.engine->device);
    cJSON *seconds = cJSON_AddObjectToObject(report, "seconds");
    cJSON_AddNumberToObject(seconds, "read", d->job->read_seconds);
    cJSON_AddNumberToObject(seconds, "settings", d->seconds.settings);
    cJSON_AddNumberToObject(seconds, "build", d->seconds.build);
    cJSON_AddNumberToObject(seconds, "search", d->seconds.search);
    cJSON_AddNumberToObject(seconds, "normals", d->seconds.normals);
    cJSON_AddNumberToObject(seconds, "score", d->seconds.score);
    cJSON_AddNumberToObject(seconds, "write", d->seconds.write);
}

static fcast_status diagnose(diagnosis *d, fcast_error *error) {
    cli_stop_at_once(true);
    FCAST_TRY(examine(d, error));
    cli_stop_at_once(false);
    double clock = fcast_now();
    if (d->job->output)
        FCAST_TRY(write_table(d, error));
    d->seconds.write = fcast_lap(&clock);
    FCAST_TRY(cli_report_findings(d->job, d->samples, d->variable, &d->found, error));
    report_run(d);
    return FCAST_OK;
}

static fcast_status check_output(const cli_job *job, const diagnose_options *own, fcast_error *error) {
    if (own->format && strcmp(own->format, "openfoam") == 0)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "an OpenFOAM field cannot hold this table; use netcdf or csv");
    if (job->output)
        return fcast_table_check(job->output, own->format, job->inputs.items, job->inputs.count, error);
    if (own->format || own->normals)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "--%s needs a table to write; add -o OUT",
                          own->format ? "format" : "normals");
    return FCAST_OK;
}

static fcast_status run(cli_job *job, fcast_error *error) {
    diagnosis d = {.job = job, .own = job->own};
    FCAST_TRY(cli_require_one_variable(job, error));
    FCAST_TRY(check_output(job, d.own, error));
    job->read.unnamed = FCAST_UNNAMED_ALL;
    FCAST_TRY(cli_load_samples(job, &d.samples, error));
    const fcast_status status = diagnose(&d, error);
    fcast_attributes_free(&d.settings);
    free(d.row_numbers);
    free(d.normal_columns);
    free(d.normals);
    fcast_diagnostics_free(&d.found);
    fcast_index_free(&d.index);
    fcast_samples_free(d.samples);
    return status;
}

const cli_command cli_diagnose_command = {
    .name = "diagnose",
    .summary = "find suspect sensors, duplicates and sparse places",
    .description = "Finds the K nearest neighbours of each sample, and from them its spacing, density, "
                   "leave-one-out residual and outlier score. Prints spacing percentiles, the duplicated "
                   "positions and the ten most suspect samples, and writes one row for each sample, in input "
                   "order.\n"
                   "It works on one variable, or on positions alone.",
    .examples = {"fieldcast diagnose floats.nc --var TEMP -k 16 -o checks.csv",
                 "fieldcast diagnose scan.ply --normals --flatten 5 -o normals.nc"},
    .files = CLI_FILES,
    .groups = CLI_INPUT | CLI_STRETCH | CLI_RUNNING,
    .options = options,
    .own_size = sizeof(diagnose_options),
    .own_defaults = &defaults,
    .run = run};
