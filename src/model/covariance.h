// What kriging knows of how a variable's values covary: fitted, or as the options give it.
#ifndef FCAST_SRC_MODEL_COVARIANCE_H
#define FCAST_SRC_MODEL_COVARIANCE_H

#include "src/model/trend.h"
#include "src/space/embedding.h"

enum { FCAST_MAX_BANDS = 4 };

typedef struct fcast_term {
    fcast_shape shape;
    double sill;
    double lengths[FCAST_AXES]; // unstretched, and in seconds for time; 0 where the axis does not count
} fcast_term;

// The covariance at one z. Between two bands their results are blended.
typedef struct fcast_band {
    double z;
    int term_count;
    fcast_term terms[FCAST_MAX_TERMS];
    double nugget; // the variance of a place that no other shares
    double miss;   // the usual variance of a prediction from other stations, above 0
} fcast_band;

// Variances are in the square of what is interpolated.
typedef struct fcast_covariance {
    int band_count; // 0 for another method; more than 1 only by level
    fcast_band bands[FCAST_MAX_BANDS];
    double scatter; // the variance of the readings at one place, which their mean reduces
    double excess; // of the values' variance over a smooth field's sill; it counts only far from every sample
    fcast_trend deviation; // multiplies the bands' standard deviations at each z; 1 where it has no knots
    double stretch[FCAST_AXES]; // under which the nearest samples are the most telling; the last is the time
                                // scale
} fcast_covariance;

double fcast_band_sill(const fcast_band *band);

static inline double fcast_deviation_at(const fcast_covariance *covariance, double z) {
    return covariance->deviation.count > 0 ? fcast_trend_at(&covariance->deviation, z) : 1;
}

// The band as the kernels take it, with sills that sum to 1.
fcast_covariogram fcast_band_covariogram(const fcast_band *band, const fcast_embedding *embedding);

// Whether the field is so smooth and free of noise that far neighbours still add to what near ones tell.
bool fcast_is_smooth(const fcast_covariance *covariance);

#endif
