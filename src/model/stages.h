// What is worked out for each sample before interpolation: trend, mass and polynomial.
#ifndef FCAST_SRC_MODEL_STAGES_H
#define FCAST_SRC_MODEL_STAGES_H

#include "src/model/polynomials.h"

// The mean vertical profile of a variable.
typedef struct fcast_trend fcast_trend;

fcast_status fcast_trend_fit(const fcast_samples *samples, size_t variable, fcast_trend **trend,
                             fcast_error *error);
// z is in the samples' unit, and may lie outside their range.
double fcast_trend_at(const fcast_trend *trend, double z);
void fcast_trend_free(fcast_trend *trend);

// The payload's masses for options->balance, in the index's input order. May load a payload of its own.
fcast_status fcast_balance_masses(const fcast_index *index, const fcast_field_options *options, float *masses,
                                  fcast_error *error);

#endif
