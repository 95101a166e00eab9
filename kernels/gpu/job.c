// Buffers, copies and launches, which all stop at a job's first failure.
#include "kernels/gpu/gpu.h"

#include <stdio.h>
#include <string.h>

// A thread's steps each wait on memory, so even a launch of few threads must stop after this many.
enum { MOST_STEPS = 1 << 15 };

static void record(fcast_gpu *gpu, bool succeeded) {
    if (!succeeded)
        gpu->outcome = FCAST_DEVICE_FAILED;
}

fcast_buffer fcast_gpu_allocate(fcast_gpu *gpu, const void *contents, size_t count, size_t size) {
    fcast_buffer buffer = NULL;
    if (fcast_gpu_ok(gpu)) // OpenCL has no empty buffers
        record(gpu, gpu->driver->allocate(gpu->queue, (count ? count : 1) * size, &buffer, &gpu->cause));
    if (!fcast_gpu_ok(gpu))
        return NULL;
    if (contents)
        fcast_gpu_upload(gpu, buffer, 0, contents, count * size);
    return buffer;
}

void fcast_gpu_release(fcast_gpu *gpu, fcast_buffer *buffer) {
    if (*buffer)
        gpu->driver->release(gpu->queue, *buffer);
    *buffer = NULL;
}

fcast_buffer fcast_gpu_scratch(fcast_gpu *gpu, size_t count, size_t size) {
    if (fcast_gpu_ok(gpu) && gpu->scratch_count == FCAST_GPU_MAX_SCRATCH)
        record(gpu, fcast_gpu_blame(&gpu->cause, "a job has too many scratch buffers"));
    fcast_buffer buffer = fcast_gpu_allocate(gpu, NULL, count, size);
    if (buffer)
        gpu->scratch[gpu->scratch_count++] = buffer;
    return buffer;
}

fcast_buffer fcast_gpu_scratch_copy(fcast_gpu *gpu, const void *contents, size_t count, size_t size) {
    if (!contents)
        return NULL;
    fcast_buffer buffer = fcast_gpu_scratch(gpu, count, size);
    fcast_gpu_upload(gpu, buffer, 0, contents, count * size);
    return buffer;
}

void fcast_gpu_upload(fcast_gpu *gpu, fcast_buffer to, size_t offset, const void *from, size_t bytes) {
    if (fcast_gpu_ok(gpu) && bytes)
        record(gpu, gpu->driver->upload(gpu->queue, to, offset, from, bytes, &gpu->cause));
}

void fcast_gpu_download(fcast_gpu *gpu, void *to, fcast_buffer from, size_t offset, size_t bytes) {
    if (fcast_gpu_ok(gpu) && bytes)
        record(gpu, gpu->driver->download(gpu->queue, to, from, offset, bytes, &gpu->cause));
}

fcast_outcome fcast_gpu_finish(fcast_gpu *gpu) {
    if (fcast_gpu_ok(gpu))
        record(gpu, gpu->driver->wait(gpu->queue, &gpu->cause));
    while (gpu->scratch_count)
        fcast_gpu_release(gpu, &gpu->scratch[--gpu->scratch_count]);
    const fcast_outcome outcome = gpu->outcome;
    if (outcome == FCAST_DEVICE_FAILED)
        snprintf(gpu->engine.failure, sizeof gpu->engine.failure, "%s", gpu->cause.text);
    gpu->outcome = FCAST_DONE;
    return outcome;
}

static const fcast_kernel *find_kernel(const char *name) {
    for (const fcast_kernel *kernel = fcast_kernels; kernel->name; kernel++)
        if (strcmp(kernel->name, name) == 0)
            return kernel;
    return NULL;
}

// Launches with first_group, then the leading arguments, then the rest.
static void launch(fcast_gpu *gpu, const char *name, size_t threads, const fcast_argument *leading,
                   const fcast_argument *rest) {
    uint32_t first_group = 0;
    fcast_argument arguments[FCAST_GPU_MAX_ARGUMENTS] = {FCAST_STRUCT(first_group)};
    size_t count = 1;
    while (leading && leading->value)
        arguments[count++] = *leading++;
    while (rest->value && count < FCAST_GPU_MAX_ARGUMENTS)
        arguments[count++] = *rest++;
    const fcast_kernel *kernel = find_kernel(name);
    if (fcast_gpu_ok(gpu) && (!kernel || rest->value))
        record(gpu, fcast_gpu_blame(&gpu->cause, "there is no kernel %s with those arguments", name));

    const uint32_t groups = (uint32_t)((threads + FCAST_GPU_GROUP - 1) / FCAST_GPU_GROUP);
    for (; first_group < groups && fcast_gpu_ok(gpu); first_group += gpu->limits.groups) {
        const uint32_t left = groups - first_group,
                       now = left < gpu->limits.groups ? left : gpu->limits.groups;
        record(gpu, gpu->driver->launch(gpu->queue, kernel, now, arguments, count, &gpu->cause));
    }
}

void fcast_gpu_run(fcast_gpu *gpu, const char *kernel, size_t threads, const fcast_argument *arguments) {
    launch(gpu, kernel, threads, NULL, arguments);
}

void fcast_gpu_run_to_end(fcast_gpu *gpu, const char *kernel, size_t threads,
                          const fcast_argument *arguments) {
    const size_t share = threads ? 1 + gpu->limits.steps / threads : 1;
    const size_t steps = share < MOST_STEPS ? share : MOST_STEPS;
    uint32_t unfinished = 1;
    for (bool resuming = false; unfinished && fcast_gpu_ok(gpu); resuming = true) {
        unfinished = 0;
        fcast_gpu_upload(gpu, gpu->unfinished, 0, &unfinished, sizeof unfinished);
        launch(gpu, kernel, threads,
               FCAST_ARGUMENTS(FCAST_U32(resuming), FCAST_U32(steps), FCAST_BUFFER(gpu->unfinished)),
               arguments);
        fcast_gpu_download(gpu, &unfinished, gpu->unfinished, 0, sizeof unfinished);
    }
}

uint32_t fcast_gpu_batch_size(const fcast_gpu *gpu, size_t queries, uint32_t k) {
    size_t batch = gpu->limits.batch;
    while (batch > FCAST_GPU_GROUP && batch * k > gpu->limits.heap_entries)
        batch /= 2;
    return (uint32_t)(queries < batch ? queries : batch);
}
