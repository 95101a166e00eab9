// The warning before a radius that makes the work very long.
#ifndef FCAST_SRC_CHOOSE_WORKLOAD_H
#define FCAST_SRC_CHOOSE_WORKLOAD_H

#include "src/space/target.h"

// The settings are resolved. The warning goes to their monitor.
fcast_status fcast_warn_of_long_work(const fcast_samples *samples, size_t variable,
                                     const fcast_field_options *settings, const fcast_target *target,
                                     fcast_error *error);

#endif
