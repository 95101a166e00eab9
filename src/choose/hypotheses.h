// Where the fit of a covariance starts, and what it takes for granted.
#ifndef FCAST_SRC_CHOOSE_HYPOTHESES_H
#define FCAST_SRC_CHOOSE_HYPOTHESES_H

#include "src/choose/likelihood.h"

// One term of that shape. FCAST_SHAPE_AUTO gives a long Matern 3/2 and a short exponential, unless the
// settings fix a part. `distance` is the usual stretched one from a sample to its teachers.
fcast_hypothesis fcast_hypothesis_start(const fcast_course *course, fcast_shape shape, double distance);

// The same with its priors moved to where it is and narrowed, for a part of the lessons that it was fitted
// to.
fcast_hypothesis fcast_hypothesis_for_band(const fcast_hypothesis *whole);

// With its variances multiplied by `scale`.
fcast_band fcast_hypothesis_band(const fcast_hypothesis *hypothesis, const fcast_course *course,
                                 double scale);

#endif
