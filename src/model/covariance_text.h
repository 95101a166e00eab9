// Kriging's covariance in words, as a file's attributes and as JSON.
#ifndef FCAST_SRC_MODEL_COVARIANCE_TEXT_H
#define FCAST_SRC_MODEL_COVARIANCE_TEXT_H

#include "src/model/plan.h"
#include "src/model/settings_text.h"

// As in "covariance at depth 40: matern32 2.1 over 900 km, 300 km; nugget 0.1". `samples` name the axes.
fcast_settings_text fcast_band_describe(const fcast_fitted_plan *plan, int component, int number,
                                        const fcast_samples *samples);

// Adds nothing for another method.
fcast_status fcast_covariance_describe(const fcast_fitted_plan *plan, const fcast_samples *samples,
                                       fcast_attributes *attributes, fcast_error *error);

#endif
