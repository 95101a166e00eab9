// The exact search by flattened distance, on the CPU's tree.
#include "kernels/cpu/cloud_stages.h"

#include "kernels/cloud/nearest.h"
#include "kernels/cpu/cpu.h"
#include "kernels/cpu/tree.h"

enum { CHUNK = 512 };

typedef struct search {
    const fcast_tree *tree;
    fcast_site site;
    fcast_fine_site fine;
    Vector flattening;
    u32 sample, k;
    u64 ranking[FCAST_MAX_NEIGHBORS];
} search;

// A branch that is still to be searched, and a key that none of its samples is below.
typedef struct waiting {
    u64 bound;
    size_t branch;
} waiting;

// The number nearest to zero between two, given in either order.
static inline float nearest_zero(float a, float b) {
    const float low = a < b ? a : b, high = a < b ? b : a;
    const float not_above = high < 0 ? high : 0;
    return low > not_above ? low : not_above;
}

// The least size of the product of the flattening and an offset in a box.
static inline float least_along(Vector low, Vector high, Vector flattening) {
    const Vector first = {flattening.x < 0 ? high.x : low.x, flattening.y < 0 ? high.y : low.y,
                          flattening.z < 0 ? high.z : low.z};
    const Vector last = {flattening.x < 0 ? low.x : high.x, flattening.y < 0 ? low.y : high.y,
                         flattening.z < 0 ? low.z : high.z};
    return nearest_zero(flattened_part(first, flattening), flattened_part(last, flattening));
}

// A query's offset to a corner of a box, moved outward by what the fine columns may add.
static inline Vector offset_to_corner(const search *s, const float corner[3], float slack) {
    return vector_of((corner[0] - s->site.x) + slack, (corner[1] - s->site.y) + slack,
                     (corner[2] - s->site.z) + slack);
}

// No flattened distance is less than the plain one, which is all that this bounds.
static float least_square_on_sphere(const search *s, size_t branch, Vector gap, float slack) {
    const fcast_box *box = &s->tree->branches[branch].box;
    const fcast_sphere sphere = s->tree->sphere;
    const float east = (sphere.half_turn - box->high[0]) + (s->site.x + sphere.half_turn),
                west = (box->low[0] + sphere.half_turn) + (sphere.half_turn - s->site.x);
    const float around = (east < west ? east : west) - slack;
    const float arc = around < 0 ? 0 : around < fabsf(gap.x) ? around : gap.x;
    const float dx = fcast_eastward(sphere, arc, s->tree->details[branch].least_x_scale, s->site.x_scale);
    return fcast_square_of(dx, fcast_northward(sphere, gap.y), gap.z) * FCAST_BOUND_SHARE;
}

// Every step mirrors one of flattened_squared, so rounding cannot lift the bound above a sample's key.
static inline waiting bounded(const search *s, size_t branch) {
    const fcast_box *box = &s->tree->branches[branch].box;
    const float slack = s->tree->fine[0] ? FCAST_FINE_SLACK : 0;
    const Vector low = offset_to_corner(s, box->low, -slack), high = offset_to_corner(s, box->high, slack);
    const Vector gap = {nearest_zero(low.x, high.x), nearest_zero(low.y, high.y),
                        nearest_zero(low.z, high.z)};
    const float along = least_along(low, high, s->flattening);
    const float squared = s->tree->x_scale
                              ? least_square_on_sphere(s, branch, gap, slack)
                              : fcast_square_of(gap.x, gap.y, gap.z) + rounded_product(along, along);
    return (waiting){key_of(bits_of(squared), s->tree->branches[branch].least_index), branch};
}

// With constant flags the loop becomes vector code.
static inline __attribute__((always_inline)) void
measure(const search *s, size_t begin, size_t count, float *restrict squares, bool fine, bool on_sphere) {
    const fcast_tree *tree = s->tree;
    const fcast_sphere sphere = on_sphere ? tree->sphere : (fcast_sphere){0};
    for (size_t i = 0; i < count; i++) {
        const size_t slot = begin + i;
        const fcast_site other = {tree->at[0][slot], tree->at[1][slot], tree->at[2][slot],
                                  on_sphere ? tree->x_scale[slot] : 1};
        const Vector rest = fine ? vector_of(tree->fine[0][slot] - s->fine.x, tree->fine[1][slot] - s->fine.y,
                                             tree->fine[2][slot] - s->fine.z)
                                 : nothing_fine();
        squares[i] = flattened_squared(offset_to(s->site, other, rest, sphere), s->flattening);
    }
}

static inline void scan(search *s, u32 begin, u32 end) {
    const u32 *index = s->tree->index + begin;
    const size_t count = end - begin;
    float squares[FCAST_BUCKET];
    if (s->tree->x_scale)
        measure(s, begin, count, squares, s->tree->fine[0] != NULL, true);
    else if (s->tree->fine[0])
        measure(s, begin, count, squares, true, false);
    else
        measure(s, begin, count, squares, false, false);
    for (size_t i = 0; i < count; i++) {
        const u64 key = key_of(bits_of(squares[i]), index[i]);
        if (key < s->ranking[0] && index[i] != s->sample)
            ranking_offer(s->ranking, 1, s->k, key);
    }
}

static void search_below(search *s, size_t top) {
    const fcast_tree *tree = s->tree;
    waiting stack[FCAST_TREE_STACK];
    stack[0] = bounded(s, top);
    for (size_t depth = 1; depth > 0;) {
        const waiting next = stack[--depth];
        if (next.bound >= s->ranking[0])
            continue;
        if (fcast_is_bucket(tree, next.branch)) {
            scan(s, tree->branches[next.branch].begin, tree->branches[next.branch].end);
            continue;
        }
        scan(s, fcast_pivot_slot(tree, next.branch), fcast_pivot_slot(tree, next.branch) + 1);
        const waiting left = bounded(s, 2 * next.branch + 1), right = bounded(s, 2 * next.branch + 2);
        stack[depth++] = left.bound < right.bound ? right : left;
        stack[depth++] = left.bound < right.bound ? left : right;
    }
}

// Starts at the sample's own bucket and climbs, so that the ranking is tight before far branches are tested.
static void search_from(search *s, size_t bucket) {
    ranking_clear(s->ranking, 1, s->k);
    search_below(s, bucket);
    for (size_t branch = bucket; branch > 0; branch = (branch - 1) / 2) {
        const u32 pivot = fcast_pivot_slot(s->tree, (branch - 1) / 2);
        scan(s, pivot, pivot + 1);
        search_below(s, branch % 2 ? branch + 1 : branch - 1);
    }
}

fcast_outcome fcast_cpu_search_tree(const fcast_cloud *cloud, const fcast_flattening *flattening,
                                    const fcast_neighbor_lists *lists) {
    const fcast_tree *tree = fcast_cpu_tree(cloud->engine);
    const size_t last_bucket = 2 * tree->first_bucket;
#pragma omp parallel for schedule(dynamic, CHUNK / FCAST_BUCKET) num_threads(cloud->threads)
    for (size_t bucket = tree->first_bucket; bucket <= last_bucket; bucket++) {
        search s = {.tree = tree, .k = (u32)lists->k};
        // A pivot follows every bucket but the last.
        const u32 end = tree->branches[bucket].end + (bucket < last_bucket);
        for (u32 slot = tree->branches[bucket].begin; slot < end; slot++) {
            s.sample = tree->index[slot];
            s.site = cloud->sites[s.sample];
            if (cloud->fine)
                s.fine = cloud->fine[s.sample];
            s.flattening = flattening_of(flattening->normals, s.sample, flattening->factor);
            search_from(&s, bucket);
            fcast_store_ranking(s.ranking, s.sample, lists);
        }
    }
    return FCAST_DONE;
}
