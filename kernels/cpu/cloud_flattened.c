// The exact search by flattened distance, on the CPU's tree.
#include "kernels/cpu/cloud_stages.h"

#include "kernels/cloud/nearest.h"
#include "kernels/cpu/cpu.h"
#include "kernels/cpu/tree.h"

enum { CHUNK = 512 };

typedef struct search {
    const fcast_tree *tree;
    fcast_site site;
    Vector flattening;
    float half_period;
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
    return nearest_zero(inner(first, flattening), inner(last, flattening));
}

// Every step mirrors one of flattened_squared, so rounding cannot lift the bound above a sample's key.
static inline waiting bounded(const search *s, size_t branch) {
    const fcast_box *box = &s->tree->branches[branch].box;
    const Vector low = offset_to(s->site, box->low[0], box->low[1], box->low[2], s->half_period);
    const Vector high = offset_to(s->site, box->high[0], box->high[1], box->high[2], s->half_period);
    Vector gap = {nearest_zero(low.x, high.x), nearest_zero(low.y, high.y), nearest_zero(low.z, high.z)};
    float along = least_along(low, high, s->flattening);
    if (s->half_period > 0 && (low.x > high.x || box->high[0] - box->low[0] >= s->half_period))
        gap.x = along = 0; // the far meridian may cut the box
    const float squared = flattened_squared(gap, vector_of(0, 0, 0)) + along * along;
    return (waiting){key_of(bits_of(squared), s->tree->branches[branch].least_index), branch};
}

static inline void scan(search *s, u32 begin, u32 end) {
    const float *x = s->tree->at[0] + begin, *y = s->tree->at[1] + begin, *z = s->tree->at[2] + begin;
    const u32 *index = s->tree->index + begin;
    const size_t count = end - begin;
    const fcast_site site = s->site;
    const Vector flattening = s->flattening;
    float squares[FCAST_BUCKET];
    const float half_period = s->half_period;
    for (size_t i = 0; i < count; i++)
        squares[i] = flattened_squared(offset_to(site, x[i], y[i], z[i], half_period), flattening);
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
        search s = {.tree = tree, .half_period = cloud->half_period, .k = (u32)lists->k};
        // A pivot follows every bucket but the last.
        const u32 end = tree->branches[bucket].end + (bucket < last_bucket);
        for (u32 slot = tree->branches[bucket].begin; slot < end; slot++) {
            s.sample = tree->index[slot];
            s.site = cloud->sites[s.sample];
            s.flattening = flattening_of(flattening->normals, s.sample, flattening->factor);
            search_from(&s, bucket);
            fcast_store_ranking(s.ranking, s.sample, lists);
        }
    }
    return FCAST_DONE;
}
