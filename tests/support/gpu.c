#include "tests/support/gpu.h"

#include "src/space/backend.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum { MAX_TESTS = 64, ALL_SKIPPED = 77 };

static fcast_gpu_limits usual_limits;

static int restore_limits(void **state) {
    ((fcast_gpu *)*state)->limits = usual_limits;
    return 0;
}

void cramp(fcast_gpu *gpu) {
    gpu->limits = (fcast_gpu_limits){
        .groups = 3, .batch = 4 * FCAST_GPU_GROUP, .heap_entries = 4096, .steps = 20000, .piece = 1000};
}

static int count_failures(fcast_gpu *gpu, const struct CMUnitTest *tests, size_t count) {
    struct CMUnitTest bound[MAX_TESTS];
    if (count > MAX_TESTS)
        abort();
    usual_limits = gpu->limits;
    for (size_t i = 0; i < count; i++) {
        bound[i] = tests[i];
        bound[i].initial_state = gpu;
        bound[i].teardown_func = restore_limits;
    }
    printf("%s on %s\n", gpu->engine.backend, gpu->engine.device);
    return _cmocka_run_group_tests(gpu->engine.backend, bound, count, NULL, NULL);
}

fcast_gpu *open_gpu_or_skip(const fcast_gpu_driver *driver, bool *failed) {
    const char *required = getenv("FIELDCAST_TEST_REQUIRE");
    fcast_cause cause = {"not enough memory"};
    fcast_gpu *gpu = NULL;
    const bool present = driver->count_devices(&cause) > 0;
    if (present && fcast_gpu_open(driver, 0, &gpu, &cause) == FCAST_DONE)
        return gpu;
    const bool excused = !present && !(required && strstr(required, driver->name));
    printf("[  %s ] the tests on %s: %s\n", excused ? "SKIPPED" : "FAILED ", driver->name, cause.text);
    *failed |= !excused;
    return NULL;
}

int run_on_each_gpu(const struct CMUnitTest *tests, size_t count) {
    bool ran = false, failed = false;
    for (const fcast_gpu_driver *const *driver = fcast_gpu_drivers; *driver; driver++) {
        fcast_gpu *gpu = open_gpu_or_skip(*driver, &failed);
        if (!gpu)
            continue;
        ran = true;
        failed |= count_failures(gpu, tests, count) != 0;
        gpu->engine.calls->close(&gpu->engine);
    }
    return failed ? EXIT_FAILURE : ran ? EXIT_SUCCESS : ALL_SKIPPED;
}
