// The choices follow from four principles.
//  1. They are made from distinct places, so neither the order of the rows nor repeated readings matter.
//  2. The layout decides the stages: profiles go by level, and tracks are balanced.
//  3. The reach comes from the gaps that it must close.
//  4. The shape of the weights starts neutral, and moves only for a clearly smaller held-out error.
// A reach that is given keeps its plain meaning: no stage turns on by itself, and only z is stretched.
#include "src/choose/settings.h"

#include "src/base/number.h"
#include "src/choose/reach.h"
#include "src/choose/search.h"
#include "src/choose/stretch.h"
#include "src/model/plan.h"
#include "src/space/metric.h"

#include <math.h>
#include <stdlib.h>

enum {
    SURVEYED_PLACES = 1 << 17,
    TUNED_PLACES = 1 << 21,
    LEAST_ZONAL_GROUPS = 30, // fewer cannot tell east-west from north-south
    // Where the search starts by level; the best or near it on held-out Argo floats, with a power of 1.
    STATION_NEIGHBORS = 8,
    MOST_PROFILE_NEIGHBORS = 64,
    TRACK_SAMPLES_IN_RANGE = 300,
    POLYNOMIAL_NEIGHBORS = 32
};

#define LAYERED 0.3 // the share of the variance that the mean profile must explain to be taken out

typedef struct chooser {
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
    double crowding = 1;
    FCAST_TRY(fcast_groups_per_station(survey, &crowding, error));
    const double wanted =
        fmax(fmin(STATION_NEIGHBORS * crowding, MOST_PROFILE_NEIGHBORS), 2.0 * settings->min_samples);
    settings->neighbors = wanted < FCAST_MAX_NEIGHBORS ? 1 << lround(log2(wanted)) : 0;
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
    is_free[FCAST_KNOB_GROWTH] = true;
    if (is_free[FCAST_KNOB_VERTICAL] || is_free[FCAST_KNOB_HORIZONTAL] || is_free[FCAST_KNOB_NEIGHBORS])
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

static fcast_status choose_defaults(chooser *c, const fcast_label *label, fcast_error *error) {
    // The shape is judged by a weighted mean with a reach of its own, whatever was given.
    fcast_field_options *settings = &c->search.settings, plain = *c->given;
    fcast_settings_resolve(&plain, label);
    *settings = *c->given;
    choose_stages(c->survey, settings);
    if (settings->method > FCAST_CRESSMAN)
        settings->method = FCAST_SHEPARD;
    fcast_settings_resolve(settings, label);
    FCAST_TRY(choose_shape(c, error));
    settings->method = plain.method;
    if (!c->free_reach) {
        for (int axis = 0; axis < 3; axis++)
            plain.stretch[axis] = settings->stretch[axis];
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

// ---- Notes ----

static void note_reach(const fcast_survey *survey, const fcast_field_options *given,
                       const fcast_field_options *chosen) {
    static const char *const between[] = {
        [FCAST_SCATTERED] = "samples", [FCAST_PROFILES] = "profiles", [FCAST_TRACKS] = "tracks"};
    const fcast_monitor *monitor = &chosen->monitor;
    const bool in_km = fcast_metres_in(fcast_distance_units(survey->places)) == 1 && chosen->radius >= 1000;
    if (chosen->by_level == FCAST_ON && given->by_level == FCAST_AUTO)
        fcast_note(monitor, "chose --by-level, as the samples are %.0f profiles", survey->group_total);
    fcast_note(monitor, "chose --radius %s%s, from the gaps between the %s",
               fcast_double_text(in_km ? fcast_round_setting(chosen->radius / 1000) : chosen->radius).text,
               in_km ? "km" : "", between[survey->layout.kind]);
    if (chosen->neighbors > 0)
        fcast_note(monitor, "chose --neighbors %d, so that the reach narrows where the %s crowd",
                   chosen->neighbors, between[survey->layout.kind]);
    if (chosen->method == FCAST_SHEPARD && given->power == 0 && chosen->power != 2)
        fcast_note(monitor, "chose --power %s, for the profiles' held-out error",
                   fcast_double_text(chosen->power).text);
    if (chosen->average_repeats == FCAST_ON && given->average_repeats == FCAST_AUTO)
        fcast_note(monitor, "chose --average-repeats, as the readings are from about %.0f places",
                   survey->place_total);
    if (chosen->balance && !given->balance)
        fcast_note(monitor, "chose --balance, so that crowded samples do not outvote sparse ones");
    if (chosen->detrend && !given->detrend)
        fcast_note(monitor, "chose --detrend, as the values follow a mean vertical profile");
}

static void note_stages(const fcast_field_options *given, const fcast_field_options *chosen,
                        const char *name) {
    const fcast_monitor *monitor = &chosen->monitor;
    if (given->transform == FCAST_TRANSFORM_AUTO && chosen->transform == FCAST_TRANSFORM_DIRECTION)
        fcast_note(monitor, "chose --transform direction, as %s is an angle that wraps around", name);
    if (chosen->method == FCAST_NEAREST && (given->detrend || given->average_repeats == FCAST_ON))
        fcast_warn(
            monitor,
            "the nearest method gives a sample's own value, so it neither detrends nor averages repeats");
    if (chosen->by_level == FCAST_ON && fcast_method_degree(chosen->method) > 0)
        fcast_note(monitor, "by level, each profile's curve takes the place of the %s polynomials",
                   fcast_method_name(chosen->method));
}

// ---- The whole choice ----

// Of what will be interpolated; for a direction, its eastward part.
static fcast_status take_survey(const fcast_samples *samples, size_t variable,
                                const fcast_field_options *plain, size_t most, fcast_survey *survey,
                                fcast_error *error) {
    const fcast_column *column = &samples->variables[variable];
    fcast_summary range;
    fcast_mapping mapping;
    FCAST_TRY(fcast_variable_range(samples, variable, &range, error));
    FCAST_TRY(fcast_mapping_of(plain, &column->label, range, &mapping, error));
    if (mapping.transform == FCAST_TRANSFORM_NONE)
        return fcast_survey_take(samples, column->data, most, plain->threads, survey, error);
    double *mapped = fcast_map_column(&mapping, column->data, samples->count, 0);
    if (!mapped)
        return fcast_out_of_memory(error, "a survey of the samples");
    const fcast_status status = fcast_survey_take(samples, mapped, most, plain->threads, survey, error);
    free(mapped);
    return status;
}

// Tuning starts from the very defaults, and so takes a second, larger survey only if the first left places
// out.
static fcast_status survey_and_choose(const fcast_samples *samples, size_t variable,
                                      const fcast_field_options *plain, fcast_survey *survey, chooser *c,
                                      fcast_error *error) {
    FCAST_TRY(take_survey(samples, variable, plain, SURVEYED_PLACES, survey, error));
    FCAST_TRY(choose_defaults(c, &samples->variables[variable].label, error));
    c->search.has_judged = false;
    if (c->given->tune != FCAST_ON)
        return FCAST_OK;
    if (survey->place_total > (double)survey->places->count) {
        fcast_survey_free(survey);
        *survey = (fcast_survey){0};
        FCAST_TRY(take_survey(samples, variable, plain, TUNED_PLACES, survey, error));
    }
    return tune(c, error);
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
        note_reach(c->survey, c->given, chosen);
}

fcast_status fcast_choose_settings(const fcast_samples *samples, size_t variable, const fcast_wishes *wishes,
                                   fcast_field_options *settings, bool *tuned, fcast_error *error) {
    const fcast_field_options given = wishes->options;
    const fcast_label *label = &samples->variables[variable].label;
    fcast_survey survey = {0};
    chooser c = {
        &survey, &given, wishes->keeps_method, !fcast_has_reach(&given), {.settings = given, .growth = 1}};
    fcast_settings_resolve(&c.search.settings, label);
    fcast_status status = FCAST_OK;
    if (c.free_reach || !fcast_has_stretch(&given) || given.tune == FCAST_ON) {
        const fcast_field_options plain = c.search.settings;
        status = survey_and_choose(samples, variable, &plain, &survey, &c, error);
        if (status == FCAST_OK)
            note_choices(samples, label->name, &c);
    }
    fcast_survey_free(&survey);
    FCAST_TRY(status);
    note_stages(&given, &c.search.settings, label->name);
    *settings = c.search.settings;
    if (tuned)
        *tuned = c.search.has_judged;
    return FCAST_OK;
}
