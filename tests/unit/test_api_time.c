// The public calls on samples and fields with time, and the calendar behind them.
#include "src/base/random.h"
#include "src/data/clock.h"

#include <fieldcast/fieldcast.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <cmocka.h>

#define OK(call) assert_int_equal(call, FCAST_OK)
#define NEAR(got, want, tolerance) assert_true(fabs((double)(got) - (double)(want)) <= (tolerance))

enum { SENSORS = 9, DAYS = 30, COUNT = SENSORS * DAYS };

// Each sensor reads the number of the day. The first row has no value.
static fcast_samples *make_logs(void) {
    double x[COUNT], y[COUNT], z[COUNT] = {0}, days[COUNT], values[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        const size_t row = i % SENSORS / 3, day = i / SENSORS;
        x[i] = (double)(i % 3);
        y[i] = (double)row;
        values[i] = days[i] = (double)day;
    }
    values[0] = days[0] = NAN;
    fcast_samples *samples = NULL;
    OK(fcast_samples_create(COUNT, x, y, z, values, "v", FCAST_CARTESIAN, &samples, NULL));
    assert_null(fcast_samples_times(samples));
    assert_int_equal(fcast_samples_set_times(samples, COUNT, days, "m", NULL, NULL), FCAST_ERROR_INPUT);
    assert_int_equal(fcast_samples_set_times(samples, 5, days, NULL, NULL, NULL), FCAST_ERROR_ARGUMENT);
    OK(fcast_samples_set_times(samples, COUNT, days, "days since 2001-02-20", "360_day", NULL));
    assert_string_equal(fcast_samples_calendar(samples), "360_day");
    return samples;
}

// The samples are gone by then, and the field is freed.
static void expect_day_ten(fcast_field *field, double time) {
    const double at[] = {0.5, 0.5}, zeros[] = {0, 0}, times[] = {time, NAN};
    float values[2];
    fcast_layers layers = fcast_layers_defaults();
    layers.values = values;
    assert_int_equal(fcast_field_probe(field, 1, at, at, zeros, values, NULL), FCAST_ERROR_ARGUMENT);
    OK(fcast_field_probe_times(field, 2, at, at, zeros, times, &layers, NULL));
    NEAR(values[0], 10, 0.05);
    assert_true(isnan(values[1]));
    OK(fcast_field_set_time(field, time + FCAST_DAY, NULL));
    OK(fcast_field_probe(field, 2, at, at, zeros, values, NULL));
    NEAR(values[1], 11, 0.05);
    OK(fcast_field_grid(field, &(fcast_grid){{2, 1, 1}, {0.2, 0.5, 0}, {1.7, 0.5, 0}}, 0, 1, values, NULL));
    NEAR(values[1], 11, 0.05);
    fcast_field_free(field);
}

static void a_field_and_its_saved_plan_follow_time(void **state) {
    (void)state;
    for (int way = 0; way < 3; way++) {
        fcast_samples *samples = make_logs();
        fcast_field_options options = fcast_field_defaults();
        options.window = way == 1 ? 3 * FCAST_DAY : 0;
        options.radius = way == 1 ? 1.5 : 0;
        options.time_scale = way == 2 ? 0.5 / FCAST_DAY : 0;
        options.by_sensor = way == 2 ? FCAST_OFF : FCAST_AUTO;
        double time = 0;
        fcast_plan *plan = NULL, *parsed = NULL;
        fcast_field *field = NULL, *planned = NULL;
        OK(fcast_samples_parse_time(samples, "2001-02-30", &time, NULL));
        OK(fcast_field_create(samples, 0, &options, &field, NULL));
        OK(fcast_plan_create(samples, 0, &options, &plan, NULL));
        assert_non_null(strstr(fcast_plan_json(plan), "\"fieldcast-plan\": 2"));
        OK(fcast_plan_parse(fcast_plan_json(plan), &parsed, NULL));
        assert_string_equal(fcast_plan_json(parsed), fcast_plan_json(plan));
        OK(fcast_field_from_plan(samples, 0, parsed, NULL, &planned, NULL));
        fcast_validation found = fcast_validation_defaults();
        OK(fcast_plan_validate(samples, 0, parsed, NULL, NULL, &found, NULL));
        assert_int_equal(found.groups, SENSORS);
        NEAR(found.rms, 0, 1);
        fcast_plan_free(plan);
        fcast_plan_free(parsed);
        fcast_samples_free(samples);
        expect_day_ten(field, time);
        expect_day_ten(planned, time);
    }
}

static void time_options_need_times(void **state) {
    (void)state;
    const double one = 1;
    fcast_samples *samples = NULL;
    fcast_field *field = NULL;
    OK(fcast_samples_create(1, &one, &one, &one, &one, "v", FCAST_CARTESIAN, &samples, NULL));
    fcast_field_options options = fcast_field_defaults();
    options.cycle = FCAST_CYCLE_DAY;
    assert_int_equal(fcast_field_create(samples, 0, &options, &field, NULL), FCAST_ERROR_ARGUMENT);
    OK(fcast_field_create(samples, 0, NULL, &field, NULL));
    assert_int_equal(fcast_field_set_time(field, 0, NULL), FCAST_ERROR_ARGUMENT);
    fcast_field_free(field);
    fcast_samples_free(samples);
}

static void dates_agree_with_the_c_library_and_read_back(void **state) {
    (void)state;
    fcast_random random = {5};
    for (int i = 0; i < 20000; i++) {
        const time_t whole = (time_t)((fcast_random_uniform(&random) - 0.2) * 2e11);
        const fcast_date date = fcast_date_of((double)whole, FCAST_GREGORIAN);
        struct tm parts;
        assert_non_null(gmtime_r(&whole, &parts));
        assert_true(date.year == parts.tm_year + 1900 && date.month == parts.tm_mon + 1 &&
                    date.day == parts.tm_mday);
        const fcast_clock clock = {.calendar = (fcast_calendar)(i % (FCAST_360_DAYS + 1))};
        const double time = (double)whole + (i % 5) * 0.25;
        const fcast_time_text text = fcast_clock_text(clock, time, i % 2);
        double back = 0;
        assert_true(fcast_clock_parse(clock, text.text, strlen(text.text), &back) && back == time);
        const double phase = fcast_phase_of(clock, FCAST_CYCLE_YEAR, time);
        assert_int_equal(fcast_date_of(phase, clock.calendar).month,
                         fcast_date_of(time, clock.calendar).month);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_field_and_its_saved_plan_follow_time),
                                       cmocka_unit_test(time_options_need_times),
                                       cmocka_unit_test(dates_agree_with_the_c_library_and_read_back)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
