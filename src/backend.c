#include "src/backend.h"

#include "kernels/cpu/cpu.h"
#include "src/index.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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

fcast_status fcast_backend_open(const fcast_field_options *options, size_t sample_count,
                                fcast_engine **engine, fcast_error *error) {
    (void)sample_count;
    *engine = NULL;
    if (options->backend == FCAST_BACKEND_CUDA || options->backend == FCAST_BACKEND_OPENCL)
        return fcast_fail(error, FCAST_ERROR_DEVICE, "that back end was not built; use --backend cpu");
    return open_cpu(options->threads, engine, error);
}
