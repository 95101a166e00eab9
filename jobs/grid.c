#include "jobs/grid.h"

#include "io/write/format_choice.h"
#include "io/write/grid_format.h"
#include "kernels/memory.h"
#include "src/base/clock.h"
#include "src/model/field.h"
#include "src/base/number.h"
#include "src/choose/settings.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { VALUES, COUNTS, DISTANCES, MOST_ARRAYS }; // of one variable

static const fcast_grid_format *const formats[] = {&fcast_netcdf_grid_format, &fcast_vti_grid_format,
                                                   &fcast_nrrd_grid_format, &fcast_raw_grid_format,
                                                   &fcast_foam_grid_format};
enum { FORMAT_COUNT = sizeof formats / sizeof(const fcast_grid_format *) };

typedef struct exporter {
    const fcast_export_job *job;
    const fcast_grid_format *format;
    void *state; // the format's; NULL until it is opened
    fcast_grid_layout layout;
    fcast_names names;
    fcast_output output;
    fcast_export_result *results;
    fcast_export_seconds seconds;
    double clock;
    size_t arrays_each; // for each variable
    size_t slab_layers;
    float *slabs[MOST_ARRAYS];
    double layers_done, layers_under_way; // over all variables
} exporter;

const char *fcast_grid_format_name(size_t index) {
    return index < FORMAT_COUNT ? formats[index]->name : NULL;
}

static fcast_status check_encoding(const fcast_grid_format *format, const fcast_grid_encoding *encoding,
                                   fcast_error *error) {
    if (encoding->compression < 0 || encoding->compression > 9)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "--compress takes a level from 1 to 9");
    if (encoding->compression > 0 && format != &fcast_netcdf_grid_format)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--compress is for NetCDF, not %s; leave it out, or write a .nc file",
                          format->name);
    const char *raw_option = encoding->float64      ? "--float64"
                             : encoding->big_endian ? "--big-endian"
                             : encoding->flip_z     ? "--flip-z"
                                                    : NULL;
    if (raw_option && format != &fcast_raw_grid_format)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "%s is for raw output, not %s; leave it out, or write a .raw file", raw_option,
                          format->name);
    return FCAST_OK;
}

static fcast_status find_format(const char *path, const fcast_grid_encoding *encoding,
                                const fcast_grid_format **format, fcast_error *error) {
    fcast_format_choice choice = {.path = path, .wanted = encoding->format};
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        *format = formats[i];
        if (fcast_format_fits(&choice, formats[i]->name, formats[i]->endings))
            return check_encoding(*format, encoding, error);
    }
    return fcast_format_unknown(&choice, error);
}

fcast_status fcast_export_check(const char *path, const fcast_grid_encoding *encoding,
                                const char *const *inputs, size_t input_count, fcast_error *error) {
    const fcast_grid_format *format = NULL;
    FCAST_TRY(find_format(path, encoding, &format, error));
    return fcast_output_check(path, format->is_folder, inputs, input_count, error);
}

// The seconds since the last call.
// ---- Describing the arrays ----

static fcast_status set_text(fcast_grid_array *array, const char *name, const char *text,
                             fcast_error *error) {
    return text ? fcast_attributes_set_text(&array->attributes, name, text, error) : FCAST_OK;
}

static fcast_status describe_variable(exporter *self, size_t variable, fcast_error *error) {
    const fcast_export_job *job = self->job;
    fcast_field_options *settings = &self->results[variable].settings;
    FCAST_TRY(fcast_field_options_import(job->variables ? &job->variables[variable].options : &job->options,
                                         settings, error));
    settings->monitor = job->options.monitor;
    FCAST_TRY(fcast_choose_settings(job->samples, variable, settings, error));

    const fcast_label *label = &job->samples->variables[variable].label;
    fcast_grid_array *array = &self->layout.arrays[variable * self->arrays_each];
    FCAST_TRY(fcast_names_claim(&self->names, label->name, &array->name, error));
    FCAST_TRY(set_text(array, "units", label->units, error));
    FCAST_TRY(set_text(array, "standard_name", label->standard_name, error));
    FCAST_TRY(set_text(array, "long_name", label->long_name, error));
    FCAST_TRY(fcast_settings_describe(settings, &array->attributes, error));
    return job->variables
               ? fcast_attributes_merge(&array->attributes, &job->variables[variable].attributes, error)
               : FCAST_OK;
}

static fcast_status describe_layer(exporter *self, fcast_grid_array *layer, const char *owner,
                                   const char *suffix, const char *units, const char *meaning,
                                   fcast_error *error) {
    char name[FCAST_NAME_BYTES + sizeof FCAST_DISTANCE_SUFFIX];
    snprintf(name, sizeof name, "%s%s", owner, suffix);
    layer->is_quality = true;
    FCAST_TRY(fcast_names_claim(&self->names, name, &layer->name, error));
    FCAST_TRY(set_text(layer, "units", units, error));
    return set_text(layer, "long_name", meaning, error);
}

static fcast_status describe_quality(exporter *self, fcast_grid_array arrays[MOST_ARRAYS],
                                     fcast_error *error) {
    const char *owner = arrays[VALUES].name;
    FCAST_TRY(describe_layer(self, &arrays[COUNTS], owner, FCAST_COUNT_SUFFIX, "1", "number of samples used",
                             error));
    FCAST_TRY(describe_layer(self, &arrays[DISTANCES], owner, FCAST_DISTANCE_SUFFIX,
                             fcast_distance_units(self->job->samples),
                             "stretched distance to the nearest sample", error));
    char both[2 * FCAST_NAME_BYTES];
    snprintf(both, sizeof both, "%s %s", arrays[COUNTS].name, arrays[DISTANCES].name);
    return set_text(&arrays[VALUES], "ancillary_variables", both, error);
}

// The user's variables claim their names first.
static fcast_status describe_arrays(exporter *self, fcast_error *error) {
    const size_t count = self->job->samples->variable_count;
    self->results = calloc(count, sizeof *self->results);
    self->layout.arrays = calloc(count * self->arrays_each, sizeof *self->layout.arrays);
    if (!self->results || !self->layout.arrays)
        return fcast_out_of_memory(error, "the list of variables");
    self->layout.array_count = count * self->arrays_each;
    for (size_t i = 0; i < count; i++)
        FCAST_TRY(describe_variable(self, i, error));
    for (size_t i = 0; self->job->quality && i < count; i++)
        FCAST_TRY(describe_quality(self, &self->layout.arrays[i * MOST_ARRAYS], error));
    return FCAST_OK;
}

// ---- Slab by slab ----

static double share_done(const exporter *self, double of_slab) {
    const double layers = (double)self->job->grid.size[2] * (double)self->job->samples->variable_count;
    return (self->layers_done + of_slab * self->layers_under_way) / layers;
}

// A field reports its progress through one call, which is a part of the whole job.
static bool relay_progress(void *user, const char *stage, double fraction) {
    const exporter *self = user;
    return fcast_progress(&self->job->options.monitor, stage, share_done(self, fraction), NULL) == FCAST_OK;
}

static void relay_note(void *user, bool warning, const char *text) {
    const fcast_monitor *monitor = &((const exporter *)user)->job->options.monitor;
    if (monitor->note)
        monitor->note(monitor->user, warning, text);
}

static size_t count_gaps(const float *values, size_t count) {
    enum { RUN = 1 << 16 }; // a count as narrow as a float keeps the vectors full
    size_t gaps = 0;
    for (size_t first = 0; first < count; first += RUN) {
        const size_t last = count - first < RUN ? count : first + RUN;
        uint32_t found = 0;
        for (size_t i = first; i < last; i++)
            found += isnan(values[i]) ? 1 : 0;
        gaps += found;
    }
    return gaps;
}

static fcast_status store_array(exporter *self, size_t array, size_t done, size_t layer_count,
                                const float *values, fcast_error *error) {
    if (!self->layout.descending)
        return self->format->write(self->state, array, done, layer_count, values, error);
    const size_t layer_nodes = fcast_layer_nodes(&self->job->grid);
    for (size_t i = 0; i < layer_count; i++)
        FCAST_TRY(self->format->write(self->state, array, done + i, 1,
                                      values + (layer_count - 1 - i) * layer_nodes, error));
    return FCAST_OK;
}

static fcast_status store_slab(exporter *self, size_t variable, size_t done, size_t layer_count,
                               fcast_error *error) {
    const fcast_export_job *job = self->job;
    const size_t nodes = layer_count * fcast_layer_nodes(&job->grid);
    const size_t gaps = count_gaps(self->slabs[VALUES], nodes);
    if (gaps > 0 && self->format->for_solver)
        return fcast_gaps_refused(job->samples->variables[variable].label.name, self->format->name, error);
    self->results[variable].filled += (double)(nodes - gaps);
    for (size_t i = 0; i < self->arrays_each; i++)
        FCAST_TRY(
            store_array(self, variable * self->arrays_each + i, done, layer_count, self->slabs[i], error));
    return fcast_output_status(&self->output, error);
}

static fcast_status export_field(exporter *self, size_t variable, fcast_field *field, fcast_error *error) {
    const fcast_grid *grid = &self->job->grid;
    const fcast_results slab = {self->slabs[VALUES], self->slabs[COUNTS], self->slabs[DISTANCES]};
    for (size_t done = 0; done < grid->size[2]; done += self->slab_layers) {
        const size_t left = grid->size[2] - done, count = left < self->slab_layers ? left : self->slab_layers;
        self->layers_under_way = (double)count;
        FCAST_TRY(fcast_field_grid_results(field, grid, self->layout.descending ? left - count : done, count,
                                           &slab, error));
        self->seconds.interpolate += fcast_lap(&self->clock);
        FCAST_TRY(store_slab(self, variable, done, count, error));
        self->layers_done += (double)count;
        self->layers_under_way = 0;
        FCAST_TRY(fcast_progress(&self->job->options.monitor, "interpolate", share_done(self, 0), error));
        self->seconds.write += fcast_lap(&self->clock);
    }
    self->results[variable].filled /= (double)fcast_grid_nodes(grid);
    return FCAST_OK;
}

static fcast_status export_variable(exporter *self, size_t variable, fcast_error *error) {
    fcast_export_result *result = &self->results[variable];
    fcast_field_options options = result->settings;
    options.monitor = (fcast_monitor){relay_progress, relay_note, self};
    fcast_field *field = NULL;
    FCAST_TRY(fcast_field_create(self->job->samples, variable, &options, &field, error));
    self->seconds.build += fcast_lap(&self->clock);
    const fcast_engine *engine = fcast_field_engine(field);
    snprintf(result->backend, sizeof result->backend, "%s", engine->backend);
    snprintf(result->device, sizeof result->device, "%s", engine->device);
    const fcast_status status = export_field(self, variable, field, error);
    fcast_field_free(field);
    return status;
}

// ---- The whole job ----

static fcast_status allocate_slabs(exporter *self, fcast_error *error) {
    const fcast_grid *grid = &self->job->grid;
    self->slab_layers = fcast_grid_slab_layers(grid);
    for (size_t i = 0; i < self->arrays_each; i++) {
        self->slabs[i] = fcast_allocate(self->slab_layers * fcast_layer_nodes(grid), sizeof(float));
        if (!self->slabs[i])
            return fcast_out_of_memory(error, "a slab of the grid");
    }
    return FCAST_OK;
}

static fcast_status export_all(exporter *self, fcast_error *error) {
    fcast_lap(&self->clock);
    FCAST_TRY(describe_arrays(self, error));
    self->seconds.settings = fcast_lap(&self->clock);

    self->state = calloc(1, self->format->state_size);
    if (!self->state)
        return fcast_out_of_memory(error, "the output");
    FCAST_TRY(self->format->open(self->state, &self->layout, error));
    FCAST_TRY(allocate_slabs(self, error));
    self->seconds.write = fcast_lap(&self->clock);
    for (size_t i = 0; i < self->job->samples->variable_count; i++)
        FCAST_TRY(export_variable(self, i, error));
    return FCAST_OK;
}

static void exporter_free(exporter *self) {
    for (size_t i = 0; i < self->layout.array_count; i++)
        fcast_attributes_free(&self->layout.arrays[i].attributes);
    for (size_t i = 0; i < MOST_ARRAYS; i++)
        free(self->slabs[i]);
    fcast_names_free(&self->names);
    free(self->layout.arrays);
    free(self->results);
    free(self->state);
}

fcast_status fcast_export(const fcast_export_job *job, fcast_export_result *results,
                          fcast_export_seconds *seconds, fcast_error *error) {
    exporter self = {.job = job, .arrays_each = job->quality ? MOST_ARRAYS : 1};
    FCAST_TRY(find_format(job->path, &job->encoding, &self.format, error));
    FCAST_TRY(fcast_grid_check(&job->grid, error));
    if (job->samples->variable_count == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "the samples have no variable to grid; name one with --var");
    self.names = (fcast_names){.rule = self.format->name_rule, .monitor = &job->options.monitor};
    self.layout = (fcast_grid_layout){.job = job, .names = &self.names, .output = &self.output};

    fcast_status status = export_all(&self, error);
    if (self.state && self.format->close)
        status = self.format->close(self.state, status, error);
    status = fcast_output_finish(&self.output, status, error);
    self.seconds.write += fcast_lap(&self.clock);
    if (results && self.results)
        memcpy(results, self.results, job->samples->variable_count * sizeof *results);
    if (seconds)
        *seconds = self.seconds;
    exporter_free(&self);
    return status;
}

fcast_status fcast_grid_write(const fcast_samples *samples, const fcast_field_options *options,
                              const fcast_grid *grid, const char *path, fcast_error *error) {
    if (!samples || !grid || !path)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "fcast_grid_write needs samples, a grid and a path");
    fcast_export_job job = {.samples = samples, .grid = *grid, .path = path};
    FCAST_TRY(fcast_field_options_import(options, &job.options, error));
    return fcast_export(&job, NULL, NULL, error);
}
