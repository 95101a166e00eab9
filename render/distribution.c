#include "render/distribution.h"

#include "src/base/random.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

static int ascending(const void *one, const void *other) {
    const float a = *(const float *)one, b = *(const float *)other;
    return (a > b) - (a < b);
}

static void find_extremes(const float *numbers, size_t count, fcast_distribution *distribution) {
    size_t total = 0;
    float min = INFINITY, max = -INFINITY;
#pragma omp simd reduction(+ : total) reduction(min : min) reduction(max : max)
    for (size_t i = 0; i < count; i++) {
        const bool finite = isfinite(numbers[i]);
        total += finite;
        min = finite && numbers[i] < min ? numbers[i] : min;
        max = finite && numbers[i] > max ? numbers[i] : max;
    }
    distribution->total = total;
    distribution->min = total ? min : 0;
    distribution->max = total ? max : 0;
}

void fcast_distribution_of(const float *numbers, size_t count, fcast_distribution *distribution) {
    find_extremes(numbers, count, distribution);
    // One from a random place in each run, since a fixed stride would fall in step with a grid's rows.
    const size_t run = distribution->total / FCAST_DISTRIBUTION_SIZE + 1;
    size_t taken = 0;
    for (size_t i = 0, seen = 0, next = 0; i < count; i++) {
        if (!isfinite(numbers[i]) || seen++ != next)
            continue;
        distribution->sorted[taken++] = numbers[i];
        next = taken * run + fcast_hash(taken) % run;
    }
    distribution->count = taken;
    qsort(distribution->sorted, taken, sizeof(float), ascending);
}

double fcast_distribution_at(const fcast_distribution *distribution, double share) {
    if (distribution->count == 0)
        return 0;
    return distribution->sorted[lround(share * (double)(distribution->count - 1))];
}

void fcast_distribution_histogram(const fcast_distribution *distribution, const fcast_coloring *coloring,
                                  int count, float *shares) {
    memset(shares, 0, (size_t)count * sizeof *shares);
    for (size_t i = 0; i < distribution->count; i++) {
        const double fraction = fcast_coloring_fraction(coloring, distribution->sorted[i]);
        const double clamped = fraction > 0 ? (fraction < 1 ? fraction : 1) : 0;
        shares[(int)(clamped * (count - 1) + 0.5)] += 1 / (float)distribution->count;
    }
}
