// Each lane first scans its home, the nearest subtree with enough samples, which gives it a tight bound
// however far apart the packet's queries are. The packet then visits whatever any lane could still need.
#include "kernels/cpu/vector/nearest.h"

typedef struct search {
    packet queries;
    wide_int excluded, home;
    const fcast_tree *tree;
    ranking *found;
    int last;          // rank
    size_t first_home; // the level of the homes starts at this branch
} search;

WIDE_INLINE wide_mask could_rank(const search *s, wide square, uint32_t index) {
    return precedes(square, wide_int_of((int32_t)index), s->found->square[s->last], s->found->index[s->last]);
}

// Insertion sort in all lanes at once. `moving` holds the lanes where the newcomer precedes the last rank.
WIDE_INLINE void insert(ranking *found, int last, wide_mask moving, wide square, wide_int index) {
    int rank = last;
    wide held_square = found->square[rank];
    wide_int held_index = found->index[rank];
    for (; rank > 0 && (last < 12 || mask_any(moving)); rank--) {
        const wide above_square = found->square[rank - 1];
        const wide_int above_index = found->index[rank - 1];
        const wide_mask passes = moving & precedes(square, index, above_square, above_index);
        found->square[rank] = wide_select(passes, above_square, wide_select(moving, square, held_square));
        found->index[rank] = wide_int_select(passes, above_index, wide_int_select(moving, index, held_index));
        held_square = above_square;
        held_index = above_index;
        moving = passes;
    }
    found->square[rank] = wide_select(moving, square, held_square);
    found->index[rank] = wide_int_select(moving, index, held_index);
}

WIDE_INLINE void offer(const search *s, wide_mask lanes, wide square, uint32_t slot) {
    const uint32_t index = s->tree->index[slot];
    const wide_int indices = wide_int_of((int32_t)index);
    const wide_mask takers =
        mask_without(lanes & could_rank(s, square, index), wide_int_equal(indices, s->excluded));
    if (mask_any(takers))
        insert(s->found, s->last, takers, square, indices);
}

// Most samples interest no lane, so they are sifted out first, with no branch to mispredict.
WIDE_INLINE void scan_bucket(const search *s, wide_mask lanes, uint32_t begin, uint32_t end,
                             geometry geometry) {
    const wide worst = wide_select(lanes, s->found->square[s->last], wide_of(-1));
    wide squares[FCAST_BUCKET + 1];
    uint32_t slots[FCAST_BUCKET + 1] = {0};
    size_t count = 0;
    for (uint32_t slot = begin; slot < end; slot++) {
        const wide square = square_to_slot(s->tree, &s->queries, slot, geometry);
        squares[count] = square;
        slots[count] = slot;
        count += mask_any(wide_at_most(square, worst));
    }
    for (size_t i = 0; i < count; i++)
        offer(s, lanes, squares[i], slots[i]);
}

WIDE_INLINE void scan(const search *s, wide_mask lanes, const fcast_branch *branch, geometry geometry) {
    for (uint32_t begin = branch->begin; begin < branch->end; begin += FCAST_BUCKET)
        scan_bucket(s, lanes, begin, branch->end - begin > FCAST_BUCKET ? begin + FCAST_BUCKET : branch->end,
                    geometry);
}

typedef struct errand {
    wide square; // to the branch's box
    wide_mask lanes;
    size_t branch;
} errand;

WIDE_INLINE void scan_homes(search *s, geometry geometry) {
    errand stack[FCAST_TREE_STACK];
    stack[0] = (errand){.lanes = mask_first(LANES)};
    for (int depth = 1; depth > 0;) {
        wide_mask lanes = stack[--depth].lanes;
        size_t number = stack[depth].branch;
        while (number < s->first_home) {
            const size_t left = 2 * number + 1;
            const wide_mask go_right =
                lanes & wide_less(square_to_branch(s->tree, &s->queries, left + 1, geometry),
                                  square_to_branch(s->tree, &s->queries, left, geometry));
            const wide_mask go_left = mask_without(lanes, go_right);
            if (mask_any(go_left) && mask_any(go_right)) {
                stack[depth].lanes = go_right;
                stack[depth++].branch = left + 1;
                lanes = go_left;
            }
            number = left + !mask_any(go_left);
        }
        s->home = wide_int_select(lanes, wide_int_of((int32_t)number), s->home);
        scan(s, lanes, &s->tree->branches[number], geometry);
    }
}

WIDE_INLINE void scan_surroundings(const search *s, geometry geometry) {
    const fcast_tree *tree = s->tree;
    errand stack[FCAST_TREE_STACK];
    stack[0] = (errand){square_to_branch(s->tree, &s->queries, 0, geometry), mask_first(LANES), 0};
    for (int depth = 1; depth > 0;) {
        const errand *next = &stack[--depth];
        const size_t number = next->branch, left = 2 * number + 1;
        const fcast_branch *branch = &tree->branches[number];
        const wide_mask lanes = mask_without(next->lanes & could_rank(s, next->square, branch->least_index),
                                             wide_int_equal(s->home, wide_int_of((int32_t)number)));
        if (!mask_any(lanes))
            continue;
        if (fcast_is_bucket(tree, number)) {
            scan_bucket(s, lanes, branch->begin, branch->end, geometry);
            continue;
        }
        const uint32_t pivot = fcast_pivot_slot(tree, number);
        offer(s, lanes, square_to_slot(s->tree, &s->queries, pivot, geometry), pivot);
        const wide to_left = square_to_branch(s->tree, &s->queries, left, geometry),
                   to_right = square_to_branch(s->tree, &s->queries, left + 1, geometry);
        const int right_first = 2 * mask_count(lanes & wide_less(to_right, to_left)) > mask_count(lanes);
        stack[depth + 1 - right_first] = (errand){to_left, lanes, left};
        stack[depth + right_first] = (errand){to_right, lanes, left + 1};
        depth += 2;
    }
}

WIDE_INLINE void run_search(search *s, geometry geometry) {
    scan_homes(s, geometry);
    scan_surroundings(s, geometry);
}

// The start of the lowest level whose smallest subtree, the last, has more than k samples.
static size_t first_home_for(const fcast_tree *tree, int k) {
    size_t first = tree->first_bucket;
    while (first > 0 && tree->branches[2 * first].end - tree->branches[2 * first].begin <= (uint32_t)k)
        first /= 2;
    return first;
}

void find_nearest(const fcast_tree *tree, const packet *queries, int k, float limit, wide_int excluded,
                  ranking *found) {
    for (int rank = 0; rank < k; rank++) {
        found->square[rank] = wide_of(limit);
        found->index[rank] = wide_int_of(NOBODY);
    }
    search s = {.queries = *queries,
                .excluded = excluded,
                .tree = tree,
                .found = found,
                .last = k - 1,
                .first_home = first_home_for(tree, k)};
    WITH_GEOMETRY(tree, run_search, &s);
}
