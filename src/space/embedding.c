#include "src/space/embedding.h"

#include <math.h>

#define RADIANS (M_PI / 180)

// The axis of each feature. On the earth the first three hold the distance along y too, which the next two
// take away.
static int list_axes(const fcast_embedding *embedding, int axes[FCAST_MAX_FEATURES]) {
    const int features[FCAST_AXES] = {embedding->geographic ? 3 : 1, embedding->geographic ? 2 : 1,
                                      embedding->has_z,
                                      embedding->has_time ? 1 + (embedding->period > 0) : 0};
    int count = 0;
    for (int axis = 0; axis < FCAST_AXES; axis++)
        for (int i = 0; i < features[axis]; i++)
            axes[count++] = axis;
    return count;
}

fcast_embedding fcast_embedding_of(const fcast_samples *samples, bool has_z, fcast_cycle cycle) {
    fcast_embedding embedding = {.geographic = samples->geographic,
                                 .has_z = has_z,
                                 .has_time = fcast_is_timed(samples),
                                 .period = fcast_cycle_period(samples->clock, cycle)};
    fcast_axis_lengths(samples, embedding.lengths);
    embedding.feature_count = list_axes(&embedding, (int[FCAST_MAX_FEATURES]){0});
    return embedding;
}

void fcast_embed(const fcast_embedding *embedding, const double place[FCAST_AXES], double *features,
                 size_t stride) {
    double own[FCAST_MAX_FEATURES], *next = own;
    if (embedding->geographic) {
        const double across = FCAST_EARTH_RADIUS * cos(place[1] * RADIANS),
                     up = FCAST_EARTH_RADIUS * sin(place[1] * RADIANS);
        const double all[] = {across * cos(place[0] * RADIANS), across * sin(place[0] * RADIANS), up, across,
                              up};
        for (size_t i = 0; i < sizeof all / sizeof *all; i++)
            *next++ = all[i];
    } else {
        *next++ = place[0] * embedding->lengths[0];
        *next++ = place[1] * embedding->lengths[1];
    }
    if (embedding->has_z)
        *next++ = place[2] * embedding->lengths[2];
    const double radius = embedding->period / (2 * M_PI);
    if (embedding->has_time)
        *next++ = radius > 0 ? radius * cos(place[FCAST_TIME] / radius) : place[FCAST_TIME];
    if (embedding->has_time && radius > 0)
        *next++ = radius * sin(place[FCAST_TIME] / radius);
    for (const double *feature = own; feature < next; feature++, features += stride)
        *features = *feature;
}

void fcast_feature_weights(const fcast_embedding *embedding, const double of_axes[FCAST_AXES],
                           double weights[FCAST_MAX_FEATURES]) {
    int axes[FCAST_MAX_FEATURES];
    for (int f = list_axes(embedding, axes); f-- > 0;)
        weights[f] = of_axes[axes[f]] - (embedding->geographic && axes[f] == 1 ? of_axes[0] : 0);
}

void fcast_axis_squares(const fcast_embedding *embedding, const double *a, const double *b,
                        double squares[FCAST_AXES]) {
    int axes[FCAST_MAX_FEATURES];
    for (int axis = 0; axis < FCAST_AXES; axis++)
        squares[axis] = 0;
    for (int f = list_axes(embedding, axes); f-- > 0;)
        squares[axes[f]] += (a[f] - b[f]) * (a[f] - b[f]);
    if (embedding->geographic)
        squares[0] = squares[0] > squares[1] ? squares[0] - squares[1] : 0;
}
