#include "src/data/clock.h"

#include "src/base/number.h"

#include <math.h>
#include <string.h>

fcast_status fcast_clock_convert(const char *name, const char *units, const char *calendar, double *numbers,
                                 size_t count, fcast_clock *clock, fcast_error *error) {
    *clock = (fcast_clock){0};
    if (!fcast_calendar_named(calendar, &clock->calendar))
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s has the calendar '%s', which has no dates that CF defines; use standard, "
                          "proleptic_gregorian, julian, noleap, all_leap or 360_day",
                          name, calendar);
    if (fcast_times_from_units(units, clock->calendar, numbers, count))
        return FCAST_OK;
    *clock = (fcast_clock){.elapsed_unit = fcast_mean_seconds(fcast_time_unit(units, strlen(units)))};
    if (clock->elapsed_unit == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s is in '%s', which cannot be read as times; give it units such as 'days since "
                          "1950-01-01' or 's', or name another time",
                          name, units);
    for (size_t i = 0; i < count; i++)
        if (!isnan(numbers[i]))
            numbers[i] =
                fabs(numbers[i]) * clock->elapsed_unit < 1e18 ? numbers[i] * clock->elapsed_unit : INFINITY;
    return FCAST_OK;
}

static bool is_real(fcast_calendar calendar) {
    return calendar == FCAST_STANDARD || calendar == FCAST_GREGORIAN;
}

bool fcast_clocks_agree(fcast_clock a, fcast_clock b) {
    return (a.elapsed_unit > 0) == (b.elapsed_unit > 0) &&
           (a.calendar == b.calendar || (is_real(a.calendar) && is_real(b.calendar)));
}

const char *fcast_clock_name(fcast_clock clock) {
    static const char *const names[] = {"standard dates",
                                        "standard dates",
                                        "Julian dates",
                                        "dates with no leap years",
                                        "dates with only leap years",
                                        "dates of 360-day years"};
    return clock.elapsed_unit > 0 ? "times with no date" : names[clock.calendar];
}

static const struct {
    const char *symbol;
    double seconds;
} short_units[] = {{"d", FCAST_DAY}, {"h", FCAST_HOUR}, {"min", 60}, {"s", 1}};

static size_t unit_for(fcast_clock clock) {
    size_t i = 0;
    while (short_units[i].seconds > 1 && short_units[i].seconds != clock.elapsed_unit)
        i++;
    return i;
}

const char *fcast_clock_units(fcast_clock clock) {
    return clock.elapsed_unit > 0 ? short_units[unit_for(clock)].symbol : "seconds since 1970-01-01 00:00:00";
}

double fcast_clock_unit(fcast_clock clock) {
    return short_units[unit_for(clock)].seconds;
}

fcast_time_text fcast_clock_text(fcast_clock clock, double time, bool brief) {
    fcast_time_text made;
    if (clock.elapsed_unit > 0 || !isfinite(time)) {
        fcast_format(made.text, sizeof made.text, "%s",
                     fcast_double_text(time / fmax(clock.elapsed_unit, 1e-9)).text);
        return made;
    }
    const double microseconds = round((time - floor(time)) * 1e6);
    const fcast_date date = fcast_date_of(floor(time) + (microseconds == 1e6), clock.calendar);
    const long seconds = (long)date.seconds, fraction = (long)microseconds % 1000000;
    size_t length = (size_t)fcast_format(
        made.text, sizeof made.text, "%04ld-%02ld-%02ldT%02ld:%02ld:%02ld.%06ld", date.year, date.month,
        date.day, seconds / FCAST_HOUR, seconds / 60 % 60, seconds % 60, fraction);
    while (made.text[length - 1] == '0')
        length--;
    length -= fraction == 0;
    if (brief && fraction == 0 && seconds % 60 == 0)
        length -= seconds == 0 ? strlen("T00:00:00") : strlen(":00");
    made.text[length] = '\0';
    return made;
}

bool fcast_clock_parse(fcast_clock clock, const char *text, size_t length, double *time) {
    if (clock.elapsed_unit == 0)
        return fcast_parse_date_in(text, length, clock.calendar, time);
    if (length == 0 || fcast_scan_number(text, text + length, time) != text + length)
        return false;
    *time *= clock.elapsed_unit;
    return fabs(*time) < 1e18;
}

// ---- Durations ----

bool fcast_duration_parse(const char *text, size_t length, fcast_duration *duration) {
    double number = 1;
    const char *end = text + length, *unit = fcast_scan_number(text, end, &number);
    number = unit ? number : 1;
    for (unit = unit ? unit : text; unit < end && *unit == ' ';)
        unit++;
    *duration = fcast_time_unit(unit, (size_t)(end - unit));
    duration->amount *= number;
    return duration->amount > 0 && fcast_mean_seconds(*duration) <= FCAST_LONGEST_MONTHS * FCAST_MEAN_MONTH;
}

fcast_time_text fcast_duration_text(fcast_duration duration) {
    const bool in_years = duration.in_months && fmod(duration.amount, 12) == 0;
    size_t i = 0;
    while (short_units[i].seconds > 1 && fmod(duration.amount, short_units[i].seconds) != 0)
        i++;
    const double unit = in_years ? 12 : duration.in_months ? 1 : short_units[i].seconds;
    fcast_time_text made;
    fcast_format(made.text, sizeof made.text, "%s%s", fcast_double_text(duration.amount / unit).text,
                 in_years             ? "year"
                 : duration.in_months ? "month"
                                      : short_units[i].symbol);
    return made;
}

double fcast_time_after(fcast_clock clock, double time, fcast_duration duration, double factor) {
    if (!duration.in_months || clock.elapsed_unit > 0)
        return time + factor * fcast_mean_seconds(duration);
    const double months = fmin(fmax(factor * duration.amount, -1e7), 1e7), whole = trunc(months);
    const fcast_month from = fcast_month_of(time, clock.calendar);
    const double start = fcast_month_start(from.number + (long)whole, clock.calendar);
    const double length = fcast_month_start(from.number + (long)whole + 1, clock.calendar) - start;
    const double into = time - from.start;
    const double kept = 2 * into == from.end - from.start ? length / 2
                        : into < length                   ? into
                                                          : length - FCAST_DAY + fmod(into, FCAST_DAY);
    return start + kept + (months - whole) * length;
}

// ---- Cycles ----

const char *fcast_cycle_name(fcast_cycle cycle) {
    static const char *const names[] = {"none", "year", "day"};
    return (size_t)cycle < sizeof names / sizeof *names ? names[cycle] : NULL;
}

double fcast_cycle_period(fcast_clock clock, fcast_cycle cycle) {
    return cycle == FCAST_CYCLE_YEAR  ? fcast_month_start(1971L * 12, clock.calendar)
           : cycle == FCAST_CYCLE_DAY ? FCAST_DAY
                                      : 0;
}

fcast_duration fcast_cycle_step(fcast_cycle cycle) {
    return cycle == FCAST_CYCLE_YEAR ? (fcast_duration){1, true} : (fcast_duration){FCAST_HOUR, false};
}

double fcast_phase_of(fcast_clock clock, fcast_cycle cycle, double time) {
    if (cycle != FCAST_CYCLE_YEAR)
        return cycle == FCAST_CYCLE_DAY ? time - FCAST_DAY * floor(time / FCAST_DAY) : time;
    const fcast_month own = fcast_month_of(time, clock.calendar);
    const long plain = 1970L * 12 + (own.number % 12 + 12) % 12; // that is no leap year
    const double start = fcast_month_start(plain, clock.calendar),
                 end = fcast_month_start(plain + 1, clock.calendar);
    return start +
           fmin(fmax(time - own.start, 0), own.end - own.start) * (end - start) / (own.end - own.start);
}
