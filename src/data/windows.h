// Finding the rows within a window of time, at a cost that follows their number and not that of all rows.
#ifndef FCAST_SRC_DATA_WINDOWS_H
#define FCAST_SRC_DATA_WINDOWS_H

#include "src/data/samples.h"

typedef struct fcast_window {
    fcast_clock clock;
    fcast_duration width;
    fcast_cycle cycle;
} fcast_window;

// The times, or in a cycle the phases, from `from` up to but not including `to`. It wraps where `to` is less.
typedef struct fcast_interval {
    double from, to;
} fcast_interval;

fcast_interval fcast_window_around(const fcast_window *window, double time);

static inline bool fcast_interval_holds(fcast_interval interval, double phase) {
    return interval.from <= interval.to ? phase >= interval.from && phase < interval.to
                                        : phase >= interval.from || phase < interval.to;
}

// Windows laid side by side from a round time, such as midnight, that is at or before `origin`.
double fcast_tile_middle(const fcast_window *window, double origin, double tile);
// The number of the one that holds a time.
double fcast_tile_of(const fcast_window *window, double origin, double time);

// The same for a cycle, as a time in its first period after 1970.
double fcast_cycle_step_near(fcast_window window, double time);

// The rows with a value, in bins of time.
typedef struct fcast_timetable {
    fcast_window window;
    const fcast_samples *samples; // borrowed
    double least, per_bin;
    size_t *first; // of each bin, in `rows`
    uint32_t *rows;
    uint64_t *marks; // a bit for each row; all clear between calls
} fcast_timetable;

// Free it on failure too.
fcast_status fcast_timetable_build(const fcast_samples *samples, size_t variable, fcast_window window,
                                   fcast_timetable *table, fcast_error *error);
void fcast_timetable_free(fcast_timetable *table);

// The rows in the window around a time, ascending, for free().
fcast_status fcast_timetable_rows(const fcast_timetable *table, double time, uint32_t **rows, size_t *count,
                                  fcast_error *error);

// New samples without times: one variable's rows in the window around a time. There may be none.
fcast_status fcast_samples_in_window(const fcast_timetable *table, size_t variable, double time,
                                     fcast_samples **samples, fcast_error *error);

#endif
