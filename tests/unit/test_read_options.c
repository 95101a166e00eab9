// Options for reading, from a caller that was built against a newer header.
#include <fieldcast/fieldcast.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

typedef struct later_options {
    fcast_read_options known;
    const char *later;
} later_options;

// The file is absent, so options that are accepted fail on the input.
static fcast_status read_with(size_t size, const char *later, fcast_error *error) {
    later_options options = {fcast_read_defaults(), later};
    options.known.struct_size = size;
    fcast_samples *samples = NULL;
    return fcast_samples_read((const char *const[]){"absent.csv"}, 1, &options.known, &samples, error);
}

static void only_an_unknown_option_that_is_set_is_refused(void **state) {
    (void)state;
    fcast_error error;
    assert_int_equal(read_with(sizeof(later_options), NULL, &error), FCAST_ERROR_INPUT);
    assert_int_equal(read_with(offsetof(fcast_read_options, positions), "set", NULL), FCAST_ERROR_INPUT);
    assert_int_equal(read_with(sizeof(later_options), "set", &error), FCAST_ERROR_ARGUMENT);
    assert_non_null(strstr(error.message, "too old"));
    assert_int_equal(read_with(SIZE_MAX, NULL, &error), FCAST_ERROR_ARGUMENT);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(only_an_unknown_option_that_is_set_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
