#include "src/model/windowed.h"

#include "src/model/moments.h"

#include <math.h>
#include <string.h>

// Kriging's covariance is the plan's, since a window may hold too few samples for one.
static fcast_status fit_window(const fcast_field *field, const fcast_samples *samples,
                               const fcast_field_options *settings, fcast_error *error) {
    fcast_fitted_plan plan;
    FCAST_TRY(fcast_plan_fit(samples, 0, settings, &plan, error));
    memcpy(plan.covariances, field->plan.covariances, sizeof plan.covariances);
    plan.spread = field->plan.spread;
    plan.mapping = field->plan.mapping; // so that every step has its directions in one range
    return fcast_field_build_window(samples, &plan, field, &field->windows->now, error);
}

static fcast_status move_to(fcast_field *field, double time, fcast_error *error) {
    fcast_windows *windows = field->windows;
    fcast_field_options settings = fcast_settings_timeless(&field->plan.settings);
    fcast_run_for_a_moment(&settings);
    if (windows->engine.calls) // an earlier window's warnings have been heard
        settings.monitor = (fcast_monitor){0};
    fcast_field_free(windows->now);
    windows->now = NULL;
    windows->time = NAN;
    fcast_samples *samples = NULL;
    FCAST_TRY(fcast_samples_in_window(&windows->table, windows->variable, time, &samples, error));
    const fcast_status status = samples->count > 0 ? fit_window(field, samples, &settings, error) : FCAST_OK;
    fcast_samples_free(samples);
    FCAST_TRY(status);
    windows->time = time;
    if (windows->now)
        windows->engine = *fcast_field_engine(windows->now);
    return FCAST_OK;
}

static void leave_empty(const fcast_field_options *settings, size_t count, const fcast_results *results) {
    for (size_t i = 0; i < count; i++) {
        results->values[i] = settings->fill == FCAST_FILL_VALUE ? (float)settings->fill_value : NAN;
        if (results->counts)
            results->counts[i] = 0;
        if (results->nearest)
            results->nearest[i] = NAN;
        if (results->errors)
            results->errors[i] = NAN;
    }
}

static fcast_status estimate_moment(void *model, double time, const fcast_target *target,
                                    const fcast_results *results, fcast_error *error) {
    fcast_field *field = model;
    if (field->windows->time != time)
        FCAST_TRY(move_to(field, time, error));
    if (field->windows->now)
        return fcast_field_estimate(field->windows->now, target, results, error);
    leave_empty(&field->plan.settings, fcast_target_count(target), results);
    return FCAST_OK;
}

fcast_status fcast_windowed_estimate(fcast_field *field, const fcast_target *target,
                                     const fcast_results *results, fcast_error *error) {
    return fcast_each_moment(target, results, estimate_moment, field, &field->plan.settings.monitor, error);
}
