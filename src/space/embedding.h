// The Metric as a sum of squared differences of features, which is the form that a covariance needs.
//
// On the earth the features are a place's position in three dimensions, and its latitude's on a circle. A
// cycle is a circle too, so its distance here is the chord: a covariance of the arc need not be positive
// definite.
#ifndef FCAST_SRC_SPACE_EMBEDDING_H
#define FCAST_SRC_SPACE_EMBEDDING_H

#include "kernels/dense.h"
#include "src/space/metric.h"

typedef struct fcast_embedding {
    double lengths[3]; // of fcast_axis_lengths
    bool geographic, has_z, has_time;
    double period; // of time; 0 for none
    int feature_count;
} fcast_embedding;

// It has time where the samples do.
fcast_embedding fcast_embedding_of(const fcast_samples *samples, bool has_z, fcast_cycle cycle);

// The place is in the samples' units, with a phase for its time. Feature f goes to features[f * stride].
void fcast_embed(const fcast_embedding *embedding, const double place[FCAST_AXES], double *features,
                 size_t stride);

// The weights of the features that multiply the squared distance along each axis by these.
void fcast_feature_weights(const fcast_embedding *embedding, const double of_axes[FCAST_AXES],
                           double weights[FCAST_MAX_FEATURES]);

// The unstretched squared distance along each axis between two places' features; in seconds for time.
void fcast_axis_squares(const fcast_embedding *embedding, const double *a, const double *b,
                        double squares[FCAST_AXES]);

#endif
