// What the automatic choices know about the samples: a subset, its layout, and how far apart its profiles
// are.
#ifndef FCAST_SRC_CHOOSE_SURVEY_H
#define FCAST_SRC_CHOOSE_SURVEY_H

#include "src/choose/layout.h"
#include "src/space/index.h"

// The share of the box that the reach between profiles or tracks fills at the least.
#define FCAST_LEAST_FILL 0.45

// It points into itself, so it must not be copied.
typedef struct fcast_survey {
    fcast_samples samples; // no gaps, and at most one variable; the labels are borrowed
    fcast_column variable;
    size_t total; // how many samples these stand for
    fcast_layout layout;
    double extent[3]; // unstretched
    int threads;
} fcast_survey;

// Of the rows where `values` is not NaN; NULL means all, with no variable. Where there is no such row the
// survey has no samples. Free it even on failure.
fcast_status fcast_survey_take(const fcast_samples *samples, const double *values, int threads,
                               fcast_survey *survey, fcast_error *error);
void fcast_survey_free(fcast_survey *survey);

// Of profiles or tracks: the horizontal distance, under the stretch of x and y, that reaches several of them
// from most places.
fcast_status fcast_survey_group_reach(const fcast_survey *survey, const double stretch[3], double *reach,
                                      fcast_error *error);

// Of profiles or tracks: the unstretched vertical step between samples in the coarser ones.
fcast_status fcast_survey_level_step(const fcast_survey *survey, double *step, fcast_error *error);

// The two choices that settings.c makes from a survey. The second sets radius, and may set neighbors, balance
// and detrend.
fcast_status fcast_estimate_stretch(const fcast_survey *survey, bool with_reach, double stretch[3],
                                    fcast_error *error);
fcast_status fcast_estimate_reach(const fcast_survey *survey, fcast_field_options *options,
                                  fcast_error *error);

#endif
