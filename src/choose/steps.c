#include "src/choose/steps.h"

#include "src/base/number.h"
#include "src/choose/radar.h"
#include "src/model/settings.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_CHOSEN = 32, // steps, where time counts as distance
    MOST_TILES = 1000 // windows, without being asked for
};

void fcast_steps_free(fcast_steps *steps) {
    free(steps->times);
    free(steps->bounds);
    *steps = (fcast_steps){0};
}

fcast_steps_text fcast_steps_describe(fcast_clock clock, const double *times, size_t count) {
    const fcast_time_text first = fcast_clock_text(clock, times[0], true),
                          last = fcast_clock_text(clock, times[count - 1], true);
    fcast_steps_text made;
    if (count == 1)
        fcast_format(made.text, sizeof made.text, "1 step, at %s", first.text);
    else
        fcast_format(made.text, sizeof made.text, "%zu steps from %s to %s", count, first.text, last.text);
    return made;
}

static fcast_status make_room(double count, fcast_steps *steps, fcast_error *error) {
    if (!(count <= FCAST_MAX_STEPS))
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "the times make %.0f steps, past the limit of %d and likely more than the disk holds; give a "
            "longer step or a shorter range",
            count, FCAST_MAX_STEPS);
    steps->times = calloc((size_t)count + 1, sizeof *steps->times);
    return steps->times ? FCAST_OK : fcast_out_of_memory(error, "the time steps");
}

static fcast_status lay_out(fcast_clock clock, double first, double last, fcast_duration step,
                            fcast_steps *steps, fcast_error *error) {
    const double length = fcast_mean_seconds(step);
    double count = floor((last - first) / length) + 2;
    while (count > 1 && count < 2 * FCAST_MAX_STEPS &&
           fcast_time_after(clock, first, step, count - 1) > last + 1e-6 * length)
        count--;
    FCAST_TRY(make_room(count, steps, error));
    for (; steps->count < (size_t)count; steps->count++)
        steps->times[steps->count] = fcast_time_after(clock, first, step, (double)steps->count);
    return FCAST_OK;
}

// ---- Steps that are given ----

static fcast_status refuse_time(const fcast_samples *samples, const char *item, size_t length,
                                fcast_error *error) {
    const bool has_dates = samples->clock.elapsed_unit == 0;
    return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                      "'%.*s' is no time for %s, which has %s; give FIRST,LAST,STEP or a list, as in %s",
                      (int)(length < 80 ? length : 80), item, samples->axes[FCAST_TIME].label.name,
                      fcast_clock_name(samples->clock),
                      has_dates ? "2024-01-03,2024-01-07,2d or 2024-01-03,2024-01-05T12:00"
                                : "0,600,10s or 0,30,90");
}

static fcast_status parse_steps(const fcast_samples *samples, const char *text, fcast_steps *steps,
                                fcast_error *error) {
    size_t items = 1;
    for (const char *at = text; *at; at++)
        items += *at == ',';
    fcast_duration step;
    const char *third = strrchr(text, ',');
    const bool is_range = items == 3 && fcast_duration_parse(third + 1, strlen(third + 1), &step);
    FCAST_TRY(make_room((double)items, steps, error));
    for (const char *item = text; steps->count < items - is_range; steps->count++) {
        const size_t length = strcspn(item, ",");
        if (!fcast_clock_parse(samples->clock, item, length, &steps->times[steps->count]))
            return refuse_time(samples, item, length, error);
        item += length + (item[length] == ',');
    }
    if (!is_range)
        return FCAST_OK;
    const double first = steps->times[0], last = steps->times[1];
    if (last < first)
        return FCAST_OK; // to be refused as a list would be
    fcast_steps_free(steps);
    return lay_out(samples->clock, first, last, step, steps, error);
}

static fcast_status require_order(fcast_clock clock, const fcast_steps *steps, fcast_error *error) {
    for (size_t i = 1; i < steps->count; i++)
        if (!(steps->times[i] > steps->times[i - 1]))
            return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                              "the times go from %s to %s; give times that ascend",
                              fcast_clock_text(clock, steps->times[i - 1], true).text,
                              fcast_clock_text(clock, steps->times[i], true).text);
    return FCAST_OK;
}

// ---- Steps that are chosen ----

static fcast_status tile(const fcast_window *window, fcast_summary span, fcast_steps *steps,
                         fcast_error *error) {
    const double count = fcast_tile_of(window, span.min, span.max) + 1;
    if (!(count <= MOST_TILES))
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "the samples span %.0f windows of %s; give a longer window, or say which times are wanted", count,
            fcast_duration_text(window->width).text);
    FCAST_TRY(make_room(count, steps, error));
    for (; steps->count < (size_t)count; steps->count++)
        steps->times[steps->count] = fcast_tile_middle(window, span.min, (double)steps->count);
    return FCAST_OK;
}

// The mid-months of the samples' first year, or the hours of their first day.
static fcast_status go_round(fcast_clock clock, fcast_cycle cycle, double origin, fcast_steps *steps,
                             fcast_error *error) {
    const long january = fcast_date_of(origin, clock.calendar).year * 12;
    const fcast_duration step = fcast_cycle_step(cycle);
    const double first = cycle == FCAST_CYCLE_DAY
                             ? FCAST_DAY * floor(origin / FCAST_DAY)
                             : fcast_time_after(clock, fcast_month_start(january, clock.calendar), step, 0.5);
    return lay_out(clock, first, fcast_time_after(clock, first, step, cycle == FCAST_CYCLE_DAY ? 23 : 11),
                   step, steps, error);
}

// Leaves no step where the samples have more than a few distinct times.
static fcast_status take_own_times(const fcast_samples *samples, fcast_steps *steps, fcast_error *error) {
    FCAST_TRY(make_room(MOST_CHOSEN, steps, error));
    for (size_t row = 0; row < samples->count; row++) {
        const double time = samples->axes[FCAST_TIME].data[row];
        size_t place = 0;
        while (place < steps->count && steps->times[place] < time)
            place++;
        if (place < steps->count && steps->times[place] == time)
            continue;
        if (steps->count == MOST_CHOSEN) {
            fcast_steps_free(steps);
            return FCAST_OK;
        }
        memmove(steps->times + place + 1, steps->times + place, (steps->count++ - place) * sizeof time);
        steps->times[place] = time;
    }
    return FCAST_OK;
}

// The least round duration that is at least this long.
static fcast_duration round_step(double least, bool has_months) {
    static const double seconds[] = {1,    2,    5,    10,    15,    30,    60,    120,    300,    600,   900,
                                     1800, 3600, 7200, 10800, 21600, 43200, 86400, 172800, 432000, 864000};
    static const double months[] = {1, 2, 3, 6, 12};
    for (size_t i = 0; least > 0.5 && i < sizeof seconds / sizeof *seconds; i++)
        if (seconds[i] >= least)
            return (fcast_duration){seconds[i], false};
    for (size_t i = 0; least > 0.5 && has_months && i < sizeof months / sizeof *months; i++)
        if (months[i] * FCAST_MEAN_MONTH >= least)
            return (fcast_duration){months[i], true};
    const fcast_duration unit = least <= 0.5 ? (fcast_duration){1, false}
                                : has_months ? (fcast_duration){12, true}
                                             : (fcast_duration){FCAST_DAY, false};
    const double units = least / fcast_mean_seconds(unit), decade = pow(10, floor(log10(units))),
                 digits = units / decade;
    return (fcast_duration){unit.amount * decade *
                                (digits <= 1   ? 1
                                 : digits <= 2 ? 2
                                 : digits <= 5 ? 5
                                               : 10),
                            unit.in_months};
}

static fcast_status spread(fcast_clock clock, fcast_summary span, fcast_steps *steps, fcast_error *error) {
    const fcast_window round = {
        .clock = clock,
        .width = round_step(fmax((span.max - span.min) / (MOST_CHOSEN - 1), 1e-6), clock.elapsed_unit == 0)};
    const double edge = fcast_tile_middle(&round, span.min, -0.5);
    const double first = edge < span.min ? fcast_time_after(clock, edge, round.width, 1) : edge;
    return lay_out(clock, first, span.max, round.width, steps, error);
}

static fcast_status choose_steps(const fcast_samples *samples, const fcast_window *window, fcast_summary span,
                                 fcast_steps *steps, fcast_error *error) {
    if (window->cycle)
        return go_round(samples->clock, window->cycle, span.min, steps, error);
    if (window->width.amount > 0)
        return tile(window, span, steps, error);
    FCAST_TRY(fcast_volume_times(samples, &steps->times, &steps->count, error));
    if (steps->count == 0)
        FCAST_TRY(take_own_times(samples, steps, error));
    return steps->count > 0 ? FCAST_OK : spread(samples->clock, span, steps, error);
}

// ---- Bounds ----

// The same time of the year or the day, in the one that holds `other`.
static double in_period_of(const fcast_window *window, double time, double other) {
    if (window->cycle == FCAST_CYCLE_DAY)
        return time + FCAST_DAY * (floor(other / FCAST_DAY) - floor(time / FCAST_DAY));
    const long years =
        fcast_date_of(other, window->clock.calendar).year - fcast_date_of(time, window->clock.calendar).year;
    return fcast_time_after(window->clock, time, (fcast_duration){12, true}, (double)years);
}

static fcast_status add_bounds(const fcast_window *window, fcast_summary span, fcast_steps *steps,
                               fcast_error *error) {
    steps->bounds = calloc(steps->count + 1, sizeof *steps->bounds);
    if (!steps->bounds)
        return fcast_out_of_memory(error, "the time steps");
    const fcast_duration width = window->width.amount > 0 ? window->width : fcast_cycle_step(window->cycle);
    for (size_t i = 0; i < steps->count; i++) {
        const double time = steps->times[i];
        const double first = window->cycle ? fmin(in_period_of(window, time, span.min), time) : time;
        const double last = window->cycle ? fmax(in_period_of(window, time, span.max), time) : time;
        steps->bounds[i] = (fcast_interval){fcast_time_after(window->clock, first, width, -0.5),
                                            fcast_time_after(window->clock, last, width, 0.5)};
    }
    return FCAST_OK;
}

fcast_status fcast_steps_plan(const fcast_samples *samples, const char *text,
                              const fcast_field_options *options, fcast_steps *steps, fcast_error *error) {
    *steps = (fcast_steps){0};
    FCAST_TRY(fcast_settings_suit(options, samples, error));
    if (!fcast_is_timed(samples))
        return text ? fcast_fail(error, FCAST_ERROR_ARGUMENT,
                                 "times are given, but the samples have none; read them with their times")
                    : FCAST_OK;
    const fcast_window window = {samples->clock, fcast_window_width(options), options->cycle};
    const fcast_summary span = fcast_summarise(samples->axes[FCAST_TIME].data, samples->count);
    FCAST_TRY(text ? parse_steps(samples, text, steps, error)
                   : choose_steps(samples, &window, span, steps, error));
    FCAST_TRY(require_order(samples->clock, steps, error));
    steps->cycle = options->cycle;
    if (!text)
        fcast_note(&options->monitor, "time: %s; --times chooses others",
                   fcast_steps_describe(samples->clock, steps->times, steps->count).text);
    return window.cycle || window.width.amount > 0 ? add_bounds(&window, span, steps, error) : FCAST_OK;
}
