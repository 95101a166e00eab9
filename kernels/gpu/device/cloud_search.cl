// Neighbours by flattened distance, from the tree or from Morton orders. The searches take `count` samples
// from `first` on, and leave heaps for fcast_list_neighbors.
#include "kernels/gpu/device/walk.clh"

#include "kernels/cloud/nearest.h"

#define SEARCH_PARAMETERS                                                                                    \
    GLOBAL const fcast_site *RESTRICT sites, GLOBAL const float *RESTRICT normals, float flatten, u32 first, \
        u32 count, u32 k, GLOBAL u64 *RESTRICT heaps

// No flattened distance is less than the plain one, so the tree's boxes still bound it.
KERNEL void fcast_search_flattened(u32 first_group, u32 resuming, u32 steps, GLOBAL u32 *unfinished,
                                   SEARCH_PARAMETERS, GLOBAL const fcast_fine_site *RESTRICT fine,
                                   TREE_PARAMETERS, GLOBAL fcast_gpu_walk *RESTRICT walks) {
    const Tree tree = GIVEN_TREE;
    const u32 i = thread_index(first_group);
    if (i >= count)
        return;
    const fcast_site site = sites[first + i];
    const fcast_fine_site none = {0.0f, 0.0f, 0.0f}, rest = fine ? fine[first + i] : none;
    const fcast_gpu_query query = {site.x, site.y, site.z,    site.x_scale, rest.x,
                                   rest.y, rest.z, first + i, 0.0f,         0.0f};
    const Vector flattening = flattening_of(normals, query.target, flatten);
    GLOBAL u64 *heap = heaps + i;
    fcast_gpu_walk walk = walk_from_root();
    if (resuming)
        walk = walks[i];
    else
        ranking_clear(heap, count, k);

    for (u64 limit = heap[0]; steps > 0 && walk_to_candidate(&walk, tree, query, limit); steps--) {
        const Offset offset = offset_from_node(tree, query, walk.node);
        const float squared = flattened_squared(vector_of(offset.x, offset.y, offset.z), flattening);
        const u64 key = key_of(bits_of(squared), tree.nodes[walk.node].index);
        if (key < limit && key_low(key) != query.target) {
            heap_replace_top(heap, count, k, key);
            limit = heap[0];
        }
        walk_into_nearer(&walk, tree, query);
    }
    walks[i] = walk;
    if (walk.node != 0)
        atomic_most(unfinished, 1u);
}

// A code and an index do not fit one key, so an order takes two sorts: by the fine half of the code, and
// then by the coarse half and the place that the first sort gave.
KERNEL void fcast_key_fine_codes(u32 first_group, GLOBAL const fcast_site *RESTRICT sites, u32 count,
                                 fcast_morton_frame frame, GLOBAL u64 *RESTRICT fine_keys) {
    const u32 i = thread_index(first_group);
    if (i < count)
        fine_keys[i] = key_of(morton_half(sites[i], frame, false), i);
}

KERNEL void fcast_key_coarse_codes(u32 first_group, GLOBAL const fcast_site *RESTRICT sites, u32 count,
                                   fcast_morton_frame frame, GLOBAL const u64 *RESTRICT fine_keys,
                                   GLOBAL u64 *RESTRICT coarse_keys) {
    const u32 i = thread_index(first_group);
    if (i < count)
        coarse_keys[i] = key_of(morton_half(sites[key_low(fine_keys[i])], frame, true), i);
}

KERNEL void fcast_lay_out_order(u32 first_group, GLOBAL const fcast_site *RESTRICT sites, u32 count,
                                GLOBAL const u64 *RESTRICT fine_keys, GLOBAL const u64 *RESTRICT coarse_keys,
                                GLOBAL fcast_gpu_point *RESTRICT order, GLOBAL u32 *RESTRICT places) {
    const u32 i = thread_index(first_group);
    if (i >= count)
        return;
    const u32 sample = key_low(fine_keys[key_low(coarse_keys[i])]);
    const fcast_gpu_point point = {sites[sample].x, sites[sample].y, sites[sample].z, sample};
    order[i] = point;
    places[sample] = i;
}

KERNEL void fcast_search_order(u32 first_group, SEARCH_PARAMETERS, u32 resuming, fcast_sphere sphere,
                               GLOBAL const fcast_gpu_point *RESTRICT order,
                               GLOBAL const u32 *RESTRICT places, u32 total) {
    const u32 i = thread_index(first_group), sample = first + i;
    if (i >= count)
        return;
    if (!resuming)
        ranking_clear(heaps + i, count, k);
    rank_window(order, total, places[sample], sites, sphere, flattening_of(normals, sample, flatten),
                heaps + i, count, k);
}
