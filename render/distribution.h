// How a set of numbers is spread: what colour ranges, opacities and histograms are taken from.
#ifndef FCAST_RENDER_DISTRIBUTION_H
#define FCAST_RENDER_DISTRIBUTION_H

#include "render/coloring.h"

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

// The share of the numbers nearest to each of `count` places that are evenly spaced along the colours.
void fcast_distribution_histogram(const fcast_distribution *distribution, const fcast_coloring *coloring,
                                  int count, float *shares);

#endif
