// The GPU pipeline as an fcast_engine.
#include "kernels/gpu/queries.h"

#include <stdio.h>
#include <stdlib.h>

// A launch then visits at most 2^27 nodes or sorts 2^23 keys, and a job stays within the WORKSPACE.
static const fcast_gpu_limits default_limits = {
    .groups = 1 << 13, .batch = 1 << 19, .heap_entries = 1 << 23, .steps = 1 << 27, .piece = 1 << 21};

// The most is held during a build with fine columns: 28 bytes of columns, 8 of keys, 32 of nodes, 16 of
// boxes. Time adds 28, which a build asks for when it comes to it.
enum { BYTES_PER_SAMPLE = 84, WORKSPACE = 192 << 20 };

static fcast_buffer keep_copy(fcast_gpu *gpu, const float *column, size_t count) {
    return column ? fcast_gpu_allocate(gpu, column, count, sizeof *column) : NULL;
}

static fcast_outcome build(fcast_engine *engine, const fcast_points *samples, fcast_sphere sphere) {
    fcast_gpu *gpu = fcast_gpu_of(engine);
    fcast_gpu_clear(gpu); // before the uploads, to make room
    fcast_gpu_points columns = {
        .x_scale = fcast_gpu_scratch_copy(gpu, samples->x_scale, samples->count, sizeof(float))};
    for (int axis = 0; axis < FCAST_AXES; axis++) {
        columns.at[axis] = fcast_gpu_scratch_copy(gpu, samples->at[axis], samples->count, sizeof(float));
        columns.fine[axis] = fcast_gpu_scratch_copy(gpu, samples->fine[axis], samples->count, sizeof(float));
    }
    fcast_gpu_build(gpu, &columns, samples->count, sphere);
    return fcast_gpu_finish(gpu);
}

static fcast_outcome load(fcast_engine *engine, const fcast_payload *payload) {
    fcast_gpu *gpu = fcast_gpu_of(engine);
    const size_t count = gpu->tree.count, stride = fcast_polynomial_stride(payload->degree);
    fcast_buffer values = keep_copy(gpu, payload->values, count);
    fcast_buffer masses = fcast_gpu_scratch_copy(gpu, payload->masses, count, sizeof(float));
    fcast_buffer polynomials = keep_copy(gpu, payload->degree ? payload->polynomials : NULL, count * stride);
    fcast_gpu_load_payload(gpu, values, masses, polynomials, payload->degree);
    return fcast_gpu_finish(gpu);
}

static fcast_outcome heap_order(fcast_engine *engine, uint32_t *indices) {
    fcast_gpu *gpu = fcast_gpu_of(engine);
    const uint32_t count = gpu->tree.count;
    fcast_buffer listed = fcast_gpu_scratch(gpu, count, sizeof *indices);
    fcast_gpu_run(gpu, "fcast_list_heap_order", count,
                  FCAST_ARGUMENTS(FCAST_BUFFER(gpu->tree.nodes), FCAST_U32(count), FCAST_BUFFER(listed)));
    fcast_gpu_download(gpu, indices, listed, 0, count * sizeof *indices);
    return fcast_gpu_finish(gpu);
}

static void close_engine(fcast_engine *engine) {
    fcast_gpu *gpu = fcast_gpu_of(engine);
    fcast_gpu_finish(gpu);
    fcast_gpu_clear(gpu);
    fcast_gpu_release(gpu, &gpu->unfinished);
    gpu->driver->close(gpu->queue);
    free(gpu);
}

static const fcast_engine_calls calls = {.build = build,
                                         .load = load,
                                         .heap_order = heap_order,
                                         .grid = fcast_gpu_grid,
                                         .probe = fcast_gpu_probe,
                                         .neighbors = fcast_gpu_neighbors,
                                         .close = close_engine};

fcast_outcome fcast_gpu_open(const fcast_gpu_driver *driver, int ordinal, fcast_gpu **opened,
                             fcast_cause *cause) {
    *opened = NULL;
    fcast_gpu *gpu = malloc(sizeof *gpu);
    if (!gpu)
        return FCAST_NO_MEMORY;
    *gpu = (fcast_gpu){.engine = {.calls = &calls, .backend = driver->name, .is_gpu = true},
                       .driver = driver,
                       .limits = default_limits};
    fcast_gpu_device device;
    if (!driver->describe(ordinal, &device, cause) || !driver->open(ordinal, &gpu->queue, cause)) {
        free(gpu);
        return FCAST_DEVICE_FAILED;
    }
    snprintf(gpu->engine.device, sizeof gpu->engine.device, "%s", device.name);
    gpu->unfinished = fcast_gpu_allocate(gpu, NULL, 1, sizeof(uint32_t));
    if (!fcast_gpu_ok(gpu)) {
        *cause = gpu->cause;
        close_engine(&gpu->engine);
        return FCAST_DEVICE_FAILED;
    }
    *opened = gpu;
    return FCAST_DONE;
}

bool fcast_gpu_has_room(const fcast_gpu *gpu, size_t count, int degree, fcast_cause *cause) {
    size_t free_bytes = 0, largest_buffer = 0;
    if (!gpu->driver->room(gpu->queue, &free_bytes, &largest_buffer, cause))
        return false;
    const size_t polynomial = degree ? (size_t)fcast_polynomial_stride(degree) * sizeof(float) : 0;
    const size_t bytes = count * (BYTES_PER_SAMPLE + polynomial) + WORKSPACE;
    const size_t buffer = (count + 1) * (polynomial ? polynomial : sizeof(fcast_gpu_point));
    if (bytes > free_bytes)
        return fcast_gpu_blame(cause, "device memory is short: %zu samples need %zu MiB, and %zu MiB is free",
                               count, bytes >> 20, free_bytes >> 20);
    return buffer <= largest_buffer ||
           fcast_gpu_blame(
               cause, "device memory is short: %zu samples need a buffer of %zu MiB, and %zu MiB is the most",
               count, buffer >> 20, largest_buffer >> 20);
}
