// Creating a field: its tree, its payload and its blend.
#include "kernels/memory.h"
#include "src/choose/settings.h"
#include "src/model/field_state.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { WORTH_THREADS = 1 << 14 };

// In tree units. The radius is held between these so that its square is a float.
#define LEAST_RADIUS 1e-18
#define GREATEST_RADIUS 1e17

// An adaptive reach moves with the query, so its weights must fade out there or the field would jump.
static fcast_weight weight_of(const fcast_field_options *options) {
    const bool adaptive = options->neighbors > 0;
    switch (options->method) {
    case FCAST_SHEPARD:
        return adaptive ? FCAST_WEIGHT_TAPERED : FCAST_WEIGHT_INVERSE;
    case FCAST_BARNES:
        return adaptive ? FCAST_WEIGHT_BARNES_TAPERED : FCAST_WEIGHT_BARNES;
    case FCAST_CRESSMAN:
        return FCAST_WEIGHT_CRESSMAN;
    case FCAST_NEAREST:
        return FCAST_WEIGHT_NEAREST;
    default:
        return FCAST_WEIGHT_TAPERED;
    }
}

fcast_status fcast_field_reblend(fcast_field *field, const fcast_field_options *options, fcast_error *error) {
    if (options->radius == 0 && options->neighbors == 0 && options->method != FCAST_NEAREST)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "the field has no reach; give a radius or neighbors");
    const double radius =
        fmin(fmax(options->radius / field->index.metric.unit, LEAST_RADIUS), GREATEST_RADIUS);
    // A mean cannot leave the samples' range but by rounding. A trend is added, and clamped, afterwards.
    const bool clamps = fcast_method_degree(options->method) == 0 && !field->trend;
    field->options = *options;
    field->blend = (fcast_blend){
        .weight = weight_of(options),
        .radius = options->radius > 0 ? (float)radius : INFINITY,
        .neighbors = options->neighbors,
        .power = options->method == FCAST_SHEPARD && options->power > 0 ? (float)options->power : 2,
        .min_samples = options->min_samples > 1 ? options->min_samples : 1,
        .fill_nearest = options->fill == FCAST_FILL_NEAREST,
        .gap = options->fill == FCAST_FILL_VALUE && !field->trend ? (float)options->fill_value : NAN,
        .value_offset = (float)field->value_offset,
        .value_scale = (float)field->value_scale,
        .value_min = clamps ? (float)field->value_min : -FLT_MAX,
        .value_max = clamps ? (float)field->value_max : FLT_MAX};
    return FCAST_OK;
}

// Brings the values to about [-1, 1]. An offset is taken only where it saves digits, since it would round
// away the small values of a variable that spans magnitudes.
static fcast_status choose_value_scale(fcast_field *field, const fcast_column *variable, size_t count,
                                       fcast_error *error) {
    const fcast_summary range = fcast_summarise(variable->data, count);
    const double largest = fmax(-range.min, range.max), middle = 0.5 * (range.min + range.max);
    if (largest > FLT_MAX)
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "%s reaches %g, which a float32 grid cannot hold; rescale it, or leave such rows out with "
            "--where",
            variable->label.name, largest);
    field->value_min = range.min;
    field->value_max = range.max;
    field->value_offset = !field->trend && range.max - range.min < fabs(middle) ? (float)middle : 0;
    const double spread = fmax(field->value_offset - range.min, range.max - field->value_offset);
    field->value_scale = ldexp(1, ilogb(fmax(spread, FLT_MIN)));
    return FCAST_OK;
}

static void scale_values(const fcast_field *field, const fcast_samples *samples, const double *values,
                         float *scaled) {
    const fcast_index *index = &field->index;
    const double *z = samples->axes[2].data, shrink = 1 / field->value_scale;
#pragma omp parallel for num_threads(index->threads) if (index->count > WORTH_THREADS)
    for (size_t i = 0; i < index->count; i++) {
        const size_t row = index->rows ? index->rows[i] : i;
        const double base = field->trend ? fcast_trend_at(field->trend, z[row]) : field->value_offset;
        scaled[i] = (float)((values[row] - base) * shrink);
    }
}

static fcast_status model_and_load(const fcast_index *index, const fcast_field_options *options,
                                   const float *values, float *masses, float *polynomials,
                                   fcast_error *error) {
    const fcast_payload payload = {values, masses, polynomials, fcast_method_degree(options->method)};
    if (masses)
        FCAST_TRY(fcast_balance_masses(index, options, masses, error));
    if (polynomials)
        FCAST_TRY(fcast_fit_polynomials(index, values, payload.degree, polynomials, error));
    return fcast_engine_status(index->engine, index->engine->calls->load(index->engine, &payload), error);
}

static fcast_status load_payload(const fcast_field *field, const fcast_samples *samples, size_t variable,
                                 const fcast_field_options *options, fcast_error *error) {
    const size_t count = field->index.count;
    const int degree = fcast_method_degree(options->method);
    float *values = fcast_allocate(count, sizeof(float));
    float *masses = options->balance ? fcast_allocate(count, sizeof(float)) : NULL;
    float *polynomials =
        degree ? fcast_allocate(count, (size_t)fcast_polynomial_stride(degree) * sizeof(float)) : NULL;
    fcast_status status;
    if (values && (masses || !options->balance) && (polynomials || !degree)) {
        scale_values(field, samples, samples->variables[variable].data, values);
        status = model_and_load(&field->index, options, values, masses, polynomials, error);
    } else {
        status = fcast_out_of_memory(error, "the samples' values");
    }
    free(values);
    free(masses);
    free(polynomials);
    return status;
}

static fcast_status fill_field(fcast_field *field, const fcast_samples *samples, size_t variable,
                               fcast_field_options *options, fcast_error *error) {
    FCAST_TRY(fcast_choose_settings(samples, variable, options, error));
    FCAST_TRY(fcast_index_build(samples, samples->variables[variable].data, options, &field->index, error));
    if (options->detrend)
        FCAST_TRY(fcast_trend_fit(samples, variable, &field->trend, error));
    FCAST_TRY(choose_value_scale(field, &samples->variables[variable], samples->count, error));
    FCAST_TRY(load_payload(field, samples, variable, options, error));
    fcast_placed_free(&field->index.placed);
    return fcast_field_reblend(field, options, error);
}

fcast_status fcast_field_create(const fcast_samples *samples, size_t variable,
                                const fcast_field_options *options, fcast_field **field, fcast_error *error) {
    if (field)
        *field = NULL;
    if (!samples || !field)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "samples and field must not be NULL");
    if (variable >= samples->variable_count)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "there is no variable %zu; the samples have %zu, counted from 0", variable,
                          samples->variable_count);
    fcast_field_options settings;
    FCAST_TRY(fcast_field_options_import(options, &settings, error));
    fcast_field *made = calloc(1, sizeof *made);
    if (!made)
        return fcast_out_of_memory(error, "a field");
    const fcast_status status = fill_field(made, samples, variable, &settings, error);
    if (status == FCAST_OK)
        *field = made;
    else
        fcast_field_free(made);
    return status;
}

void fcast_field_free(fcast_field *field) {
    if (!field)
        return;
    fcast_index_free(&field->index);
    if (field->trend)
        fcast_trend_free(field->trend);
    free(field);
}

void fcast_field_settings(const fcast_field *field, fcast_field_options *options) {
    if (field && options)
        fcast_field_options_export(&field->options, options);
}

const fcast_engine *fcast_field_engine(const fcast_field *field) {
    return field->index.engine;
}
