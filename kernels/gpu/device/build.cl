// Builds the left-balanced kd-tree by sorting once for each level. Nodes are numbered from 1.
//
// A sample's tag is the subtree that it is in. Subtrees have closed-form places in the array of keys, so
// the tag is the place itself, and a key is only (coordinate, input index). After a level's sort the pivot
// of each subtree becomes a node, and the keys on either side of it are its children's subtrees.
#include "kernels/gpu/device/bitonic.clh"

#define COLUMN_PARAMETERS GLOBAL const float *xs, GLOBAL const float *ys, GLOBAL const float *zs
// The times may be null.
#define AXIS_PARAMETERS COLUMN_PARAMETERS, GLOBAL const float *times

DEVICE fcast_gpu_point point_at(COLUMN_PARAMETERS, u32 index) {
    const fcast_gpu_point point = {xs[index], ys[index], zs[index], index};
    return point;
}

DEVICE u32 widest_axis(fcast_gpu_box cell) {
    const float x = cell.high.x - cell.low.x, y = cell.high.y - cell.low.y, z = cell.high.z - cell.low.z;
    const float time = float_of(cell.high.index) - float_of(cell.low.index);
    return time > fmax(x, fmax(y, z)) ? 3 : x >= y && x >= z ? 0 : y >= z ? 1 : 2;
}

DEVICE u64 key_in_cell(AXIS_PARAMETERS, fcast_gpu_box cell, u32 index) {
    const u32 axis = widest_axis(cell);
    return key_of(ordered_bits((axis == 0 ? xs : axis == 1 ? ys : axis == 2 ? zs : times)[index]), index);
}

DEVICE fcast_gpu_point moved(fcast_gpu_point corner, u32 axis, float to) {
    corner.x = axis == 0 ? to : corner.x;
    corner.y = axis == 1 ? to : corner.y;
    corner.z = axis == 2 ? to : corner.z;
    corner.index = axis == 3 ? bits_of(to) : corner.index;
    return corner;
}

DEVICE fcast_gpu_box child_cell(fcast_gpu_box cell, float split, u32 right) {
    const u32 axis = widest_axis(cell);
    if (right)
        cell.low = moved(cell.low, axis, split);
    else
        cell.high = moved(cell.high, axis, split);
    return cell;
}

DEVICE fcast_gpu_level level_below(fcast_gpu_level level) {
    level.half_span /= 2;
    return level;
}

// The pivot's rank in its subtree, which is the size of the left child's.
DEVICE u32 pivot_rank(fcast_gpu_level level, u32 subtree) {
    return level.half_span > 1 ? subtree_size(level_below(level), 2 * subtree) : 0;
}

// Gives each sample of a level's subtrees its key. The level starts at node `first_node`.
KERNEL void fcast_key_level(u32 first_group, AXIS_PARAMETERS, GLOBAL const fcast_gpu_box *RESTRICT cells,
                            GLOBAL u64 *RESTRICT keys, fcast_gpu_level level, u32 first_node) {
    const Stretch stretch = stretch_from(level, thread_index(first_group));
    if (stretch.subtree >= first_node || stretch.size == 0)
        return;
    const u32 index = first_node == 1 ? stretch.start : key_low(keys[stretch.start]);
    keys[stretch.start] = key_in_cell(xs, ys, zs, times, cells[first_node + stretch.subtree], index);
}

// A thread makes the pivot of one sorted subtree a node, and cuts its cell in two.
KERNEL void fcast_split_level(u32 first_group, AXIS_PARAMETERS, GLOBAL fcast_gpu_box *cells,
                              GLOBAL const u64 *RESTRICT keys, fcast_gpu_level level, u32 first_node,
                              GLOBAL fcast_gpu_point *RESTRICT nodes) {
    const u32 subtree = thread_index(first_group), node = first_node + subtree;
    if (subtree >= first_node)
        return;
    const u64 pivot = keys[subtree_start(level, subtree) + pivot_rank(level, subtree)];
    nodes[node] = point_at(xs, ys, zs, key_low(pivot));
    const fcast_gpu_box cell = cells[node];
    cells[2 * node] = child_cell(cell, ordered_float(key_high(pivot)), 0);
    cells[2 * node + 1] = child_cell(cell, ordered_float(key_high(pivot)), 1);
}

// The cell of a node `depth` levels below the tile's root, which is node 1 of `splits`.
DEVICE fcast_gpu_box cell_in_tile(fcast_gpu_box cell, LOCAL const float *splits, u32 node, u32 depth) {
    for (; depth > 0; depth--)
        cell = child_cell(cell, splits[node >> depth], node >> (depth - 1) & 1);
    return cell;
}

// A group builds all the remaining levels of one subtree that fits a tile. In the tile every subtree is
// padded to a power of two, so that one pass of the network sorts all those of a level.
KERNEL void fcast_finish_subtrees(u32 first_group, AXIS_PARAMETERS,
                                  GLOBAL const fcast_gpu_box *RESTRICT cells, GLOBAL const u64 *RESTRICT keys,
                                  fcast_gpu_level top, u32 first_node,
                                  GLOBAL fcast_gpu_point *RESTRICT nodes) {
    SHARED u64 tile[FCAST_GPU_TILE];
    SHARED u32 indices[FCAST_GPU_TILE]; // in the order of the latest sort
    SHARED float splits[FCAST_GPU_TILE];
    const u32 me = thread_in_group(), root = first_node + group_index(first_group);
    const u32 span = 2 * top.half_span;
    const Stretch whole = stretch_from(top, group_index(first_group) * span);
    for (u32 i = me; i < whole.size; i += FCAST_GPU_GROUP)
        indices[i] = first_node == 1 ? i : key_low(keys[whole.start + i]);

    for (u32 depth = 0; span >> depth > 1; depth++) {
        const fcast_gpu_level level = {top.half_span >> depth, subtree_leaves(top, whole.subtree)};
        const u32 subtrees = 1u << depth;
        group_barrier();
        for (u32 i = me; i < span; i += FCAST_GPU_GROUP) {
            const Stretch own = stretch_from(level, i);
            const fcast_gpu_box cell = cell_in_tile(cells[root], splits, subtrees + own.subtree, depth);
            tile[i] = own.size ? key_in_cell(xs, ys, zs, times, cell, indices[own.start]) : PADDING;
        }
        group_barrier();
        sort_runs_in_tile(tile, span, span >> depth);
        for (u32 i = me; i < span; i += FCAST_GPU_GROUP) {
            const Stretch own = stretch_from(level, i);
            if (own.size == 0)
                continue;
            indices[own.start] = key_low(tile[i]);
            if (own.start == subtree_start(level, own.subtree) + pivot_rank(level, own.subtree)) {
                splits[subtrees + own.subtree] = ordered_float(key_high(tile[i]));
                nodes[(root << depth) + own.subtree] = point_at(xs, ys, zs, key_low(tile[i]));
            }
        }
    }
}

// The nodes' details of walk.clh, from the fine columns and the x scales. Either may be null.
KERNEL void fcast_gather_details(u32 first_group, COLUMN_PARAMETERS, GLOBAL const float *RESTRICT x_scales,
                                 GLOBAL const fcast_gpu_point *RESTRICT nodes, u32 count,
                                 GLOBAL fcast_gpu_point *RESTRICT details) {
    const u32 node = thread_index(first_group) + 1;
    if (node > count)
        return;
    fcast_gpu_point detail = {0.0f, 0.0f, 0.0f, 0};
    if (xs)
        detail = point_at(xs, ys, zs, nodes[node].index);
    detail.index = bits_of(x_scales ? x_scales[nodes[node].index] : 1.0f);
    details[node] = detail;
}

KERNEL void fcast_list_heap_order(u32 first_group, GLOBAL const fcast_gpu_point *RESTRICT nodes, u32 count,
                                  GLOBAL u32 *RESTRICT indices) {
    const u32 i = thread_index(first_group);
    if (i < count)
        indices[i] = nodes[i + 1].index;
}

DEVICE fcast_gpu_box widened(fcast_gpu_box box, fcast_gpu_point low, fcast_gpu_point high) {
    const fcast_gpu_box wider = {{fmin(box.low.x, low.x), fmin(box.low.y, low.y), fmin(box.low.z, low.z),
                                  min(box.low.index, low.index)},
                                 {fmax(box.high.x, high.x), fmax(box.high.y, high.y),
                                  fmax(box.high.z, high.z), max(box.high.index, high.index)}};
    return wider;
}

// The tight box of each subtree of a level, from the boxes of the level below or else from its samples.
KERNEL void fcast_fit_boxes(u32 first_group, GLOBAL const fcast_gpu_point *RESTRICT points, u32 count,
                            GLOBAL fcast_gpu_box *boxes, u32 boxed, u32 first_node) {
    const u32 node = first_node + thread_index(first_group);
    if (node >= 2 * first_node)
        return;
    fcast_gpu_box box = {points[node], points[node]};
    if (2 * node <= boxed)
        for (u32 child = 2 * node; child <= 2 * node + 1; child++)
            box = widened(box, boxes[child].low, boxes[child].high);
    else
        for (u32 depth = 1; node << depth <= count; depth++)
            for (u32 below = node << depth; below < min((node + 1) << depth, count + 1); below++)
                box = widened(box, points[below], points[below]);
    boxes[node] = box;
}
