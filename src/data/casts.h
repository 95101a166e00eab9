// Telling apart the casts that were made at one place.
#ifndef FCAST_SRC_DATA_CASTS_H
#define FCAST_SRC_DATA_CASTS_H

#include "src/data/samples.h"

// For timed samples, the middle time of each row's cast, for free(). Rows where `values` is NaN get none.
// Free them on failure too.
fcast_status fcast_cast_times(const fcast_samples *samples, const double *values, double **times,
                              fcast_error *error);

#endif
