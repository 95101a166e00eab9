#include "kernels/cpu/vector/gather.h"

// Boxes side by side, one in each lane. A sample is a box whose corners are equal.
typedef struct boxes {
    wide low[FCAST_AXES], high[FCAST_AXES], least_x_scale;
} boxes;

// What a list's loops are compiled for.
typedef struct space {
    bool on_sphere, timed;
} space;

#define WITH_SPACE(tree, function, ...)                                                                      \
    ((tree)->at[FCAST_TIME] ? function(__VA_ARGS__, (space){(tree)->x_scale != NULL, true})                  \
     : (tree)->x_scale      ? function(__VA_ARGS__, (space){true, false})                                    \
                            : function(__VA_ARGS__, (space){false, false}))

// The squared reach with room for rounding, and for the fine columns, which lists leave out.
static float widened(const fcast_tree *tree, float reach_square) {
    const float reach =
        sqrtf(reach_square) + (tree->fine[0] ? (tree->at[FCAST_TIME] ? 4.0f : 2.0f) * FCAST_FINE_SLACK : 0);
    return reach * reach * (1 / (FCAST_BOUND_SHARE * FCAST_BOUND_SHARE));
}

WIDE_INLINE wide_mask escapes(const occluder *occluder, const boxes *b) {
    wide gaps[3], limit = wide_of(occluder->square);
    for (int axis = 0; axis < 3; axis++) {
        gaps[axis] = gap_of(b->low[axis] - occluder->centre[axis], b->high[axis] - occluder->centre[axis]);
        limit += occluder->widths[axis] * wide_max(b->high[axis] - occluder->nearest.low[axis],
                                                   occluder->nearest.high[axis] - b->low[axis]);
    }
    return wide_at_most(fused_square(gaps[0], gaps[1], gaps[2]), limit);
}

WIDE_INLINE wide gap_along(const fcast_box *box, const boxes *b, int axis) {
    return wide_max(wide_max(b->low[axis] - box->high[axis], box->low[axis] - b->high[axis]), wide_of(0));
}

WIDE_INLINE wide gap_in_longitude(const fcast_box *box, const boxes *b, float half_turn) {
    if (box->low[0] > box->high[0])
        return wide_max(wide_min(b->low[0] - box->high[0], box->low[0] - b->high[0]), wide_of(0));
    return wide_min(gap_along(box, b, 0), gap_around(b->low[0], b->high[0], wide_of(box->low[0]),
                                                     wide_of(box->high[0]), half_turn));
}

// Never more than the chord, and within 1e-3 of it up to a radian.
WIDE_INLINE wide least_chord(wide arc, float half_angle) {
    return arc * wide_fma(arc * arc, wide_of(half_angle * half_angle * (-1.0f / 6)), wide_of(1));
}

// What a region is tested with. It holds copies, so that stores to a list cannot be taken to change them.
typedef struct sieve {
    region region;
    fcast_sphere sphere;
    float limit;
} sieve;

static sieve sieve_of(const fcast_tree *tree, const region *region) {
    return (sieve){*region, tree->sphere, widened(tree, region->reach_square)};
}

WIDE_INLINE wide_mask touches(const sieve *s, const boxes *b, space space) {
    const fcast_box *box = &s->region.box;
    wide gaps[3] = {gap_along(box, b, 0), gap_along(box, b, 1), gap_along(box, b, 2)};
    if (space.on_sphere) {
        gaps[0] = least_chord(gap_in_longitude(box, b, s->sphere.half_turn), s->sphere.half_angle[0]) *
                  (b->least_x_scale * s->region.x_scale);
        gaps[1] = least_chord(gaps[1], s->sphere.half_angle[1]);
    }
    wide square = fused_square(gaps[0], gaps[1], gaps[2]);
    if (space.timed) {
        const wide lag = gap_in_time(b->low[FCAST_TIME], b->high[FCAST_TIME], wide_of(box->low[FCAST_TIME]),
                                     wide_of(box->high[FCAST_TIME]), s->sphere.half_period);
        square = wide_fma(lag, lag, square);
    }
    const wide_mask in_reach = wide_at_most(square, wide_of(s->limit));
    return !space.on_sphere && s->region.occluded ? in_reach & escapes(&s->region.occluder, b) : in_reach;
}

WIDE_INLINE boxes load_samples(const float *x, const float *y, const float *z, const float *time,
                               const float *x_scale, size_t first, space space) {
    const wide at[FCAST_AXES] = {wide_load(x + first), wide_load(y + first), wide_load(z + first),
                                 space.timed ? wide_load(time + first) : wide_of(0)};
    return (boxes){{at[0], at[1], at[2], at[FCAST_TIME]},
                   {at[0], at[1], at[2], at[FCAST_TIME]},
                   space.on_sphere ? wide_load(x_scale + first) : wide_of(1)};
}

// Appends the present samples that lie in the region after the list's first `count`, and returns the total.
WIDE_INLINE size_t keep_inside(const sieve *s, const boxes *samples, wide slots, wide_mask present,
                               sample_list *list, size_t count, space space) {
    const wide_mask inside = present & touches(s, samples, space);
    for (int axis = 0; axis < 3; axis++)
        wide_pack(list->at[axis] + count, inside, samples->low[axis]);
    if (space.timed)
        wide_pack(list->at[FCAST_TIME] + count, inside, samples->low[FCAST_TIME]);
    if (space.on_sphere)
        wide_pack(list->x_scale + count, inside, samples->least_x_scale);
    wide_pack(list->slots + count, inside, slots);
    return count + mask_count(inside);
}

WIDE_INLINE void gather_slots(const fcast_tree *tree, const sieve *s, uint32_t begin, uint32_t end,
                              sample_list *list, space space) {
    for (uint32_t i = begin; i < end; i += LANES) {
        const boxes samples = load_samples(tree->at[0], tree->at[1], tree->at[2], tree->at[FCAST_TIME],
                                           tree->x_scale, i, space);
        const wide slots = (wide)(wide_lane_numbers() + (int32_t)i);
        list->count = keep_inside(s, &samples, slots, mask_first(end - i), list, list->count, space);
    }
}

WIDE_INLINE space space_of(const fcast_tree *tree, geometry geometry) {
    return (space){geometry == SPHERE, is_timed(tree, geometry)};
}

WIDE_INLINE bool is_needed(const gathering *walk, const sieve *s, size_t number, geometry geometry) {
    const fcast_tree *tree = walk->tree;
    if (walk->queries)
        return mask_any(
            wide_at_most(square_to_branch(tree, walk->queries, number, geometry), *walk->reach_squares));
    boxes branch = {.least_x_scale = wide_of(geometry == SPHERE ? tree->details[number].least_x_scale : 1)};
    for (int axis = 0; axis < FCAST_AXES; axis++) {
        branch.low[axis] = wide_of(tree->branches[number].box.low[axis]);
        branch.high[axis] = wide_of(tree->branches[number].box.high[axis]);
    }
    return mask_any(touches(s, &branch, space_of(tree, geometry)));
}

WIDE_INLINE bool gather_as(gathering *walk, sample_list *list, geometry geometry) {
    const fcast_tree *tree = walk->tree;
    const sieve s = sieve_of(tree, &walk->region);
    list->count = 0;
    list->reach_square = walk->region.reach_square;
    while (walk->depth > 0 && list->count + FCAST_BUCKET <= LIST_CAPACITY) {
        const uint32_t number = walk->stack[--walk->depth];
        if (!is_needed(walk, &s, number, geometry))
            continue;
        if (fcast_is_bucket(tree, number)) {
            const fcast_branch *bucket = &tree->branches[number];
            gather_slots(tree, &s, bucket->begin, bucket->end, list, space_of(tree, geometry));
        } else {
            const uint32_t pivot = fcast_pivot_slot(tree, number);
            gather_slots(tree, &s, pivot, pivot + 1, list, space_of(tree, geometry));
            walk->stack[walk->depth++] = 2 * number + 2;
            walk->stack[walk->depth++] = 2 * number + 1;
        }
    }
    wide_store(list->slots + list->count, wide_of(0));
    return walk->depth == 0;
}

bool gather(gathering *walk, sample_list *list) {
    return WITH_GEOMETRY(walk->tree, gather_as, walk, list);
}

WIDE_INLINE size_t cull_as(sieve s, const sample_list *from, sample_list *to, space space) {
    size_t count = 0;
    for (size_t i = 0, total = from->count; i < total; i += LANES) {
        const boxes samples = load_samples(from->at[0], from->at[1], from->at[2], from->at[FCAST_TIME],
                                           from->x_scale, i, space);
        count =
            keep_inside(&s, &samples, wide_load(from->slots + i), mask_first(total - i), to, count, space);
    }
    return count;
}

void cull(const fcast_tree *tree, const sample_list *from, const region *region, sample_list *to) {
    const sieve s = sieve_of(tree, region);
    to->count = WITH_SPACE(tree, cull_as, s, from, to);
    wide_store(to->slots + to->count, wide_of(0));
    to->reach_square = lesser(region->reach_square, from->reach_square);
}
