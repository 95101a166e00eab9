#include "src/base/quantile.h"
#include "src/base/random.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum { MOST = 200 };

static int ascending(const void *a, const void *b) {
    const double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

static void agrees_with_sorting(void **state) {
    (void)state;
    fcast_random random = {1};
    for (int trial = 0; trial < 3000; trial++) {
        const size_t count = 1 + fcast_random_bits(&random) % MOST;
        const uint64_t kinds = 1 + fcast_random_bits(&random) % (trial % 2 ? 4 : 1000);
        double numbers[MOST], sorted[MOST];
        for (size_t i = 0; i < count; i++) {
            const uint64_t kind = fcast_random_bits(&random) % kinds;
            sorted[i] = numbers[i] = kind == 1 ? INFINITY : kind == 3 ? -INFINITY : (double)kind;
        }
        qsort(sorted, count, sizeof *sorted, ascending);
        const size_t rank = fcast_random_bits(&random) % count;
        assert_true(fcast_quantile(numbers, count, count > 1 ? (double)rank / (double)(count - 1) : 0) ==
                    sorted[rank]);
        qsort(numbers, count, sizeof *numbers, ascending);
        assert_memory_equal(numbers, sorted, count * sizeof *numbers);
    }
}

static void of_nothing_is_nan(void **state) {
    (void)state;
    assert_true(isnan(fcast_quantile(NULL, 0, 0.5)));
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(agrees_with_sorting),
                                       cmocka_unit_test(of_nothing_is_nan)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
