#include "src/choose/plan.h"

#include "src/choose/covariance.h"
#include "src/choose/history.h"
#include "src/model/covariance_text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// To a float's digits, as the rest depend on the order of the rows.
static double spread_of(const fcast_samples *samples, const double *values, const fcast_mapping *mapping) {
    double mean = fcast_summarise(values, samples->count).mean, parts[2] = {0}, square = 0, count = 0;
    if (mapping->transform == FCAST_TRANSFORM_DIRECTION) {
        for (size_t row = 0; row < samples->count; row++)
            for (int i = 0; i < 2 && !isnan(values[row]); i++)
                parts[i] += fcast_map_forward(mapping, values[row], i);
        mean = fcast_map_back(mapping, parts);
    }
    for (size_t row = 0; row < samples->count; row++) {
        const double departure = fcast_map_difference(mapping, values[row], mean);
        square += isnan(departure) ? 0 : departure * departure;
        count += !isnan(departure);
    }
    return (float)sqrt(square / fmax(count, 1));
}

static fcast_status fit_component(const fcast_samples *samples, const fcast_column *variable, int component,
                                  fcast_fitted_plan *plan, fcast_error *error) {
    double *values = fcast_plan_departures(plan, samples, variable->data, component);
    if (!values)
        return fcast_out_of_memory(error, "the samples' values");
    fcast_course course;
    const char *trouble = NULL;
    fcast_status status = fcast_course_open(samples, values, plan, &course, error);
    free(values);
    if (status == FCAST_OK)
        status = fcast_covariance_fit(&course, &plan->covariances[component], &trouble, error);
    fcast_course_free(&course);
    if (status == FCAST_OK && trouble && component == 0)
        fcast_warn(
            &plan->settings.monitor,
            "no covariance could be fitted to %s, as %s; falling back on a guess, so its errors are rough. "
            "If you know better, give --length, --sill and --nugget",
            variable->label.name, trouble);
    return status;
}

static fcast_status fit_covariances(const fcast_samples *samples, size_t variable, fcast_fitted_plan *plan,
                                    fcast_error *error) {
    for (int component = 0; component < fcast_mapping_components(&plan->mapping); component++)
        FCAST_TRY(fit_component(samples, &samples->variables[variable], component, plan, error));
    return FCAST_OK;
}

// Every step has the covariance of a typical one.
static fcast_status fit_in_window(const fcast_samples *samples, size_t variable, fcast_fitted_plan *plan,
                                  fcast_error *error) {
    const fcast_field_options timeless = fcast_settings_timeless(&plan->settings);
    fcast_samples *typical = NULL;
    fcast_fitted_plan own = {0};
    FCAST_TRY(fcast_typical_window(samples, variable, &plan->settings, &typical, error));
    fcast_status status = fcast_plan_fit(typical, 0, &timeless, &own, error);
    if (status == FCAST_OK)
        status = fit_covariances(typical, 0, &own, error);
    fcast_samples_free(typical);
    memcpy(plan->covariances, own.covariances, sizeof own.covariances);
    return status;
}

static fcast_status make_plan(const fcast_samples *samples, size_t variable,
                              const fcast_field_options *settings, fcast_fitted_plan *plan,
                              fcast_error *error) {
    FCAST_TRY(fcast_plan_fit(samples, variable, settings, plan, error));
    if (settings->method != FCAST_KRIGING)
        return FCAST_OK;
    const fcast_column *column = &samples->variables[variable];
    plan->spread = spread_of(samples, column->data, &plan->mapping);
    FCAST_TRY((settings->window > 0 ? fit_in_window : fit_covariances)(samples, variable, plan, error));
    for (int i = 0; !fcast_gives_covariance(settings) && i < fcast_mapping_components(&plan->mapping); i++)
        for (int band = 0; band < plan->covariances[i].band_count; band++)
            fcast_note(&settings->monitor, "%s: %s", column->label.name,
                       fcast_band_describe(plan, i, band, samples).text);
    return FCAST_OK;
}

fcast_status fcast_plan_make(const fcast_samples *samples, size_t variable,
                             const fcast_field_options *settings, fcast_fitted_plan *plan,
                             fcast_error *error) {
    fcast_admitted inside;
    FCAST_TRY(fcast_domain_admit(settings->domain, samples, variable, &inside, error));
    const fcast_status status = make_plan(inside.samples, inside.variable, settings, plan, error);
    free(inside.column.data);
    return status;
}

fcast_status fcast_field_make(const fcast_samples *samples, size_t variable,
                              const fcast_field_options *settings, fcast_field_use use, fcast_field **field,
                              fcast_error *error) {
    fcast_fitted_plan plan;
    *field = NULL;
    FCAST_TRY(fcast_plan_make(samples, variable, settings, &plan, error));
    return fcast_field_build(samples, variable, &plan, use, field, error);
}
