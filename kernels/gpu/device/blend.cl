// The fixed-radius search that sums weights as it goes, and what turns its sums into results.
#include "kernels/gpu/device/walk.clh"
#include "kernels/weights.h"

#include "kernels/formulas.h"

// Puts values and masses (null means 1) in the nodes' order.
KERNEL void fcast_gather_loads(u32 first_group, GLOBAL const fcast_gpu_point *RESTRICT nodes, u32 count,
                               GLOBAL const float *RESTRICT values, GLOBAL const float *RESTRICT masses,
                               GLOBAL fcast_gpu_load *RESTRICT loads) {
    const u32 node = thread_index(first_group) + 1;
    if (node > count)
        return;
    const u32 index = nodes[node].index;
    const fcast_gpu_load load = {values[index], masses ? masses[index] : 1.0f};
    loads[node] = load;
}

DEVICE fcast_gpu_load pooled(fcast_gpu_load a, fcast_gpu_load b) {
    const float mass = a.mass + b.mass;
    const fcast_gpu_load pool = {a.value + (b.value - a.value) * (b.mass / mass), mass};
    return pool;
}

// The load of each subtree of a level as a whole, from those of the level below or else from its samples.
KERNEL void fcast_pool_loads(u32 first_group, GLOBAL const fcast_gpu_load *RESTRICT loads, u32 count,
                             GLOBAL fcast_gpu_load *pools, u32 boxed, u32 first_node) {
    const u32 node = first_node + thread_index(first_group);
    if (node >= 2 * first_node)
        return;
    fcast_gpu_load pool = loads[node];
    if (2 * node <= boxed)
        pool = pooled(pool, pooled(pools[2 * node], pools[2 * node + 1]));
    else
        for (u32 depth = 1; node << depth <= count; depth++)
            for (u32 below = node << depth; below < min((node + 1) << depth, count + 1); below++)
                pool = pooled(pool, loads[below]);
    pools[node] = pool;
}

DEVICE u32 samples_under(Tree tree, u32 node) {
    u32 samples = 0;
    for (u32 width = 1; node <= tree.count; node *= 2, width *= 2)
        samples += min(width, tree.count + 1 - node);
    return samples;
}

// R^2. `farthest` is the top of the heap from a search within the radius for neighbors + 1 samples, or all.
DEVICE float reach_squared(fcast_gpu_blend blend, u32 node_count, GLOBAL const u64 *farthest, u32 i) {
    if (blend.neighbors == 0)
        return blend.radius_squared;
    const float found = key_distance_squared(farthest[i]);
    return fmin(node_count > blend.neighbors ? found : 4.0f * found, blend.radius_squared);
}

// What turns d^2 into u2. A reach of 0 holds only samples at d = 0, whose u2 is then 0. Inverse weights
// take any unit, and one far beyond the data would shrink every u2 to FCAST_HIT.
DEVICE float per_reach_squared(fcast_gpu_blend blend, float reach) {
    return 1.0f / fmax(blend.weight == FCAST_WEIGHT_INVERSE ? fmin(reach, 1.0f) : reach, 1e-37f);
}

DEVICE float polynomial_at(GLOBAL const float *polynomials, u32 degree, Tree tree, fcast_gpu_query query,
                           u32 node, Offset offset) {
    const u32 stride = fcast_polynomial_stride(degree);
    GLOBAL const float *own = polynomials + (u64)tree.nodes[node].index * stride;
    if (is_on_sphere(tree)) {
        const float arc = fcast_short_arc(tree.nodes[node].x, query.x, tree.sphere.half_turn) +
                          fine_offset(query, tree.details[node]).x;
        fcast_onto_tangent_plane(tree.sphere, arc, query.x_scale, own[stride - 1], &offset.x, &offset.y);
    }
    return FCAST_POLYNOMIAL(own, degree, offset.x, offset.y, offset.z);
}

DEVICE void add_term(fcast_gpu_sum *sum, float term) {
    const float corrected = term - sum->excess, total = sum->total + corrected;
    sum->excess = (total - sum->total) - corrected;
    sum->total = total;
}

// Sums over the samples within each query's reach. `nearest` is null unless the power needs it.
// A launch takes at most `steps` nodes for each query, and sets *unfinished if it must be resumed.
KERNEL void fcast_sum_in_radius(u32 first_group, u32 resuming, u32 steps, GLOBAL u32 *unfinished,
                                TREE_PARAMETERS, GLOBAL const fcast_gpu_query *RESTRICT queries, u32 count,
                                fcast_gpu_blend blend, GLOBAL const fcast_gpu_load *RESTRICT loads,
                                GLOBAL const fcast_gpu_load *RESTRICT pools,
                                GLOBAL const float *RESTRICT polynomials, GLOBAL const u64 *RESTRICT farthest,
                                GLOBAL const u64 *RESTRICT nearest,
                                GLOBAL fcast_gpu_sums *RESTRICT all_sums) {
    const Tree tree = GIVEN_TREE;
    const u32 i = thread_index(first_group);
    if (i >= count || queries[i].target == FCAST_GPU_NOTHING)
        return;
    const fcast_gpu_query query = queries[i];
    const float reach = reach_squared(blend, tree.count, farthest, i),
                to_u2 = per_reach_squared(blend, reach);
    const float nearest_u2 = nearest ? key_distance_squared(nearest[i]) * to_u2 : 0.0f;
    fcast_gpu_sums sums = {{0.0f, 0.0f}, {0.0f, 0.0f}, {1, 0}, 0, 0};
    if (resuming)
        sums = all_sums[i];

    for (; steps > 0 && walk_to_candidate(&sums.walk, tree, query, key_beyond(reach)); steps--) {
        const u32 node = sums.walk.node;
        const Offset offset = offset_from_node(tree, query, node);
        const float distance = length_squared(offset);
        // Duplicates are weighed as one.
        const bool whole = distance <= reach && blend.degree == 0 && is_all_duplicates(tree, node);
        if (distance <= reach) {
            fcast_gpu_load load = whole ? pools[node] : loads[node];
            if (blend.degree != 0)
                load.value += polynomial_at(polynomials, blend.degree, tree, query, node, offset);
            const float weight =
                load.mass * fcast_weight_at(blend.weight, blend.power, distance * to_u2, nearest_u2);
            add_term(&sums.weights, weight);
            add_term(&sums.values, weight * load.value);
            const u32 samples = whole ? samples_under(tree, node) : 1;
            sums.within += distance < reach ? samples : 0;
            sums.on_edge += distance < reach ? 0 : samples;
        }
        if (whole)
            walk_past(&sums.walk);
        else
            walk_into(&sums.walk, tree);
    }
    all_sums[i] = sums;
    if (sums.walk.node != 0)
        atomic_most(unfinished, 1u);
}

DEVICE u32 count_of(fcast_gpu_blend blend, fcast_gpu_sums sums) {
    return blend.neighbors != 0 && sums.within != 0 ? sums.within : sums.within + sums.on_edge;
}

// Stores each query's results at its target. `counts` and `distances` may be null. `all_sums` is null for
// FCAST_WEIGHT_NEAREST where it is enough to take all samples as in range if the nearest is.
KERNEL void fcast_store_results(u32 first_group, GLOBAL const fcast_gpu_query *RESTRICT queries, u32 count,
                                fcast_gpu_blend blend, u32 node_count,
                                GLOBAL const fcast_gpu_sums *RESTRICT all_sums,
                                GLOBAL const u64 *RESTRICT nearest,
                                GLOBAL const float *RESTRICT sample_values, GLOBAL float *RESTRICT values,
                                GLOBAL float *RESTRICT counts, GLOBAL float *RESTRICT distances) {
    const u32 i = thread_index(first_group);
    if (i >= count || queries[i].target == FCAST_GPU_NOTHING)
        return;
    const u32 target = queries[i].target;
    const u32 used = all_sums ? count_of(blend, all_sums[i])
                              : (nearest[i] < key_beyond(blend.radius_squared) ? node_count : 0);
    const bool gap = used < blend.min_samples;
    float value = blend.gap;
    if (!gap || blend.fill_nearest) {
        const float result = gap || blend.weight == FCAST_WEIGHT_NEAREST
                                 ? sample_values[key_low(nearest[i])]
                                 : all_sums[i].values.total / all_sums[i].weights.total;
        value = fmin(fmax(blend.value_offset + blend.value_scale * result, blend.value_min), blend.value_max);
    }
    values[target] = value;
    if (counts)
        counts[target] = (float)used;
    if (distances)
        distances[target] = sqrt(key_distance_squared(nearest[i]));
}
