// The public calls for plans, layers, metadata, validation, diagnosis and clouds, as a caller sees them.
#include "src/base/random.h"
#include "tests/support/scratch.h"

#include <fieldcast/fieldcast.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

#define OK(call) assert_int_equal(call, FCAST_OK)
#define NEAR(got, want, tolerance) assert_true(fabs((double)(got) - (double)(want)) <= (tolerance))

enum { PROFILES = 40, LEVELS = 10, COUNT = PROFILES * LEVELS, QUERIES = 50 };

typedef struct survey {
    double at[3][COUNT], values[COUNT];
} survey;

// Profiles in the unit square, of a field that is positive and falls with z.
static survey make_survey(void) {
    survey made;
    fcast_random random = {3};
    for (size_t i = 0; i < COUNT; i++) {
        for (int axis = 0; axis < 2; axis++)
            made.at[axis][i] = i % LEVELS ? made.at[axis][i - 1] : fcast_random_uniform(&random);
        made.at[2][i] = (double)(i % LEVELS) / (LEVELS - 1);
        made.values[i] = (2 + made.at[0][i]) * exp(-2 * made.at[2][i]);
    }
    return made;
}

static fcast_samples *samples_of(const survey *s) {
    fcast_samples *samples = NULL;
    OK(fcast_samples_create(COUNT, s->at[0], s->at[1], s->at[2], s->values, "v", FCAST_CARTESIAN, &samples,
                            NULL));
    return samples;
}

// Along a diagonal of the part of the box where x is under 0.3. Frees the field.
static void probe_the_west(fcast_field *field, float values[QUERIES]) {
    double x[QUERIES], y[QUERIES];
    for (size_t i = 0; i < QUERIES; i++) {
        y[i] = (double)i / QUERIES;
        x[i] = 0.3 * y[i];
    }
    OK(fcast_field_probe(field, QUERIES, x, y, y, values, NULL));
    fcast_field_free(field);
}

static void a_saved_plan_gives_the_same_field_from_the_samples_in_reach(void **state) {
    (void)state;
    for (int by_level = 0; by_level < 2; by_level++) {
        survey s = make_survey();
        fcast_samples *all = samples_of(&s);
        fcast_field_options options = fcast_field_defaults();
        options.radius = 0.35;
        options.detrend = true;
        options.transform = FCAST_TRANSFORM_LOG;
        options.by_level = by_level ? FCAST_ON : FCAST_OFF;
        fcast_plan *plan = NULL, *loaded = NULL;
        OK(fcast_plan_create(all, 0, &options, &plan, NULL));
        OK(fcast_plan_save(plan, "plan.json", NULL));
        OK(fcast_plan_load("plan.json", &loaded, NULL));
        assert_string_equal(fcast_plan_json(loaded), fcast_plan_json(plan));

        for (size_t i = 0; i < COUNT; i++)
            s.values[i] = s.at[0][i] < 0.66 ? s.values[i] : NAN;
        fcast_samples *west = samples_of(&s);
        fcast_field *field = NULL;
        float want[QUERIES], got[QUERIES];
        OK(fcast_field_create(all, 0, &options, &field, NULL));
        probe_the_west(field, want);
        OK(fcast_field_from_plan(west, 0, loaded, NULL, &field, NULL));
        probe_the_west(field, got);
        for (size_t i = 0; i < QUERIES; i++)
            NEAR(got[i], want[i], 1e-4);
        fcast_plan_free(plan);
        fcast_plan_free(loaded);
        fcast_samples_free(all);
        fcast_samples_free(west);
    }
}

static void a_kriging_plan_gives_the_same_values_and_errors(void **state) {
    (void)state;
    const survey s = make_survey();
    fcast_samples *samples = samples_of(&s);
    for (int way = 0; way < 3; way++) {
        fcast_field_options options = fcast_field_defaults();
        options.method = FCAST_KRIGING;
        options.by_level = way == 1 ? FCAST_ON : FCAST_OFF;
        options.transform = way == 2 ? FCAST_TRANSFORM_DIRECTION : FCAST_TRANSFORM_NONE;
        fcast_plan *plan = NULL, *parsed = NULL;
        fcast_field *fields[2] = {NULL};
        OK(fcast_plan_create(samples, 0, &options, &plan, NULL));
        OK(fcast_plan_parse(fcast_plan_json(plan), &parsed, NULL));
        OK(fcast_field_create(samples, 0, &options, &fields[0], NULL));
        OK(fcast_field_from_plan(samples, 0, parsed, NULL, &fields[1], NULL));
        float found[2][2][QUERIES];
        for (int i = 0; i < 2; i++) {
            fcast_layers layers = fcast_layers_defaults();
            layers.values = found[i][0];
            layers.errors = found[i][1];
            OK(fcast_field_probe_layers(fields[i], QUERIES, s.at[1], s.at[0], s.at[2], &layers, NULL));
            fcast_field_free(fields[i]);
        }
        assert_true(found[0][1][0] > 0);
        assert_memory_equal(found[0], found[1], sizeof found[0]);
        fcast_plan_free(plan);
        fcast_plan_free(parsed);
    }
    fcast_samples_free(samples);
}

// Between two samples, by symmetry, each has half the weight.
static void a_stored_version_2_plan_keeps_its_meaning(void **state) {
    (void)state;
    const double zeros[] = {0, 0}, x[] = {0, 4}, middle = 2;
    fcast_samples *samples = NULL;
    fcast_plan *plan = NULL;
    fcast_field *field = NULL;
    float value = 0, error = 0;
    fcast_layers layers = fcast_layers_defaults();
    layers.values = &value;
    layers.errors = &error;
    OK(fcast_plan_load(FIELDCAST_TESTS "/unit/plan_v2.json", &plan, NULL));
    OK(fcast_samples_create(2, x, zeros, zeros, (const double[]){1, 100}, "v", FCAST_CARTESIAN, &samples,
                            NULL));
    OK(fcast_field_from_plan(samples, 0, plan, NULL, &field, NULL));
    OK(fcast_field_probe_layers(field, 1, &middle, zeros, zeros, &layers, NULL));
    const double sill = 9, noise = 0.5 + 0.25, deviation = 2;
    const double variance = sill * (1.5 + 0.5 * exp(-2) - 2 * exp(-1)) + noise / 2;
    NEAR(value, 50.5, 1e-4);
    NEAR(error, sqrt(deviation * deviation * (variance + 0.5) + 0.25), 1e-4);
    fcast_field_free(field);
    fcast_samples_free(samples);
    fcast_plan_free(plan);
}

static void a_stored_version_1_plan_keeps_its_meaning(void **state) {
    (void)state;
    const double zeros[] = {0, 0, 0}, z[] = {0, 10, 5}, x[] = {1, 9}, middle[] = {5, 5};
    fcast_samples *samples = NULL;
    fcast_plan *plan = NULL;
    fcast_field *field = NULL;
    float values[2];
    OK(fcast_plan_load(FIELDCAST_TESTS "/unit/plan_v1.json", &plan, NULL));
    OK(fcast_samples_create(2, zeros, zeros, z, (const double[]){1, 100}, "v", FCAST_CARTESIAN, &samples,
                            NULL));
    OK(fcast_field_from_plan(samples, 0, plan, NULL, &field, NULL));
    OK(fcast_field_probe(field, 2, x, zeros, middle, values, NULL));
    NEAR(values[0], 10 * M_E, 1e-3); // the geometric mean, and the trend's bump
    NEAR(values[1], -1, 0);
    fcast_field_free(field);
    fcast_samples_free(samples);

    fcast_error error;
    OK(fcast_samples_create(2, zeros, zeros, z, (const double[]){1, 101}, "v", FCAST_CARTESIAN, &samples,
                            NULL));
    assert_int_equal(fcast_field_from_plan(samples, 0, plan, NULL, &field, &error), FCAST_ERROR_INPUT);
    assert_non_null(strstr(error.message, "fitted to values from 1 to 100"));
    fcast_samples_free(samples);
    fcast_plan_free(plan);
}

static void a_damaged_plan_is_refused_by_name(void **state) {
    (void)state;
    static const char *const edits[][3] = {{"plan\": 1", "plan\": 9", "update fieldcast"},
                                           {"\"turn", "\"tern", "tern"},
                                           {"[1, 100]", "[100, 1]", "range"},
                                           {"[0, 5, 10]", "[0, 5,  5]", "trends"},
                                           {"barnes", "barnis", "method"},
                                           {"\"radius\": 3", "\"radius\": 0", "radius"},
                                           {"{", " ", "JSON"}};
    fcast_plan *stored = NULL, *plan = NULL;
    OK(fcast_plan_load(FIELDCAST_TESTS "/unit/plan_v1.json", &stored, NULL));
    for (size_t i = 0; i < sizeof edits / sizeof *edits; i++) {
        char text[1024];
        fcast_error error;
        snprintf(text, sizeof text, "%s", fcast_plan_json(stored));
        memcpy(strstr(text, edits[i][0]), edits[i][1], strlen(edits[i][1]));
        assert_int_equal(fcast_plan_parse(text, &plan, &error), FCAST_ERROR_INPUT);
        assert_null(plan);
        assert_non_null(strstr(error.message, edits[i][2]));
    }
    fcast_plan_free(stored);
}

static void the_layers_of_an_uneven_lattice_match_brute_force(void **state) {
    (void)state;
    const survey s = make_survey();
    fcast_samples *samples = samples_of(&s);
    fcast_field_options options = fcast_field_defaults();
    options.radius = 0.31;
    options.stretch[0] = options.stretch[1] = options.stretch[2] = 1;
    const double x[] = {0.1, 0.2, 0.9}, y[] = {0.5}, z[] = {0, 0.01, 0.3, 0.95};
    float values[12], counts[12], distances[12];
    fcast_layers layers = fcast_layers_defaults();
    layers.values = values, layers.counts = counts, layers.distances = distances;
    fcast_field *field = NULL;
    OK(fcast_field_create(samples, 0, &options, &field, NULL));
    OK(fcast_field_lattice(field, (const size_t[]){3, 1, 4}, (const double *const[]){x, y, z}, &layers,
                           NULL));
    for (size_t node = 0; node < 12; node++) {
        double nearest = INFINITY, count = 0, weights = 0, weighted = 0;
        for (size_t i = 0; i < COUNT; i++) {
            const double d =
                hypot(hypot(s.at[0][i] - x[node % 3], s.at[1][i] - y[0]), s.at[2][i] - z[node / 3]);
            nearest = fmin(nearest, d);
            count += d <= options.radius;
            weights += d <= options.radius ? 1 / (d * d) : 0;
            weighted += d <= options.radius ? s.values[i] / (d * d) : 0;
        }
        NEAR(values[node], weighted / weights, 3e-4);
        NEAR(counts[node], count, 0);
        NEAR(distances[node], nearest, 1e-6);
    }
    assert_int_equal(fcast_field_lattice(field, (const size_t[]){2, 1, 1},
                                         (const double *const[]){(const double[]){1, 0}, y, z}, &layers,
                                         NULL),
                     FCAST_ERROR_ARGUMENT);
    fcast_field_free(field);
    fcast_samples_free(samples);
}

static void keep_units(void *user, const char *name, const char *units, const char *role) {
    if (strcmp(name, "wind") == 0 && strcmp(role, "variable") == 0)
        snprintf(user, 16, "%s", units);
}

static void metadata_decides_the_stages_and_reaches_the_file(void **state) {
    (void)state;
    survey s = make_survey();
    double wind[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        wind[i] = i / LEVELS % 2 ? 350 : 10;
    s.values[0] = NAN;
    fcast_samples *samples = samples_of(&s), *back = NULL;
    OK(fcast_samples_add_variable(samples, "wind", COUNT, wind, NULL));
    OK(fcast_samples_set_metadata(samples, FCAST_COLUMN_VARIABLES + 1, "units", "degree", NULL));
    OK(fcast_samples_set_metadata(samples, FCAST_COLUMN_VARIABLES + 1, "standard_name", "wind_from_direction",
                                  NULL));
    for (size_t axis = 0; axis < 3; axis++)
        OK(fcast_samples_set_metadata(samples, axis, "units", "km", NULL));
    assert_int_equal(fcast_samples_set_metadata(samples, 5, "units", "m", NULL), FCAST_ERROR_ARGUMENT);
    NEAR(fcast_samples_values(samples, 1)[LEVELS - 1], 350,
         0); // the second profile's first, since a row was left out

    fcast_grid_options request = fcast_grid_defaults();
    for (int axis = 0; axis < 3; axis++) {
        request.spacing[axis] = 250;
        request.spacing_in_metres[axis] = true;
    }
    fcast_grid grid;
    fcast_write_options writing = fcast_write_defaults();
    writing.quality = true;
    OK(fcast_grid_choose(samples, &request, NULL, &grid, NULL));
    assert_int_equal(grid.size[2], 5);
    OK(fcast_grid_export(samples, NULL, &grid, "grid.nc", &writing, NULL));

    char units[16] = "";
    OK(fcast_file_columns("grid.nc", NULL, keep_units, units, NULL));
    assert_string_equal(units, "degree");
    fcast_read_options reading = fcast_read_defaults();
    reading.variables = (const char *[]){"wind", "wind_count"};
    reading.variable_count = 2;
    OK(fcast_samples_read((const char *[]){"grid.nc"}, 1, &reading, &back, NULL));
    assert_string_equal(fcast_samples_distance_units(back), "km");
    assert_string_equal(fcast_samples_metadata(back, FCAST_COLUMN_VARIABLES, "standard_name"),
                        "wind_from_direction");
    for (size_t row = 0; row < fcast_samples_count(back); row++)
        assert_false(fabs(remainder(fcast_samples_values(back, 0)[row], 360)) > 10.01);
    fcast_samples_free(back);
    fcast_samples_free(samples);
}

static void validation_holds_out_profiles(void **state) {
    (void)state;
    const survey s = make_survey();
    fcast_samples *samples = samples_of(&s);
    fcast_plan *plan = NULL;
    fcast_field_options chosen = fcast_field_defaults();
    fcast_validation found = fcast_validation_defaults();
    OK(fcast_plan_create(samples, 0, NULL, &plan, NULL));
    fcast_plan_settings(plan, &chosen);
    assert_int_equal(chosen.by_level, FCAST_ON);
    OK(fcast_plan_validate(samples, 0, plan, NULL, NULL, &found, NULL));
    assert_string_equal(found.held_out, "profiles");
    assert_int_equal(found.groups, PROFILES);
    assert_true(found.rms > 0 && found.rms < 0.1 * found.baseline_rms && found.coverage > 0.9 &&
                found.filled > 0.9);
    fcast_plan_free(plan);
    fcast_samples_free(samples);
}

// Its struct ends with the monitor, so it could not pass a later switch back.
static void a_first_release_caller_gets_settings_that_it_can_hold(void **state) {
    (void)state;
    const survey s = make_survey();
    fcast_samples *samples = samples_of(&s);
    fcast_field_options options = fcast_field_defaults();
    options.struct_size = offsetof(fcast_field_options, monitor) + sizeof(fcast_monitor);
    options.transform = (fcast_transform)99; // past its end
    fcast_field *field = NULL;
    float chosen[QUERIES], given[QUERIES];
    OK(fcast_field_create(samples, 0, &options, &field, NULL));
    fcast_field_settings(field, &options);
    probe_the_west(field, chosen);
    OK(fcast_field_create(samples, 0, &options, &field, NULL));
    probe_the_west(field, given);
    assert_memory_equal(chosen, given, sizeof chosen);
    assert_int_equal(options.transform, 99);
    fcast_samples_free(samples);
}

static void a_diagnosis_finds_the_faulty_sensor_and_is_written(void **state) {
    (void)state;
    survey s = make_survey();
    s.values[123] += 5;
    fcast_samples *samples = samples_of(&s), *back = NULL;
    fcast_diagnosis *diagnosis = NULL;
    OK(fcast_diagnose(samples, 0, NULL, NULL, &diagnosis, NULL));
    const float *scores = fcast_diagnosis_column(diagnosis, "outlier_score"), *distances = NULL;
    for (size_t i = 0; i < COUNT; i++)
        assert_true(i == 123 || scores[i] < scores[123]);
    const uint32_t *rows = NULL;
    assert_int_equal(fcast_diagnosis_neighbors(diagnosis, &rows, &distances), 16);
    NEAR(distances[0],
         hypot(hypot(s.at[0][rows[0]] - s.at[0][0], s.at[1][rows[0]] - s.at[1][0]), s.at[2][rows[0]]), 1e-6);
    assert_null(fcast_diagnosis_column(diagnosis, "normal_x"));

    OK(fcast_diagnosis_write(diagnosis, "checks.csv", NULL, NULL));
    OK(fcast_probe_export(samples, NULL, "checks.csv", NULL, "probed.nc", NULL, NULL));
    OK(fcast_samples_read((const char *[]){"probed.nc"}, 1, NULL, &back, NULL));
    for (size_t i = 0; i < COUNT; i++)
        NEAR(fcast_samples_values(back, 0)[i], s.values[i], 1e-3);
    fcast_samples_free(back);
    fcast_diagnosis_free(diagnosis);
    fcast_samples_free(samples);
}

static void a_cloud_is_smoothed_and_written(void **state) {
    (void)state;
    survey s;
    fcast_random random = {5};
    for (size_t i = 0; i < COUNT; i++) {
        s.at[0][i] = s.values[i] = fcast_random_uniform(&random);
        s.at[1][i] = fcast_random_uniform(&random);
        s.at[2][i] = 0.004 * fcast_random_normal(&random);
    }
    fcast_samples *samples = samples_of(&s), *back = NULL;
    fcast_read_options reading = fcast_read_defaults();
    reading.unnamed = FCAST_UNNAMED_NONE;
    OK(fcast_samples_smooth(samples, NULL, NULL, NULL));
    OK(fcast_samples_write(samples, "smooth.ply", NULL, NULL));
    OK(fcast_samples_read((const char *[]){"smooth.ply"}, 1, &reading, &back, NULL));
    assert_int_equal(fcast_samples_variable_count(back), 0);
    double squares = 0;
    for (size_t i = 0; i < COUNT; i++)
        squares += pow(fcast_samples_axis(back, 2)[i], 2) / COUNT;
    assert_true(sqrt(squares) < 0.0025);
    OK(fcast_lod_write(samples, NULL, NULL, "site", NULL));
    assert_int_equal(access("site/octree.bin", R_OK), 0);
    fcast_samples_free(back);
    fcast_samples_free(samples);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_saved_plan_gives_the_same_field_from_the_samples_in_reach),
        cmocka_unit_test(a_kriging_plan_gives_the_same_values_and_errors),
        cmocka_unit_test(a_stored_version_1_plan_keeps_its_meaning),
        cmocka_unit_test(a_stored_version_2_plan_keeps_its_meaning),
        cmocka_unit_test(a_damaged_plan_is_refused_by_name),
        cmocka_unit_test(the_layers_of_an_uneven_lattice_match_brute_force),
        cmocka_unit_test(metadata_decides_the_stages_and_reaches_the_file),
        cmocka_unit_test(validation_holds_out_profiles),
        cmocka_unit_test(a_first_release_caller_gets_settings_that_it_can_hold),
        cmocka_unit_test(a_diagnosis_finds_the_faulty_sensor_and_is_written),
        cmocka_unit_test(a_cloud_is_smoothed_and_written)};
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
