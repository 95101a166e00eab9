#include "src/model/plan.h"

#include "src/data/places.h"

#include <stdlib.h>

fcast_status fcast_variable_range(const fcast_samples *samples, size_t variable, fcast_summary *range,
                                  fcast_error *error) {
    *range = fcast_summarise(samples->variables[variable].data, samples->count);
    if (range->count == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s has no usable sample; choose another variable or filter",
                          samples->source ? samples->source : "the input");
    return FCAST_OK;
}

static fcast_status fit_trend(const fcast_samples *samples, const double *values, int component,
                              fcast_fitted_plan *plan, fcast_error *error) {
    double *mapped = fcast_map_column(&plan->mapping, values, samples->count, component);
    if (!mapped)
        return fcast_out_of_memory(error, "the mean vertical profile");
    const fcast_samples places = fcast_timeless(samples);
    const fcast_status status = fcast_trend_fit(&places, mapped, &plan->trends[component], error);
    free(mapped);
    return status;
}

static fcast_status fit_depths(const fcast_samples *samples, const double *values, fcast_depths *depths,
                               fcast_error *error) {
    fcast_profiles profiles;
    fcast_status status = fcast_profiles_gather(samples, values, FCAST_POOL_MEAN, &profiles, error);
    if (status == FCAST_OK)
        status = fcast_depths_of(&profiles, depths, error);
    fcast_profiles_free(&profiles);
    return status;
}

// A station's profile is that of its sensors, each counted once.
static fcast_status fit_sensor_depths(const fcast_samples *samples, const double *values,
                                      fcast_depths *depths, fcast_error *error) {
    const fcast_samples places = fcast_timeless(samples);
    fcast_samples *sensors = NULL;
    FCAST_TRY(fcast_samples_thin(&places, values, FCAST_ALL_PLACES, &sensors, error));
    const fcast_status status = fit_depths(sensors, NULL, depths, error);
    fcast_samples_free(sensors);
    return status;
}

fcast_status fcast_plan_fit(const fcast_samples *samples, size_t variable,
                            const fcast_field_options *settings, fcast_fitted_plan *plan,
                            fcast_error *error) {
    const fcast_column *column = &samples->variables[variable];
    fcast_summary range;
    FCAST_TRY(fcast_variable_range(samples, variable, &range, error));
    *plan = (fcast_fitted_plan){
        .settings = *settings, .least = range.min, .most = range.max, .depths = {.span = 1}};
    FCAST_TRY(fcast_mapping_of(settings, &column->label, range, &plan->mapping, error));
    if (settings->window > 0) // each is fitted to its own samples
        return FCAST_OK;
    for (int component = 0; settings->detrend && component < fcast_mapping_components(&plan->mapping);
         component++)
        FCAST_TRY(fit_trend(samples, column->data, component, plan, error));
    if (settings->by_level != FCAST_ON)
        return FCAST_OK;
    return (settings->by_sensor == FCAST_ON ? fit_sensor_depths : fit_depths)(samples, column->data,
                                                                              &plan->depths, error);
}

double *fcast_plan_departures(const fcast_fitted_plan *plan, const fcast_samples *samples,
                              const double *values, int component) {
    double *departures = fcast_map_column(&plan->mapping, values, samples->count, component);
    for (size_t row = 0; departures && plan->settings.detrend && row < samples->count; row++)
        departures[row] -= fcast_trend_at(&plan->trends[component], samples->axes[2].data[row]);
    return departures;
}
