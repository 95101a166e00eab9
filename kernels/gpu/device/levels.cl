// Interpolation by level, with a thread for each node.
#include "kernels/gpu/device/real.clh"
#include "kernels/weights.h"

#include "kernels/formulas.h"
#include "kernels/levels/blending.h"
#include "kernels/levels/curve.h"

// Levels run fastest, so that a group's threads share a few lists and their curves. `counts` may be null.
KERNEL void fcast_blend_curves(u32 first_group, GLOBAL const fcast_profile_curve *RESTRICT curves,
                               GLOBAL const fcast_knot *RESTRICT knots, GLOBAL const fcast_run *RESTRICT runs,
                               fcast_level_blend blend, GLOBAL const u32 *RESTRICT indices,
                               GLOBAL const float *RESTRICT distances, u32 column_count,
                               GLOBAL const float *RESTRICT all_z, u32 are_points, u32 first_level, u32 depth,
                               GLOBAL float *RESTRICT values, GLOBAL float *RESTRICT counts) {
    const u32 column = thread_index(first_group) / depth, level = thread_index(first_group) % depth;
    if (column >= column_count)
        return;
    const u32 first = column * blend.k, end = first + blend.k;
    const float z = all_z[are_points ? column : first_level + level];
    const bool stepwise = blend.weight == FCAST_WEIGHT_NEAREST;

    LevelSearch search = level_search_start(blend, distances[end - 1]);
    u32 last = first;
    for (; last < end && level_search_is_over(&search, blend, distances[last]) == 0.0f; last++) {
        const Level at = curve_at(knots, runs, curves[indices[last]], z, stepwise);
        level_search(&search, blend, distances[last], at.value, at.presence);
    }
    LevelSums sums = level_sums_start(&search, blend, distances[end - 1]);
    for (u32 i = first; i < last; i++) {
        const fcast_profile_curve curve = curves[indices[i]];
        const Level at = curve_at(knots, runs, curve, z, stepwise);
        level_add(&sums, blend, distances[i], at.value, at.presence, curve.mass);
    }
    values[level * column_count + column] = level_value(&search, &sums, blend);
    if (counts)
        counts[level * column_count + column] = level_count(&sums, blend);
}
