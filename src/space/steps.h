// The times at which a grid is wanted.
#ifndef FCAST_SRC_SPACE_STEPS_H
#define FCAST_SRC_SPACE_STEPS_H

#include "src/data/windows.h"

enum { FCAST_MAX_STEPS = 100000 };

// Zero is that of a grid without time.
typedef struct fcast_steps {
    size_t count;
    double *times; // ascending, for free()
    // The times that each stands for, or NULL, for free(). In a cycle they run from its start in the samples'
    // first period to its end in their last.
    fcast_interval *bounds;
    fcast_cycle cycle;
} fcast_steps;

#endif
