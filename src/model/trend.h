// The mean vertical profile: a broken line through the centroids of layers that hold equal shares of the
// places. It follows a linear field exactly, and cannot ring as a spline would.
#ifndef FCAST_SRC_MODEL_TREND_H
#define FCAST_SRC_MODEL_TREND_H

#include "src/data/samples.h"

enum { FCAST_TREND_KNOTS = 66 };

// With no knots it is 0 everywhere.
typedef struct fcast_trend {
    size_t count;
    double z[FCAST_TREND_KNOTS], value[FCAST_TREND_KNOTS]; // z ascends
} fcast_trend;

// Of the rows where `values` is not NaN.
fcast_status fcast_trend_fit(const fcast_samples *samples, const double *values, fcast_trend *trend,
                             fcast_error *error);
// The same for samples from fcast_samples_thin.
void fcast_trend_of_places(const fcast_samples *places, fcast_trend *trend);

// z is in the samples' unit, and may lie outside their range.
double fcast_trend_at(const fcast_trend *trend, double z);

// The share of the variance of their one variable that it accounts for.
double fcast_trend_explains(const fcast_trend *trend, const fcast_samples *places);

#endif
