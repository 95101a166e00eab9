// What `auto` chooses. A real OpenCL device is made to pose as a GPU, sound or with some fault.
#include "src/space/backend.h"
#include "src/space/self_test.h"
#include "tests/support/gpu.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

static const fcast_gpu_driver *real;
static fcast_gpu_driver posing;
static const char *broken_kernel;
static char notes[2048];

static bool yes(void) {
    return true;
}

static bool no(void) {
    return false;
}

static int one_device(fcast_cause *cause) {
    (void)cause;
    return 1;
}

static bool describe_as_gpu(int ordinal, fcast_gpu_device *device, fcast_cause *cause) {
    const bool described = real->describe(ordinal, device, cause);
    device->is_gpu = true;
    return described;
}

static void pose_as_gpu(void **state) {
    real = ((fcast_gpu *)*state)->driver;
    posing = *real;
    posing.name = "posing";
    posing.plausible = yes;
    posing.count_devices = one_device;
    posing.describe = describe_as_gpu;
}

static void keep_note(void *user, bool warning, const char *text) {
    (void)user;
    const size_t used = strlen(notes);
    snprintf(notes + used, sizeof notes - used, "%s%s\n", warning ? "warning: " : "", text);
}

static void assert_choice(const fcast_gpu_driver *const *drivers, size_t samples, const char *backend) {
    fcast_field_options options = fcast_field_defaults();
    options.monitor.note = keep_note;
    notes[0] = '\0';
    fcast_engine *engine;
    assert_int_equal(fcast_backend_choose(drivers, &options, samples, &engine, NULL), FCAST_OK);
    const char *chosen = engine->backend;
    engine->calls->close(engine);
    if (strcmp(chosen, backend) != 0)
        fail_msg("took %s, not %s\n%s", chosen, backend, notes);
}

static const fcast_gpu_driver *const only_posing[] = {&posing, NULL};

static void assert_falls_back(size_t samples, const char *reason) {
    assert_choice(only_posing, samples, "cpu");
    if (!strstr(notes, "warning: not using posing") || !strstr(notes, reason) ||
        !strstr(notes, "using the CPU"))
        fail_msg("the notes do not say '%s':\n%s", reason, notes);
}

static void takes_a_sound_gpu_in_silence(void **state) {
    pose_as_gpu(state);
    assert_choice(only_posing, 1000, "posing");
    assert_string_equal(notes, "");
}

static bool describe_as_processor(int ordinal, fcast_gpu_device *device, fcast_cause *cause) {
    const bool described = real->describe(ordinal, device, cause);
    device->is_gpu = device->discrete = false;
    return described;
}

static void never_takes_a_processor(void **state) {
    pose_as_gpu(state);
    posing.describe = describe_as_processor;
    assert_choice(only_posing, 1000, "cpu");
    assert_string_equal(notes, "");
}

static void loads_no_driver_where_there_is_no_sign_of_a_gpu(void **state) {
    (void)state;
    posing = (fcast_gpu_driver){.name = "posing", .plausible = no}; // any other call would crash
    assert_choice(only_posing, 1000, "cpu");
    assert_string_equal(notes, "");
}

static bool little_room(fcast_queue *queue, size_t *free_bytes, size_t *largest_buffer, fcast_cause *cause) {
    (void)queue;
    (void)cause;
    *free_bytes = (size_t)1 << 30;
    *largest_buffer = (size_t)1 << 26;
    return true;
}

static void says_when_memory_is_short(void **state) {
    pose_as_gpu(state);
    posing.room = little_room;
    assert_falls_back(20000000, "1024 MiB is free");
    assert_falls_back(5000000, "64 MiB is the most");
}

// Leaves out the last group of the broken kernel's launches, where they have several.
static bool launch_wrongly(fcast_queue *queue, const fcast_kernel *kernel, uint32_t groups,
                           const fcast_argument *arguments, size_t argument_count, fcast_cause *cause) {
    const bool broken = groups > 1 && strcmp(kernel->name, broken_kernel) == 0;
    return real->launch(queue, kernel, groups - broken, arguments, argument_count, cause);
}

// So that what a broken kernel leaves unwritten is wrong, but harmless.
static bool allocate_zeros(fcast_queue *queue, size_t bytes, fcast_buffer *buffer, fcast_cause *cause) {
    void *zeros = test_calloc(bytes, 1);
    const bool done =
        real->allocate(queue, bytes, buffer, cause) && real->upload(queue, *buffer, 0, zeros, bytes, cause);
    test_free(zeros);
    return done;
}

static void the_self_check_catches_a_wrong_kernel(void **state) {
    pose_as_gpu(state);
    posing.launch = launch_wrongly;
    posing.allocate = allocate_zeros;
    const char *const cases[][2] = {{"fcast_merge_far", "self-check: the tree"},
                                    {"fcast_sum_in_radius", "(shepard)"},
                                    {"fcast_list_neighbors", "self-check: a search"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        broken_kernel = cases[i][0];
        assert_falls_back(1000, cases[i][1]);
    }
}

static int too_old(fcast_cause *cause) {
    fcast_gpu_blame(cause, "driver too old");
    return -1;
}

static void passes_from_an_unusable_driver_to_the_next(void **state) {
    pose_as_gpu(state);
    const fcast_gpu_driver old = {.name = "old", .plausible = yes, .count_devices = too_old};
    assert_choice((const fcast_gpu_driver *const[]){&old, &posing, NULL}, 1000, "posing");
    assert_string_equal(notes, "warning: not using old: driver too old\n");
}

// ---- Running out of memory part-way ----

static int allocations_left, buffers_held;

static bool allocate_counted(fcast_queue *queue, size_t bytes, fcast_buffer *buffer, fcast_cause *cause) {
    if (allocations_left-- <= 0)
        return fcast_gpu_blame(cause, "device memory is short");
    buffers_held++;
    return real->allocate(queue, bytes, buffer, cause);
}

static void release_counted(fcast_queue *queue, fcast_buffer buffer) {
    buffers_held--;
    real->release(queue, buffer);
}

static void any_allocation_may_fail_without_a_leak(void **state) {
    fcast_gpu *gpu = *state;
    pose_as_gpu(state);
    posing.allocate = allocate_counted;
    posing.release = release_counted;
    const fcast_trial trial = {"fine", 200, {16, 16, 16}, .side = 3, .fine = true, .brief = true};
    fcast_self_test test = {.engine = &gpu->engine, .threads = 1};
    fcast_error error;
    int allowed = 0;
    gpu->driver = &posing;
    for (; allowed < 1000; allowed++) {
        allocations_left = allowed;
        const fcast_status status = fcast_self_test_trial(&test, &trial, &error);
        fcast_gpu_clear(gpu);
        assert_int_equal(buffers_held, 0);
        if (status == FCAST_OK)
            break;
        assert_non_null(strstr(error.message, "device memory is short"));
    }
    gpu->driver = real;
    assert_in_range(allowed, 30, 999);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(takes_a_sound_gpu_in_silence),
        cmocka_unit_test(never_takes_a_processor),
        cmocka_unit_test(loads_no_driver_where_there_is_no_sign_of_a_gpu),
        cmocka_unit_test(says_when_memory_is_short),
        cmocka_unit_test(the_self_check_catches_a_wrong_kernel),
        cmocka_unit_test(passes_from_an_unusable_driver_to_the_next),
        cmocka_unit_test(any_allocation_may_fail_without_a_leak),
    };
    return run_on_each_gpu(tests, sizeof tests / sizeof *tests);
}
