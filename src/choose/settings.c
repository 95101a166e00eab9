// The choices follow from four principles.
//  1. They are made from distinct places, so neither the order of the rows nor repeated readings matter.
//  2. The layout decides the stages: profiles go by level, and tracks are balanced.
//  3. The reach comes from the gaps that it must close.
//  4. The shape of the weights starts neutral, and moves only for a clearly smaller held-out error.
// A reach that is given keeps its plain meaning: no stage turns on by itself, and only z is stretched.
#include "src/choose/settings.h"

#include "src/base/number.h"
#include "src/choose/history.h"
#include "src/choose/kriging.h"
#include "src/choose/notes.h"
#include "src/choose/radar.h"
#include "src/choose/reach.h"
#include "src/choose/search.h"
#include "src/choose/stretch.h"
#include "src/choose/time_scale.h"
#include "src/model/plan.h"
#include "src/space/domain.h"
#include "src/space/metric.h"

#include <math.h>
#include <stdlib.h>

enum {
    SURVEYED_PLACES = 1 << 17,
    TUNED_PLACES = 1 << 21,
    LEAST_ZONAL_GROUPS = 30, // fewer cannot tell east-west from north-south
    // Where the search starts by level; the best or near it on held-out Argo floats, with a power of 1.
    STATION_NEIGHBORS = 8,
    // Each fixed site has an offset of its own, which takes more to average out; seen on a farm's soil
    // sensors.
    SITE_CROWDING = 2,
    MOST_PROFILE_NEIGHBORS = 64,
    TRACK_SAMPLES_IN_RANGE = 300,
    POLYNOMIAL_NEIGHBORS = 32
};

#define LAYERED 0.3 // the share of the variance that the mean profile must explain to be taken out

typedef struct chooser {
    const fcast_samples *samples;
    const double *values; // what will be interpolated; for a direction, its eastward part
    const fcast_survey *survey;
    const fcast_field_options *given;
    bool keeps_method, free_reach;
    fcast_search search;
} chooser;

// ---- Stages ----

static bool is_on(fcast_switch wish, bool by_default) {
    return wish == FCAST_AUTO ? by_default : wish == FCAST_ON;
}

static bool is_layered(const fcast_samples *places) {
    fcast_trend trend;
    fcast_trend_of_places(places, &trend);
    return fcast_trend_explains(&trend, places) > LAYERED;
}

// The survey that shows how the samples were taken. Sensors stay where they are, whenever they read.
static const fcast_survey *as_taken(const fcast_survey *survey, const fcast_field_options *settings) {
    return survey->in_time && settings->by_sensor != FCAST_ON ? survey->in_time : survey;
}

// The stages that the layout calls for, where nothing is said against them.
static void choose_stages(const fcast_survey *survey, fcast_field_options *settings) {
    const fcast_layout_kind layout = survey->layout.kind;
    const bool by_level =
        is_on(settings->by_level, layout == FCAST_PROFILES && fcast_method_degree(settings->method) == 0);
    const bool crowded = layout != FCAST_SCATTERED && !by_level;
    settings->by_level = by_level ? FCAST_ON : FCAST_OFF;
    settings->average_repeats =
        is_on(settings->average_repeats, survey->has_repeats && !by_level) ? FCAST_ON : FCAST_OFF;
    settings->balance |= is_on(settings->may_balance, crowded);
    // Departures from a mean power would drown the weak echoes.
    settings->detrend |=
        is_on(settings->may_detrend,
              crowded && settings->transform != FCAST_TRANSFORM_DECIBEL && is_layered(survey->places));
}

// ---- Shape and reach ----

// Between profiles it is best, and least work, to blend only what lies at one depth. So the reach between
// them spans just one long step up and down.
static fcast_status stretch_to_levels(const fcast_survey *survey, double stretch[3], fcast_error *error) {
    double reach = 0;
    FCAST_TRY(fcast_reach_on_map(survey, stretch, 1, &reach, error));
    if (isnormal(reach / survey->step))
        stretch[2] = fcast_round_setting(reach / survey->step);
    return FCAST_OK;
}

// A reach that spans the gaps between tracks would hold a great many samples along each. So z is stretched
// until it holds a few hundred, as far as that leaves no layer empty.
static fcast_status stretch_to_thin_tracks(const fcast_survey *survey, fcast_search *search,
                                           fcast_error *error) {
    double reach = 0, *stretch = search->settings.stretch;
    FCAST_TRY(fcast_reach_on_map(survey, stretch, 1, &reach, error));
    const double area =
        fmax(survey->extent[0] * stretch[0], reach) * fmax(survey->extent[1] * stretch[1], reach);
    const double unstretched =
        survey->place_total * fmin(2 * reach * reach / area, 1) * (reach / survey->extent[2]);
    const double least = fmin(unstretched / TRACK_SAMPLES_IN_RANGE, reach / survey->step);
    if (isnormal(least)) {
        search->least_vertical = fcast_round_setting(least);
        stretch[2] = fmax(stretch[2], search->least_vertical);
    }
    return FCAST_OK;
}

// Enough profiles to take in several stations, as a power of two.
static fcast_status start_neighbors(const fcast_survey *survey, fcast_field_options *settings,
                                    fcast_error *error) {
    double crowding = settings->by_sensor == FCAST_ON ? SITE_CROWDING : 1;
    if (!survey->in_time) // else a station's casts are apart in time
        FCAST_TRY(fcast_groups_per_station(survey, &crowding, error));
    const double wanted =
        fmax(fmin(STATION_NEIGHBORS * crowding, MOST_PROFILE_NEIGHBORS), 2.0 * settings->min_samples);
    settings->neighbors = wanted < FCAST_MAX_NEIGHBORS ? 1 << lround(log2(wanted)) : 0;
    return FCAST_OK;
}

static bool has_free_time(const chooser *c) {
    const fcast_survey *in_time = c->survey->in_time;
    return in_time && c->given->time_scale == 0 && c->given->by_sensor != FCAST_ON && in_time->duration > 0;
}

// A held-out profile is best predicted from its own cruise, but a climatology must blend the years. So by
// level, a cycle's step counts for no more than the reach on the map.
static fcast_status start_time_scale(const fcast_survey *survey, fcast_search *search, fcast_error *error) {
    fcast_field_options *trial = &search->settings;
    FCAST_TRY(fcast_neutral_time_scale(survey, trial, &trial->time_scale, error));
    if (!trial->cycle || trial->by_level != FCAST_ON)
        return FCAST_OK;
    double reach = 0;
    FCAST_TRY(fcast_reach_on_map(survey, trial->stretch, 1, &reach, error));
    search->most_time_scale =
        fmax(reach / fcast_mean_seconds(fcast_cycle_step(trial->cycle)), trial->time_scale);
    return FCAST_OK;
}

// Leaves in the search a stretch, and the rest too where the reach is free.
static fcast_status choose_shape(chooser *c, fcast_error *error) {
    const fcast_survey *survey = c->survey;
    const fcast_field_options *given = c->given;
    fcast_field_options *trial = &c->search.settings;
    const bool is_even = fcast_neutral_stretch(survey->places, survey->extent, trial->stretch),
               is_given = given->stretch[2] > 0;
    const bool settled = is_even || is_given;
    for (int axis = 0; axis < 3; axis++)
        trial->stretch[axis] = given->stretch[axis] > 0 ? given->stretch[axis] : trial->stretch[axis];
    const bool by_level = trial->by_level == FCAST_ON,
               stepped = !settled && survey->layout.kind == FCAST_PROFILES;
    bool *is_free = c->search.is_free;
    is_free[FCAST_KNOB_VERTICAL] = !settled && !stepped && !by_level;
    is_free[FCAST_KNOB_HORIZONTAL] = c->free_reach && given->stretch[0] == 0 && survey->places->geographic &&
                                     survey->layout.kind != FCAST_SCATTERED &&
                                     survey->group_total >= LEAST_ZONAL_GROUPS;
    is_free[FCAST_KNOB_NEIGHBORS] = c->free_reach && by_level;
    is_free[FCAST_KNOB_POWER] =
        is_free[FCAST_KNOB_NEIGHBORS] && given->method == FCAST_SHEPARD && given->power == 0;
    trial->power = is_free[FCAST_KNOB_POWER] ? 1 : trial->power;
    trial->neighbors = 0;
    if (by_level)
        FCAST_TRY(start_neighbors(survey, trial, error));
    if (stepped)
        FCAST_TRY(stretch_to_levels(survey, trial->stretch, error));
    if (!is_given && survey->layout.kind == FCAST_TRACKS)
        FCAST_TRY(stretch_to_thin_tracks(survey, &c->search, error));
    is_free[FCAST_KNOB_TIME] = has_free_time(c);
    if (survey->in_time && given->time_scale == 0)
        FCAST_TRY(start_time_scale(survey, &c->search, error));
    is_free[FCAST_KNOB_GROWTH] = true;
    if (is_free[FCAST_KNOB_TIME] || is_free[FCAST_KNOB_VERTICAL] || is_free[FCAST_KNOB_HORIZONTAL] ||
        is_free[FCAST_KNOB_NEIGHBORS])
        FCAST_TRY(fcast_search_run(survey, FCAST_ROUTE_DEFAULTS, &c->search, error));
    return stepped ? stretch_to_levels(survey, trial->stretch, error) : FCAST_OK;
}

static fcast_status choose_radius(chooser *c, bool *is_uneven, fcast_error *error) {
    fcast_reach reach;
    FCAST_TRY(fcast_choose_reach(c->survey, &c->search.settings, &reach, error));
    c->search.settings.radius = fcast_round_setting(c->search.growth * reach.radius);
    *is_uneven = reach.is_uneven;
    return FCAST_OK;
}

static fcast_status scale_time_of_logs(chooser *c, fcast_error *error) {
    fcast_field_options *settings = &c->search.settings, reaching = *settings;
    if (settings->by_sensor != FCAST_ON || c->given->time_scale > 0)
        return FCAST_OK;
    fcast_reach reach = {.radius = settings->radius};
    if (reach.radius == 0)
        FCAST_TRY(fcast_choose_reach(c->survey, settings, &reach, error));
    reaching.radius = reach.radius;
    return fcast_time_scale_of_logs(c->samples, c->values, c->survey, &reaching, &settings->time_scale,
                                    error);
}

static fcast_status choose_defaults(chooser *c, const fcast_label *label, fcast_error *error) {
    // The shape is judged by a weighted mean with a reach of its own, whatever was given.
    fcast_field_options *settings = &c->search.settings, plain = *c->given;
    fcast_settings_resolve(&plain, label);
    *settings = *c->given;
    choose_stages(as_taken(c->survey, settings), settings);
    if (settings->method > FCAST_CRESSMAN)
        settings->method = FCAST_SHEPARD;
    fcast_settings_resolve(settings, label);
    FCAST_TRY(choose_shape(c, error));
    settings->method = plain.method;
    if (!c->free_reach) {
        for (int axis = 0; axis < 3; axis++)
            plain.stretch[axis] = settings->stretch[axis];
        plain.time_scale = settings->time_scale;
        *settings = plain;
        return FCAST_OK;
    }
    bool is_uneven = false;
    FCAST_TRY(choose_radius(c, &is_uneven, error));
    // A radius that suits the sparse parts would blend in polynomials far from home in the crowded ones.
    if (is_uneven && fcast_method_degree(settings->method) > 0 &&
        settings->min_samples <= POLYNOMIAL_NEIGHBORS)
        settings->neighbors = POLYNOMIAL_NEIGHBORS;
    return FCAST_OK;
}

static fcast_status tune(chooser *c, fcast_error *error) {
    const fcast_field_options *given = c->given;
    const bool blends = given->method != FCAST_NEAREST, by_level = c->search.settings.by_level == FCAST_ON;
    bool *is_free = c->search.is_free;
    is_free[FCAST_KNOB_VERTICAL] = given->stretch[2] == 0 && !by_level;
    is_free[FCAST_KNOB_HORIZONTAL] = given->stretch[0] == 0;
    is_free[FCAST_KNOB_TIME] = has_free_time(c);
    is_free[FCAST_KNOB_BALANCE] = blends && !given->balance && given->may_balance == FCAST_AUTO;
    is_free[FCAST_KNOB_DETREND] = blends && !given->detrend && given->may_detrend == FCAST_AUTO &&
                                  given->transform != FCAST_TRANSFORM_DECIBEL;
    is_free[FCAST_KNOB_POWER] = given->method == FCAST_SHEPARD && given->power == 0;
    is_free[FCAST_KNOB_METHOD] = is_free[FCAST_KNOB_POWER] && !c->keeps_method;
    is_free[FCAST_KNOB_GROWTH] = is_free[FCAST_KNOB_NEIGHBORS] = c->free_reach;
    FCAST_TRY(fcast_search_run(c->survey, FCAST_ROUTE_TUNING, &c->search, error));
    bool is_uneven = false;
    return c->free_reach ? choose_radius(c, &is_uneven, error) : FCAST_OK;
}

// ---- The whole choice ----

static fcast_status take_survey(const chooser *c, size_t most, fcast_survey *survey, fcast_error *error) {
    return fcast_is_timed(c->samples)
               ? fcast_survey_with_history(c->samples, c->values, most, c->given, survey, error)
               : fcast_survey_take(c->samples, c->values, most, c->given->threads, survey, error);
}

// Tuning starts from the very defaults, and so takes a second, larger survey only if the first left places
// out.
static fcast_status survey_and_choose(chooser *c, const fcast_label *label, fcast_survey *survey,
                                      fcast_error *error) {
    FCAST_TRY(take_survey(c, SURVEYED_PLACES, survey, error));
    FCAST_TRY(choose_defaults(c, label, error));
    c->search.has_judged = false;
    const fcast_survey *judged = survey->in_time ? survey->in_time : survey;
    if (c->given->tune == FCAST_ON && judged->place_total > (double)judged->places->count) {
        fcast_survey_free(survey);
        *survey = (fcast_survey){0};
        FCAST_TRY(take_survey(c, TUNED_PLACES, survey, error));
    }
    if (c->given->tune == FCAST_ON)
        FCAST_TRY(tune(c, error));
    return scale_time_of_logs(c, error);
}

static void note_choices(const fcast_samples *samples, const char *name, const chooser *c) {
    const fcast_field_options *chosen = &c->search.settings;
    if (c->search.has_judged)
        return;
    if (c->given->tune == FCAST_ON)
        fcast_warn(&chosen->monitor,
                   "%s has too few samples or profiles to tune on; using the untuned settings", name);
    if (!fcast_has_stretch(c->given))
        fcast_note_stretch(samples, chosen);
    if (c->free_reach)
        fcast_note_reach(as_taken(c->survey, chosen), c->given, chosen);
    if (chosen->time_scale > 0 && c->given->time_scale == 0)
        fcast_note_time_scale(samples, chosen);
}

static fcast_status choose_for_variable(chooser *c, const fcast_column *variable, fcast_error *error) {
    fcast_mapping mapping;
    FCAST_TRY(fcast_mapping_of(&c->search.settings, &variable->label,
                               fcast_summarise(variable->data, c->samples->count), &mapping, error));
    const bool is_plain = mapping.transform == FCAST_TRANSFORM_NONE;
    double *mapped = is_plain ? NULL : fcast_map_column(&mapping, variable->data, c->samples->count, 0);
    if (!is_plain && !mapped)
        return fcast_out_of_memory(error, "a survey of the samples");
    fcast_survey survey = {0};
    c->values = mapped ? mapped : variable->data;
    c->survey = &survey;
    const fcast_status status = survey_and_choose(c, &variable->label, &survey, error);
    if (status == FCAST_OK)
        note_choices(c->samples, variable->label.name, c);
    c->survey = NULL;
    fcast_survey_free(&survey);
    free(mapped);
    return status;
}

static bool is_open(const fcast_samples *samples, const fcast_field_options *given) {
    return !fcast_has_reach(given) || !fcast_has_stretch(given) || given->method == FCAST_KRIGING ||
           given->tune == FCAST_ON || (fcast_is_timed(samples) && !fcast_uses_time(given));
}

static fcast_status choose_by_sensor(const fcast_samples *samples, size_t variable,
                                     fcast_field_options *given, fcast_error *error) {
    bool are_logs = false;
    if (!fcast_is_timed(samples) || given->window > 0 || given->by_sensor != FCAST_AUTO)
        return FCAST_OK;
    FCAST_TRY(fcast_are_logs(samples, samples->variables[variable].data, &are_logs, error));
    given->by_sensor = are_logs ? FCAST_ON : FCAST_OFF;
    if (are_logs)
        fcast_note(&given->monitor, "chose --by-sensor, as the samples are the logs of fixed sensors");
    return FCAST_OK;
}

static fcast_status choose(const fcast_samples *samples, size_t variable, const fcast_wishes *wishes,
                           fcast_field_options *settings, bool *tuned, fcast_error *error) {
    fcast_field_options given = wishes->options;
    const fcast_column *column = &samples->variables[variable];
    FCAST_TRY(fcast_choose_by_beam(samples, variable, &given, error));
    if (given.by_beam == FCAST_ON) {
        fcast_note_stages(&wishes->options, &given, column->label.name);
        *settings = given;
        return FCAST_OK;
    }
    FCAST_TRY(choose_by_sensor(samples, variable, &given, error));
    const bool kriges = given.method == FCAST_KRIGING;
    const fcast_field_options asked = given;
    given = kriges ? fcast_stand_in_for_kriging(&asked) : asked;
    chooser c = {.samples = samples,
                 .given = &given,
                 .keeps_method = wishes->keeps_method,
                 .free_reach = !fcast_has_reach(&given),
                 .search = {.settings = given, .growth = 1}};
    fcast_settings_resolve(&c.search.settings, &column->label);
    if (is_open(samples, &given))
        FCAST_TRY(choose_for_variable(&c, column, error));
    *settings = kriges ? fcast_kriging_settings(samples, &column->label, &asked, &c.search.settings)
                       : c.search.settings;
    fcast_note_stages(&asked, settings, column->label.name);
    *tuned = kriges ? asked.tune == FCAST_ON : c.search.has_judged;
    return FCAST_OK;
}

// Every step has the same settings, which must suit one window's samples and not all.
static fcast_status choose_in_window(const fcast_samples *samples, size_t variable,
                                     const fcast_wishes *wishes, fcast_field_options *settings, bool *tuned,
                                     fcast_error *error) {
    const fcast_field_options *given = &wishes->options;
    const fcast_wishes timeless = {.options = fcast_settings_timeless(given),
                                   .keeps_method = wishes->keeps_method};
    fcast_samples *typical = NULL;
    FCAST_TRY(fcast_typical_window(samples, variable, given, &typical, error));
    const fcast_status status =
        typical->count > 0 ? choose(typical, 0, &timeless, settings, tuned, error)
                           : fcast_fail(error, FCAST_ERROR_ARGUMENT,
                                        "the window is too short to hold any sample; give a longer one");
    fcast_samples_free(typical);
    settings->window = given->window;
    settings->window_in_months = given->window_in_months;
    settings->cycle = given->cycle;
    return status;
}

// Kriging has neither a power nor balance, and a given reach has another meaning for it.
static bool may_try_kriging(const fcast_wishes *wishes) {
    const fcast_field_options *given = &wishes->options;
    return given->tune == FCAST_ON && given->method == FCAST_SHEPARD && !wishes->keeps_method &&
           !wishes->predates_kriging && !fcast_has_reach(given) && given->power == 0 && !given->balance;
}

static fcast_status choose_in_the_open(const fcast_samples *samples, size_t variable,
                                       const fcast_wishes *wishes, fcast_field_options *settings, bool *tuned,
                                       fcast_error *error) {
    FCAST_TRY(fcast_settings_suit(&wishes->options, samples, error));
    if (!is_open(samples, &wishes->options))
        return choose(samples, variable, wishes, settings, tuned, error);
    fcast_summary range;
    FCAST_TRY(fcast_variable_range(samples, variable, &range, error));
    FCAST_TRY((wishes->options.window > 0 ? choose_in_window : choose)(samples, variable, wishes, settings,
                                                                       tuned, error));
    return *tuned && may_try_kriging(wishes)
               ? fcast_try_kriging(samples, variable, wishes->options.detrend, settings, error)
               : FCAST_OK;
}

// The choices are made from the samples inside the domain, but as if it had no barriers, whose paths would
// have to be found again for every trial.
fcast_status fcast_choose_settings(const fcast_samples *samples, size_t variable, const fcast_wishes *wishes,
                                   fcast_field_options *settings, bool *tuned, fcast_error *error) {
    fcast_domain *domain = wishes->options.domain;
    fcast_wishes open = *wishes;
    fcast_admitted inside;
    bool unasked = false;
    open.options.domain = NULL;
    FCAST_TRY(fcast_check_beam(&wishes->options, error));
    if (fcast_domain_bars(domain) && open.options.by_beam == FCAST_AUTO)
        fcast_decline_beam(&samples->variables[variable], "there are barriers", &open.options);
    FCAST_TRY(fcast_domain_admit(domain, samples, variable, &inside, error));
    const fcast_status status =
        choose_in_the_open(inside.samples, inside.variable, &open, settings, tuned ? tuned : &unasked, error);
    free(inside.column.data);
    settings->domain = domain;
    if (status == FCAST_OK && fcast_domain_bars(domain) && settings->backend > FCAST_BACKEND_CPU &&
        settings->method != FCAST_KRIGING)
        fcast_note(&settings->monitor, "paths round barriers run on the CPU, whatever the back end");
    return status;
}
