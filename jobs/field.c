// The public calls on fields.
#include "jobs/job.h"
#include "kernels/memory.h"
#include "src/base/growing.h"

#include <math.h>
#include <stdlib.h>

fcast_status fcast_field_create(const fcast_samples *samples, size_t variable,
                                const fcast_field_options *options, fcast_field **field, fcast_error *error) {
    if (!field)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "field must not be NULL");
    *field = NULL;
    fcast_wishes wishes;
    fcast_field_options settings;
    FCAST_TRY(fcast_samples_require(samples, variable, error));
    FCAST_TRY(fcast_wishes_import(options, &wishes, error));
    FCAST_TRY(fcast_settle(samples, variable, &wishes, &settings, NULL, error));
    return fcast_field_make(samples, variable, &settings, FCAST_FOR_EVERYTHING, field, error);
}

void fcast_field_settings(const fcast_field *field, fcast_field_options *options) {
    if (field && options)
        fcast_field_options_export(&field->plan.settings, options);
}

fcast_status fcast_field_tune(const fcast_samples *samples, size_t variable, fcast_field_options *options,
                              double *rms_error, fcast_error *error) {
    if (!options)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "options must not be NULL");
    fcast_wishes wishes;
    fcast_field_options settings;
    fcast_validation found;
    FCAST_TRY(fcast_samples_require(samples, variable, error));
    FCAST_TRY(fcast_wishes_import(options, &wishes, error));
    wishes.options.tune = FCAST_ON;
    FCAST_TRY(fcast_settle(samples, variable, &wishes, &settings, &found, error));
    fcast_field_options_export(&settings, options);
    if (rms_error)
        *rms_error = found.rms;
    return FCAST_OK;
}

fcast_status fcast_field_set_time(fcast_field *field, double time, fcast_error *error) {
    if (!field || !isfinite(time) || !fcast_uses_time(&field->plan.settings))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "give a field of samples that have times, and a finite time");
    field->has_time = true;
    field->time = time;
    return FCAST_OK;
}

// Gives the points the field's own time, where it has been set. *times is for free().
static fcast_status date_points(const fcast_field *field, fcast_target *points, double **times,
                                fcast_error *error) {
    *times = NULL;
    if (!field || !field->has_time)
        return FCAST_OK;
    points->at[FCAST_TIME] = *times = fcast_allocate(points->size[2], sizeof **times);
    if (!*times)
        return fcast_out_of_memory(error, "the points");
    for (size_t i = 0; i < points->size[2]; i++)
        (*times)[i] = field->time;
    return FCAST_OK;
}

static fcast_status evaluate(fcast_field *field, const fcast_target *target, const fcast_layers *given,
                             fcast_error *error) {
    fcast_layers layers;
    FCAST_TRY(fcast_struct_import(given, FCAST_SIZE_THROUGH(fcast_layers, distances), "fcast_layers_defaults",
                                  &layers, sizeof layers, error));
    if (field && fcast_target_count(target) == 0)
        return FCAST_OK;
    if (!field || !target->at[0] || !target->at[1] || !target->at[2] || !layers.values)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "field, x, y, z and values must not be NULL");
    fcast_sink arrays = fcast_sink_of_arrays(layers.values, layers.counts, layers.distances, layers.errors);
    return fcast_field_evaluate(field, target, &arrays,
                                &(fcast_walk){.monitor = &field->plan.settings.monitor}, error);
}

fcast_status fcast_field_probe_layers(fcast_field *field, size_t count, const double *x, const double *y,
                                      const double *z, const fcast_layers *layers, fcast_error *error) {
    fcast_target points = fcast_target_points(count, x, y, z);
    double *times = NULL;
    FCAST_TRY(date_points(field, &points, &times, error));
    const fcast_status status = evaluate(field, &points, layers, error);
    free(times);
    return status;
}

fcast_status fcast_field_probe_times(fcast_field *field, size_t count, const double *x, const double *y,
                                     const double *z, const double *times, const fcast_layers *layers,
                                     fcast_error *error) {
    if (!field || (count > 0 && !times) || !fcast_uses_time(&field->plan.settings))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "give a field of samples that have times, and a time for each point");
    return evaluate(field, &(fcast_target){FCAST_POINTS, {1, 1, count}, .at = {x, y, z, times}}, layers,
                    error);
}

fcast_status fcast_field_probe(fcast_field *field, size_t count, const double *x, const double *y,
                               const double *z, float *values, fcast_error *error) {
    return fcast_field_probe_layers(
        field, count, x, y, z, &(fcast_layers){.struct_size = sizeof(fcast_layers), .values = values}, error);
}

fcast_status fcast_field_lattice(fcast_field *field, const size_t size[3], const double *const axes[3],
                                 const fcast_layers *layers, fcast_error *error) {
    if (!field || !size || !axes || !axes[0] || !axes[1] || !axes[2])
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "field, size and axes must not be NULL");
    const fcast_target lattice = {FCAST_LATTICE,
                                  {size[0], size[1], size[2]},
                                  .at = {axes[0], axes[1], axes[2], field->has_time ? &field->time : NULL}};
    FCAST_TRY(fcast_lattice_check(&lattice, field->geographic, error));
    return evaluate(field, &lattice, layers, error);
}

fcast_status fcast_field_grid(fcast_field *field, const fcast_grid *grid, size_t first_layer,
                              size_t layer_count, float *values, fcast_error *error) {
    if (!field || !grid || !values)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "field, grid and values must not be NULL");
    fcast_sink arrays = fcast_sink_of_arrays(values, NULL, NULL, NULL);
    return fcast_field_evaluate_grid(field, grid, (fcast_block){.first = first_layer, .count = layer_count},
                                     &arrays, &(fcast_walk){.monitor = &field->plan.settings.monitor}, error);
}

fcast_status fcast_field_neighbors(fcast_field *field, size_t count, const double *x, const double *y,
                                   const double *z, int k, uint32_t *rows, float *distances,
                                   fcast_error *error) {
    if (!field || (count > 0 && (!x || !y || !z || !rows || !distances)))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "field, x, y, z, rows and distances must not be NULL");
    if (k < 1 || k > FCAST_MAX_NEIGHBORS)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "k is %d; give 1 to %d", k, FCAST_MAX_NEIGHBORS);
    fcast_target points = fcast_target_points(count, x, y, z);
    double *times = NULL;
    FCAST_TRY(date_points(field, &points, &times, error));
    const fcast_status status = fcast_field_search(field, &points, k, rows, distances, error);
    free(times);
    return status;
}
