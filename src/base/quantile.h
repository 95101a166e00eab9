// Quantiles without a full sort.
#ifndef FCAST_SRC_BASE_QUANTILE_H
#define FCAST_SRC_BASE_QUANTILE_H

#include <stddef.h>

// The number whose rank is nearest to share * (count - 1), the higher of two; NaN where count is 0.
// Reorders the numbers, none of which may be NaN. Takes time proportional to count.
double fcast_quantile(double *numbers, size_t count, double share);

#endif
