// Evaluating a target one moment at a time, for models that make a field of their own for each.
#ifndef FCAST_SRC_MODEL_MOMENTS_H
#define FCAST_SRC_MODEL_MOMENTS_H

#include "src/space/target.h"

// The target has no times.
typedef fcast_status fcast_moment_estimate(void *model, double time, const fcast_target *target,
                                           const fcast_results *results, fcast_error *error);

// Calls it for each distinct time of a target that is not empty, earliest first.
fcast_status fcast_each_moment(const fcast_target *target, const fcast_results *results,
                               fcast_moment_estimate *estimate, void *model, const fcast_monitor *monitor,
                               fcast_error *error);

// The settings for one moment's field. Opening a GPU for each would cost more than it saves, so it is only
// done when asked for.
static inline void fcast_run_for_a_moment(fcast_field_options *settings) {
    settings->backend = settings->backend == FCAST_BACKEND_AUTO ? FCAST_BACKEND_CPU : settings->backend;
}

#endif
