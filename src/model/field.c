// The stages on the way in.
#include "src/model/field.h"

#include "src/data/places.h"

#include <math.h>
#include <stdlib.h>

// Evidence, with the memory that the stages have made for it.
typedef struct staged {
    fcast_evidence evidence;
    double *values;
    fcast_samples *means;
} staged;

static fcast_status transform_and_detrend(const fcast_fitted_plan *plan, int component, staged *s,
                                          fcast_error *error) {
    const fcast_samples *samples = s->evidence.samples;
    if (plan->mapping.transform == FCAST_TRANSFORM_NONE && !plan->settings.detrend)
        return FCAST_OK;
    s->values = fcast_plan_departures(plan, samples, s->evidence.values, component);
    if (!s->values)
        return fcast_out_of_memory(error, "the samples' values");
    s->evidence.values = s->values;
    s->evidence.range = fcast_summarise(s->values, samples->count);
    s->evidence.component = component;
    return FCAST_OK;
}

// Repeats would fill the neighbour lists that polynomials are fitted to. A curve pools its own, and so does
// kriging.
static fcast_status average_repeats(const fcast_field_options *settings, staged *s, fcast_error *error) {
    if (settings->by_level == FCAST_ON || settings->by_sensor == FCAST_ON ||
        settings->method == FCAST_KRIGING ||
        (settings->average_repeats != FCAST_ON && fcast_method_degree(settings->method) == 0))
        return FCAST_OK;
    fcast_evidence *evidence = &s->evidence;
    fcast_places places;
    fcast_status status = fcast_places_draw(evidence->samples, evidence->values, FCAST_IN_SPACE,
                                            FCAST_ALL_PLACES, &places, error);
    if (status == FCAST_OK && places.count < places.readings)
        status = fcast_places_average(evidence->samples, evidence->values, &places, &s->means, error);
    fcast_places_free(&places);
    if (s->means)
        *evidence = (fcast_evidence){s->means,        s->means->variables[0].data,
                                     evidence->range, evidence->component,
                                     evidence->paths, NULL};
    return status;
}

static const fcast_estimator_kind *kind_for(const fcast_field_options *settings) {
    return settings->by_sensor == FCAST_ON ? &fcast_logs_estimator : fcast_estimator_in_space(settings);
}

static fcast_status fit_component(fcast_field *field, const fcast_evidence *given, int component,
                                  fcast_error *error) {
    const fcast_fitted_plan *plan = &field->plan;
    const fcast_estimator_kind *kind = kind_for(&plan->settings);
    staged s = {.evidence = *given};
    fcast_status status = transform_and_detrend(plan, component, &s, error);
    if (status == FCAST_OK)
        status = average_repeats(&plan->settings, &s, error);
    if (status == FCAST_OK)
        status = fcast_estimator_create(kind, &s.evidence, plan, &field->components[component], error);
    // A tree of the very samples serves for searches, and for filling too if it holds their very values.
    if (kind == &fcast_samples_estimator && !s.means && component == 0 &&
        (!s.values || plan->settings.fill != FCAST_FILL_NEAREST))
        field->original = field->components[0];
    free(s.values);
    fcast_samples_free(s.means);
    return status;
}

static fcast_status index_originals(fcast_field *field, const fcast_evidence *given, fcast_error *error) {
    const fcast_field_options *settings = &field->plan.settings;
    fcast_fitted_plan plain = {.settings = fcast_field_defaults()};
    plain.settings.method = FCAST_NEAREST;
    for (int axis = 0; axis < 3; axis++)
        plain.settings.stretch[axis] = settings->stretch[axis];
    plain.settings.time_scale = settings->time_scale;
    plain.settings.cycle = settings->cycle;
    plain.settings.by_sensor = settings->by_sensor;
    fcast_settings_run_as(&plain.settings, settings);
    fcast_settings_resolve(&plain.settings, NULL);
    fcast_evidence straight = *given;
    straight.paths = NULL;
    return fcast_estimator_create(kind_for(&plain.settings), &straight, &plain, &field->original, error);
}

static fcast_status fit_stages(fcast_field *field, const fcast_evidence *given, fcast_field_use use,
                               fcast_error *error) {
    const bool fills = field->plan.settings.fill == FCAST_FILL_NEAREST;
    for (int component = 0; component < fcast_mapping_components(&field->plan.mapping); component++)
        FCAST_TRY(fit_component(field, given, component, error));
    if (field->original)
        field->original->blend.fill_nearest = fills;
    else if (fills || (use & FCAST_FOR_EVERYTHING))
        return index_originals(field, given, error);
    return FCAST_OK;
}

static fcast_status open_windows(fcast_field *field, const fcast_samples *samples, size_t variable,
                                 fcast_field_use use, fcast_error *error) {
    const fcast_field_options *settings = &field->plan.settings;
    fcast_windows *windows = field->windows = calloc(1, sizeof *windows);
    if (!windows)
        return fcast_out_of_memory(error, "a field");
    *windows = (fcast_windows){.variable = variable, .use = use, .time = NAN, .engine.backend = "cpu"};
    if (!(use & FCAST_BORROWING)) {
        FCAST_TRY(fcast_samples_select(samples, variable, NULL, 0, &windows->copy, error));
        samples = windows->copy;
        windows->variable = 0;
    }
    const fcast_window window = {samples->clock, fcast_window_width(settings), settings->cycle};
    return fcast_timetable_build(samples, windows->variable, window, &windows->table, error);
}

static fcast_status fill_field(fcast_field *field, const fcast_samples *samples, size_t variable,
                               fcast_field_use use, fcast_error *error) {
    fcast_field_options *settings = &field->plan.settings;
    const double *values = samples->variables[variable].data;
    if (fcast_domain_bars(settings->domain))
        settings->backend = FCAST_BACKEND_CPU;
    if (fcast_domain_bars(settings->domain) && !field->barriers)
        FCAST_TRY(fcast_barriers_survey(samples, values, settings, &field->barriers, error));
    const fcast_evidence given = {samples,
                                  values,
                                  {.min = field->plan.least, .max = field->plan.most},
                                  0,
                                  field->barriers ? &field->barriers->paths : NULL,
                                  samples->variables[variable].scan};
    return settings->window > 0 ? open_windows(field, samples, variable, use, error)
                                : fit_stages(field, &given, use, error);
}

static fcast_status make_field(const fcast_samples *samples, size_t variable, const fcast_fitted_plan *plan,
                               fcast_field_use use, fcast_barriers *borrowed, fcast_field **field,
                               fcast_error *error) {
    fcast_field *made = malloc(sizeof *made);
    if (!made)
        return fcast_out_of_memory(error, "a field");
    *made = (fcast_field){.plan = *plan,
                          .geographic = samples->geographic,
                          .barriers = borrowed,
                          .borrows_barriers = borrowed != NULL};
    fcast_domain_share(plan->settings.domain);
    const fcast_status status = fill_field(made, samples, variable, use, error);
    if (status == FCAST_OK)
        *field = made;
    else
        fcast_field_free(made);
    return status;
}

fcast_status fcast_field_build(const fcast_samples *samples, size_t variable, const fcast_fitted_plan *plan,
                               fcast_field_use use, fcast_field **field, fcast_error *error) {
    *field = NULL;
    FCAST_TRY(fcast_settings_suit(&plan->settings, samples, error));
    if (fcast_is_timed(samples) && !fcast_uses_time(&plan->settings))
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "the samples have times, but the plan has neither a time scale nor a window; make one from them");
    fcast_admitted inside;
    FCAST_TRY(fcast_domain_admit(plan->settings.domain, samples, variable, &inside, error));
    const fcast_status status =
        make_field(inside.samples, inside.variable, plan,
                   inside.left_out > 0 ? use & FCAST_FOR_EVERYTHING : use, NULL, field, error);
    free(inside.column.data);
    return status;
}

fcast_status fcast_field_build_window(const fcast_samples *samples, const fcast_fitted_plan *plan,
                                      const fcast_field *whole, fcast_field **field, fcast_error *error) {
    return make_field(samples, 0, plan, whole->windows->use, whole->barriers, field, error);
}

fcast_status fcast_field_fit(const fcast_samples *samples, size_t variable,
                             const fcast_field_options *settings, fcast_field_use use, fcast_field **field,
                             fcast_error *error) {
    fcast_fitted_plan plan;
    *field = NULL;
    FCAST_TRY(fcast_plan_fit(samples, variable, settings, &plan, error));
    return fcast_field_build(samples, variable, &plan, use, field, error);
}

void fcast_field_reblend(fcast_field *field, const fcast_field_options *settings) {
    field->plan.settings = *settings;
    for (int i = 0; i < FCAST_MAX_COMPONENTS && field->components[i]; i++)
        fcast_estimator_reblend(field->components[i], settings);
}

void fcast_field_free(fcast_field *field) {
    if (!field)
        return;
    if (field->windows) {
        fcast_field_free(field->windows->now);
        fcast_timetable_free(&field->windows->table);
        fcast_samples_free(field->windows->copy);
        free(field->windows);
    }
    if (field->original != field->components[0])
        fcast_estimator_free(field->original);
    for (int i = 0; i < FCAST_MAX_COMPONENTS; i++)
        fcast_estimator_free(field->components[i]);
    if (!field->borrows_barriers)
        fcast_barriers_free(field->barriers);
    fcast_domain_free(field->plan.settings.domain);
    free(field);
}
