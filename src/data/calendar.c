#include "src/data/calendar.h"

#include <math.h>
#include <strings.h>

static const struct {
    const char *name;
    fcast_calendar calendar;
} names[] = {{"standard", FCAST_STANDARD}, {"gregorian", FCAST_STANDARD},
             {"utc", FCAST_STANDARD},      {"proleptic_gregorian", FCAST_GREGORIAN},
             {"julian", FCAST_JULIAN},     {"noleap", FCAST_NO_LEAP},
             {"365_day", FCAST_NO_LEAP},   {"all_leap", FCAST_ALL_LEAP},
             {"366_day", FCAST_ALL_LEAP},  {"360_day", FCAST_360_DAYS}};

bool fcast_calendar_named(const char *name, fcast_calendar *calendar) {
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (strcasecmp(name ? name : "standard", names[i].name) == 0) {
            *calendar = names[i].calendar;
            return true;
        }
    return false;
}

const char *fcast_calendar_name(fcast_calendar calendar) {
    size_t i = 0;
    while (i + 1 < sizeof names / sizeof *names && names[i].calendar != calendar)
        i++;
    return names[i].name;
}

// Leap days in the years from 0 up to, but not including, this one.
static long leap_days_before(long year, fcast_calendar calendar) {
    if (calendar == FCAST_NO_LEAP || calendar == FCAST_ALL_LEAP)
        return calendar == FCAST_ALL_LEAP ? year : 0;
    const long julian = (year + 3) / 4;
    return calendar == FCAST_JULIAN ? julian : julian - (year + 99) / 100 + (year + 399) / 400;
}

// Days since the calendar's own origin; false for a day that its month lacks.
static bool day_number(const fcast_date *when, fcast_calendar calendar, long *number) {
    static const long before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    if (calendar == FCAST_360_DAYS) {
        *number = when->year * 360 + when->month * 30 + when->day;
        return when->day <= 30;
    }
    long shift = 0;
    if (calendar == FCAST_STANDARD) { // Julian 4 October 1582 is the day before Gregorian 15 October
        calendar =
            when->year * 10000 + when->month * 100 + when->day < 15821015 ? FCAST_JULIAN : FCAST_GREGORIAN;
        shift = calendar == FCAST_JULIAN ? -2 : 0;
    }
    const long leaps = leap_days_before(when->year, calendar);
    const long leap = leap_days_before(when->year + 1, calendar) - leaps;
    *number =
        when->year * 365 + leaps + before[when->month - 1] + (when->month > 2 ? leap : 0) + when->day + shift;
    return when->day <= before[when->month] - before[when->month - 1] + (when->month == 2 ? leap : 0);
}

bool fcast_seconds_between(const fcast_date *from, const fcast_date *to, fcast_calendar calendar,
                           double *seconds) {
    long first, last;
    if (!day_number(from, calendar, &first) || !day_number(to, calendar, &last))
        return false;
    *seconds = (double)(last - first) * FCAST_DAY + (to->seconds - from->seconds);
    return true;
}

bool fcast_time_of(const fcast_date *date, fcast_calendar calendar, double *time) {
    return fcast_seconds_between(&(fcast_date){1970, 1, 1, 0}, date, calendar, time);
}

bool fcast_midnight_of(int year, int month, int day, double *seconds) {
    return year >= 0 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 &&
           fcast_time_of(&(fcast_date){year, month, day, 0}, FCAST_GREGORIAN, seconds);
}

double fcast_month_start(long month, fcast_calendar calendar) {
    const long year = month / 12 - (month % 12 < 0);
    double time = 0;
    fcast_time_of(&(fcast_date){year, month - 12 * year + 1, 1, 0}, calendar, &time);
    return time;
}

fcast_month fcast_month_of(double time, fcast_calendar calendar) {
    static const double days[] = {365.2425, 365.2425, 365.25, 365, 366, 360}; // in a mean year
    // No date is that far off, and the loops below need a bound.
    const double held = fmin(fmax(time, -1e13), 1e13);
    fcast_month month = {.number = 1970L * 12 + (long)floor(held * 12 / (days[calendar] * FCAST_DAY))};
    while ((month.start = fcast_month_start(month.number, calendar)) > held)
        month.number--;
    while ((month.end = fcast_month_start(month.number + 1, calendar)) <= held) {
        month.number++;
        month.start = month.end;
    }
    return month;
}

fcast_date fcast_date_of(double time, fcast_calendar calendar) {
    const fcast_month month = fcast_month_of(time, calendar);
    const double days = fmin(fmax(floor((time - month.start) / FCAST_DAY), 0), 31);
    const long year = month.number / 12 - (month.number % 12 < 0);
    fcast_date date = {year, month.number - 12 * year + 1, (long)days + 1,
                       time - month.start - days * FCAST_DAY};
    if (calendar == FCAST_STANDARD && date.year == 1582 && date.month == 10 && date.day > 4)
        date.day += 10;
    return date;
}
