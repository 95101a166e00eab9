// The covariance under which some lessons are most likely, with a weak prior on its logarithms.
#ifndef FCAST_SRC_CHOOSE_LIKELIHOOD_H
#define FCAST_SRC_CHOOSE_LIKELIHOOD_H

#include "src/choose/course.h"

// A term's parameters are logarithms: of its sill, of 1 / length^2 in stretched distance, and of a further
// factor on that along x, z and time. So an axis that the samples say nothing about follows the others.
enum {
    FCAST_LOG_SILL = 0,
    FCAST_LOG_WEIGHT,
    FCAST_LOG_X,
    FCAST_LOG_Z,
    FCAST_LOG_TIME,
    FCAST_TERM_PARAMETERS
};
enum { FCAST_LOG_NUGGET = FCAST_MAX_TERMS * FCAST_TERM_PARAMETERS, FCAST_PARAMETERS };

#define FCAST_LEAST_NUGGET 1e-12 // of the sill; below it the equations lose their digits

typedef struct fcast_parameter {
    double value, least, most;
    double centre, width; // of its prior; it is fixed where the width is 0
} fcast_parameter;

typedef struct fcast_hypothesis {
    int term_count;
    fcast_shape shapes[FCAST_MAX_TERMS];
    fcast_parameter parameters[FCAST_PARAMETERS];
    double stretch[FCAST_AXES];
    bool is_scaled; // each layer's variances are multiplied by whatever suits it best
    double cost;    // -2 log(likelihood) but for a constant, once fitted; infinite where that failed
} fcast_hypothesis;

// Lessons from first[i] up to first[i + 1] are a layer.
typedef struct fcast_layering {
    size_t count;
    const size_t *first;
} fcast_layering;

fcast_covariogram fcast_hypothesis_covariogram(const fcast_hypothesis *hypothesis);

// Moves the free parameters, and leaves in `marks`, which has one for each lesson, those of the result.
fcast_status fcast_hypothesis_fit(fcast_hypothesis *hypothesis, const fcast_lessons *lessons,
                                  fcast_layering layers, fcast_marks *marks, fcast_error *error);

// A lesson's squared miss, in its stated variance. Values are taken to be known to seven digits and no more.
static inline double fcast_marks_ratio(const fcast_marks *marks) {
    return (marks->miss * marks->miss + 1e-14) / marks->variance;
}

// The mean of those: what the variances must be multiplied by.
double fcast_marks_scale(const fcast_marks *marks, size_t first, size_t end);

#endif
