// Blending where barriers lengthen the way. It runs on the CPU.
//
// The weights are those of fcast_blend, with the path in place of the distance. Coordinates are in tree
// units, about some point near the queries.
#ifndef FCAST_KERNELS_DETOURED_H
#define FCAST_KERNELS_DETOURED_H

#include "kernels/engine.h"

enum { FCAST_HUDDLE = 16, FCAST_CORNERS = 8 };

// Queries at one time, in one cell. A sample's detour to each is the weighted sum of those to the cell's
// corners.
typedef struct fcast_huddle {
    size_t count;
    float at[3][FCAST_HUDDLE], x_scale[FCAST_HUDDLE];
    float weights[FCAST_CORNERS][FCAST_HUDDLE];
    // The results.
    float values[FCAST_HUDDLE], counts[FCAST_HUDDLE];
    float needed; // no sample that is farther from its query than this could have changed them
} fcast_huddle;

typedef struct fcast_nearby {
    float at[3], lag, x_scale;
    float value, mass;
    bool is_detoured; // else the detours are all 0, and not read
    float detours[FCAST_CORNERS];
    const float *polynomial;
} fcast_nearby;

typedef struct fcast_detoured_blend {
    fcast_blend blend;
    float longest; // path that counts
    fcast_sphere sphere;
    int degree;
} fcast_detoured_blend;

// `room` holds FCAST_HUDDLE floats for each sample.
typedef void fcast_detoured_kernel(const fcast_detoured_blend *how, const fcast_nearby *samples, size_t count,
                                   float *room, fcast_huddle *queries);

#endif
