#include "jobs/grid.h"

#include "io/write/grid_format.h"
#include "kernels/memory.h"
#include "src/base/clock.h"
#include "src/base/number.h"
#include "src/choose/settings.h"
#include "src/model/field.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { VALUES, COUNTS, DISTANCES, MOST_ARRAYS }; // of one variable

typedef struct exporter {
    const fcast_export_job *job;
    fcast_sink *file;
    fcast_attributes *attributes;
    fcast_export_result *results;
    fcast_export_seconds seconds;
    double clock;
    size_t slab_layers;
    float *slabs[MOST_ARRAYS];
    double layers_done, layers_under_way; // over all variables
} exporter;

static fcast_status describe_variable(exporter *self, size_t variable, fcast_error *error) {
    const fcast_export_job *job = self->job;
    fcast_field_options *settings = &self->results[variable].settings;
    FCAST_TRY(fcast_field_options_import(job->variables ? &job->variables[variable].options : &job->options,
                                         settings, error));
    settings->monitor = job->options.monitor;
    FCAST_TRY(fcast_choose_settings(job->samples, variable, settings, error));
    FCAST_TRY(fcast_settings_describe(settings, &self->attributes[variable], error));
    return job->variables ? fcast_attributes_merge(&self->attributes[variable],
                                                   &job->variables[variable].attributes, error)
                          : FCAST_OK;
}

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

static fcast_status export_field(exporter *self, size_t variable, fcast_field *field, fcast_error *error) {
    const fcast_grid *grid = &self->job->grid;
    const fcast_results slab = {self->slabs[VALUES], self->slabs[COUNTS], self->slabs[DISTANCES]};
    for (size_t done = 0; done < grid->size[2]; done += self->slab_layers) {
        const size_t left = grid->size[2] - done, count = left < self->slab_layers ? left : self->slab_layers;
        const fcast_block block = {self->file->descending ? left - count : done, count};
        self->layers_under_way = (double)count;
        FCAST_TRY(fcast_field_grid_results(field, grid, block.first, count, &slab, error));
        self->seconds.interpolate += fcast_lap(&self->clock);
        const size_t nodes = count * fcast_layer_nodes(grid);
        self->results[variable].filled += (double)(nodes - count_gaps(slab.values, nodes));
        for (int i = 0; i < MOST_ARRAYS && self->slabs[i]; i++)
            FCAST_TRY(
                self->file->take(self->file, variable, (fcast_layer_kind)i, block, self->slabs[i], error));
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
    for (size_t i = 0; i < MOST_ARRAYS && self->file->wants[i]; i++) {
        self->slabs[i] = fcast_allocate(self->slab_layers * fcast_layer_nodes(grid), sizeof(float));
        if (!self->slabs[i])
            return fcast_out_of_memory(error, "a slab of the grid");
    }
    return FCAST_OK;
}

static fcast_status export_all(exporter *self, fcast_error *error) {
    const fcast_export_job *job = self->job;
    const size_t count = job->samples->variable_count;
    self->results = calloc(count, sizeof *self->results);
    self->attributes = calloc(count, sizeof *self->attributes);
    if (!self->results || !self->attributes)
        return fcast_out_of_memory(error, "the list of variables");
    fcast_lap(&self->clock);
    for (size_t i = 0; i < count; i++)
        FCAST_TRY(describe_variable(self, i, error));
    self->seconds.settings = fcast_lap(&self->clock);
    const fcast_grid_contents contents = {.samples = job->samples,
                                          .attributes = self->attributes,
                                          .grid = job->grid,
                                          .path = job->path,
                                          .encoding = job->encoding,
                                          .quality = job->quality,
                                          .history = job->history,
                                          .inputs = job->inputs,
                                          .input_count = job->input_count,
                                          .monitor = job->options.monitor};
    FCAST_TRY(fcast_grid_file_open(&contents, &self->file, error));
    fcast_status status = allocate_slabs(self, error);
    self->seconds.write = fcast_lap(&self->clock);
    for (size_t i = 0; status == FCAST_OK && i < count; i++)
        status = export_variable(self, i, error);
    return fcast_grid_file_close(self->file, status, error);
}

static void exporter_free(exporter *self) {
    for (size_t i = 0; self->attributes && i < self->job->samples->variable_count; i++)
        fcast_attributes_free(&self->attributes[i]);
    for (size_t i = 0; i < MOST_ARRAYS; i++)
        free(self->slabs[i]);
    free(self->attributes);
    free(self->results);
}

fcast_status fcast_export(const fcast_export_job *job, fcast_export_result *results,
                          fcast_export_seconds *seconds, fcast_error *error) {
    exporter self = {.job = job};
    FCAST_TRY(fcast_grid_check(&job->grid, error));
    if (job->samples->variable_count == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "the samples have no variable to grid; name one with --var");
    const fcast_status status = export_all(&self, error);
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
