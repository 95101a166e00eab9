#include "render/moment.h"

#include "src/model/settings.h"

#include <stdio.h>

size_t fcast_nearest_step(const fcast_steps *steps, double time) {
    size_t nearest = 0;
    for (size_t i = 1; i < steps->count; i++)
        nearest = fabs(steps->times[i] - time) < fabs(steps->times[nearest] - time) ? i : nearest;
    return nearest;
}

// 0 for a lone step.
static double mean_gap(const fcast_steps *steps) {
    return (steps->times[steps->count - 1] - steps->times[0]) / fmax((double)steps->count - 1, 1);
}

static fcast_summary span_of(const fcast_data *data) {
    const fcast_steps *steps = &data->steps;
    fcast_summary span = {.min = steps->times[0], .max = steps->times[steps->count - 1]};
    if (data->samples) {
        const fcast_summary own = fcast_summarise(data->samples->axes[FCAST_TIME].data, data->samples->count);
        span.min = fmin(span.min, own.min);
        span.max = fmax(span.max, own.max);
    }
    return span;
}

fcast_status fcast_moment_of(const fcast_data *data, const char *text, double *time, fcast_error *error) {
    const fcast_steps *steps = &data->steps;
    // The samples surround their middle step best.
    *time = steps->count > 0 ? steps->times[data->samples ? steps->count / 2 : 0] : NAN;
    if (steps->count == 0 || strcmp(text, "auto") == 0)
        return FCAST_OK;
    const fcast_time_text example = fcast_clock_text(data->clock, *time, true);
    if (!fcast_clock_parse(data->clock, text, strlen(text), time))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "--show-time takes a time such as %s, not '%.80s'",
                          example.text, text);
    const fcast_summary span = span_of(data);
    // A date alone, which is a midnight, may name a step at its noon.
    const double slack = fmax(mean_gap(steps) / 2, data->clock.elapsed_unit > 0 ? 0 : FCAST_DAY - 1);
    if (!steps->cycle && (*time < span.min - slack || *time > span.max + slack))
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "the data run from %s to %s; give --show-time a time among those, not %.80s",
                          fcast_clock_text(data->clock, span.min, true).text,
                          fcast_clock_text(data->clock, span.max, true).text, text);
    if (!data->samples)
        *time = steps->times[fcast_nearest_step(steps, *time)];
    return FCAST_OK;
}

void fcast_view_show_time(fcast_view *view, const fcast_data *data, double time) {
    memset(view->show_time, 0, sizeof view->show_time);
    snprintf(view->show_time, sizeof view->show_time, "%s",
             isnan(time) ? "auto" : fcast_clock_text(data->clock, time, true).text);
}

fcast_present fcast_present_of(const fcast_data *data, const fcast_field_options *options, double time) {
    fcast_present present = {{-INFINITY, INFINITY}, data->clock, options->cycle};
    if (isnan(time) || (options->window == 0 && data->steps.count < 2))
        return present;
    const fcast_window window = {data->clock,
                                 options->window > 0 ? fcast_window_width(options)
                                                     : (fcast_duration){.amount = mean_gap(&data->steps)},
                                 options->cycle};
    present.interval = fcast_window_around(&window, time);
    return present;
}

bool fcast_is_present(const fcast_present *present, const fcast_samples *samples, size_t row) {
    return !fcast_is_timed(samples) ||
           fcast_interval_holds(present->interval, fcast_phase_of(present->clock, present->cycle,
                                                                  samples->axes[FCAST_TIME].data[row]));
}
