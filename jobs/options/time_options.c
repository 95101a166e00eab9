// The options that make time a coordinate.
#include "jobs/options/tables.h"

#include "src/base/number.h"

#include <string.h>

static fcast_status parse_time(const fcast_option *option, const char *text, void *target,
                               fcast_error *error) {
    return text ? fcast_option_text(option, text, target, error) : FCAST_OK;
}

static fcast_status parse_window(const fcast_option *option, const char *text, void *target,
                                 fcast_error *error) {
    fcast_field_options *field = target;
    fcast_duration width;
    if (!fcast_duration_parse(text, strlen(text), &width))
        return fcast_refuse_value(option, text, "a duration with its unit, such as 30min, 6h, 10d or 1month",
                                  error);
    field->window = width.amount;
    field->window_in_months = width.in_months;
    return FCAST_OK;
}

static fcast_status parse_time_scale(const fcast_option *option, const char *text, void *target,
                                     fcast_error *error) {
    fcast_request *request = target;
    const char *slash = strchr(text, '/');
    char distance[64] = "";
    fcast_duration time = {0};
    if (slash && (size_t)(slash - text) < sizeof distance)
        memcpy(distance, text, (size_t)(slash - text));
    if (!slash || fcast_scan_lengths(distance, &request->time_scale, 1) != 1 ||
        request->time_scale.number <= 0 || !fcast_duration_parse(slash + 1, strlen(slash + 1), &time))
        return fcast_refuse_value(option, text,
                                  "a distance above 0 and a duration, such as 50km/10d or 0.2/1h", error);
    request->time_scale_seconds = fcast_mean_seconds(time);
    return FCAST_OK;
}

static const char *const cycle_names[] = {"none", "year", "day", NULL}; // in the order of fcast_cycle

const fcast_option fcast_time_name_option_table[] = {
    {"time", "NAME",
     "make time a coordinate, as the options below also do (default name: found from the metadata)",
     parse_time, FCAST_IN_REQUEST(read.options.time), .is_attached = true},
    {0}};

const fcast_option fcast_time_option_table[] = {
    {"times", "FIRST,LAST,STEP|DATE,...",
     "the steps, as in 2024-01-03,2024-01-07,2d (default: chosen from the samples)", fcast_option_text,
     FCAST_IN_REQUEST(times)},
    {"window", "W", "a step at t takes just the samples from t - W/2 up to t + W/2, as in 10d or 1month",
     parse_window, FCAST_IN_REQUEST(field)},
    {"time-scale", "D/T",
     "with no window, the distance that time counts as, as in 50km/10d (default: chosen from the samples)",
     parse_time_scale, .in_request = true},
    {"cycle", "year|day", "let time wrap; the default steps are the 12 mid-months or the 24 hours",
     fcast_option_choice, FCAST_IN_REQUEST(field.cycle), .choices = cycle_names},
    {"by-sensor", NULL, "take each fixed sensor's value at the step's own time (default for logs)",
     fcast_option_switch, FCAST_IN_REQUEST(field.by_sensor)},
    {"no-by-sensor", NULL, "treat a log's readings as points", fcast_option_switch,
     FCAST_IN_REQUEST(field.by_sensor)},
    {0}};
