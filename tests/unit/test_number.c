// Numbers as text, against the C library's own conversions.
#include "src/base/number.h"
#include "src/base/random.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum { TRIALS = 100000 };

static void assert_reads_as_strtod(const char *text) {
    const char *end = text + strlen(text);
    double ours = 0;
    const double theirs = strtod(text, NULL);
    assert_ptr_equal(fcast_scan_number(text, end, &ours), end);
    if (ours != theirs || !signbit(ours) != !signbit(theirs))
        fail_msg("%s reads as %a, not %a", text, ours, theirs);
}

static double any_number(fcast_random *random, int widest_exponent) {
    const int exponent = (int)(fcast_random_bits(random) % (uint64_t)(2 * widest_exponent)) - widest_exponent;
    return ldexp((double)(int64_t)fcast_random_bits(random), exponent - 63);
}

static void reads_correctly_rounded(void **state) {
    (void)state;
    fcast_random random = {1};
    char text[128];
    for (int i = 0; i < TRIALS; i++) {
        snprintf(text, sizeof text, "%.*g", 1 + i % 24, any_number(&random, i % 5 ? 40 : 1020));
        assert_reads_as_strtod(text);
    }
}

// Where rounding twice would go wrong.
static void reads_numbers_midway_between_doubles(void **state) {
    (void)state;
    fcast_random random = {2};
    char text[128];
    for (int i = 0; i < TRIALS; i++) {
        const double low = any_number(&random, 20);
        snprintf(text, sizeof text, "%.*Le", 17 + i % 3, ((long double)low + nextafter(low, INFINITY)) / 2);
        assert_reads_as_strtod(text);
    }
    const char *const edges[] = {"9007199254740993",
                                 "-0",
                                 "1e-400",
                                 "1e999999999999",
                                 "4.9e-324",
                                 ".5",
                                 "5.",
                                 "18446744073709551616",
                                 "0.00000000000000000000000000000000001e35"};
    for (size_t i = 0; i < sizeof edges / sizeof *edges; i++)
        assert_reads_as_strtod(edges[i]);
}

static void refuses_what_is_no_number(void **state) {
    (void)state;
    const char *const texts[] = {"",   "-",    ".",   "e5",  "1e",    "1,5",  " 1",
                                 "1 ", "0x10", "nan", "inf", "1e999", "1.2.3"};
    double number = 0;
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        assert_false(fcast_parse_number(texts[i], &number));
}

static void writes_short_text_that_reads_back(void **state) {
    (void)state;
    fcast_random random = {3};
    for (int i = 0; i < TRIALS; i++) {
        const double number = any_number(&random, i % 5 ? 30 : 120);
        assert_true(strtod(fcast_double_text(number).text, NULL) == number);
        assert_true(strtof(fcast_float_text((float)number).text, NULL) == (float)number);
    }
    assert_string_equal(fcast_double_text(0.1).text, "0.1");
    assert_string_equal(fcast_double_text(-1500).text, "-1500");
    assert_string_equal(fcast_float_text(21.3F).text, "21.3");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_correctly_rounded), cmocka_unit_test(reads_numbers_midway_between_doubles),
        cmocka_unit_test(refuses_what_is_no_number), cmocka_unit_test(writes_short_text_that_reads_back)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
