// Reading the points at which samples are probed.
#ifndef FCAST_IO_READ_POINTS_H
#define FCAST_IO_READ_POINTS_H

#include "src/space/steps.h"

typedef struct fcast_point_list {
    fcast_samples *table;         // as the file has them, and labelled as the samples where it does not say;
                                  // a row without a position is NaN
    const double *at[FCAST_AXES]; // the same in the samples' units
    double *converted[3];         // the memory behind those of `at` that needed converting
} fcast_point_list;

// `axes` names the points' x, y, z and time, or is NULL for each that is to be found. Where the samples have
// times, each point has its own; or, where there are steps, all the points are listed at each. Free them on
// failure too.
fcast_status fcast_point_list_read(const char *path, const char *const axes[FCAST_AXES],
                                   const fcast_samples *samples, const fcast_steps *steps,
                                   const fcast_monitor *monitor, fcast_point_list *points,
                                   fcast_error *error);
// The same, from `memory` as fcast_read_request has it.
fcast_status fcast_point_list_take(const char *path, const fcast_input *memory,
                                   const char *const axes[FCAST_AXES], const fcast_samples *samples,
                                   const fcast_steps *steps, const fcast_monitor *monitor,
                                   fcast_point_list *points, fcast_error *error);
void fcast_point_list_free(fcast_point_list *points);

#endif
