// From resolved settings to a whole plan, with the covariance that kriging needs.
#ifndef FCAST_SRC_CHOOSE_PLAN_H
#define FCAST_SRC_CHOOSE_PLAN_H

#include "src/model/field.h"

// As fcast_plan_fit, for any method. It notes the covariance, and warns where that is a guess.
fcast_status fcast_plan_make(const fcast_samples *samples, size_t variable,
                             const fcast_field_options *settings, fcast_fitted_plan *plan,
                             fcast_error *error);

// That, and then fcast_field_build.
fcast_status fcast_field_make(const fcast_samples *samples, size_t variable,
                              const fcast_field_options *settings, fcast_field_use use, fcast_field **field,
                              fcast_error *error);

#endif
