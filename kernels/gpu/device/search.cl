// Batches of queries, and their k nearest samples.
#include "kernels/gpu/device/walk.clh"

// Four columns of coordinates, their fine parts and the x scales. Those after the first three may be null.
#define POINT_PARAMETERS                                                                                     \
    GLOBAL const float *xs, GLOBAL const float *ys, GLOBAL const float *zs, GLOBAL const float *times,       \
        GLOBAL const float *fine_xs, GLOBAL const float *fine_ys, GLOBAL const float *fine_zs,               \
        GLOBAL const float *fine_times, GLOBAL const float *x_scales
#define GIVEN_POINTS xs, ys, zs, times, fine_xs, fine_ys, fine_zs, fine_times, x_scales

DEVICE float entry_or(GLOBAL const float *column, u32 i, float absent) {
    return column ? column[i] : absent;
}

DEVICE fcast_gpu_query query_at(POINT_PARAMETERS, u32 x, u32 y, u32 z, u32 time, u32 target) {
    fcast_gpu_query query = {xs[x],  ys[y], zs[z], entry_or(x_scales, y, 1.0f), 0.0f, 0.0f, 0.0f,
                             target, 0.0f,  0.0f};
    query.fine_x = entry_or(fine_xs, x, 0.0f);
    query.fine_y = entry_or(fine_ys, y, 0.0f);
    query.fine_z = entry_or(fine_zs, z, 0.0f);
    query.time = entry_or(times, time, 0.0f);
    query.fine_time = entry_or(fine_times, time, 0.0f);
    return query;
}

KERNEL void fcast_ask_points(u32 first_group, POINT_PARAMETERS, u32 count,
                             GLOBAL fcast_gpu_query *RESTRICT queries) {
    const u32 i = thread_index(first_group);
    if (i < count)
        queries[i] = query_at(GIVEN_POINTS, i, i, i, i, i);
}

// The digits of a number that counts through a box, x fastest.
typedef struct Place {
    u32 x, y, z;
} Place;

DEVICE Place place_in_box(u32 number, u32 width, u32 height) {
    const Place place = {number % width, number / width % height, number / width / height};
    return place;
}

// A group takes a brick of nodes, so that its threads go on to search the same part of the tree.
KERNEL void fcast_ask_nodes(u32 first_group, POINT_PARAMETERS, fcast_gpu_piece piece, u32 first_brick,
                            GLOBAL fcast_gpu_query *RESTRICT queries) {
    const Place brick =
        place_in_box(first_brick + group_index(first_group), piece.bricks[0], piece.bricks[1]);
    const Place own = place_in_box(thread_in_group(), piece.brick[0], piece.brick[1]);
    const u32 x = brick.x * piece.brick[0] + own.x, y = brick.y * piece.brick[1] + own.y,
              z = brick.z * piece.brick[2] + own.z;
    fcast_gpu_query query = {0.0f, 0.0f, 0.0f, 1.0f, 0.0f, 0.0f, 0.0f, FCAST_GPU_NOTHING, 0.0f, 0.0f};
    if (x < piece.size[0] && y < piece.size[1] && z < piece.size[2])
        query = query_at(GIVEN_POINTS, piece.first[0] + x, piece.first[1] + y, piece.first[2] + z, 0,
                         (z * piece.size[1] + y) * piece.size[0] + x);
    queries[thread_index(first_group)] = query;
}

// The tree's own samples, in its order, where neighbouring nodes are close in space.
KERNEL void fcast_ask_samples(u32 first_group, GLOBAL const fcast_gpu_point *RESTRICT nodes,
                              GLOBAL const fcast_gpu_point *RESTRICT details,
                              GLOBAL const fcast_gpu_point *RESTRICT times, u32 first_node, u32 count,
                              GLOBAL fcast_gpu_query *RESTRICT queries) {
    const u32 i = thread_index(first_group);
    if (i >= count)
        return;
    const fcast_gpu_point own = nodes[first_node + i];
    const fcast_gpu_point none = {0.0f, 0.0f, 0.0f, bits_of(1.0f)},
                          detail = details ? details[first_node + i] : none,
                          time = times ? times[first_node + i] : none;
    const fcast_gpu_query query = {
        own.x, own.y, own.z, float_of(detail.index), detail.x, detail.y, detail.z, own.index, time.x, time.y};
    queries[i] = query;
}

// Leaves each query's k least keys within a squared distance in its heap, padded with the key beyond that.
// A launch takes at most `steps` nodes for each query, and sets *unfinished if it must be resumed.
KERNEL void fcast_search_nearest(u32 first_group, u32 resuming, u32 steps, GLOBAL u32 *unfinished,
                                 TREE_PARAMETERS, GLOBAL const fcast_gpu_query *RESTRICT queries, u32 count,
                                 u32 k, float range_squared, u32 skip_target,
                                 GLOBAL fcast_gpu_walk *RESTRICT walks, GLOBAL u64 *RESTRICT heaps) {
    const Tree tree = GIVEN_TREE;
    const u32 i = thread_index(first_group);
    if (i >= count || queries[i].target == FCAST_GPU_NOTHING)
        return;
    const fcast_gpu_query query = queries[i];
    const u32 skipped = skip_target ? query.target : FCAST_GPU_NOTHING;
    GLOBAL u64 *heap = heaps + i;
    fcast_gpu_walk walk = walk_from_root();
    if (resuming)
        walk = walks[i];
    else
        for (u32 entry = 0; entry < k; entry++)
            heap[entry * count] = key_beyond(range_squared);

    for (u64 limit = heap[0]; steps > 0 && walk_to_candidate(&walk, tree, query, limit); steps--) {
        const u64 key = node_key(tree, query, walk.node);
        if (key < limit && key_low(key) != skipped) {
            heap_replace_top(heap, count, k, key);
            limit = heap[0];
        }
        walk_into_nearer(&walk, tree, query);
    }
    walks[i] = walk;
    if (walk.node != 0)
        atomic_most(unfinished, 1u);
}

// Empties each heap into a row of k neighbours, nearest first.
KERNEL void fcast_list_neighbors(u32 first_group, GLOBAL u64 *RESTRICT heaps, u32 count, u32 k, float unit,
                                 GLOBAL u32 *RESTRICT indices, GLOBAL float *RESTRICT distances) {
    const u32 i = thread_index(first_group);
    if (i >= count)
        return;
    for (u32 size = k; size > 0; size--) {
        const u64 key = heap_pop(heaps + i, count, size);
        indices[i * k + size - 1] = key_low(key);
        distances[i * k + size - 1] =
            key_low(key) == FCAST_GPU_NOTHING ? INFINITY : sqrt(key_distance_squared(key)) * unit;
    }
}
