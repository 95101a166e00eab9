// The steps that GPU jobs are made of: the sort, ranges and scaling.
#include "src/base/random.h"
#include "tests/support/gpu.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

static void finish(fcast_gpu *gpu) {
    if (fcast_gpu_finish(gpu) != FCAST_DONE)
        fail_msg("%s", gpu->engine.failure);
}

static int compare_keys(const void *a, const void *b) {
    const uint64_t first = *(const uint64_t *)a, second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

// Each key has the bits of `ones` set. The key after the last must be left alone.
static void check_sort(fcast_gpu *gpu, size_t count, uint64_t ones) {
    fcast_random random = {count};
    uint64_t *keys = test_calloc(count + 1, sizeof *keys), *sorted = test_calloc(count + 1, sizeof *keys);
    for (size_t i = 0; i < count; i++)
        keys[i] = fcast_random_bits(&random) | ones;
    fcast_buffer buffer = fcast_gpu_scratch_copy(gpu, keys, count + 1, sizeof *keys);
    fcast_gpu_sort(gpu, buffer, count);
    fcast_gpu_download(gpu, sorted, buffer, 0, (count + 1) * sizeof *keys);
    finish(gpu);
    qsort(keys, count, sizeof *keys, compare_keys);
    if (memcmp(keys, sorted, (count + 1) * sizeof *keys) != 0)
        fail_msg("%zu keys are not sorted", count);
    test_free(keys);
    test_free(sorted);
}

static void sorts_powers_of_two_and_their_neighbours(void **state) {
    for (size_t power = 1; power <= 1 << 17; power *= 2)
        for (size_t count = power - 1; count <= power + 1; count++)
            check_sort(*state, count, 0);
}

static void sorts_any_count_in_short_launches(void **state) {
    cramp(*state);
    fcast_random random = {1};
    for (int trial = 0; trial < 20; trial++)
        check_sort(*state, fcast_random_bits(&random) % 20000, 0);
}

static void sorts_duplicates_and_keys_that_look_like_padding(void **state) {
    check_sort(*state, 5000, ~(uint64_t)3);
    check_sort(*state, 3000, ~(uint64_t)0);
}

enum { COLUMN = 10007 };

static void measure(fcast_gpu *gpu, const float *numbers, size_t count, float *least, float *most) {
    fcast_gpu_range(gpu, fcast_gpu_scratch_copy(gpu, numbers, count, sizeof *numbers), count, least, most);
    finish(gpu);
}

static void finds_the_range_wherever_its_ends_are(void **state) {
    static float numbers[COLUMN];
    const size_t places[] = {0, 127, 128, 4095, 4096, COLUMN - 2};
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        float least, most, *ends = numbers + places[i];
        ends[0] = -3.5f;
        ends[1] = 2.25f;
        measure(*state, numbers, COLUMN, &least, &most);
        assert_true(least == -3.5f && most == 2.25f);
        ends[1] = i % 2 ? NAN : -NAN;
        measure(*state, numbers, COLUMN, &least, &most);
        assert_true(isnan(least) || isnan(most));
        ends[0] = ends[1] = 0;
    }
}

static void scales_as_closely_as_doubles_would(void **state) {
    fcast_gpu *gpu = *state;
    static float numbers[COLUMN], scaled[COLUMN], fine[COLUMN];
    const double centre = 5000123.456, factor = 1 / 777.7;
    fcast_random random = {2};
    for (size_t i = 0; i < COLUMN; i++)
        numbers[i] = (float)(centre + (2 * fcast_random_uniform(&random) - 1) / factor);
    fcast_buffer high = fcast_gpu_scratch(gpu, COLUMN, sizeof(float));
    fcast_buffer low = fcast_gpu_scratch(gpu, COLUMN, sizeof(float));
    fcast_gpu_scale(gpu, fcast_gpu_scratch_copy(gpu, numbers, COLUMN, sizeof(float)), COLUMN, centre, factor,
                    high, low);
    fcast_gpu_download(gpu, scaled, high, 0, sizeof scaled);
    fcast_gpu_download(gpu, fine, low, 0, sizeof fine);
    finish(gpu);
    for (size_t i = 0; i < COLUMN; i++) {
        const double exact = (numbers[i] - centre) * factor;
        assert_true(fabs(scaled[i] - exact) <= 6e-8);
        assert_true(fabs((double)scaled[i] + fine[i] - exact) <= 1e-10);
    }
}

static void a_failed_job_names_its_cause_and_leaves_the_engine_usable(void **state) {
    fcast_gpu *gpu = *state;
    assert_null(fcast_gpu_scratch(gpu, (size_t)1 << 45, 1));
    assert_null(fcast_gpu_scratch(gpu, 1, 1));
    assert_int_equal(fcast_gpu_finish(gpu), FCAST_DEVICE_FAILED);
    assert_non_null(strstr(gpu->engine.failure, "device memory is short"));
    check_sort(gpu, 100, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sorts_powers_of_two_and_their_neighbours),
        cmocka_unit_test(sorts_any_count_in_short_launches),
        cmocka_unit_test(sorts_duplicates_and_keys_that_look_like_padding),
        cmocka_unit_test(finds_the_range_wherever_its_ends_are),
        cmocka_unit_test(scales_as_closely_as_doubles_would),
        cmocka_unit_test(a_failed_job_names_its_cause_and_leaves_the_engine_usable),
    };
    return run_on_each_gpu(tests, sizeof tests / sizeof *tests);
}
