// The public calls on domains, and the plans that name one.
#include <fieldcast/fieldcast.h>

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

#define OK(call) assert_int_equal(call, FCAST_OK)

enum { COUNT = 64 };

// The plane x = 0.5.
static const char wall[] = "solid\nfacet\nouter loop\nvertex 0.5 -9 -9\nvertex 0.5 29 -9\nvertex 0.5 -9 29\n"
                           "endloop\nendfacet\nendsolid\n";

static int enter_folder(void **state) {
    static char folder[] = "/tmp/fieldcast-domain-XXXXXX";
    *state = folder;
    FILE *stream = mkdtemp(folder) && chdir(folder) == 0 ? fopen("wall.stl", "w") : NULL;
    if (!stream)
        return -1;
    fputs(wall, stream);
    return fclose(stream);
}

static int leave_folder(void **state) {
    remove("wall.stl");
    remove("levels.raw");
    remove("levels.nhdr");
    return rmdir(*state);
}

// 1 on one side of the wall, and 2 on the other.
static fcast_samples *make_samples(fcast_coordinates coordinates) {
    double at[3][COUNT], values[COUNT];
    for (int i = 0; i < COUNT; i++) {
        for (int axis = 0; axis < 3; axis++)
            at[axis][i] = (i >> 2 * axis & 3) / 3.0;
        values[i] = at[0][i] < 0.5 ? 1 : 2;
    }
    fcast_samples *samples = NULL;
    OK(fcast_samples_create(COUNT, at[0], at[1], at[2], values, "v", coordinates, &samples, NULL));
    return samples;
}

static fcast_domain *open_wall(const fcast_samples *samples) {
    fcast_domain_options options = fcast_domain_defaults();
    options.walls = "wall.stl";
    fcast_domain *domain = NULL;
    OK(fcast_domain_open(samples, &options, &domain, NULL));
    return domain;
}

static void expect_sides(fcast_field *field) {
    const double x[] = {0.49, 0.51}, middle[] = {0.5, 0.5};
    float values[2];
    OK(fcast_field_probe(field, 2, x, middle, middle, values, NULL));
    assert_true(values[0] == 1 && values[1] == 2);
    fcast_field_free(field);
}

static void a_field_and_a_plan_outlive_their_domain(void **state) {
    (void)state;
    fcast_samples *samples = make_samples(FCAST_CARTESIAN);
    fcast_field_options options = fcast_field_defaults();
    options.domain = open_wall(samples);
    fcast_field *field = NULL;
    fcast_plan *plan = NULL;
    OK(fcast_field_create(samples, 0, &options, &field, NULL));
    OK(fcast_plan_create(samples, 0, &options, &plan, NULL));
    assert_true(fcast_domain_contains(options.domain, 0.5, 0, 0) &&
                !fcast_domain_contains(options.domain, NAN, 0, 0));
    fcast_domain_free(options.domain);
    expect_sides(field);
    OK(fcast_field_from_plan(samples, 0, plan, NULL, &field, NULL));
    assert_non_null(strstr(fcast_plan_json(plan), "\"walls\": \"wall.stl\""));
    fcast_plan_free(plan);
    fcast_samples_free(samples);
    expect_sides(field);
}

static void a_stored_plan_opens_its_walls_again(void **state) {
    (void)state;
    fcast_samples *samples = make_samples(FCAST_CARTESIAN);
    fcast_plan *plan = NULL;
    fcast_field *field = NULL;
    OK(fcast_plan_parse(
        "{\"fieldcast-plan\": 3, \"reconstruction\": {\"radius\": 0.6}, \"range\": [1, 2], \"turn\": 360,"
        "\"depths\": [0, 0, 1, 0, 0], \"trends\": [{\"z\": [], \"value\": []}, {\"z\": [], \"value\": []}],"
        "\"walls\": \"wall.stl\"}",
        &plan, NULL));
    OK(fcast_field_from_plan(samples, 0, plan, NULL, &field, NULL));
    expect_sides(field);
    fcast_field_options settings = fcast_field_defaults();
    fcast_plan_settings(plan, &settings);
    assert_int_equal(fcast_field_create(samples, 0, &settings, &field, NULL), FCAST_ERROR_ARGUMENT);
    fcast_plan_free(plan);
    fcast_samples_free(samples);
}

static void a_domain_is_for_one_kind_of_coordinates(void **state) {
    (void)state;
    fcast_samples *room = make_samples(FCAST_CARTESIAN), *sea = make_samples(FCAST_LON_LAT_DEPTH);
    fcast_field_options options = fcast_field_defaults();
    options.domain = open_wall(room);
    fcast_field *field = NULL;
    assert_int_equal(fcast_field_create(sea, 0, &options, &field, NULL), FCAST_ERROR_ARGUMENT);
    fcast_domain_free(options.domain);
    fcast_samples_free(room);
    fcast_samples_free(sea);
}

static void a_grid_is_exported_at_levels(void **state) {
    (void)state;
    fcast_samples *samples = make_samples(FCAST_CARTESIAN);
    fcast_field_options options = fcast_field_defaults();
    options.domain = open_wall(samples);
    fcast_write_options writing = fcast_write_defaults();
    writing.levels = (const double[]){0.9, 0.2, 0.1};
    writing.level_count = 3;
    const fcast_grid grid = {{2, 1, 0}, {0.45, 0.5, 0}, {0.55, 0.5, 0}};
    OK(fcast_grid_export(samples, &options, &grid, "levels.raw", &writing, NULL));
    float values[7];
    FILE *stream = fopen("levels.raw", "rb");
    assert_non_null(stream);
    assert_int_equal(fread(values, sizeof *values, 7, stream), 6);
    fclose(stream);
    assert_memory_equal(values, ((const float[]){1, 2, 1, 2, 1, 2}), 6 * sizeof *values);
    writing.like = "model.nc";
    assert_int_equal(fcast_grid_export(samples, &options, NULL, "levels.raw", &writing, NULL),
                     FCAST_ERROR_ARGUMENT);
    fcast_domain_free(options.domain);
    fcast_samples_free(samples);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_field_and_a_plan_outlive_their_domain),
                                       cmocka_unit_test(a_stored_plan_opens_its_walls_again),
                                       cmocka_unit_test(a_domain_is_for_one_kind_of_coordinates),
                                       cmocka_unit_test(a_grid_is_exported_at_levels)};
    return cmocka_run_group_tests(tests, enter_folder, leave_folder);
}
