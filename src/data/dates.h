// Dates as text, and the CF time units that turn them into numbers.
#ifndef FCAST_SRC_DATA_DATES_H
#define FCAST_SRC_DATA_DATES_H

#include "src/data/calendar.h"

#define FCAST_EPOCH_UNITS "seconds since 1970-01-01T00:00:00Z"

// Reads "2024-01-04", "2024-01-04T12:30Z", "2024-01-04 12:30:05.5+02:00" and the like. A time without a zone
// is UTC. The text needs no terminator. False where it is not such a date.
bool fcast_parse_date_in(const char *text, size_t length, fcast_calendar calendar, double *time);

static inline bool fcast_parse_date(const char *text, size_t length, double *seconds) {
    return fcast_parse_date_in(text, length, FCAST_GREGORIAN, seconds);
}

// Whether units have the form "UNIT since DATE". NULL is accepted.
bool fcast_is_time_units(const char *units);

// The number that stands for a date in these units and CF calendar (NULL: the standard one). Months and
// years are those of the calendar.
bool fcast_date_in_units(const char *text, const char *units, const char *calendar, double *number);

// The way back, in place. NaN stays as it is, and a time outside the years 0 to 9999 becomes infinite. False,
// with nothing changed, where the units cannot be read.
bool fcast_times_from_units(const char *units, fcast_calendar calendar, double *numbers, size_t count);

typedef struct fcast_duration {
    double amount;
    bool in_months; // of the calendar, and not in seconds
} fcast_duration;

// One of a unit such as "h" or "months"; an amount of 0 for any other name.
fcast_duration fcast_time_unit(const char *name, size_t length);

#endif
