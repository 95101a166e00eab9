// How many threads work on a job.
#ifndef FCAST_SRC_BASE_THREADS_H
#define FCAST_SRC_BASE_THREADS_H

#include <omp.h>

// The number of threads that a request (0: all) comes to.
static inline int fcast_thread_count(int requested) {
    return requested > 0 ? requested : omp_get_max_threads();
}

#endif
