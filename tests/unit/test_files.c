// Atomic output and the reader of finished grids, each test in a folder of its own.
#include "io/base/output.h"
#include "io/netcdf/grid_reader.h"
#include "src/space/grid.h"
#include "tests/support/scratch.h"

#include <glob.h>
#include <math.h>
#include <netcdf.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cmocka.h>

#define OK(call) assert_int_equal(call, 0)

static size_t count_matches(const char *pattern) {
    glob_t found = {0};
    glob(pattern, 0, NULL, &found);
    const size_t count = found.gl_pathc;
    globfree(&found);
    return count;
}

static void assert_holds(const char *path, const char *text) {
    char found[32] = "";
    FILE *stream = fopen(path, "re");
    assert_non_null(stream);
    assert_non_null(fgets(found, sizeof found, stream));
    fclose(stream);
    assert_string_equal(found, text);
}

static void add_file(fcast_output *output, const char *path, const char *text) {
    FILE *stream = NULL;
    OK(fcast_output_open(output, path, 0, &stream, NULL));
    fputs(text, stream);
}

static void put_file(const char *path, const char *text) {
    fcast_output output = {0};
    add_file(&output, path, text);
    OK(fcast_output_finish(&output, FCAST_OK, NULL));
}

// ---- Output ----

static void a_failure_leaves_the_earlier_file(void **state) {
    (void)state;
    put_file("out", "earlier");
    fcast_output output = {0};
    add_file(&output, "out", "later");
    OK(fcast_output_folder(&output, "case", NULL));
    add_file(&output, "case/field", "later");
    assert_int_equal(fcast_output_finish(&output, FCAST_CANCELLED, NULL), FCAST_CANCELLED);
    assert_holds("out", "earlier");
    assert_int_equal(count_matches("*") + count_matches(".f*"), 1);
}

static void links_and_permissions_survive(void **state) {
    (void)state;
    put_file("target", "earlier");
    OK(chmod("target", 0600));
    OK(symlink("target", "link"));
    put_file("link", "later");
    assert_holds("target", "later");
    struct stat about;
    OK(stat("target", &about));
    assert_int_equal(about.st_mode & 0777, 0600);
}

static void what_cannot_fit_is_refused_at_once(void **state) {
    (void)state;
    fcast_output output = {0};
    fcast_error error;
    FILE *stream = NULL;
    const fcast_status status = fcast_output_open(&output, "out", UINT64_C(1) << 62, &stream, &error);
    assert_int_equal(fcast_output_finish(&output, status, &error), FCAST_ERROR_OUTPUT);
    assert_non_null(strstr(error.message, "disk space"));
    assert_int_equal(count_matches("*") + count_matches(".f*"), 0);
}

static void abandoning_removes_only_our_temporaries(void **state) {
    (void)state;
    OK(mkdir("case", 0777));
    OK(mkdir("case/0", 0777));
    put_file("case/0/T", "earlier");
    put_file(".fieldcast-00000000-1-00000000.part", "another's");
    fcast_output output = {0};
    add_file(&output, "case/0/T", "later");
    add_file(&output, "beside", "later");
    OK(fcast_output_folder(&output, "case/system", NULL));
    add_file(&output, "case/system/controlDict", "later");
    fcast_output_abandon("case/");
    assert_int_equal(count_matches("case/.f*") + count_matches("case/0/.f*"), 0);
    assert_int_equal(count_matches(".f*"), 1);
    assert_holds("case/0/T", "earlier");
    fcast_output_finish(&output, FCAST_CANCELLED, NULL);
}

// ---- Finished grids ----

static void our_own_grid_reads_back(void **state) {
    (void)state;
    const double x[] = {10, 12}, y[] = {50, 51}, z[] = {0, 100}, values[] = {3, 7};
    fcast_samples *samples = NULL;
    OK(fcast_samples_create(2, x, y, z, values, "salt", FCAST_LON_LAT_DEPTH, &samples, NULL));
    const fcast_grid grid = {{5, 3, 2}, {10, 50, 0}, {12, 51, 100}};
    fcast_field_options options = fcast_field_defaults();
    fcast_write_options writing = fcast_write_defaults();
    writing.quality = true;
    options.radius = 50;
    options.stretch[0] = options.stretch[1] = options.stretch[2] = 1;
    options.backend = FCAST_BACKEND_CPU;
    OK(fcast_grid_export(samples, &options, &grid, "out.nc", &writing, NULL));
    fcast_samples_free(samples);

    fcast_grid_variables variables;
    OK(fcast_grid_list("out.nc", &variables, NULL));
    assert_int_equal(variables.count, 1);
    assert_string_equal(variables.names[0], "salt");
    fcast_grid_variables_free(&variables);

    fcast_volume volume;
    OK(fcast_grid_read("out.nc", NULL, 0, NULL, &volume, NULL));
    assert_memory_equal(&volume.grid, &grid, sizeof grid);
    assert_true(volume.geographic && volume.z_down);
    assert_true(fabsf(volume.values[0] - 3) <= 1e-4 && fabsf(volume.values[29] - 7) <= 1e-4);
    for (int i = 1; i < 29; i++)
        assert_true(isnan(volume.values[i]));
    assert_true(fabsf(volume.nearest[15] - 100) <= 0.1); // straight below the first sample
    fcast_volume_free(&volume);

    fcast_error error;
    assert_int_equal(fcast_grid_read("out.nc", "sugar", 0, NULL, &volume, &error), FCAST_ERROR_INPUT);
    assert_non_null(strstr(error.message, "salt"));
}

// A model's output: packed, over two times, with the given levels and a y that descends.
static void write_model(const double levels[3]) {
    const char *const names[] = {"time", "level", "y", "x"};
    const size_t lengths[] = {2, 3, 2, 2};
    const double *const nodes[] = {(const double[]){0, 1}, levels, (const double[]){5, 4},
                                   (const double[]){0, 1}};
    int file = 0, dimensions[4], ids[4], id = 0;
    OK(nc_create("model.nc", NC_CLOBBER, &file));
    for (int i = 0; i < 4; i++) {
        OK(nc_def_dim(file, names[i], lengths[i], &dimensions[i]));
        OK(nc_def_var(file, names[i], NC_FLOAT, 1, &dimensions[i], &ids[i]));
    }
    OK(nc_def_var(file, "t", NC_SHORT, 4, dimensions, &id));
    OK(nc_put_att_double(file, id, "scale_factor", NC_DOUBLE, 1, &(double){0.5}));
    OK(nc_put_att_short(file, id, "_FillValue", NC_SHORT, 1, &(short){3}));
    OK(nc_enddef(file));
    short stored[24];
    for (short i = 0; i < 24; i++)
        stored[i] = i;
    OK(nc_put_var_short(file, id, stored));
    for (int i = 0; i < 4; i++)
        OK(nc_put_var_double(file, ids[i], nodes[i]));
    OK(nc_close(file));
}

static void another_programs_grid_is_unpacked_and_turned(void **state) {
    (void)state;
    write_model((const double[]){30, 20, 10});
    fcast_volume volume;
    OK(fcast_grid_read("model.nc", "t", 0, NULL, &volume, NULL));
    const fcast_grid grid = {{2, 2, 3}, {0, 4, 10}, {1, 5, 30}};
    assert_memory_equal(&volume.grid, &grid, sizeof grid);
    const float want[] = {5, 5.5F, 4, 4.5F, 3, 3.5F, 2, 2.5F, 1, NAN, 0, 0.5F};
    for (int i = 0; i < 12; i++)
        assert_true(isnan(want[i]) ? isnan(volume.values[i]) : volume.values[i] == want[i]);
    assert_null(volume.nearest);
    fcast_volume_free(&volume);
}

static void other_files_are_no_grids(void **state) {
    (void)state;
    write_model((const double[]){10, 20, 50});
    put_file("rows.csv", "x,y,z\n1,2,3\n");
    const char *const paths[] = {"model.nc", "rows.csv", "absent.nc"};
    for (int i = 0; i < 3; i++) {
        fcast_grid_variables variables;
        OK(fcast_grid_list(paths[i], &variables, NULL));
        assert_int_equal(variables.count, 0);
    }
}

#define IN_FOLDER(test) cmocka_unit_test_setup_teardown(test, enter_scratch_folder, leave_scratch_folder)

int main(void) {
    const struct CMUnitTest tests[] = {IN_FOLDER(a_failure_leaves_the_earlier_file),
                                       IN_FOLDER(links_and_permissions_survive),
                                       IN_FOLDER(what_cannot_fit_is_refused_at_once),
                                       IN_FOLDER(abandoning_removes_only_our_temporaries),
                                       IN_FOLDER(our_own_grid_reads_back),
                                       IN_FOLDER(another_programs_grid_is_unpacked_and_turned),
                                       IN_FOLDER(other_files_are_no_grids)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
