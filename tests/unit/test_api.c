// The public C API, as a caller sees it.
#include "src/base/random.h"

#include <fieldcast/fieldcast.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum { COUNT = 400 };

typedef struct survey {
    double at[3][COUNT], values[COUNT];
} survey;

static survey make_survey(void) {
    survey made;
    fcast_random random = {7};
    for (size_t i = 0; i < COUNT; i++) {
        for (int axis = 0; axis < 3; axis++)
            made.at[axis][i] = 1000 + 10 * fcast_random_uniform(&random);
        made.values[i] = fcast_random_normal(&random);
    }
    return made;
}

static fcast_samples *samples_of(const survey *s) {
    fcast_samples *samples = NULL;
    assert_int_equal(fcast_samples_create(COUNT, s->at[0], s->at[1], s->at[2], s->values, "v",
                                          FCAST_CARTESIAN, &samples, NULL),
                     FCAST_OK);
    return samples;
}

static fcast_field_options plain_options(void) {
    fcast_field_options options = fcast_field_defaults();
    options.backend = FCAST_BACKEND_CPU;
    options.radius = 3;
    options.stretch[0] = options.stretch[1] = 1;
    options.stretch[2] = 2;
    return options;
}

// The samples are freed at once, since a field must not need them.
static fcast_field *field_of(const survey *s, const fcast_field_options *options) {
    fcast_samples *samples = samples_of(s);
    fcast_field *field = NULL;
    assert_int_equal(fcast_field_create(samples, 0, options, &field, NULL), FCAST_OK);
    fcast_samples_free(samples);
    return field;
}

static double distance_to(const survey *s, size_t row, double x, double y, double z) {
    return hypot(hypot(s->at[0][row] - x, s->at[1][row] - y), 2 * (s->at[2][row] - z));
}

static double shepard_at(const survey *s, double x, double y, double z) {
    double weights = 0, weighted = 0;
    for (size_t row = 0; row < COUNT; row++) {
        const double distance = distance_to(s, row, x, y, z);
        weights += distance <= 3 ? 1 / (distance * distance) : 0;
        weighted += distance <= 3 ? s->values[row] / (distance * distance) : 0;
    }
    return weighted / weights;
}

static void assert_near(double got, double want, double tolerance) {
    if (!(isnan(want) ? isnan(got) : fabs(got - want) <= tolerance))
        fail_msg("%.9g is not %.9g", got, want);
}

static void unusable_rows_are_left_out_and_traced(void **state) {
    (void)state;
    survey s = make_survey();
    s.at[1][0] = NAN;
    s.values[2] = INFINITY;
    fcast_samples *samples = samples_of(&s);
    assert_int_equal(fcast_samples_count(samples), COUNT - 2);
    assert_int_equal(fcast_samples_source_index(samples, 1), 3);
    assert_int_equal(fcast_samples_source_index(samples, COUNT), -1);
    assert_near(fcast_samples_axis(samples, 2)[0], s.at[2][1], 0);
    assert_near(fcast_samples_values(samples, 0)[1], s.values[3], 0);
    assert_null(fcast_samples_axis(samples, 3));
    assert_null(fcast_samples_values(samples, 1));
    fcast_samples_free(samples);
}

static void points_without_a_position_keep_their_rows(void **state) {
    (void)state;
    const survey s = make_survey();
    const fcast_field_options options = plain_options();
    fcast_field *field = field_of(&s, &options);
    enum { POINTS = 6, K = 3 };
    const double x[POINTS] = {NAN, 1002, 1005, INFINITY, 1008, 1e300},
                 y[POINTS] = {1003, 1003, 1004, 1005, 1006, 1007};
    float values[POINTS], distances[POINTS][K];
    uint32_t rows[POINTS][K];
    assert_int_equal(fcast_field_probe(field, POINTS, x, y, y, values, NULL), FCAST_OK);
    assert_int_equal(fcast_field_neighbors(field, POINTS, x, y, y, K, rows[0], distances[0], NULL), FCAST_OK);
    for (size_t i = 0; i < POINTS; i++) {
        assert_near(values[i], shepard_at(&s, x[i], y[i], y[i]), 5e-4);
        for (size_t rank = 0; rank < K && !isfinite(x[i]); rank++)
            assert_true(rows[i][rank] == FCAST_NO_NEIGHBOR && isinf(distances[i][rank]));
        for (size_t rank = 0; rank < K && x[i] < 2000; rank++) {
            const double distance = distance_to(&s, rows[i][rank], x[i], y[i], y[i]);
            size_t nearer = 0;
            for (size_t row = 0; row < COUNT; row++)
                nearer += distance_to(&s, row, x[i], y[i], y[i]) < distance;
            assert_int_equal(nearer, rank);
            assert_near(distances[i][rank], distance, 1e-5);
        }
    }
    fcast_field_free(field);
}

static void layers_may_be_asked_for_in_any_parts(void **state) {
    (void)state;
    const survey s = make_survey();
    const fcast_field_options options = plain_options();
    fcast_field *field = field_of(&s, &options);
    const fcast_grid grid = {{3, 2, 70}, {1001, 1002, 997}, {1007, 1004, 1010.8}};
    float whole[70][2][3], part[5][2][3];
    assert_int_equal(fcast_field_grid(field, &grid, 0, 70, whole[0][0], NULL), FCAST_OK);
    assert_int_equal(fcast_field_grid(field, &grid, 31, 5, part[0][0], NULL), FCAST_OK);
    for (int z = 0; z < 70; z++)
        assert_near(whole[z][1][2], shepard_at(&s, 1007, 1004, 997 + 0.2 * z), 5e-4);
    for (int i = 0; i < 30; i++)
        assert_near(part[i / 6][i / 3 % 2][i % 3], whole[31 + i / 6][i / 3 % 2][i % 3], 0);
    assert_int_equal(fcast_field_grid(field, &grid, 68, 5, part[0][0], NULL), FCAST_ERROR_ARGUMENT);
    fcast_field_free(field);
}

static bool stop_when_interpolating(void *user, const char *stage, double fraction) {
    *(double *)user = fraction;
    return strcmp(stage, "interpolating") != 0;
}

static void the_monitor_can_cancel(void **state) {
    (void)state;
    const survey s = make_survey();
    double fraction = 0;
    fcast_field_options options = plain_options();
    options.monitor = (fcast_monitor){.progress = stop_when_interpolating, .user = &fraction};
    fcast_field *field = field_of(&s, &options);
    float values[1000];
    const fcast_grid grid = {{1, 1, 1000}, {1005, 1005, 1000}, {1005, 1005, 1010}};
    assert_int_equal(fcast_field_grid(field, &grid, 0, 1000, values, NULL), FCAST_CANCELLED);
    assert_true(fraction > 0 && fraction < 0.5);
    fcast_field_free(field);
}

static void a_later_callers_larger_struct_is_respected(void **state) {
    (void)state;
    const survey s = make_survey();
    struct {
        fcast_field_options known;
        size_t later;
    } options = {.known = fcast_field_defaults()};
    options.known.struct_size = sizeof options;
    fcast_field *field = field_of(&s, &options.known);
    options.later = 42;
    fcast_field_settings(field, &options.known);
    assert_true(options.known.radius > 0 || options.known.neighbors > 0);
    assert_int_equal(options.known.struct_size, sizeof options);
    assert_int_equal(options.later, 42);
    fcast_field_free(field);

    fcast_samples *samples = samples_of(&s);
    fcast_error error;
    assert_int_equal(fcast_field_create(samples, 0, &options.known, &field, &error), FCAST_ERROR_ARGUMENT);
    assert_non_null(strstr(error.message, "does not know"));
    fcast_samples_free(samples);
}

static void assert_refused(const fcast_samples *samples, size_t variable, const fcast_field_options *options,
                           const char *naming) {
    fcast_field *field = NULL;
    fcast_error error;
    assert_int_equal(fcast_field_create(samples, variable, options, &field, &error), FCAST_ERROR_ARGUMENT);
    assert_null(field);
    assert_non_null(strstr(error.message, naming));
}

static void bad_arguments_are_named(void **state) {
    (void)state;
    const survey s = make_survey();
    fcast_samples *samples = samples_of(&s), *none = NULL;
    const size_t size = sizeof(fcast_field_options);
    assert_refused(NULL, 0, NULL, "NULL");
    assert_refused(samples, 1, NULL, "variable 1");
    assert_refused(samples, 0, &(fcast_field_options){0}, "fcast_field_defaults");
    assert_refused(samples, 0, &(fcast_field_options){.struct_size = size, .radius = NAN}, "radius");
    assert_refused(samples, 0, &(fcast_field_options){.struct_size = size, .neighbors = 257}, "neighbors");
    assert_refused(samples, 0, &(fcast_field_options){.struct_size = size, .stretch = {1, -1, 1}}, "stretch");
    assert_refused(samples, 0, &(fcast_field_options){.struct_size = size, .method = (fcast_method)9},
                   "method");
    assert_int_equal(fcast_samples_create(COUNT, s.at[0], s.at[1], s.at[2], s.values, "v",
                                          FCAST_LON_LAT_DEPTH, &none, NULL),
                     FCAST_ERROR_INPUT);
    fcast_samples_free(samples);
}

static void assert_longitudes_span(const double longitudes[3], double west, double east) {
    const double others[3] = {1, 2, 3};
    fcast_samples *samples = NULL;
    fcast_grid grid;
    assert_int_equal(
        fcast_samples_create(3, longitudes, others, others, others, "v", FCAST_LON_LAT_DEPTH, &samples, NULL),
        FCAST_OK);
    assert_int_equal(fcast_grid_default(samples, &grid, NULL), FCAST_OK);
    assert_near(grid.min[0], west, 1e-9);
    assert_near(grid.max[0], east, 1e-9);
    fcast_samples_free(samples);
}

static void the_default_grid_takes_the_shortest_arc(void **state) {
    (void)state;
    assert_longitudes_span((const double[]){170, -175, 179}, 170, 185);
    assert_longitudes_span((const double[]){350, 5, 20}, -10, 20);
    assert_longitudes_span((const double[]){200, 210, 300}, 200, 300);
    assert_longitudes_span((const double[]){-100, 0, 100}, -100, 100);
    assert_longitudes_span((const double[]){-170, 190, 190}, -170, -170);
}

static void tuning_fills_in_what_is_left_open(void **state) {
    (void)state;
    survey s = make_survey();
    for (size_t i = 0; i < COUNT; i++)
        s.values[i] = (s.at[0][i] - 1005) * (s.at[1][i] - 1005) + s.at[2][i] - 1005;
    fcast_samples *samples = samples_of(&s);
    fcast_field_options options = fcast_field_defaults(), given = plain_options();
    options.backend = FCAST_BACKEND_CPU;
    double rms = NAN;
    assert_int_equal(fcast_field_tune(samples, 0, &options, &rms, NULL), FCAST_OK);
    assert_true(options.method == FCAST_QUADRATIC || options.method == FCAST_CUBIC);
    assert_near(rms, 0, 0.01);
    fcast_field *field = field_of(&s, &options);
    float value = NAN;
    assert_int_equal(
        fcast_field_probe(field, 1, &(double){1007}, &(double){1002}, &(double){1006}, &value, NULL),
        FCAST_OK);
    assert_near(value, -5, 0.01);
    fcast_field_free(field);

    given.method = FCAST_BARNES;
    assert_int_equal(fcast_field_tune(samples, 0, &given, NULL, NULL), FCAST_OK);
    assert_true(given.method == FCAST_BARNES && given.radius == 3 && given.stretch[2] == 2);
    assert_int_equal(fcast_field_tune(samples, 1, &given, NULL, NULL), FCAST_ERROR_ARGUMENT);
    assert_int_equal(fcast_field_tune(samples, 0, NULL, NULL, NULL), FCAST_ERROR_ARGUMENT);
    assert_int_equal(fcast_field_tune(NULL, 0, &given, NULL, NULL), FCAST_ERROR_ARGUMENT);
    fcast_samples_free(samples);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unusable_rows_are_left_out_and_traced),
        cmocka_unit_test(points_without_a_position_keep_their_rows),
        cmocka_unit_test(layers_may_be_asked_for_in_any_parts),
        cmocka_unit_test(the_monitor_can_cancel),
        cmocka_unit_test(a_later_callers_larger_struct_is_respected),
        cmocka_unit_test(bad_arguments_are_named),
        cmocka_unit_test(the_default_grid_takes_the_shortest_arc),
        cmocka_unit_test(tuning_fills_in_what_is_left_open),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
