#include "src/model/estimator.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

// In tree units. The radius is held between these so that its square is a float.
#define LEAST_RADIUS 1e-18
#define GREATEST_RADIUS 1e17

// An adaptive reach moves with the query, so its weights must fade out there or the field would jump.
static fcast_weight weight_of(const fcast_field_options *settings) {
    const bool adaptive = settings->neighbors > 0;
    switch (settings->method) {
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

void fcast_estimator_reblend(fcast_estimator *estimator, const fcast_field_options *settings) {
    const double radius =
        fmin(fmax(settings->radius / estimator->index.metric.unit, LEAST_RADIUS), GREATEST_RADIUS);
    // A mean cannot leave the samples' range but by rounding.
    const bool is_mean = fcast_method_degree(settings->method) == 0 || settings->by_level == FCAST_ON;
    estimator->blend = (fcast_blend){.weight = weight_of(settings),
                                     .radius = settings->radius > 0 ? (float)radius : INFINITY,
                                     .neighbors = settings->neighbors,
                                     .power = settings->method == FCAST_SHEPARD ? (float)settings->power : 2,
                                     .min_samples = settings->min_samples,
                                     .fill_nearest = estimator->blend.fill_nearest,
                                     .gap = NAN,
                                     .value_offset = (float)estimator->offset,
                                     .value_scale = (float)estimator->scale,
                                     .value_min = is_mean ? (float)estimator->least : -FLT_MAX,
                                     .value_max = is_mean ? (float)estimator->most : FLT_MAX};
}

// Brings the values to about [-1, 1]. An offset is taken only where it saves digits, since it would round
// away the small values of a variable that spans magnitudes.
static void choose_scale(fcast_estimator *estimator, fcast_summary range) {
    const double middle = 0.5 * (range.min + range.max);
    estimator->least = fmax(range.min, -FLT_MAX);
    estimator->most = fmin(range.max, FLT_MAX);
    estimator->offset = range.max - range.min < fabs(middle) ? (float)middle : 0;
    const double spread = fmax(estimator->offset - estimator->least, estimator->most - estimator->offset);
    estimator->scale = ldexp(1, ilogb(fmax(spread, FLT_MIN)));
}

fcast_status fcast_estimator_create(const fcast_estimator_kind *kind, const fcast_evidence *evidence,
                                    const fcast_fitted_plan *plan, fcast_estimator **estimator,
                                    fcast_error *error) {
    fcast_estimator *made = calloc(1, kind->size);
    if (!made)
        return fcast_out_of_memory(error, "a field");
    made->kind = kind;
    choose_scale(made, evidence->range);
    const fcast_status status = kind->fit(made, evidence, plan, error);
    if (status != FCAST_OK) {
        fcast_estimator_free(made);
        return status;
    }
    fcast_placed_free(&made->index.placed);
    fcast_estimator_reblend(made, &plan->settings);
    *estimator = made;
    return FCAST_OK;
}

void fcast_estimator_free(fcast_estimator *estimator) {
    if (!estimator)
        return;
    if (estimator->kind->release)
        estimator->kind->release(estimator);
    fcast_index_free(&estimator->index);
    free(estimator);
}
