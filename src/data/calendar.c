#include "src/data/calendar.h"

#include <string.h>
#include <strings.h>

enum { SECONDS_PER_DAY = 86400 };

typedef enum calendar_kind { MIXED, GREGORIAN, JULIAN, NO_LEAP, ALL_LEAP, DAYS_360 } calendar_kind;

typedef struct date {
    long year, month, day;
    double seconds; // since midnight UTC
} date;

typedef struct cursor {
    const char *at, *end;
} cursor;

static bool take(cursor *text, const char *word) {
    const size_t length = strlen(word);
    if ((size_t)(text->end - text->at) < length || strncasecmp(text->at, word, length) != 0)
        return false;
    text->at += length;
    return true;
}

static void skip_spaces(cursor *text) {
    while (text->at < text->end && *text->at == ' ')
        text->at++;
}

static bool at_digit(const cursor *text) {
    return text->at < text->end && *text->at >= '0' && *text->at <= '9';
}

static bool take_number(cursor *text, int max_digits, long max, long *number) {
    int digits = 0;
    for (*number = 0; digits < max_digits && at_digit(text); digits++)
        *number = *number * 10 + (*text->at++ - '0');
    return digits > 0 && *number <= max;
}

static bool take_clock(cursor *text, double *seconds) {
    long hour, minute = 0, second = 0;
    if (!take_number(text, 2, 24, &hour) || (take(text, ":") && !take_number(text, 2, 59, &minute)) ||
        (take(text, ":") && !take_number(text, 2, 60, &second)))
        return false;
    *seconds = (double)(hour * 3600 + minute * 60 + second);
    if (take(text, ".")) {
        double place = 0.1;
        while (at_digit(text)) {
            *seconds += place * (*text->at++ - '0');
            place /= 10;
        }
    }
    return true;
}

// The offset may lack its sign, as in the "0:00" that ends ARM's time units.
static bool take_zone(cursor *text, double *seconds) {
    skip_spaces(text);
    if (take(text, "Z") || take(text, "UTC") || take(text, "GMT"))
        skip_spaces(text);
    const bool west = take(text, "-");
    if (!west && !take(text, "+") && !at_digit(text))
        return true;
    long hour, minute = 0;
    if (!take_number(text, 2, 14, &hour) ||
        ((take(text, ":") || at_digit(text)) && !take_number(text, 2, 59, &minute)))
        return false;
    *seconds += (double)((west ? 1 : -1) * (hour * 3600 + minute * 60));
    return true;
}

static bool parse(cursor text, int min_year_digits, date *parsed) {
    *parsed = (date){0};
    skip_spaces(&text);
    const char *start = text.at;
    if (!take_number(&text, 4, 9999, &parsed->year) || text.at - start < min_year_digits ||
        !take(&text, "-") || !take_number(&text, 2, 12, &parsed->month) || !take(&text, "-") ||
        !take_number(&text, 2, 31, &parsed->day) || at_digit(&text))
        return false;
    skip_spaces(&text);
    if ((take(&text, "T") || at_digit(&text)) && !take_clock(&text, &parsed->seconds))
        return false;
    if (!take_zone(&text, &parsed->seconds))
        return false;
    skip_spaces(&text);
    return text.at == text.end && parsed->month > 0 && parsed->day > 0;
}

// Leap days in the years from 0 up to, but not including, this one.
static long leap_days_before(long year, calendar_kind calendar) {
    if (calendar == NO_LEAP || calendar == ALL_LEAP)
        return calendar == ALL_LEAP ? year : 0;
    const long julian = (year + 3) / 4;
    return calendar == JULIAN ? julian : julian - (year + 99) / 100 + (year + 399) / 400;
}

// Days since the calendar's own origin; false for a day that its month lacks.
static bool day_number(const date *when, calendar_kind calendar, long *number) {
    static const long before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    if (calendar == DAYS_360) {
        *number = when->year * 360 + when->month * 30 + when->day;
        return when->day <= 30;
    }
    long shift = 0;
    if (calendar == MIXED) { // Julian 4 October 1582 is the day before Gregorian 15 October
        calendar = when->year * 10000 + when->month * 100 + when->day < 15821015 ? JULIAN : GREGORIAN;
        shift = calendar == JULIAN ? -2 : 0;
    }
    const long leaps = leap_days_before(when->year, calendar);
    const long leap = leap_days_before(when->year + 1, calendar) - leaps;
    *number =
        when->year * 365 + leaps + before[when->month - 1] + (when->month > 2 ? leap : 0) + when->day + shift;
    return when->day <= before[when->month] - before[when->month - 1] + (when->month == 2 ? leap : 0);
}

static bool seconds_between(const date *from, const date *to, calendar_kind calendar, double *seconds) {
    long first, last;
    if (!day_number(from, calendar, &first) || !day_number(to, calendar, &last))
        return false;
    *seconds = (double)(last - first) * SECONDS_PER_DAY + (to->seconds - from->seconds);
    return true;
}

bool fcast_parse_date(const char *text, size_t length, double *seconds) {
    const date epoch = {1970, 1, 1, 0};
    date parsed;
    return parse((cursor){text, text + length}, 4, &parsed) &&
           seconds_between(&epoch, &parsed, GREGORIAN, seconds);
}

bool fcast_midnight_of(int year, int month, int day, double *seconds) {
    const date epoch = {1970, 1, 1, 0}, when = {year, month, day, 0};
    return year >= 0 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 &&
           seconds_between(&epoch, &when, GREGORIAN, seconds);
}

// The first moment of the month that lies so many after the date's own, moved on by its day and time.
static bool months_after(const date *origin, long months, calendar_kind calendar, double *seconds) {
    const long index = origin->year * 12 + origin->month - 1 + months;
    const date own = {origin->year, origin->month, 1, 0}, later = {index / 12, index % 12 + 1, 1, 0};
    return index >= 0 && seconds_between(&own, &later, calendar, seconds);
}

// Months of the calendar, as climatologies count them, and not UDUNITS' twelfths of a year: a whole number
// is the same day of another month, and a fraction is a share of the month that it falls in.
static bool months_between(const date *from, const date *to, calendar_kind calendar, double *months) {
    long whole = (to->year - from->year) * 12 + to->month - from->month;
    double seconds, start, end;
    if (!seconds_between(from, to, calendar, &seconds) || !months_after(from, whole, calendar, &start))
        return false;
    whole -= seconds < start;
    if (!months_after(from, whole, calendar, &start) || !months_after(from, whole + 1, calendar, &end))
        return false;
    *months = (double)whole + (seconds - start) / (end - start);
    return true;
}

typedef struct time_step {
    const char *name;
    double seconds, months; // one is 0
} time_step;

// The origin may stop at its year or its month, as in "months since 1960-01".
static bool parse_origin(cursor text, date *origin) {
    if (parse(text, 1, origin))
        return true;
    *origin = (date){.month = 1, .day = 1};
    skip_spaces(&text);
    if (!take_number(&text, 4, 9999, &origin->year) ||
        (take(&text, "-") && !take_number(&text, 2, 12, &origin->month)))
        return false;
    return text.at == text.end && origin->month > 0;
}

static bool parse_units(const char *units, time_step *step, date *origin) {
    static const time_step steps[] = {{"nanosecond", 1e-9, 0},
                                      {"microsecond", 1e-6, 0},
                                      {"millisecond", 1e-3, 0},
                                      {"msec", 1e-3, 0},
                                      {"ms", 1e-3, 0},
                                      {"second", 1, 0},
                                      {"sec", 1, 0},
                                      {"s", 1, 0},
                                      {"minute", 60, 0},
                                      {"min", 60, 0},
                                      {"hour", 3600, 0},
                                      {"hr", 3600, 0},
                                      {"h", 3600, 0},
                                      {"day", 86400, 0},
                                      {"d", 86400, 0},
                                      {"week", 604800, 0},
                                      {"common_year", 365 * 86400, 0},
                                      {"month", 0, 1},
                                      {"mon", 0, 1},
                                      {"calendar month", 0, 1},
                                      {"year", 0, 12},
                                      {"yr", 0, 12},
                                      {"calendar year", 0, 12}};
    for (size_t i = 0; units && i < sizeof steps / sizeof *steps; i++) {
        cursor text = {units, units + strlen(units)};
        skip_spaces(&text);
        if (take(&text, steps[i].name) && (take(&text, " since ") || take(&text, "s since "))) {
            *step = steps[i];
            return parse_origin(text, origin);
        }
    }
    return false;
}

bool fcast_is_time_units(const char *units) {
    return units && strcasestr(units, " since ");
}

static bool calendar_named(const char *name, calendar_kind *calendar) {
    static const struct {
        const char *name;
        calendar_kind kind;
    } calendars[] = {{"standard", MIXED},    {"gregorian", MIXED},  {"proleptic_gregorian", GREGORIAN},
                     {"julian", JULIAN},     {"noleap", NO_LEAP},   {"365_day", NO_LEAP},
                     {"all_leap", ALL_LEAP}, {"366_day", ALL_LEAP}, {"360_day", DAYS_360},
                     {"utc", MIXED}};
    for (size_t i = 0; i < sizeof calendars / sizeof *calendars; i++)
        if (strcasecmp(name ? name : "standard", calendars[i].name) == 0) {
            *calendar = calendars[i].kind;
            return true;
        }
    return false;
}

bool fcast_date_in_units(const char *text, const char *units, const char *calendar, double *number) {
    calendar_kind kind;
    date origin, when;
    time_step step;
    if (!calendar_named(calendar, &kind) || !parse_units(units, &step, &origin) ||
        !parse((cursor){text, text + strlen(text)}, 4, &when) ||
        !(step.months > 0 ? months_between : seconds_between)(&origin, &when, kind, number))
        return false;
    *number /= step.seconds + step.months;
    return true;
}
