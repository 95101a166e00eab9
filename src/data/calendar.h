// Dates, and the CF time units that turn them into numbers.
#ifndef FCAST_SRC_DATA_CALENDAR_H
#define FCAST_SRC_DATA_CALENDAR_H

#include <stdbool.h>
#include <stddef.h>

#define FCAST_EPOCH_UNITS "seconds since 1970-01-01T00:00:00Z"

// Reads "2024-01-04", "2024-01-04T12:30Z", "2024-01-04 12:30:05.5+02:00" and the like, in FCAST_EPOCH_UNITS.
// A time without a zone is UTC. The text needs no terminator. False where it is not such a date.
bool fcast_parse_date(const char *text, size_t length, double *seconds);

// The start of a Gregorian day, in FCAST_EPOCH_UNITS. False where there is no such day.
bool fcast_midnight_of(int year, int month, int day, double *seconds);

// Whether units have the form "UNIT since DATE". NULL is accepted.
bool fcast_is_time_units(const char *units);

// The number that stands for a date in these units and CF calendar (NULL: the standard one). Months and
// years are those of the calendar.
bool fcast_date_in_units(const char *text, const char *units, const char *calendar, double *number);

#endif
