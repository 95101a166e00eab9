#include "src/data/dates.h"

#include <float.h>
#include <math.h>
#include <string.h>
#include <strings.h>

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

static bool parse(cursor text, int min_year_digits, fcast_date *parsed) {
    *parsed = (fcast_date){0};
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

bool fcast_parse_date_in(const char *text, size_t length, fcast_calendar calendar, double *time) {
    fcast_date parsed;
    return parse((cursor){text, text + length}, 4, &parsed) && fcast_time_of(&parsed, calendar, time);
}

// ---- CF's units ----

// The first moment of the month that lies so many after the date's own, moved on by its day and time.
static bool months_after(const fcast_date *origin, long months, fcast_calendar calendar, double *seconds) {
    const long index = origin->year * 12 + origin->month - 1 + months;
    const fcast_date own = {origin->year, origin->month, 1, 0}, later = {index / 12, index % 12 + 1, 1, 0};
    return index >= 0 && fcast_seconds_between(&own, &later, calendar, seconds);
}

// Months of the calendar, as climatologies count them, and not UDUNITS' twelfths of a year: a whole number
// is the same day of another month, and a fraction is a share of the month that it falls in.
static bool months_between(const fcast_date *from, const fcast_date *to, fcast_calendar calendar,
                           double *months) {
    long whole = (to->year - from->year) * 12 + to->month - from->month;
    double seconds, start, end;
    if (!fcast_seconds_between(from, to, calendar, &seconds) || !months_after(from, whole, calendar, &start))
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

// The origin may stop at its year or its month, as in "months since 1960-01".
static bool parse_origin(cursor text, fcast_date *origin) {
    if (parse(text, 1, origin))
        return true;
    *origin = (fcast_date){.month = 1, .day = 1};
    skip_spaces(&text);
    if (!take_number(&text, 4, 9999, &origin->year) ||
        (take(&text, "-") && !take_number(&text, 2, 12, &origin->month)))
        return false;
    return text.at == text.end && origin->month > 0;
}

static bool parse_units(const char *units, time_step *step, fcast_date *origin) {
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

bool fcast_date_in_units(const char *text, const char *units, const char *calendar, double *number) {
    fcast_calendar kind;
    fcast_date origin, when;
    time_step step;
    if (!fcast_calendar_named(calendar, &kind) || !parse_units(units, &step, &origin) ||
        !parse((cursor){text, text + strlen(text)}, 4, &when) ||
        !(step.months > 0 ? months_between : fcast_seconds_between)(&origin, &when, kind, number))
        return false;
    *number /= step.seconds + step.months;
    return true;
}

// A fraction of a day seldom hits its second exactly, and a reading at a window's edge must not slip past it.
static double seconds_in(double number, double unit) {
    const double seconds = number * unit, whole = round(seconds);
    return fabs(seconds - whole) <= (unit > 1 ? 16 : 0) * DBL_EPSILON * fabs(seconds) ? whole : seconds;
}

static double seconds_in_months(const fcast_date *origin, double months, fcast_calendar calendar) {
    const double whole = floor(months);
    double start, end;
    if (!(fabs(months) < 1e6) || !months_after(origin, (long)whole, calendar, &start) ||
        !months_after(origin, (long)whole + 1, calendar, &end))
        return INFINITY;
    return start + round((months - whole) * (end - start));
}

bool fcast_times_from_units(const char *units, fcast_calendar calendar, double *numbers, size_t count) {
    fcast_date origin;
    time_step step;
    double zero;
    if (!parse_units(units, &step, &origin) || !fcast_time_of(&origin, calendar, &zero))
        return false;
    const double first = fcast_month_start(0, calendar), end = fcast_month_start(10000L * 12, calendar);
    for (size_t i = 0; i < count; i++) {
        if (isnan(numbers[i]))
            continue;
        const double time =
            zero + (step.months > 0 ? seconds_in_months(&origin, numbers[i] * step.months, calendar)
                                    : seconds_in(numbers[i], step.seconds));
        numbers[i] = time >= first && time < end ? time : INFINITY;
    }
    return true;
}

fcast_duration fcast_time_unit(const char *name, size_t length) {
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
        cursor text = {name, name + length};
        if (take(&text, steps[i].name) && (text.at == text.end || (take(&text, "s") && text.at == text.end)))
            return (fcast_duration){steps[i].seconds + steps[i].months, steps[i].months > 0};
    }
    return (fcast_duration){0};
}
