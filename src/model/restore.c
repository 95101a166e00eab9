// The stages on the way out.
#include "kernels/memory.h"
#include "src/model/field.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { WORTH_THREADS = 1 << 14 };

// Polynomials and kriging may pass the samples' range by this share of it, since a peak seldom has a sample
// on it.
#define OVERSHOOT 0.1

typedef struct limits {
    float least, most;
} limits;

static bool is_plain(const fcast_fitted_plan *plan) {
    return plan->mapping.transform == FCAST_TRANSFORM_NONE && !plan->settings.detrend;
}

static bool is_mean(const fcast_fitted_plan *plan) {
    const fcast_method method = plan->settings.method;
    return method != FCAST_KRIGING &&
           (fcast_method_degree(method) == 0 || plan->settings.by_level == FCAST_ON);
}

// Polynomials that are fitted to the values themselves carry limits of their own, which are wider where they
// fit exactly. Kriging with a covariance that is given is the textbook's, which has none.
static limits limits_of(const fcast_fitted_plan *plan) {
    if (plan->mapping.transform == FCAST_TRANSFORM_DIRECTION ||
        (fcast_gives_covariance(&plan->settings) && is_plain(plan)))
        return (limits){-FLT_MAX, FLT_MAX};
    const double margin = (is_mean(plan)                                              ? 0
                           : is_plain(plan) && plan->settings.method != FCAST_KRIGING ? 1
                                                                                      : OVERSHOOT) *
                          (plan->most - plan->least);
    return (limits){(float)fmax(plan->least - margin, plan->least >= 0 ? 0 : -FLT_MAX),
                    (float)fmin(plan->most + margin, FLT_MAX)};
}

// `second` holds the transform's second component, where it has one.
static void undo_and_clamp(const fcast_field *field, const fcast_target *target, const fcast_results *first,
                           const fcast_results *second) {
    float *values = first->values, *errors = first->errors;
    const fcast_fitted_plan *plan = &field->plan;
    const limits range = limits_of(plan);
    const size_t each = target->size[0] * target->size[1];
    const bool transformed = plan->mapping.transform != FCAST_TRANSFORM_NONE;
#pragma omp parallel for num_threads(field->components[0]->index.threads) if (each * target->size[2] >       \
                                                                              WORTH_THREADS)
    for (size_t level = 0; level < target->size[2]; level++) {
        const double z = target->at[2][level];
        const double trends[] = {fcast_trend_at(&plan->trends[0], z), fcast_trend_at(&plan->trends[1], z)};
        for (size_t i = level * each; i < (level + 1) * each; i++) {
            const double components[] = {values[i] + trends[0],
                                         second->values ? second->values[i] + trends[1] : 0};
            if (errors && transformed) {
                // A unit vector can only miss sideways, so both parts' errors are of its angle.
                const double own = second->errors ? hypotf(errors[i], second->errors[i]) : errors[i];
                const double mapped = fcast_map_error(&plan->mapping, components, own);
                errors[i] = mapped > FLT_MAX ? FLT_MAX : (float)mapped;
            }
            const double value = transformed ? fcast_map_back(&plan->mapping, components) : components[0];
            values[i] = value < range.least ? range.least : value > range.most ? range.most : (float)value;
        }
    }
}

static void blank_guesses(const fcast_fitted_plan *plan, const fcast_results *results, size_t count) {
    const double most = plan->settings.max_error * (plan->settings.max_error_is_share ? plan->spread : 1);
    for (size_t i = 0; i < count; i++)
        results->values[i] = results->errors[i] > most ? NAN : results->values[i];
}

// `spare` has room for the second component.
static fcast_status estimate_values(const fcast_field *field, const fcast_target *target,
                                    const fcast_results *results, float *spare, fcast_error *error) {
    fcast_estimator *first = field->components[0], *second = field->components[1];
    const size_t count = fcast_target_count(target);
    const fcast_results other = {.values = second ? spare : NULL,
                                 .errors = second && results->errors ? spare + count : NULL};
    FCAST_TRY(first->kind->estimate(first, target, results, error));
    if (second)
        FCAST_TRY(second->kind->estimate(second, target, &other, error));
    if (!is_plain(&field->plan) || !is_mean(&field->plan))
        undo_and_clamp(field, target, results, &other);
    if (results->errors && field->plan.settings.max_error > 0)
        blank_guesses(&field->plan, results, count);
    return FCAST_OK;
}

// Distances, and the values that fill gaps, where the estimator could not give them.
static fcast_status consult_originals(const fcast_field *field, const fcast_target *target,
                                      const fcast_results *results, float *spare, fcast_error *error) {
    fcast_estimator *original = field->original;
    FCAST_TRY(original->kind->estimate(
        original, target, &(fcast_results){.values = spare, .nearest = results->nearest}, error));
    const size_t count = field->plan.settings.fill == FCAST_FILL_NEAREST ? fcast_target_count(target) : 0;
    if (count > 0 && field->barriers)
        FCAST_TRY(fcast_barriers_fill(field->barriers, original, target, results->values, error));
    for (size_t i = 0; i < count; i++)
        results->values[i] = isnan(results->values[i]) ? spare[i] : results->values[i];
    return FCAST_OK;
}

static void fill_with(float filler, float *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        values[i] = isnan(values[i]) ? filler : values[i];
}

fcast_status fcast_field_estimate(fcast_field *field, const fcast_target *target,
                                  const fcast_results *results, fcast_error *error) {
    const fcast_field_options *settings = &field->plan.settings;
    const bool consults =
        field->original != field->components[0] && (results->nearest || settings->fill == FCAST_FILL_NEAREST);
    const size_t count = fcast_target_count(target);
    const bool has_errors = settings->method == FCAST_KRIGING && (results->errors || settings->max_error > 0);
    const size_t spares = field->components[1] ? 1 + (size_t)has_errors : consults,
                 unasked = has_errors && !results->errors;
    float *spare = fcast_allocate(count * (spares + unasked), sizeof *spare);
    if (!spare)
        return fcast_out_of_memory(error, "a block of the results");
    for (size_t i = 0; results->errors && !has_errors && i < count; i++)
        results->errors[i] = NAN;

    const fcast_results own = {.values = results->values,
                               .counts = results->counts,
                               .nearest = consults ? NULL : results->nearest,
                               .errors = unasked      ? spare + spares * count
                                         : has_errors ? results->errors
                                                      : NULL};
    fcast_status status = estimate_values(field, target, &own, spare, error);
    if (status == FCAST_OK && consults)
        status = consult_originals(field, target, results, spare, error);
    if (status == FCAST_OK && settings->fill == FCAST_FILL_VALUE)
        fill_with((float)settings->fill_value, results->values, count);
    free(spare);
    return status;
}
