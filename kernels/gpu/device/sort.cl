// A bitonic sort of 64-bit keys, within each subtree of a level. Short strides run in shared memory.
#include "kernels/gpu/device/bitonic.clh"

DEVICE void store_tile(GLOBAL u64 *keys, LOCAL const u64 *tile, Stretch stretch) {
    for (u32 i = thread_in_group(); i < min(stretch.size, FCAST_GPU_TILE); i += FCAST_GPU_GROUP)
        keys[stretch.start + i] = tile[i];
}

// A group sorts a tile.
KERNEL void fcast_sort_tiles(u32 first_group, GLOBAL u64 *keys, fcast_gpu_level level) {
    SHARED u64 tile[FCAST_GPU_TILE];
    const Stretch stretch = stretch_from(level, group_index(first_group) * FCAST_GPU_TILE);
    if (stretch.size == 0)
        return;
    load_tile(tile, keys, stretch);
    sort_runs_in_tile(tile, FCAST_GPU_TILE, FCAST_GPU_TILE);
    store_tile(keys, tile, stretch);
}

// A group takes the last steps of a merge, which stay within a tile.
KERNEL void fcast_merge_tiles(u32 first_group, GLOBAL u64 *keys, fcast_gpu_level level) {
    SHARED u64 tile[FCAST_GPU_TILE];
    const Stretch stretch = stretch_from(level, group_index(first_group) * FCAST_GPU_TILE);
    if (stretch.size == 0)
        return;
    load_tile(tile, keys, stretch);
    for (u32 stride = FCAST_GPU_TILE / 2; stride > 0; stride /= 2)
        compare_in_tile(tile, FCAST_GPU_TILE, stride, stride);
    store_tile(keys, tile, stretch);
}

DEVICE void compare_held(u64 *held, u32 stride, u32 partner) {
#pragma unroll
    for (u32 i = 0; i < FCAST_GPU_FAN; i++)
        if (!(i & stride)) {
            const u64 a = held[i], b = held[i ^ partner];
            held[i] = a < b ? a : b;
            held[i ^ partner] = a < b ? b : a;
        }
}

// A thread takes three steps of a merge, at strides of 4, 2 and 1 times `stride`, in one pass over memory.
// `mirrored` marks the start of a merge. Neighbouring threads touch neighbouring keys.
KERNEL void fcast_merge_far(u32 first_group, GLOBAL u64 *keys, fcast_gpu_level level, u32 stride,
                            u32 mirrored) {
    const u32 thread = thread_index(first_group);
    const u32 lower = thread & (stride - 1), upper = mirrored ? stride - 1 - lower : lower;
    const Stretch stretch = stretch_from(level, (thread - lower) * FCAST_GPU_FAN);
    u32 places[FCAST_GPU_FAN];
    u64 held[FCAST_GPU_FAN];
#pragma unroll
    for (u32 i = 0; i < FCAST_GPU_FAN; i++) {
        places[i] = i * stride + (i < FCAST_GPU_FAN / 2 ? lower : upper);
        held[i] = places[i] < stretch.size ? keys[stretch.start + places[i]] : PADDING;
    }
    if (mirrored)
        compare_held(held, 4, 7);
    else
        compare_held(held, 4, 4);
    compare_held(held, 2, 2);
    compare_held(held, 1, 1);
#pragma unroll
    for (u32 i = 0; i < FCAST_GPU_FAN; i++)
        if (places[i] < stretch.size)
            keys[stretch.start + places[i]] = held[i];
}
