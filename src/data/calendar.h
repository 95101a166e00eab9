// CF's calendars. A time is a count of seconds since 1970-01-01T00:00 in one of them.
#ifndef FCAST_SRC_DATA_CALENDAR_H
#define FCAST_SRC_DATA_CALENDAR_H

#include <stdbool.h>
#include <stddef.h>

enum { FCAST_HOUR = 3600, FCAST_DAY = 86400 };

typedef enum fcast_calendar {
    FCAST_STANDARD = 0, // Julian up to 1582, and then Gregorian
    FCAST_GREGORIAN,
    FCAST_JULIAN,
    FCAST_NO_LEAP,
    FCAST_ALL_LEAP,
    FCAST_360_DAYS
} fcast_calendar;

// NULL names the standard one. False for a name that CF lacks.
bool fcast_calendar_named(const char *name, fcast_calendar *calendar);
const char *fcast_calendar_name(fcast_calendar calendar);

typedef struct fcast_date {
    long year, month, day;
    double seconds; // since midnight UTC
} fcast_date;

// Each is false for a day that its month lacks.
bool fcast_seconds_between(const fcast_date *from, const fcast_date *to, fcast_calendar calendar,
                           double *seconds);
bool fcast_time_of(const fcast_date *date, fcast_calendar calendar, double *time);
bool fcast_midnight_of(int year, int month, int day, double *seconds); // Gregorian

fcast_date fcast_date_of(double time, fcast_calendar calendar);

typedef struct fcast_month {
    long number; // January of the year 0 is 0
    double start, end;
} fcast_month;

double fcast_month_start(long month, fcast_calendar calendar);
fcast_month fcast_month_of(double time, fcast_calendar calendar);

#endif
