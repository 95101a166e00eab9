#include "kernels/levels/levels.h"

#include "kernels/cpu/vector_kernels.h"
#include "kernels/gpu/gpu.h"

static void download_levels(fcast_gpu *gpu, const fcast_columns *columns, fcast_buffer from,
                            size_t level_count, float *to) {
    const size_t bytes = columns->count * sizeof *to;
    if (columns->stride == columns->count)
        fcast_gpu_download(gpu, to, from, 0, level_count * bytes);
    else
        for (size_t level = 0; level < level_count; level++)
            fcast_gpu_download(gpu, to + level * columns->stride, from, level * bytes, bytes);
}

static fcast_outcome blend_on_gpu(fcast_gpu *gpu, const fcast_curves *curves, const fcast_level_blend *blend,
                                  const fcast_columns *columns, float *values, float *counts) {
    const size_t entries = columns->count * blend->k, fitting = 1 + gpu->limits.piece / columns->count;
    const size_t piece = fitting < columns->level_count ? fitting : columns->level_count;
    fcast_buffer all =
        fcast_gpu_scratch_copy(gpu, curves->curves, curves->count, sizeof(fcast_profile_curve));
    fcast_buffer knots = fcast_gpu_scratch_copy(gpu, curves->knots, curves->knot_count, sizeof(fcast_knot));
    fcast_buffer runs = fcast_gpu_scratch_copy(gpu, curves->runs, curves->run_count, sizeof(fcast_run));
    fcast_buffer indices = fcast_gpu_scratch_copy(gpu, columns->indices, entries, sizeof(uint32_t));
    fcast_buffer distances = fcast_gpu_scratch_copy(gpu, columns->distances, entries, sizeof(float));
    fcast_buffer z = fcast_gpu_scratch_copy(
        gpu, columns->z, columns->are_points ? columns->count : columns->level_count, sizeof(float));
    fcast_buffer made = fcast_gpu_scratch(gpu, piece * columns->count, sizeof(float));
    fcast_buffer counted = counts ? fcast_gpu_scratch(gpu, piece * columns->count, sizeof(float)) : NULL;
    for (size_t first = 0; first < columns->level_count; first += piece) {
        const size_t levels = columns->level_count - first < piece ? columns->level_count - first : piece;
        fcast_gpu_run(gpu, "fcast_blend_curves", levels * columns->count,
                      FCAST_ARGUMENTS(FCAST_BUFFER(all), FCAST_BUFFER(knots), FCAST_BUFFER(runs),
                                      FCAST_STRUCT(*blend), FCAST_BUFFER(indices), FCAST_BUFFER(distances),
                                      FCAST_U32(columns->count), FCAST_BUFFER(z),
                                      FCAST_U32(columns->are_points), FCAST_U32(first), FCAST_U32(levels),
                                      FCAST_BUFFER(made), FCAST_BUFFER(counted)));
        download_levels(gpu, columns, made, levels, values + first * columns->stride);
        if (counts)
            download_levels(gpu, columns, counted, levels, counts + first * columns->stride);
    }
    return fcast_gpu_finish(gpu);
}

fcast_outcome fcast_blend_levels(fcast_engine *engine, const fcast_curves *curves,
                                 const fcast_level_blend *blend, const fcast_columns *columns, float *values,
                                 float *counts, int threads) {
    if (engine->is_gpu)
        return blend_on_gpu(fcast_gpu_of(engine), curves, blend, columns, values, counts);
    const bool had_memory =
        fcast_cpu_kernels(engine)->levels(curves, blend, columns, values, counts, threads);
    return had_memory ? FCAST_DONE : FCAST_NO_MEMORY;
}
