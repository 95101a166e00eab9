#include "kernels/cpu/vector/gather.h"

WIDE_INLINE wide_mask escapes(const shade *shade, const wide low[3], const wide high[3]) {
    wide gaps[3], limit = wide_of(shade->square);
    for (int axis = 0; axis < 3; axis++) {
        gaps[axis] = gap_of(low[axis] - shade->centre[axis], high[axis] - shade->centre[axis]);
        limit += shade->widths[axis] *
                 wide_max(high[axis] - shade->nearest.low[axis], shade->nearest.high[axis] - low[axis]);
    }
    return wide_at_most(square_of(gaps[0], gaps[1], gaps[2]), limit);
}

// Which of the boxes from low to high, one in each lane, touch the region.
WIDE_INLINE wide_mask touches(const metric *metric, const region *region, const wide low[3],
                              const wide high[3], bool plain) {
    wide gaps[3];
    for (int axis = 0; axis < 3; axis++)
        gaps[axis] = gap_along(metric, axis, low[axis] - region->box.high[axis],
                               high[axis] - region->box.low[axis], plain);
    const wide square = square_of(plain ? gaps[0] : gaps[0] * region->x_scale, gaps[1], gaps[2]);
    const wide_mask in_reach = wide_at_most(square, wide_of(region->reach_square));
    return plain && region->shaded ? in_reach & escapes(&region->shade, low, high) : in_reach;
}

// Appends the present samples that lie in the region after the list's first `count`, and returns the total.
WIDE_INLINE size_t keep_inside(const metric *metric, const region *region, const wide at[3], wide slots,
                               wide_mask present, sample_list *list, size_t count, bool plain) {
    const wide_mask inside = present & touches(metric, region, at, at, plain);
    for (int axis = 0; axis < 3; axis++)
        wide_pack(list->at[axis] + count, inside, at[axis]);
    wide_pack(list->slots + count, inside, slots);
    return count + mask_count(inside);
}

WIDE_INLINE void gather_slots(const gathering *walk, uint32_t begin, uint32_t end, sample_list *list,
                              bool plain) {
    float *const *columns = walk->metric->tree->at;
    for (uint32_t i = begin; i < end; i += LANES) {
        const wide at[3] = {wide_load(columns[0] + i), wide_load(columns[1] + i), wide_load(columns[2] + i)};
        const wide slots = (wide)(wide_lane_numbers() + (int32_t)i);
        list->count = keep_inside(walk->metric, &walk->region, at, slots, mask_first(end - i), list,
                                  list->count, plain);
    }
}

WIDE_INLINE bool is_needed(const gathering *walk, const fcast_box *box, bool plain) {
    if (walk->queries)
        return mask_any(
            wide_at_most(square_to_box(walk->metric, walk->queries, box, plain), *walk->reach_squares));
    const wide low[3] = {wide_of(box->low[0]), wide_of(box->low[1]), wide_of(box->low[2])};
    const wide high[3] = {wide_of(box->high[0]), wide_of(box->high[1]), wide_of(box->high[2])};
    return mask_any(touches(walk->metric, &walk->region, low, high, plain));
}

WIDE_INLINE bool gather_as(gathering *walk, sample_list *list, bool plain) {
    const fcast_tree *tree = walk->metric->tree;
    list->count = 0;
    list->reach_square = walk->region.reach_square;
    while (walk->depth > 0 && list->count + FCAST_BUCKET <= LIST_CAPACITY) {
        const uint32_t number = walk->stack[--walk->depth];
        const fcast_branch *branch = &tree->branches[number];
        if (!is_needed(walk, &branch->box, plain))
            continue;
        if (fcast_is_bucket(tree, number)) {
            gather_slots(walk, branch->begin, branch->end, list, plain);
        } else {
            gather_slots(walk, fcast_pivot_slot(tree, number), fcast_pivot_slot(tree, number) + 1, list,
                         plain);
            walk->stack[walk->depth++] = 2 * number + 2;
            walk->stack[walk->depth++] = 2 * number + 1;
        }
    }
    return walk->depth == 0;
}

bool gather(gathering *walk, sample_list *list) {
    return walk->metric->plain ? gather_as(walk, list, true) : gather_as(walk, list, false);
}

// The metric and region come by value, so that the stores cannot be taken to change them.
WIDE_INLINE void cull_as(metric metric, const sample_list *from, region region, sample_list *to, bool plain) {
    const size_t total = from->count;
    size_t count = 0;
    for (size_t i = 0; i < total; i += LANES) {
        const wide at[3] = {wide_load(from->at[0] + i), wide_load(from->at[1] + i),
                            wide_load(from->at[2] + i)};
        count = keep_inside(&metric, &region, at, wide_load(from->slots + i), mask_first(total - i), to,
                            count, plain);
    }
    to->count = count;
    to->reach_square = region.reach_square;
}

void cull(const metric *metric, const sample_list *from, const region *region, sample_list *to) {
    if (metric->plain)
        cull_as(*metric, from, *region, to, true);
    else
        cull_as(*metric, from, *region, to, false);
}
