#include "kernels/cpu/vector/terms.h"

// As wide_spread, from the listed slots of a column.
WIDE_INLINE wide spread_slots(const float *column, const uint32_t *slots) {
    wide lanes = wide_of(column[slots[0]]);
#pragma GCC unroll 4
    for (int i = 1; i < TILE_ROWS; i++)
        lanes = wide_select(mask_first((size_t)i * BRICK_EDGE), lanes, wide_of(column[slots[i]]));
    return lanes;
}

// A register holds the terms of TILE_ROWS samples. The tree and the edges come by value, so that the stores
// cannot be taken to change them.
WIDE_INLINE void tabulate_as(fcast_tree tree, packet edges, const sample_list *samples, term_table *terms,
                             geometry geometry) {
    for (size_t i = 0, count = samples->count; i < count; i += TILE_ROWS) {
        wide offsets[3];
#pragma GCC unroll 3
        for (int axis = 0; axis < 3; axis++) {
            offsets[axis] =
                difference_along(&tree, &edges, axis, wide_spread(samples->at[axis] + i), geometry);
            if (is_fine(&tree, geometry))
                offsets[axis] += edges.fine[axis] - spread_slots(tree.fine[axis], samples->slots + i);
        }
        if (geometry == SPHERE) {
            offsets[0] =
                fcast_eastward(tree.sphere, offsets[0], wide_spread(samples->x_scale + i), wide_of(1));
            offsets[1] = fcast_northward(tree.sphere, offsets[1]);
        }
        wide_store(terms->x + i, geometry == SPHERE ? offsets[0] : offsets[0] * offsets[0]);
        wide_store(terms->dy2 + i, offsets[1] * offsets[1]);
        wide rest = wide_product(offsets[2], offsets[2]);
        if (is_timed(&tree, geometry)) {
            const wide lag = lag_from(&tree, &edges, wide_spread(samples->at[FCAST_TIME] + i),
                                      spread_slots(tree.fine[FCAST_TIME], samples->slots + i));
            rest += wide_product(lag, lag);
        }
        wide_store(terms->dz2 + i, rest);
    }
}

void tabulate_terms(const fcast_tree *tree, const packet *edges, const sample_list *samples,
                    term_table *terms) {
    terms->on_sphere = geometry_of(tree) == SPHERE;
    WITH_GEOMETRY(tree, tabulate_as, *tree, *edges, samples, terms);
}
