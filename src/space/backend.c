#include "src/space/backend.h"

#include "kernels/cpu/cpu.h"
#include "kernels/gpu/gpu.h"
#include "src/base/method.h"
#include "src/base/threads.h"
#include "src/space/self_test.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const fcast_gpu_driver *const fcast_gpu_drivers[] = {&fcast_cuda_driver, &fcast_opencl_driver, NULL};

static fcast_status refuse_instruction_set(const char *wanted, fcast_error *error) {
    char names[128] = "";
    for (size_t i = 0; fcast_cpu_instruction_set(i); i++) {
        const size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%s", i ? ", " : "", fcast_cpu_instruction_set(i));
    }
    return fcast_fail(
        error, FCAST_ERROR_DEVICE,
        "FIELDCAST_SIMD is '%s', which this processor does not run; unset it, or use one of: %s", wanted,
        names);
}

static fcast_status open_cpu(int threads, fcast_engine **engine, fcast_error *error) {
    const char *wanted = getenv("FIELDCAST_SIMD");
    if (wanted && !*wanted)
        wanted = NULL;
    const fcast_outcome outcome = fcast_cpu_open(wanted, fcast_thread_count(threads), engine);
    if (outcome == FCAST_NO_MEMORY)
        return fcast_out_of_memory(error, "the CPU back end");
    return outcome == FCAST_DONE ? FCAST_OK : refuse_instruction_set(wanted ? wanted : "", error);
}

static void close_engine(fcast_engine **engine) {
    (*engine)->calls->close(*engine);
    *engine = NULL;
}

fcast_status fcast_backend_open_device(const fcast_gpu_driver *driver, int ordinal, size_t sample_count,
                                       const fcast_field_options *options, fcast_engine **engine,
                                       fcast_error *error) {
    *engine = NULL;
    fcast_gpu *gpu = NULL;
    fcast_cause cause;
    const fcast_outcome outcome = fcast_gpu_open(driver, ordinal, &gpu, &cause);
    if (outcome == FCAST_NO_MEMORY)
        return fcast_out_of_memory(error, "a GPU back end");
    if (outcome != FCAST_DONE)
        return fcast_fail(error, FCAST_ERROR_DEVICE, "%s", cause.text);
    *engine = &gpu->engine;
    if (fcast_gpu_has_room(gpu, sample_count, fcast_method_degree(options->method), &cause))
        return FCAST_OK;
    close_engine(engine);
    return fcast_fail(error, FCAST_ERROR_DEVICE, "%s", cause.text);
}

static int merit(const fcast_gpu_device *device) {
    return device->is_gpu + device->discrete;
}

// The first card, or else the first built-in GPU, or else the first device. -1 where none describes itself.
static int best_device(const fcast_gpu_driver *driver, int count, fcast_gpu_device *best,
                       fcast_cause *cause) {
    int chosen = -1;
    for (int ordinal = 0; ordinal < count; ordinal++) {
        fcast_gpu_device device;
        if (driver->describe(ordinal, &device, cause) && (chosen < 0 || merit(&device) > merit(best))) {
            chosen = ordinal;
            *best = device;
        }
    }
    return chosen;
}

// -1 on failure.
static int wanted_device(const fcast_gpu_driver *driver, fcast_cause *cause) {
    const int count = driver->count_devices(cause);
    const char *wanted = getenv("FIELDCAST_DEVICE");
    if (count <= 0 || !wanted || !*wanted)
        return best_device(driver, count, &(fcast_gpu_device){0}, cause);
    char *end;
    const long ordinal = strtol(wanted, &end, 10);
    if (!*end && ordinal >= 0 && ordinal < count)
        return (int)ordinal;
    fcast_gpu_blame(
        cause, "no device: FIELDCAST_DEVICE is '%.40s', not a number that `fieldcast devices` lists", wanted);
    return -1;
}

static fcast_status open_named(const fcast_gpu_driver *driver, const fcast_field_options *options,
                               size_t sample_count, fcast_engine **engine, fcast_error *error) {
    fcast_cause cause;
    fcast_error refusal;
    const int ordinal = wanted_device(driver, &cause);
    if (ordinal < 0)
        fcast_set_error(&refusal, FCAST_ERROR_DEVICE, "%s", cause.text);
    else if (fcast_backend_open_device(driver, ordinal, sample_count, options, engine, &refusal) == FCAST_OK)
        return FCAST_OK;
    return fcast_fail(error, refusal.status, "cannot use the %s back end: %s. --backend cpu needs no GPU",
                      driver->name, refusal.message);
}

static bool passes_self_check(fcast_engine *engine, const fcast_field_options *options) {
    fcast_error failure;
    fcast_self_test test = {.engine = engine, .threads = 1};
    if (fcast_self_test_quick(&test, &failure) == FCAST_OK)
        return true;
    fcast_warn(&options->monitor, "not using %s on %s, which failed its self-check: %s", engine->backend,
               engine->device, failure.message);
    return false;
}

// Leaves *engine NULL unless the driver has a sound GPU. Returns whether there was any sign of one.
static bool try_driver(const fcast_gpu_driver *driver, const fcast_field_options *options,
                       size_t sample_count, fcast_engine **engine) {
    fcast_cause cause;
    const int count = driver->plausible() ? driver->count_devices(&cause) : 0;
    if (count == 0)
        return false;
    fcast_gpu_device device;
    const int ordinal = best_device(driver, count, &device, &cause);
    if (ordinal >= 0 && !device.is_gpu)
        return false;
    fcast_error refusal;
    if (ordinal < 0)
        fcast_warn(&options->monitor, "not using %s: %s", driver->name, cause.text);
    else if (fcast_backend_open_device(driver, ordinal, sample_count, options, engine, &refusal) != FCAST_OK)
        fcast_warn(&options->monitor, "not using %s on %s: %s", driver->name, device.name, refusal.message);
    else if (!passes_self_check(*engine, options))
        close_engine(engine);
    return true;
}

fcast_status fcast_backend_choose(const fcast_gpu_driver *const *drivers, const fcast_field_options *options,
                                  size_t sample_count, fcast_engine **engine, fcast_error *error) {
    *engine = NULL;
    bool seen = false;
    for (; *drivers && !*engine; drivers++)
        seen |= try_driver(*drivers, options, sample_count, engine);
    if (*engine)
        return FCAST_OK;
    if (seen)
        fcast_note(&options->monitor, "using the CPU instead");
    return open_cpu(options->threads, engine, error);
}

fcast_status fcast_backend_open(const fcast_field_options *options, size_t sample_count,
                                fcast_engine **engine, fcast_error *error) {
    *engine = NULL;
    switch (options->backend) {
    case FCAST_BACKEND_CPU:
        return open_cpu(options->threads, engine, error);
    case FCAST_BACKEND_CUDA:
        return open_named(&fcast_cuda_driver, options, sample_count, engine, error);
    case FCAST_BACKEND_OPENCL:
        return open_named(&fcast_opencl_driver, options, sample_count, engine, error);
    default:
        return fcast_backend_choose(fcast_gpu_drivers, options, sample_count, engine, error);
    }
}
