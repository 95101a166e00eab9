#include "src/data/windows.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

enum { BINS = 1 << 14, WORD = 64 };

fcast_interval fcast_window_around(const fcast_window *window, double time) {
    const double from = fcast_time_after(window->clock, time, window->width, -0.5);
    const double to = fcast_time_after(window->clock, time, window->width, 0.5);
    if (window->cycle == FCAST_CYCLE_NONE)
        return (fcast_interval){from, to};
    const double period = fcast_cycle_period(window->clock, window->cycle);
    if (window->width.in_months && window->cycle == FCAST_CYCLE_YEAR)
        return window->width.amount >= 12
                   ? (fcast_interval){0, INFINITY}
                   : (fcast_interval){fcast_phase_of(window->clock, window->cycle, from),
                                      fcast_phase_of(window->clock, window->cycle, to)};
    const double half = fcast_mean_seconds(window->width) / 2,
                 phase = fcast_phase_of(window->clock, window->cycle, time);
    if (2 * half >= period)
        return (fcast_interval){0, INFINITY};
    return (fcast_interval){phase - half + (phase < half ? period : 0),
                            phase + half - (phase + half > period ? period : 0)};
}

// ---- Tiles ----

static bool is_by_months(const fcast_window *window) {
    return window->width.in_months && window->clock.elapsed_unit == 0;
}

// Seasons and years start in January, and days at midnight.
static double first_edge(const fcast_window *window, double origin) {
    const double width = fcast_mean_seconds(window->width);
    if (!is_by_months(window)) {
        const double round = window->clock.elapsed_unit > 0 ? width : fmin(width, FCAST_DAY);
        return round * floor(origin / round);
    }
    const double round = fmin(ceil(window->width.amount), 12);
    return round * floor((double)fcast_month_of(origin, window->clock.calendar).number / round);
}

double fcast_tile_middle(const fcast_window *window, double origin, double tile) {
    if (!is_by_months(window))
        return first_edge(window, origin) + (tile + 0.5) * fcast_mean_seconds(window->width);
    const double months = first_edge(window, origin) + (tile + 0.5) * window->width.amount;
    const double start = fcast_month_start((long)floor(months), window->clock.calendar);
    return fcast_time_after(window->clock, start, (fcast_duration){1, true}, months - floor(months));
}

double fcast_tile_of(const fcast_window *window, double origin, double time) {
    if (!is_by_months(window))
        return floor((time - first_edge(window, origin)) / fcast_mean_seconds(window->width));
    const fcast_month month = fcast_month_of(time, window->clock.calendar);
    const double months = (double)month.number + (time - month.start) / (month.end - month.start);
    return floor((months - first_edge(window, origin)) / window->width.amount);
}

double fcast_cycle_step_near(fcast_window window, double time) {
    return fcast_tile_middle(&window, 0,
                             fcast_tile_of(&window, 0, fcast_phase_of(window.clock, window.cycle, time)));
}

// ---- The timetable ----

static double phase_at(const fcast_timetable *table, size_t row) {
    const double time = table->samples->axes[FCAST_TIME].data[row];
    return table->window.cycle ? fcast_phase_of(table->window.clock, table->window.cycle, time) : time;
}

static size_t bin_of(const fcast_timetable *table, double phase) {
    const double bin = (phase - table->least) * table->per_bin;
    return bin >= BINS - 1 ? BINS - 1 : bin > 0 ? (size_t)bin : 0;
}

fcast_status fcast_timetable_build(const fcast_samples *samples, size_t variable, fcast_window window,
                                   fcast_timetable *table, fcast_error *error) {
    const fcast_summary span = window.cycle
                                   ? (fcast_summary){.max = fcast_cycle_period(window.clock, window.cycle)}
                                   : fcast_summarise(samples->axes[FCAST_TIME].data, samples->count);
    *table = (fcast_timetable){.window = window,
                               .samples = samples,
                               .least = span.min,
                               .per_bin = BINS / fmax(span.max - span.min, 1e-9),
                               .first = calloc(BINS + 2, sizeof *table->first),
                               .rows = fcast_allocate(samples->count, sizeof *table->rows),
                               .marks = calloc(samples->count / WORD + 1, sizeof *table->marks)};
    if (!table->first || !table->rows || !table->marks)
        return fcast_out_of_memory(error, "the samples' order in time");
    const double *values = samples->variables[variable].data;
    for (size_t row = 0; row < samples->count; row++)
        if (!isnan(values[row]))
            table->first[bin_of(table, phase_at(table, row)) + 2]++;
    for (size_t bin = 0; bin < BINS; bin++)
        table->first[bin + 2] += table->first[bin + 1];
    for (size_t row = 0; row < samples->count; row++)
        if (!isnan(values[row]))
            table->rows[table->first[bin_of(table, phase_at(table, row)) + 1]++] = (uint32_t)row;
    return FCAST_OK;
}

void fcast_timetable_free(fcast_timetable *table) {
    free(table->first);
    free(table->rows);
    free(table->marks);
    *table = (fcast_timetable){0};
}

// Only the bins at the two ends can hold rows that lie outside.
static size_t mark_rows(const fcast_timetable *table, fcast_interval interval) {
    const size_t first = bin_of(table, interval.from), last = bin_of(table, interval.to);
    size_t count = 0;
    for (size_t bin = first; bin <= last; bin++)
        for (size_t i = table->first[bin]; i < table->first[bin + 1]; i++) {
            const uint32_t row = table->rows[i];
            if ((bin == first || bin == last) && !fcast_interval_holds(interval, phase_at(table, row)))
                continue;
            table->marks[row / WORD] |= (uint64_t)1 << row % WORD;
            count++;
        }
    return count;
}

fcast_status fcast_timetable_rows(const fcast_timetable *table, double time, uint32_t **rows, size_t *count,
                                  fcast_error *error) {
    const fcast_interval around = fcast_window_around(&table->window, time);
    *count = around.from <= around.to ? mark_rows(table, around)
                                      : mark_rows(table, (fcast_interval){around.from, INFINITY}) +
                                            mark_rows(table, (fcast_interval){-INFINITY, around.to});
    *rows = fcast_allocate(*count, sizeof **rows);
    for (size_t word = 0, listed = 0; listed < *count; word++)
        for (; table->marks[word]; table->marks[word] &= table->marks[word] - 1, listed++)
            if (*rows)
                (*rows)[listed] = (uint32_t)(word * WORD + (size_t)__builtin_ctzll(table->marks[word]));
    return *rows ? FCAST_OK : fcast_out_of_memory(error, "a window's samples");
}

fcast_status fcast_samples_in_window(const fcast_timetable *table, size_t variable, double time,
                                     fcast_samples **samples, fcast_error *error) {
    uint32_t *rows = NULL;
    size_t count = 0;
    FCAST_TRY(fcast_timetable_rows(table, time, &rows, &count, error));
    const fcast_samples timeless = fcast_timeless(table->samples);
    const fcast_status status = fcast_samples_select(&timeless, variable, rows, count, samples, error);
    free(rows);
    return status;
}
