// The lanes are queries, and the samples go by twice: for their paths and the reach, and then for the sums.
#include "kernels/cpu/vector/entry.h"
#include "kernels/cpu/vector/wide_formulas.h"

#define NO_PATH 1e18f

typedef struct blending {
    const fcast_detoured_blend *how;
    wide at[3], x_scale, weights[FCAST_CORNERS];
    wide nearest, held; // the shortest path, and that sample's value
    wide shortest[FCAST_MAX_NEIGHBORS + 1];
} blending;

// Returns the arc along x.
WIDE_INLINE wide offsets_from(const blending *b, const fcast_nearby *sample, wide offsets[3]) {
    const fcast_sphere sphere = b->how->sphere;
    for (int axis = 0; axis < 3; axis++)
        offsets[axis] = b->at[axis] - sample->at[axis];
    if (sphere.half_turn == 0)
        return offsets[0];
    const wide arc = fcast_short_arc(wide_of(sample->at[0]), b->at[0], sphere.half_turn);
    offsets[0] = fcast_eastward(sphere, arc, wide_of(sample->x_scale), b->x_scale);
    offsets[1] = fcast_northward(sphere, offsets[1]);
    return arc;
}

WIDE_INLINE wide path_from(const blending *b, const fcast_nearby *sample) {
    wide offsets[3];
    offsets_from(b, sample, offsets);
    const wide square = fcast_square_of(offsets[0], offsets[1], offsets[2]);
    wide path = wide_sqrt(square);
    for (int corner = 0; sample->is_detoured && corner < FCAST_CORNERS; corner++)
        path += b->weights[corner] * sample->detours[corner];
    if (sample->lag != 0)
        path = wide_sqrt(path * path + sample->lag * sample->lag);
    return wide_select(wide_at_most(path, wide_of(b->how->longest)), path, wide_of(NO_PATH));
}

// Returns the reach.
static wide find_paths(blending *b, const fcast_nearby *samples, size_t count, float *paths) {
    const int neighbors = b->how->blend.neighbors;
    b->nearest = wide_of(NO_PATH);
    b->held = wide_of(0);
    for (int rank = 0; rank <= neighbors; rank++)
        b->shortest[rank] = wide_of(b->how->longest);
    for (size_t i = 0; i < count; i++) {
        wide path = path_from(b, &samples[i]);
        wide_store(paths + i * LANES, path);
        b->held = wide_select(wide_less(path, b->nearest), wide_of(samples[i].value), b->held);
        b->nearest = wide_min(path, b->nearest);
        if (neighbors == 0 || !mask_any(wide_less(path, b->shortest[neighbors])))
            continue;
        for (int rank = 0; rank <= neighbors; rank++) {
            const wide longer = wide_max(path, b->shortest[rank]);
            b->shortest[rank] = wide_min(path, b->shortest[rank]);
            path = longer;
        }
    }
    return b->shortest[neighbors];
}

WIDE_INLINE wide value_of(const blending *b, const fcast_nearby *sample) {
    const int degree = b->how->degree;
    if (degree == 0)
        return wide_of(sample->value);
    const float *c = sample->polynomial;
    wide offsets[3];
    const wide arc = offsets_from(b, sample, offsets);
    if (b->how->sphere.half_turn > 0)
        fcast_onto_tangent_plane(b->how->sphere, arc, b->x_scale, c[fcast_polynomial_stride(degree) - 1],
                                 &offsets[0], &offsets[1]);
    return sample->value + FCAST_POLYNOMIAL(c, degree, offsets[0], offsets[1], offsets[2]);
}

static void add_up(const blending *b, const fcast_nearby *samples, size_t count, const float *paths,
                   wide reach, wide *values, wide *counts) {
    const fcast_blend *blend = &b->how->blend;
    const bool has_radius =
        blend->neighbors == 0 && blend->weight != FCAST_WEIGHT_INVERSE && blend->radius < NO_PATH;
    const wide per_unit = 1 / wide_max(has_radius ? wide_of(blend->radius) : reach, wide_of(1e-18f));
    const wide nearest = wide_min(b->nearest, reach) * per_unit, zero = wide_of(0), one = wide_of(1);
    wide weights = zero, sum = zero, all = zero, within = zero;
    for (size_t i = 0; i < count; i++) {
        const wide path = wide_load(paths + i * LANES), u = wide_min(path, reach) * per_unit;
        const wide_mask counted = wide_at_most(path, reach);
        if (!mask_any(counted))
            continue;
        const wide weight = wide_keep(counted, samples[i].mass * fcast_weight_at(blend->weight, blend->power,
                                                                                 u * u, nearest * nearest));
        weights += weight;
        sum += weight * value_of(b, &samples[i]);
        all += wide_keep(counted, one);
        within += wide_keep(wide_less(path, reach), one);
    }
    *counts = blend->neighbors > 0 ? wide_select(wide_less(zero, within), within, all) : all;
    const wide value = blend->value_offset +
                       blend->value_scale * wide_select(wide_less(zero, weights), sum / weights, b->held);
    *values = wide_select(wide_less(*counts, wide_of((float)blend->min_samples)), wide_of(NAN),
                          wide_min(wide_max(value, wide_of(blend->value_min)), wide_of(blend->value_max)));
}

void blend_detoured(const fcast_detoured_blend *how, const fcast_nearby *samples, size_t count, float *room,
                    fcast_huddle *queries) {
    blending b;
    b.how = how;
    queries->needed = 0;
    for (size_t first = 0; first < queries->count; first += LANES) {
        for (int axis = 0; axis < 3; axis++)
            b.at[axis] = wide_load(queries->at[axis] + first);
        for (int corner = 0; corner < FCAST_CORNERS; corner++)
            b.weights[corner] = wide_load(queries->weights[corner] + first);
        b.x_scale = wide_load(queries->x_scale + first);
        const wide reach = find_paths(&b, samples, count, room);
        wide values, counts;
        add_up(&b, samples, count, room, reach, &values, &counts);
        wide_store(queries->values + first, values);
        wide_store(queries->counts + first, counts);
        queries->needed =
            greater(queries->needed, wide_greatest(wide_keep(mask_first(queries->count - first), reach)));
    }
}
