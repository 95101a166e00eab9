// Timing the stages of a job.
#ifndef FCAST_SRC_BASE_CLOCK_H
#define FCAST_SRC_BASE_CLOCK_H

#include <omp.h>

// Seconds on a clock that never goes back.
static inline double fcast_now(void) {
    return omp_get_wtime();
}

// The seconds since *clock, which moves to now.
static inline double fcast_lap(double *clock) {
    const double start = *clock;
    *clock = fcast_now();
    return *clock - start;
}

#endif
