#include "kernels/cpu/vector/terms.h"

static void list_fine(const float *column, const sample_list *samples, float *listed) {
    for (size_t i = 0; i < samples->count; i++)
        listed[i] = column[samples->slots[i]];
    wide_store(listed + samples->count, wide_of(0));
}

// A register holds the terms of TILE_ROWS samples.
WIDE_INLINE void tabulate_axis(const fcast_tree *tree, packet edges, const sample_list *samples,
                               term_table *terms, int axis, bool fine, geometry geometry) {
    const fcast_sphere sphere = tree->sphere;
    if (fine)
        list_fine(tree->fine[axis], samples, terms->fine);
    for (size_t i = 0, count = samples->count; i < count; i += TILE_ROWS) {
        wide offset = difference_along(tree, &edges, axis, wide_spread(samples->at[axis] + i), geometry);
        if (fine)
            offset += edges.fine[axis] - wide_spread(terms->fine + i);
        if (geometry == SPHERE && axis == 0)
            offset = fcast_eastward(sphere, offset, wide_spread(samples->x_scale + i), wide_of(1));
        if (geometry == SPHERE && axis == 1)
            offset = fcast_northward(sphere, offset);
        if (axis == 0)
            wide_store(terms->dx + i, offset);
        else
            wide_store(axis == 1 ? terms->dy2 + i : terms->dz2 + i, offset * offset);
    }
}

WIDE_INLINE void tabulate_as(const fcast_tree *tree, const packet *edges, const sample_list *samples,
                             term_table *terms, geometry geometry) {
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        if (is_fine(tree, geometry))
            tabulate_axis(tree, *edges, samples, terms, axis, true, geometry);
        else
            tabulate_axis(tree, *edges, samples, terms, axis, false, geometry);
    }
}

void tabulate_terms(const fcast_tree *tree, const packet *edges, const sample_list *samples,
                    term_table *terms) {
    WITH_GEOMETRY(tree, tabulate_as, tree, edges, samples, terms);
}
