#include "kernels/cpu/vector/split.h"

// The pivot's coordinate, and how many samples with that same coordinate go before it.
typedef struct cut {
    float at;
    size_t ties_before;
} cut;

static int widest_axis(const fcast_box *cell, float *const at[FCAST_AXES]) {
    int widest = 0;
    for (int axis = 1; axis < FCAST_AXES && at[axis]; axis++)
        if (cell->high[axis] - cell->low[axis] > cell->high[widest] - cell->low[widest])
            widest = axis;
    return widest;
}

void cut_cell(const fcast_box *cell, float *const at[FCAST_AXES], size_t pivot, fcast_box halves[2]) {
    const int axis = widest_axis(cell, at);
    halves[0] = halves[1] = *cell;
    halves[0].high[axis] = halves[1].low[axis] = at[axis][pivot];
}

// The median of three scattered keys, so that no regular order of the input makes selection quadratic.
static float guess_key(const float *keys, size_t count, uint32_t *seed) {
    float picks[3];
    for (int i = 0; i < 3; i++) {
        *seed = *seed * 1664525u + 1013904223u;
        picks[i] = keys[(uint64_t)*seed * count >> 32];
    }
    return greater(lesser(picks[0], picks[1]), lesser(greater(picks[0], picks[1]), picks[2]));
}

// Quickselect, which sheds the keys on the wrong side of each guess. Both buffers hold count keys and an
// overrun.
static cut select_rank(const float *column, size_t count, size_t rank, float *keys, float *spare) {
    memcpy(keys, column, count * sizeof *keys);
    wide_store(keys + count, wide_of(0));
    for (uint32_t seed = (uint32_t)count;;) {
        const float guess = guess_key(keys, count, &seed);
        size_t below = 0, above = 0;
        for (size_t i = 0; i < count; i += LANES) {
            const wide some = wide_load(keys + i);
            const wide_mask present = mask_first(count - i);
            const wide_mask is_below = present & wide_less(some, wide_of(guess));
            const wide_mask is_above = present & wide_less(wide_of(guess), some);
            wide_pack(keys + below, is_below, some);
            wide_pack(spare + above, is_above, some);
            below += mask_count(is_below);
            above += mask_count(is_above);
        }
        if (rank < below) {
            count = below;
        } else if (rank < count - above) {
            return (cut){guess, rank - below};
        } else {
            float *const emptied = keys;
            keys = spare;
            spare = emptied;
            rank -= count - above;
            count = above;
        }
    }
}

// The left half is packed in place. The right half waits in `right`, after the pivot.
typedef struct partition {
    run samples, right;
    size_t left_count, right_count, ties_seen;
    int axes;
} partition;

WIDE_INLINE void move_sample(const run *to, size_t place, const run *from, size_t source, int axes) {
    for (int axis = 0; axis < axes; axis++)
        to->at[axis][place] = from->at[axis][source];
    to->index[place] = from->index[source];
}

// Writes each sample to both halves and advances one, since a branch here would be a coin toss.
WIDE_INLINE void deal_singly(partition *p, const float *keys, cut pivot, size_t first, size_t end) {
    for (size_t i = first; i < end; i++) {
        bool goes_left = keys[i] < pivot.at;
        if (keys[i] == pivot.at) {
            const size_t tie = p->ties_seen++;
            if (tie == pivot.ties_before) {
                move_sample(&p->right, 0, &p->samples, i, p->axes);
                continue;
            }
            goes_left = tie < pivot.ties_before;
        }
        move_sample(&p->right, p->right_count, &p->samples, i, p->axes);
        move_sample(&p->samples, p->left_count, &p->samples, i, p->axes);
        p->left_count += goes_left;
        p->right_count += !goes_left;
    }
}

WIDE_INLINE void deal_vector(partition *p, size_t first, wide_mask goes_left) {
    const wide_mask goes_right = (wide_mask)~goes_left;
    for (int axis = 0; axis < p->axes; axis++) {
        const wide at = wide_load(p->samples.at[axis] + first);
        wide_pack(p->samples.at[axis] + p->left_count, goes_left, at);
        wide_pack(p->right.at[axis] + p->right_count, goes_right, at);
    }
    const wide index = wide_load(p->samples.index + first);
    wide_pack(p->samples.index + p->left_count, goes_left, index);
    wide_pack(p->right.index + p->right_count, goes_right, index);
    p->left_count += mask_count(goes_left);
    p->right_count += LANES - mask_count(goes_left);
}

WIDE_INLINE void partition_stably(const run *samples, const float *keys, cut pivot, float *scratch,
                                  int axes) {
    const size_t count = samples->count, room = count / 2 + 1 + FCAST_OVERRUN;
    partition p = {.samples = *samples, .right_count = 1, .axes = axes};
    p.right = (run){{scratch, scratch + room, scratch + 2 * room, axes > 3 ? scratch + 4 * room : NULL},
                    (uint32_t *)(scratch + 3 * room),
                    room};
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        const wide some = wide_load(keys + i);
        if (mask_any(wide_equal(some, wide_of(pivot.at))))
            deal_singly(&p, keys, pivot, i, i + LANES);
        else
            deal_vector(&p, i, wide_less(some, wide_of(pivot.at)));
    }
    deal_singly(&p, keys, pivot, i, count);
    for (int axis = 0; axis < axes; axis++)
        memcpy(samples->at[axis] + p.left_count, p.right.at[axis], p.right_count * sizeof(float));
    memcpy(samples->index + p.left_count, p.right.index, p.right_count * sizeof(uint32_t));
}

void split_run(const run *samples, const fcast_box *cell, float *scratch, fcast_box halves[2]) {
    const float *keys = samples->at[widest_axis(cell, samples->at)];
    const size_t count = samples->count, left = fcast_left_count(count);
    const cut pivot = select_rank(keys, count, left, scratch, scratch + count + FCAST_OVERRUN);
    if (samples->at[FCAST_TIME])
        partition_stably(samples, keys, pivot, scratch, FCAST_AXES);
    else
        partition_stably(samples, keys, pivot, scratch, 3);
    cut_cell(cell, samples->at, left, halves);
}
