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

enum { FCAST_MOST_DETOURED = 16 };

typedef struct fcast_detour_room {
    uint64_t words[96];
} fcast_detour_room;

// How barriers lengthen the way from curves to columns. Only the CPU takes it.
typedef struct fcast_detouring {
    // Prepares the room for up to FCAST_MOST_DETOURED levels of a column. False where all are outside the
    // domain.
    bool (*stand)(const struct fcast_detouring *self, size_t column, size_t level, size_t count,
                  fcast_detour_room *room);
    // The detour from a curve to each of those. False, and nothing set, where all are 0.
    bool (*measure)(const struct fcast_detouring *self, fcast_detour_room *room, uint32_t curve,
                    float *detours);
    float longest; // path that counts
} fcast_detouring;

// Places on the map, each with its blend.k nearest curves, and the levels that are wanted there.
typedef struct fcast_columns {
    size_t count;
    const uint32_t *indices;
    const float *distances;
    bool are_points;    // column i has the one level z[i]; otherwise each has all
    size_t level_count; // 1 for points
    const float *z;
    size_t stride;                    // the result of column i at level j is stored at j * stride + i
    const fcast_detouring *detouring; // may be NULL
} fcast_columns;

// Weights, counts and gaps are those of fcast_blend, over the curves that are present at a level, each weight
// times that presence. A gap is NaN. `counts` may be NULL. It runs where the engine does.
fcast_outcome fcast_blend_levels(fcast_engine *engine, const fcast_curves *curves,
                                 const fcast_level_blend *blend, const fcast_columns *columns, float *values,
                                 float *counts, int threads);

#endif
