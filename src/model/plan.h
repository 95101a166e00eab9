// The Plan: every setting of a field, resolved, and whatever was fitted from all its samples.
#ifndef FCAST_SRC_MODEL_PLAN_H
#define FCAST_SRC_MODEL_PLAN_H

#include "src/model/covariance.h"
#include "src/model/curves.h"
#include "src/model/settings.h"
#include "src/model/transform.h"
#include "src/model/trend.h"

// It only borrows its monitor and its domain, so it may be copied.
typedef struct fcast_fitted_plan {
    fcast_field_options settings;
    double least, most; // of the samples' values
    fcast_mapping mapping;
    fcast_trend trends[FCAST_MAX_COMPONENTS];           // without knots unless settings.detrend
    fcast_depths depths;                                // by level only
    fcast_covariance covariances[FCAST_MAX_COMPONENTS]; // these two for kriging only
    double spread;                                      // the values' standard deviation
} fcast_fitted_plan;

// The settings have passed through fcast_settings_resolve, and have a reach. It leaves out what only
// kriging has, which fcast_plan_make adds.
fcast_status fcast_plan_fit(const fcast_samples *samples, size_t variable,
                            const fcast_field_options *settings, fcast_fitted_plan *plan, fcast_error *error);

// One component of what is interpolated: the transformed values less their trend. For free(); NULL when
// memory is short.
double *fcast_plan_departures(const fcast_fitted_plan *plan, const fcast_samples *samples,
                              const double *values, int component);

// The range of a variable, which is refused if it has no value at all.
fcast_status fcast_variable_range(const fcast_samples *samples, size_t variable, fcast_summary *range,
                                  fcast_error *error);

// For free(); NULL when memory is short.
char *fcast_plan_write_json(const fcast_fitted_plan *plan);
// A domain comes back with its names alone, for fcast_domain_free.
fcast_status fcast_plan_read_json(const char *json, fcast_fitted_plan *plan, fcast_error *error);

#endif
