// What a covariance is fitted to: lessons, in each of which some samples must predict one of another profile,
// station or track. Neighbours of its own would teach the fit to bridge gaps that a grid does not have.
#ifndef FCAST_SRC_CHOOSE_COURSE_H
#define FCAST_SRC_CHOOSE_COURSE_H

#include "src/choose/layout.h"
#include "src/model/plan.h"

typedef struct fcast_course {
    const fcast_field_options *settings; // borrowed, as are the depths
    const fcast_depths *depths;
    fcast_samples *sites;    // a draw of distinct places with their mean values, or the profiles' map
    fcast_profiles profiles; // these two by level
    fcast_curves curves;
    fcast_layout layout; // of the sites
    fcast_embedding embedding;
    double mean, unit; // the lessons' values have that taken away, and are in this: their standard deviation
    double scatter,
        share; // the variance of the readings at one place, and the share of it left in their means
} fcast_course;

// Of the rows where `values` is not NaN. Nothing can be learnt where the unit is 0. Free it on failure too.
fcast_status fcast_course_open(const fcast_samples *samples, const double *values,
                               const fcast_fitted_plan *plan, fcast_course *course, fcast_error *error);
void fcast_course_free(fcast_course *course);

// In order of their samples' z.
typedef struct fcast_lessons {
    size_t count;
    fcast_lesson *all;
    double *z;
    const fcast_dense_kernels *dense;
    int threads;
} fcast_lessons;

// Up to about `wanted`, with the neighbours under this stretch. Free them on failure too.
fcast_status fcast_lessons_set(const fcast_course *course, const double stretch[FCAST_AXES], size_t wanted,
                               fcast_lessons *lessons, fcast_error *error);
void fcast_lessons_free(fcast_lessons *lessons);

#endif
