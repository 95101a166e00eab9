// How a set of numbers is spread: what colour ranges, opacities and histograms are taken from.
#ifndef FCAST_RENDER_DISTRIBUTION_H
#define FCAST_RENDER_DISTRIBUTION_H

#include <stddef.h>

enum { FCAST_DISTRIBUTION_SIZE = 1 << 15 };

// Of the finite numbers. Where there are none, min and max are 0.
typedef struct fcast_distribution {
    size_t total;
    double min, max;
    size_t count;
    float sorted[FCAST_DISTRIBUTION_SIZE]; // a fair sample
} fcast_distribution;

void fcast_distribution_of(const float *numbers, size_t count, fcast_distribution *distribution);

// The number that `share` of them lie below.
double fcast_distribution_at(const fcast_distribution *distribution, double share);

// The share of the numbers nearest to each of `count` evenly spaced values, from range[0] to range[1].
void fcast_distribution_histogram(const fcast_distribution *distribution, const double range[2], int count,
                                  float *shares);

#endif
