// Converting between units as people spell them.
#include "src/data/units.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

typedef struct conversion {
    const char *from, *to;
    double value, expected;
} conversion;

static const conversion conversions[] = {
    {"degC", "K", 20, 293.15},
    {"°F", "C", 212, 100},
    {"deg C", "degrees_F", 0, 32},
    {"ITS-90, deg C", "kelvin", 0, 273.15},
    {"degC/km", "K/m", 6.5, 0.0065},
    {"ft", "m MSL", 1000, 304.8},
    {"db", "Pa", 2, 2e4},
    {"mb", "kPa", 850, 85},
    {"inHg", "hPa", 1, 33.86388640341},
    {"ug/L", "mg/l", 1500, 1.5},
    {"µg m⁻³", "mg/m^3", 40, 0.04},
    {"UMOL/KG", "mol kg-1", 2, 2e-6},
    {"uM", "mmol m-3", 7, 7},
    {"nM", "µmol/L", 500, 0.5},
    {"ms-1", "cm/s", 1, 100},
    {"kts", "m s**-1", 3600, 1852},
    {"mph", "km/h", 1, 1.609344},
    {"mS/cm", "S m-1", 42, 4.2},
    {"ppbv", "ppm", 40, 0.04},
    {"%", "1", 50, 0.5},
    {"g/kg", "kg kg-1", 8, 0.008},
    {"g/t", "ppb", 1, 1000},
    {"rad", "degrees", M_PI, 180},
    {"mm/hr", "mm day-1", 1, 24},
    {"umol/mol", "ppb", 1, 1000},
    {"hours since 2024-01-02", "days since 2024-01-01", 12, 1.5},
};

static bool converts(const conversion *c) {
    double scale, offset;
    return fcast_units_convert(c->from, c->to, &scale, &offset) &&
           fabs(scale * c->value + offset - c->expected) <= 1e-12 * fabs(c->expected);
}

static void values_are_converted(void **state) {
    (void)state;
    for (size_t i = 0; i < sizeof conversions / sizeof *conversions; i++)
        if (!converts(&conversions[i]))
            fail_msg("%s to %s", conversions[i].from, conversions[i].to);
}

static void threads_may_convert_at_once(void **state) {
    (void)state;
    int wrong = 0;
#pragma omp parallel for num_threads(4) reduction(+ : wrong)
    for (size_t i = 0; i < 1000; i++)
        wrong += !converts(&conversions[i % (sizeof conversions / sizeof *conversions)]);
    assert_int_equal(wrong, 0);
}

static void spellings_of_one_unit_change_nothing(void **state) {
    (void)state;
    static const char *const pairs[][2] = {
        {"degree_Celsius", "°C"}, {"PSU", "1e-3"}, {"1", "PSS-78"},      {"ppt", "0.001"}, {"0.001", "1e-3"},
        {"mg m-3", "ug/L"},       {"db", "DBAR"},  {"hPa", "millibars"}, {"NTU", "NTU"},   {"m.s^-1", "m/s"}};
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
        double scale, offset;
        if (!fcast_units_convert(pairs[i][0], pairs[i][1], &scale, &offset) || scale != 1 || offset != 0)
            fail_msg("%s to %s", pairs[i][0], pairs[i][1]);
    }
}

static void different_quantities_are_refused(void **state) {
    (void)state;
    static const char *const pairs[][2] = {{"m", "dbar"},
                                           {"umol/kg", "umol/L"},
                                           {"ppbv", "ug/kg"},
                                           {"ml/l", "mg/kg"},
                                           {"%", "g/kg"},
                                           {"degree", "%"},
                                           {"degrees", "1"},
                                           {"1", "1e-3"},
                                           {"psu", "%"},
                                           {"ppt", "ppm"},
                                           {"dBZ", "mm6 m-3"},
                                           {"S/m", "ohm m"},
                                           {"Hz", "s"},
                                           {"dB", "dbar"},
                                           {"uM", "mm"},
                                           {"NTU", "FTU"},
                                           {"", "1"},
                                           {"m/(", "m/s"},
                                           {NULL, "m"},
                                           {"m^999", "m"},
                                           {"(s since 2000-1-1) since 2001-1-1", "s"}};
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
        double scale, offset;
        if (fcast_units_convert(pairs[i][0], pairs[i][1], &scale, &offset) ||
            fcast_units_convert(pairs[i][1], pairs[i][0], &scale, &offset))
            fail_msg("pair %zu, to %s", i, pairs[i][1]);
    }
}

static void pressures_are_known(void **state) {
    (void)state;
    assert_true(fcast_pascals_in("decibars") == 1e4 && fcast_pascals_in(" mb") == 100);
    assert_true(fcast_pascals_in("m") == 0 && fcast_pascals_in("dB") == 0 && fcast_pascals_in(NULL) == 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_may_convert_at_once), cmocka_unit_test(values_are_converted),
        cmocka_unit_test(spellings_of_one_unit_change_nothing),
        cmocka_unit_test(different_quantities_are_refused), cmocka_unit_test(pressures_are_known)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
