// The public calls on a radar's samples: one sweep, with 20 dBZ to the east and clear air to the west.
#include <fieldcast/fieldcast.h>

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#define OK(call) assert_int_equal(call, FCAST_OK)

static int read_sweep(void **state) {
    fcast_samples *samples = NULL;
    const fcast_status status = fcast_samples_read(
        (const char *[]){FIELDCAST_TESTS "/fuzz/seeds/level2/cone"}, 1, NULL, &samples, NULL);
    *state = samples;
    return status != FCAST_OK;
}

static int free_sweep(void **state) {
    fcast_samples_free(*state);
    return 0;
}

// Frees the field.
static void assert_echo_and_clear_air(fcast_field *field) {
    float values[2], counts[2];
    fcast_layers layers = fcast_layers_defaults();
    layers.values = values;
    layers.counts = counts;
    OK(fcast_field_probe_layers(field, 2, (const double[]){2000, -2000}, (const double[]){0, 0},
                                (const double[]){140, 140}, &layers, NULL));
    assert_true(values[0] == 20 && isnan(values[1]) && counts[0] > 0 && counts[1] == counts[0]);
    fcast_field_free(field);
}

static void the_defaults_go_by_beam_and_can_be_passed_back(void **state) {
    fcast_field *field = NULL;
    fcast_field_options options = fcast_field_defaults();
    OK(fcast_field_create(*state, 0, NULL, &field, NULL));
    fcast_field_settings(field, &options);
    assert_int_equal(options.by_beam, FCAST_ON);
    assert_echo_and_clear_air(field);
    OK(fcast_field_create(*state, 0, &options, &field, NULL));
    assert_echo_and_clear_air(field);
}

static void an_earlier_program_gets_a_radius(void **state) {
    fcast_field *field = NULL;
    fcast_field_options options = fcast_field_defaults();
    options.struct_size = offsetof(fcast_field_options, by_beam);
    OK(fcast_field_create(*state, 0, &options, &field, NULL));
    fcast_field_settings(field, &options);
    assert_true(options.radius > 0);
    fcast_field_free(field);
}

static void a_stored_version_4_plan_needs_a_radar(void **state) {
    fcast_plan *plan = NULL;
    fcast_field *field = NULL;
    fcast_samples *points = NULL;
    const double one[] = {1};
    OK(fcast_plan_load(FIELDCAST_TESTS "/unit/plan_v4.json", &plan, NULL));
    OK(fcast_field_from_plan(*state, 0, plan, NULL, &field, NULL));
    assert_echo_and_clear_air(field);
    OK(fcast_samples_create(1, one, one, one, one, "v", FCAST_CARTESIAN, &points, NULL));
    assert_int_equal(fcast_field_from_plan(points, 0, plan, NULL, &field, NULL), FCAST_ERROR_INPUT);
    fcast_samples_free(points);
    fcast_plan_free(plan);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_defaults_go_by_beam_and_can_be_passed_back),
                                       cmocka_unit_test(an_earlier_program_gets_a_radius),
                                       cmocka_unit_test(a_stored_version_4_plan_needs_a_radar)};
    return cmocka_run_group_tests(tests, read_sweep, free_sweep);
}
