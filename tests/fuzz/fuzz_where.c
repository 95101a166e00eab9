// Conditions and dates. The first line is a condition, and the second the units of a time column.
#include "io/read/filter.h"
#include "src/data/dates.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>
#include <stdlib.h>

static void try_condition(const char *text, char *units, const char *calendar) {
    fcast_table_column columns[] = {{.label = {.name = "p"}, .storage = FCAST_FLOAT32},
                                    {.label = {.name = "g/mode"}, .kind = FCAST_COLUMN_TEXT},
                                    {.label = {.name = "t", .units = units}, .kind = FCAST_COLUMN_TIME}};
    const fcast_table table = {.path = "table", .columns = columns, .column_count = 3};
    if (fcast_attributes_set_text(&columns[2].hints, "calendar", calendar, NULL) != FCAST_OK)
        abort();
    fcast_filter filter;
    fcast_error error = {0};
    if (fcast_filter_make(text, &table, &filter, &error) != FCAST_OK) {
        if (!error.message[0])
            abort();
    } else if (fcast_filter_check(text, NULL) != FCAST_OK || filter.column >= table.column_count ||
               isnan(filter.low) || isnan(filter.high) || fcast_filter_passes(&filter, NAN)) {
        abort();
    }
    fcast_attributes_free(&columns[2].hints);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const calendars[] = {"standard", "proleptic_gregorian", "julian", "noleap", "all_leap",
                                            "360_day"};
    double seconds;
    if (fcast_parse_date((const char *)data, size, &seconds) && !isfinite(seconds))
        abort();
    char *text = strndup((const char *)data, size);
    if (!text)
        return 0;
    char *units = strchr(text, '\n');
    if (units)
        *units++ = '\0';
    for (size_t i = 0; i < sizeof calendars / sizeof *calendars; i++)
        try_condition(text, fcast_is_time_units(units) ? units : FCAST_EPOCH_UNITS, calendars[i]);
    free(text);
    return 0;
}
