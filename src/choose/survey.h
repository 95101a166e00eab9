// All that the automatic choices know about the samples: a draw of their distinct places, and its layout.
#ifndef FCAST_SRC_CHOOSE_SURVEY_H
#define FCAST_SRC_CHOOSE_SURVEY_H

#include "src/choose/layout.h"

typedef struct fcast_survey {
    fcast_samples
        *places;        // with one variable, and no gaps; in the order of fcast_places, or profile by profile
    fcast_samples *map; // a row for each group, at z = 0
    fcast_layout layout; // of the places
    double place_total;  // how many places and groups these stand for
    double group_total;
    bool has_repeats;      // many places have several readings
    double min[3], max[3]; // of the places
    double extent[3];      // the same as unstretched lengths
    double step;           // the unstretched height that a reach must span, or leave layers empty
    int threads;

    // Where time counts as distance, the survey above leaves it out, and this one has it. The reach in space
    // comes from the first, and settings are judged on the second, whose groups are whole stations.
    struct fcast_survey *in_time;
    double duration; // of that one, in seconds: its span, or the period of its cycle
    double pause;    // likewise: the usual stretch of time without a sample, or a cycle's step
} fcast_survey;

// Of up to about `most` places, among the rows where `values` is not NaN, of which there is at least one.
// Free it on failure too.
fcast_status fcast_survey_take(const fcast_samples *samples, const double *values, size_t most, int threads,
                               fcast_survey *survey, fcast_error *error);
void fcast_survey_free(fcast_survey *survey);

#endif
