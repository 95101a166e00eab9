// Fields from samples in device memory, against fields from the same samples on the host.
#include "src/base/random.h"
#include "src/model/device.h"
#include "src/model/field.h"
#include "tests/support/gpu.h"

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

enum { COUNT = 2500, QUERIES = 400, K = 3 };

static float columns[FCAST_DEVICE_COLUMNS][COUNT];

// A box far from the origin, whose values span 1.
static void draw_samples(void) {
    const double corner[] = {50000, -3000, 0, 300}, side[] = {200, 100, 10, 1};
    fcast_random random = {1};
    for (int column = 0; column < FCAST_DEVICE_COLUMNS; column++)
        for (size_t i = 0; i < COUNT; i++)
            columns[column][i] = (float)(corner[column] + side[column] * fcast_random_uniform(&random));
}

// The samples' buffers are gone when it returns.
static fcast_status create_on_device(fcast_gpu *gpu, size_t count, const fcast_field_options *options,
                                     fcast_field **field, fcast_error *error) {
    fcast_buffer on[FCAST_DEVICE_COLUMNS];
    for (int column = 0; column < FCAST_DEVICE_COLUMNS; column++)
        on[column] = fcast_gpu_allocate(gpu, columns[column], count, sizeof(float));
    assert_int_equal(fcast_gpu_finish(gpu), FCAST_DONE);
    fcast_status status;
    if (gpu->driver == &fcast_cuda_driver) {
        status = fcast_field_create_cuda(count, on[0], on[1], on[2], on[3], options, field, error);
    } else { // an OpenCL buffer belongs to one queue, so the field takes over this one
        status = fcast_field_create_on(gpu, count, on, options, field, error);
    }
    for (int column = 0; column < FCAST_DEVICE_COLUMNS; column++)
        fcast_gpu_release(gpu, &on[column]);
    return status;
}

static fcast_field *create_on_host(size_t count, fcast_field_options options) {
    static double wide[FCAST_DEVICE_COLUMNS][COUNT];
    for (int column = 0; column < FCAST_DEVICE_COLUMNS; column++)
        for (size_t i = 0; i < count; i++)
            wide[column][i] = columns[column][i];
    for (int axis = 0; axis < 3; axis++)
        options.stretch[axis] = options.stretch[axis] > 0 ? options.stretch[axis] : 1;
    options.backend = FCAST_BACKEND_CPU;
    fcast_samples *samples;
    fcast_field *field;
    assert_int_equal(
        fcast_samples_create(count, wide[0], wide[1], wide[2], wide[3], "v", FCAST_CARTESIAN, &samples, NULL),
        FCAST_OK);
    assert_int_equal(fcast_field_create(samples, 0, &options, &field, NULL), FCAST_OK);
    fcast_samples_free(samples);
    return field;
}

typedef struct Answers {
    float values[QUERIES], distances[QUERIES * K];
    uint32_t rows[QUERIES * K];
} Answers;

// Each query is about `spread` from a sample. Frees the field.
static void ask(fcast_field *field, size_t count, double spread, Answers *answers) {
    static double at[3][QUERIES];
    fcast_random random = {2};
    for (int axis = 0; axis < 3; axis++)
        for (size_t i = 0; i < QUERIES; i++)
            at[axis][i] = columns[axis][i % count] + spread * fcast_random_normal(&random);
    assert_int_equal(fcast_field_probe(field, QUERIES, at[0], at[1], at[2], answers->values, NULL), FCAST_OK);
    assert_int_equal(fcast_field_neighbors(field, QUERIES, at[0], at[1], at[2], K, answers->rows,
                                           answers->distances, NULL),
                     FCAST_OK);
    fcast_field_free(field);
}

static fcast_gpu *open_another(void **state) {
    fcast_gpu *gpu;
    assert_int_equal(fcast_gpu_open(((fcast_gpu *)*state)->driver, 0, &gpu, &(fcast_cause){0}), FCAST_DONE);
    return gpu;
}

static void compare(void **state, size_t count, fcast_field_options options, double spread) {
    static Answers got, wanted;
    draw_samples();
    fcast_gpu *gpu = ((fcast_gpu *)*state)->driver == &fcast_cuda_driver ? *state : open_another(state);
    fcast_field *field = NULL;
    fcast_error error;
    if (create_on_device(gpu, count, &options, &field, &error) != FCAST_OK)
        fail_msg("%s", error.message);
    fcast_field_options settings = fcast_field_defaults();
    fcast_field_settings(field, &settings);
    assert_true(settings.backend != FCAST_BACKEND_CPU && settings.neighbors == options.neighbors);
    ask(field, count, spread, &got);
    ask(create_on_host(count, options), count, spread, &wanted);

    size_t answered = 0;
    for (size_t i = 0; i < QUERIES; i++) {
        assert_int_equal(isnan(got.values[i]) != 0, isnan(wanted.values[i]) != 0);
        if (!isnan(wanted.values[i])) {
            assert_true(fabsf(got.values[i] - wanted.values[i]) <= 1e-4f);
            answered++;
        }
    }
    assert_true(answered > QUERIES / 10);
    assert_memory_equal(got.rows, wanted.rows, sizeof got.rows);
}

static void matches_the_host_within_a_radius(void **state) {
    fcast_field_options options = fcast_field_defaults();
    options.radius = 8;
    compare(state, COUNT, options, 5);
    compare(state, 1, options, 5);
}

static void matches_the_host_with_neighbours_and_a_stretch(void **state) {
    fcast_field_options options = fcast_field_defaults();
    options.method = FCAST_BARNES;
    options.neighbors = 20;
    options.min_samples = 5;
    options.stretch[2] = 7.3;
    compare(state, COUNT, options, 5);
}

static void matches_the_host_with_a_tiny_radius(void **state) {
    fcast_field_options options = fcast_field_defaults();
    options.radius = 2e-5;
    options.stretch[0] = 0.7;
    compare(state, COUNT, options, 1e-5);
}

static void refuses_samples_that_are_not_finite(void **state) {
    fcast_field_options options = fcast_field_defaults();
    options.radius = 8;
    for (int column = 0; column < FCAST_DEVICE_COLUMNS; column++) {
        draw_samples();
        columns[column][777] = column % 2 ? NAN : -INFINITY;
        fcast_field *field = NULL;
        fcast_error error;
        assert_int_equal(create_on_device(*state, COUNT, &options, &field, &error), FCAST_ERROR_INPUT);
        assert_non_null(strstr(error.message, "a NaN or an infinity"));
        assert_null(field);
    }
}

static void assert_refused(size_t count, fcast_field_options options, fcast_status status,
                           const char *words) {
    fcast_field *field;
    fcast_error error;
    assert_int_equal(fcast_field_create_cuda(count, columns[0], columns[1], columns[2], columns[3], &options,
                                             &field, &error),
                     status);
    assert_non_null(strstr(error.message, words));
    assert_null(field);
}

static void refuses_what_it_cannot_do(void **state) {
    (void)state;
    fcast_field_options options = fcast_field_defaults();
    assert_refused(COUNT, options, FCAST_ERROR_ARGUMENT, "radius or neighbors");
    options.radius = 1;
    assert_refused(0, options, FCAST_ERROR_ARGUMENT, "count is 0");
    if (fcast_cuda_driver.count_devices(&(fcast_cause){0}) > 0)
        assert_refused(COUNT, options, FCAST_ERROR_ARGUMENT, "x is in host memory");
    else
        assert_refused(COUNT, options, FCAST_ERROR_DEVICE, "cannot use the cuda back end");
    options.method = FCAST_CUBIC;
    assert_refused(COUNT, options, FCAST_ERROR_ARGUMENT, "on the host");
    options.backend = FCAST_BACKEND_OPENCL;
    assert_refused(COUNT, options, FCAST_ERROR_ARGUMENT, "need the cuda back end");
}

int main(void) {
    const struct CMUnitTest anywhere[] = {cmocka_unit_test(refuses_what_it_cannot_do)};
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(matches_the_host_within_a_radius),
        cmocka_unit_test(matches_the_host_with_neighbours_and_a_stretch),
        cmocka_unit_test(matches_the_host_with_a_tiny_radius),
        cmocka_unit_test(refuses_samples_that_are_not_finite),
    };
    return cmocka_run_group_tests(anywhere, NULL, NULL)
               ? 1
               : run_on_each_gpu(tests, sizeof tests / sizeof *tests);
}
