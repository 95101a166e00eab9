// Queries side by side in a register, and their distances to samples and boxes.
#ifndef FCAST_KERNELS_CPU_VECTOR_PACKET_H
#define FCAST_KERNELS_CPU_VECTOR_PACKET_H

#include "kernels/cpu/tree.h"
#include "kernels/cpu/vector/wide_formulas.h"

// Spare lanes repeat a real query, so that no kernel needs to know of them.
typedef struct packet {
    wide at[FCAST_AXES], fine[FCAST_AXES], x_scale;
} packet;

// Loops take this as a constant, so that each kind of tree pays only for what it needs.
typedef enum geometry {
    FLAT,
    FLAT_FINE, // with fine columns, and perhaps time
    SPHERE     // with or without either
} geometry;

static inline geometry geometry_of(const fcast_tree *tree) {
    return tree->x_scale ? SPHERE : tree->fine[0] ? FLAT_FINE : FLAT;
}

// Calls an inline function with the tree's geometry as a constant last argument.
#define WITH_GEOMETRY(tree, function, ...)                                                                   \
    (geometry_of(tree) == FLAT        ? function(__VA_ARGS__, FLAT)                                          \
     : geometry_of(tree) == FLAT_FINE ? function(__VA_ARGS__, FLAT_FINE)                                     \
                                      : function(__VA_ARGS__, SPHERE))

WIDE_INLINE bool is_fine(const fcast_tree *tree, geometry geometry) {
    return geometry == FLAT_FINE || (geometry == SPHERE && tree->fine[0]);
}

WIDE_INLINE bool is_timed(const fcast_tree *tree, geometry geometry) {
    return geometry != FLAT && tree->at[FCAST_TIME];
}

// From samples at these times to each query.
WIDE_INLINE wide lag_from(const fcast_tree *tree, const packet *queries, wide time, wide fine) {
    return fcast_lag(tree->sphere, time, queries->at[FCAST_TIME]) + (queries->fine[FCAST_TIME] - fine);
}

WIDE_INLINE wide lag_from_slot(const fcast_tree *tree, const packet *queries, uint32_t slot) {
    return lag_from(tree, queries, wide_of(tree->at[FCAST_TIME][slot]),
                    wide_of(tree->fine[FCAST_TIME][slot]));
}

// Query minus sample along one axis; on the sphere, the arc.
WIDE_INLINE wide difference_along(const fcast_tree *tree, const packet *queries, int axis, wide at,
                                  geometry geometry) {
    const wide direct = queries->at[axis] - at;
    if (geometry != SPHERE || axis != 0 ||
        !mask_any(wide_less(wide_of(tree->sphere.half_turn), wide_max(direct, -direct))))
        return direct;
    return fcast_short_arc(at, queries->at[0], tree->sphere.half_turn);
}

// From the sample in a slot to each query.
WIDE_INLINE void offsets_from_slot(const fcast_tree *tree, const packet *queries, uint32_t slot,
                                   wide offsets[3], geometry geometry) {
    for (int axis = 0; axis < 3; axis++)
        offsets[axis] = difference_along(tree, queries, axis, wide_of(tree->at[axis][slot]), geometry);
    if (is_fine(tree, geometry))
        for (int axis = 0; axis < 3; axis++)
            offsets[axis] += queries->fine[axis] - tree->fine[axis][slot];
    if (geometry == SPHERE) {
        offsets[0] = fcast_eastward(tree->sphere, offsets[0], wide_of(tree->x_scale[slot]), queries->x_scale);
        offsets[1] = fcast_northward(tree->sphere, offsets[1]);
    }
}

WIDE_INLINE wide square_to_slot(const fcast_tree *tree, const packet *queries, uint32_t slot,
                                geometry geometry) {
    wide offsets[3];
    offsets_from_slot(tree, queries, slot, offsets, geometry);
    if (is_timed(tree, geometry))
        return fcast_square_in_time(offsets[0], offsets[1], offsets[2], lag_from_slot(tree, queries, slot));
    return fcast_square_of(offsets[0], offsets[1], offsets[2]);
}

// For bounds and estimates, which need no particular rounding.
WIDE_INLINE wide fused_square(wide dx, wide dy, wide dz) {
    return wide_fma(dz, dz, wide_fma(dy, dy, dx * dx));
}

// How far the span of offsets from `least` to `most` stays from zero.
WIDE_INLINE wide gap_of(wide least, wide most) {
    return wide_max(wide_max(least, -most), wide_of(0));
}

// The gap between two spans by way of the date line, or of the end of a period.
WIDE_INLINE wide gap_around(wide low, wide high, wide other_low, wide other_high, float half_turn) {
    return wide_min((half_turn - high) + (other_low + half_turn),
                    (low + half_turn) + (half_turn - other_high));
}

// The gap between two spans of time.
WIDE_INLINE wide gap_in_time(wide low, wide high, wide other_low, wide other_high, float half_period) {
    const wide direct = gap_of(low - other_high, high - other_low);
    return half_period > 0 ? wide_min(direct, gap_around(low, high, other_low, other_high, half_period))
                           : direct;
}

// Never more than the squared distance to a sample of the branch, rounding included. For duplicates it is
// that distance, so that a search can skip those that would lose the tie.
WIDE_INLINE wide square_to_branch(const fcast_tree *tree, const packet *queries, size_t number,
                                  geometry geometry) {
    if (geometry != FLAT && tree->details[number].one_place)
        return square_to_slot(tree, queries, tree->branches[number].begin, geometry);
    const fcast_box *box = &tree->branches[number].box;
    const wide *at = queries->at;
    wide gaps[3];
    for (int axis = 0; axis < 3; axis++)
        gaps[axis] = wide_max(box->low[axis] - at[axis], at[axis] - box->high[axis]);
    if (geometry == SPHERE)
        gaps[0] = wide_min(gaps[0], gap_around(wide_of(box->low[0]), wide_of(box->high[0]), at[0], at[0],
                                               tree->sphere.half_turn));
    const float slack = is_fine(tree, geometry) ? FCAST_FINE_SLACK : 0;
    for (int axis = 0; axis < 3; axis++)
        gaps[axis] = wide_max(gaps[axis] - slack, wide_of(0));
    if (geometry == SPHERE) {
        gaps[0] = fcast_eastward(tree->sphere, gaps[0], wide_of(tree->details[number].least_x_scale),
                                 queries->x_scale);
        gaps[1] = fcast_northward(tree->sphere, gaps[1]);
    }
    wide square = fcast_square_of(gaps[0], gaps[1], gaps[2]);
    if (is_timed(tree, geometry)) {
        const wide gap = gap_in_time(wide_of(box->low[FCAST_TIME]), wide_of(box->high[FCAST_TIME]),
                                     at[FCAST_TIME], at[FCAST_TIME], tree->sphere.half_period);
        const wide lag = wide_max(gap - slack, wide_of(0));
        square = wide_fma(lag, lag, square);
    }
    return geometry == FLAT ? square : square * FCAST_BOUND_SHARE;
}

#endif
