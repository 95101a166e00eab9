// Queries side by side in a register, and their distances to samples and boxes.
#ifndef FCAST_KERNELS_CPU_VECTOR_PACKET_H
#define FCAST_KERNELS_CPU_VECTOR_PACKET_H

#include "kernels/cpu/tree.h"
#include "kernels/cpu/vector/wide.h"

// Spare lanes repeat a real query, so that no kernel needs to know of them.
typedef struct packet {
    wide at[3], fine[3], x_scale;
} packet;

// How distances to a tree's samples are taken.
typedef struct metric {
    const fcast_tree *tree;
    bool fine;
    bool plain;  // no fine columns, period or x scale
    float slack; // by how much the fine columns can shorten an offset
} metric;

static inline metric metric_of(const fcast_tree *tree, bool fine, bool x_scaled) {
    return (metric){.tree = tree,
                    .fine = fine,
                    .plain = !fine && !x_scaled && tree->period == 0,
                    .slack = fine ? 0x1p-21f : 0};
}

// Sample minus query. `plain` is a constant, and may be true only where the metric is.
WIDE_INLINE wide offset_along(const metric *metric, const packet *queries, int axis, float at, uint32_t slot,
                              bool plain) {
    wide offset = at - queries->at[axis];
    if (plain)
        return offset;
    const fcast_tree *tree = metric->tree;
    if (axis == 0 && tree->period > 0) {
        const wide period = wide_of(tree->period), half = 0.5f * period;
        offset += wide_keep(wide_less(offset, -half), period) - wide_keep(wide_at_most(half, offset), period);
    }
    if (metric->fine)
        offset += (tree->fine[axis] ? tree->fine[axis][slot] : 0) - queries->fine[axis];
    return axis == 0 ? offset * queries->x_scale : offset;
}

// Every squared distance is summed in this order, so that equal distances compare equal everywhere.
WIDE_INLINE wide square_across(wide dx, wide dy) {
    return wide_fma(dy, dy, dx * dx);
}

WIDE_INLINE wide square_of(wide dx, wide dy, wide dz) {
    return wide_fma(dz, dz, square_across(dx, dy));
}

// How far the span of offsets from `least` to `most` stays from zero.
WIDE_INLINE wide gap_of(wide least, wide most) {
    return wide_max(wide_max(least, -most), wide_of(0));
}

WIDE_INLINE wide gap_along(const metric *metric, int axis, wide least, wide most, bool plain) {
    wide gap = gap_of(least, most);
    if (plain)
        return gap;
    const float period = metric->tree->period;
    if (axis == 0 && period > 0)
        gap = wide_min(
            gap, wide_min(gap_of(least + period, most + period), gap_of(least - period, most - period)));
    return wide_max(gap - metric->slack, wide_of(0));
}

// Never more than the squared distance to a sample in the box, rounding included.
WIDE_INLINE wide square_to_box(const metric *metric, const packet *queries, const fcast_box *box,
                               bool plain) {
    wide gaps[3];
    for (int axis = 0; axis < 3; axis++)
        gaps[axis] = gap_along(metric, axis, box->low[axis] - queries->at[axis],
                               box->high[axis] - queries->at[axis], plain);
    return square_of(plain ? gaps[0] : gaps[0] * queries->x_scale, gaps[1], gaps[2]);
}

#endif
