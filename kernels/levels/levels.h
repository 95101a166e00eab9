// Interpolation by level: each profile is a curve, and a node blends the curves near it at its own z.
//
// The kernels start from lists of the nearest profiles, which any engine makes from a tree of their
// positions. So all the nodes of a column share one search, and nothing here knows how distance is measured.
#ifndef FCAST_KERNELS_LEVELS_LEVELS_H
#define FCAST_KERNELS_LEVELS_LEVELS_H

#include "kernels/engine.h"
#include "kernels/levels/layout.h"

typedef struct fcast_curves {
    size_t count, knot_count, run_count;
    fcast_profile_curve *curves;
    fcast_knot *knots;
    fcast_run *runs;
} fcast_curves;

// Places on the map, each with its blend.k nearest curves, and the levels that are wanted there.
typedef struct fcast_columns {
    size_t count;
    const uint32_t *indices;
    const float *distances;
    bool are_points;    // column i has the one level z[i]; otherwise each has all
    size_t level_count; // 1 for points
    const float *z;
    size_t stride; // the result of column i at level j is stored at j * stride + i
} fcast_columns;

// Weights, counts and gaps are those of fcast_blend, over the curves that are present at a level, each weight
// times that presence. A gap is NaN. `counts` may be NULL. It runs where the engine does.
fcast_outcome fcast_blend_levels(fcast_engine *engine, const fcast_curves *curves,
                                 const fcast_level_blend *blend, const fcast_columns *columns, float *values,
                                 float *counts, int threads);

#endif
