// The launches of the bitonic sort.
#include "kernels/gpu/gpu.h"

fcast_gpu_level fcast_gpu_root_level(uint32_t count) {
    uint32_t half_span = 1;
    while (half_span <= count / 2)
        half_span *= 2;
    return (fcast_gpu_level){.half_span = half_span, .leaves = count - (half_span - 1)};
}

void fcast_gpu_sort_level(fcast_gpu *gpu, fcast_buffer keys, fcast_gpu_level level, uint32_t subtrees) {
    const size_t span = 2 * (size_t)level.half_span, padded = span * subtrees;
    const size_t tile_threads = (padded + FCAST_GPU_TILE - 1) / FCAST_GPU_TILE * FCAST_GPU_GROUP;
    const fcast_argument *whole_tiles = FCAST_ARGUMENTS(FCAST_BUFFER(keys), FCAST_STRUCT(level));
    fcast_gpu_run(gpu, "fcast_sort_tiles", tile_threads, whole_tiles);
    for (size_t merged = 2 * (size_t)FCAST_GPU_TILE; merged <= span; merged *= 2) {
        // The last pass may reach into the tiles. A step that is taken twice changes nothing.
        for (size_t unordered = merged; unordered > FCAST_GPU_TILE; unordered /= FCAST_GPU_FAN)
            fcast_gpu_run(gpu, "fcast_merge_far", padded / FCAST_GPU_FAN,
                          FCAST_ARGUMENTS(FCAST_BUFFER(keys), FCAST_STRUCT(level),
                                          FCAST_U32(unordered / FCAST_GPU_FAN),
                                          FCAST_U32(unordered == merged)));
        fcast_gpu_run(gpu, "fcast_merge_tiles", tile_threads, whole_tiles);
    }
}

void fcast_gpu_sort(fcast_gpu *gpu, fcast_buffer keys, size_t count) {
    if (count > 1)
        fcast_gpu_sort_level(gpu, keys, fcast_gpu_root_level((uint32_t)count), 1);
}
