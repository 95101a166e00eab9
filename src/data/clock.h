// What the samples' times mean, and the arithmetic and the text of times, durations and cycles.
#ifndef FCAST_SRC_DATA_CLOCK_H
#define FCAST_SRC_DATA_CLOCK_H

#include "src/base/error.h"
#include "src/data/dates.h"

// Zero is the clock of ordinary dates.
typedef struct fcast_clock {
    fcast_calendar calendar;
    double elapsed_unit; // for times that are no dates, the seconds in their file's unit; else 0
} fcast_clock;

// Turns numbers in a file's units, which are CF's or a duration's, into times. `name` is for messages.
fcast_status fcast_clock_convert(const char *name, const char *units, const char *calendar, double *numbers,
                                 size_t count, fcast_clock *clock, fcast_error *error);

// Whether a time means the same on both.
bool fcast_clocks_agree(fcast_clock a, fcast_clock b);

// For messages: "the noleap calendar", or that it has no dates.
const char *fcast_clock_name(fcast_clock clock);

// An output holds time / fcast_clock_unit, in these units.
const char *fcast_clock_units(fcast_clock clock);
double fcast_clock_unit(fcast_clock clock);

typedef struct fcast_time_text {
    char text[48];
} fcast_time_text;

// "2024-01-04", with as much of the time of day as it has if that is `brief`, or else with its seconds.
fcast_time_text fcast_clock_text(fcast_clock clock, double time, bool brief);
// A date, or a bare number on a clock that has none.
bool fcast_clock_parse(fcast_clock clock, const char *text, size_t length, double *time);

// ---- Durations ----

#define FCAST_MEAN_MONTH (30.436875 * FCAST_DAY)
#define FCAST_LONGEST_MONTHS 120000.0

static inline double fcast_mean_seconds(fcast_duration duration) {
    return duration.amount * (duration.in_months ? FCAST_MEAN_MONTH : 1);
}

// As in "6h", "1.5d" or "month": above 0, and up to FCAST_LONGEST_MONTHS.
bool fcast_duration_parse(const char *text, size_t length, fcast_duration *duration);
// In the longest unit that reads back exactly.
fcast_time_text fcast_duration_text(fcast_duration duration);

// The time `factor` durations later. Whole months keep the day as far as the month has it, and the middle of
// a month stays one. What is left over is a share of the month that has been reached.
double fcast_time_after(fcast_clock clock, double time, fcast_duration duration, double factor);

// ---- Cycles ----

// "none", "year" or "day"; NULL past the last.
const char *fcast_cycle_name(fcast_cycle cycle);

// In seconds; 0 for no cycle.
double fcast_cycle_period(fcast_clock clock, fcast_cycle cycle);

// What its default steps are apart: a month or an hour.
fcast_duration fcast_cycle_step(fcast_cycle cycle);

// From 0 up to the period, or the time itself for no cycle. A leap year's February is squeezed into 28 days,
// so that every date has one phase.
double fcast_phase_of(fcast_clock clock, fcast_cycle cycle, double time);

#endif
