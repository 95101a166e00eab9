// A field's barriers: the paths round them, and how its gaps are filled across none.
#ifndef FCAST_SRC_MODEL_BARRIERS_H
#define FCAST_SRC_MODEL_BARRIERS_H

#include "src/model/estimator.h"
#include "src/space/refuges.h"

typedef struct fcast_barriers {
    fcast_paths paths;
    fcast_refuges refuges; // only where gaps take the nearest value
    fcast_monitor monitor;
    bool has_warned;
} fcast_barriers;

// For the rows that have a value, and settings whose domain bars.
fcast_status fcast_barriers_survey(const fcast_samples *samples, const double *values,
                                   const fcast_field_options *settings, fcast_barriers **barriers,
                                   fcast_error *error);
void fcast_barriers_free(fcast_barriers *barriers);

// Gives each gap that is inside the domain what `nearest` has at the sample that is nearest by a path.
fcast_status fcast_barriers_fill(fcast_barriers *barriers, fcast_estimator *nearest,
                                 const fcast_target *target, float *values, fcast_error *error);

#endif
