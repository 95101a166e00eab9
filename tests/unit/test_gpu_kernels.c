// Every kernel and every path through the host pipeline, on inputs so small that tests/test_gpu.py can also
// run this program in a simulator that looks for races.
#include "src/space/self_test.h"
#include "tests/support/gpu.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static void check(fcast_gpu *gpu, fcast_trial trial) {
    fcast_self_test test = {.engine = &gpu->engine, .threads = 1};
    fcast_error error;
    if (fcast_self_test_trial(&test, &trial, &error) != FCAST_OK)
        fail_msg("%s", error.message);
}

static void builds_a_tree_of_several_tiles(void **state) {
    cramp(*state);
    check(*state, (fcast_trial){"uniform", 2100, {64, 64, 64}, .side = 0});
}

static void answers_every_kind_of_query(void **state) {
    check(*state, (fcast_trial){"geographic cubic",
                                45,
                                {12, 12, 12},
                                .side = 2,
                                .degree = 3,
                                .masses = true,
                                .geographic = true});
}

static void resumes_searches_and_splits_grids(void **state) {
    fcast_gpu *gpu = *state;
    gpu->limits = (fcast_gpu_limits){.groups = 1, .batch = FCAST_GPU_GROUP, .steps = 2000, .piece = 1};
    check(gpu, (fcast_trial){"finely spaced", 70, {12, 12, 12}, .side = 6, .fine = true, .brief = true});
}

static void pools_duplicates(void **state) {
    check(*state, (fcast_trial){"duplicated", 150, {1, 0, 0}, .side = 2, .masses = true, .brief = true});
}

static void scales_a_column(void **state) {
    fcast_gpu *gpu = *state;
    float numbers[] = {1, 3, 7};
    fcast_buffer scaled = fcast_gpu_scratch(gpu, 3, sizeof *numbers);
    fcast_gpu_scale(gpu, fcast_gpu_scratch_copy(gpu, numbers, 3, sizeof *numbers), 3, 3, 0.25, scaled,
                    fcast_gpu_scratch(gpu, 3, sizeof *numbers));
    fcast_gpu_download(gpu, numbers, scaled, 0, sizeof numbers);
    assert_int_equal(fcast_gpu_finish(gpu), FCAST_DONE);
    assert_memory_equal(numbers, ((float[]){-0.5f, 0, 1}), sizeof numbers);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(builds_a_tree_of_several_tiles),
        cmocka_unit_test(answers_every_kind_of_query),
        cmocka_unit_test(resumes_searches_and_splits_grids),
        cmocka_unit_test(pools_duplicates),
        cmocka_unit_test(scales_a_column),
    };
    return run_on_each_gpu(tests, sizeof tests / sizeof *tests);
}
