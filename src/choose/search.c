#include "src/choose/search.h"

#include "src/base/method.h"
#include "src/base/number.h"
#include "src/choose/reach.h"
#include "src/choose/time_scale.h"

#include <math.h>
#include <string.h>

enum { REMEMBERED = 128, QUICK_PLACES = 8192, POLYNOMIAL_NEIGHBORS = 4 };

#define LOST_FILL 0.02 // the share of the box that a candidate may fill less than the start

// The share of the squared error that a step must gain. The defaults are judged on few samples, and so ask
// more.
#define TUNING_GAIN 0.01
#define DEFAULT_GAIN 0.05

// A rung of each ladder.
typedef struct point {
    int at[FCAST_KNOBS];
} point;

typedef struct searcher {
    const fcast_survey *survey;
    fcast_trials *trials;
    fcast_search *search; // holds the best so far
    fcast_field_options start;
    point origin, best;
    fcast_score score;
    double least_filled, least_gain;
    fcast_field_options measured; // the settings that `radius` was found for
    double radius;
    point tried[REMEMBERED];
    size_t tried_count;
} searcher;

typedef struct step step;

// One leg of a route, over the rungs from low to high.
struct step {
    fcast_status (*take)(searcher *s, const step *leg, fcast_error *error);
    fcast_knob knob;
    int low, high, stride;
};

// ---- Candidates ----

static double stretched(double start, int half_octaves) {
    return half_octaves == 0 ? start : fcast_round_setting(start * exp2(half_octaves / 2.0));
}

static fcast_field_options settings_at(const searcher *s, point p) {
    fcast_field_options settings = s->start;
    settings.stretch[0] = stretched(s->start.stretch[0], p.at[FCAST_KNOB_HORIZONTAL]);
    settings.stretch[2] = stretched(s->start.stretch[2], p.at[FCAST_KNOB_VERTICAL]);
    if (p.at[FCAST_KNOB_TIME] != 0 && s->survey->in_time)
        settings.time_scale = fcast_round_time_scale(s->start.time_scale * exp2(p.at[FCAST_KNOB_TIME] / 2.0),
                                                     s->survey->in_time->duration);
    settings.balance = p.at[FCAST_KNOB_BALANCE] != 0;
    settings.detrend = p.at[FCAST_KNOB_DETREND] != 0;
    settings.method = (fcast_method)p.at[FCAST_KNOB_METHOD];
    if (s->search->is_free[FCAST_KNOB_POWER])
        settings.power = settings.method == FCAST_SHEPARD ? p.at[FCAST_KNOB_POWER] : 2;
    if (p.at[FCAST_KNOB_NEIGHBORS] != s->origin.at[FCAST_KNOB_NEIGHBORS])
        settings.neighbors = p.at[FCAST_KNOB_NEIGHBORS] > 0 ? 2 << p.at[FCAST_KNOB_NEIGHBORS] : 0;
    return settings;
}

static point point_of(const fcast_search *search) {
    const fcast_field_options *settings = &search->settings;
    return (point){{[FCAST_KNOB_BALANCE] = settings->balance,
                    [FCAST_KNOB_DETREND] = settings->detrend,
                    [FCAST_KNOB_POWER] = (int)settings->power,
                    [FCAST_KNOB_METHOD] = (int)settings->method,
                    [FCAST_KNOB_GROWTH] = (int)lround(2 * log2(search->growth)),
                    [FCAST_KNOB_NEIGHBORS] = settings->neighbors > 0 ? ilogb(settings->neighbors) - 1 : 0}};
}

static bool is_new(searcher *s, point p) {
    for (int knob = 0; knob < FCAST_KNOBS; knob++)
        if (!s->search->is_free[knob] && p.at[knob] != s->origin.at[knob])
            return false;
    for (size_t i = 0; i < s->tried_count && i < REMEMBERED; i++)
        if (memcmp(&s->tried[i], &p, sizeof p) == 0)
            return false;
    s->tried[s->tried_count++ % REMEMBERED] = p;
    return true;
}

static fcast_status set_radius(searcher *s, double growth, fcast_field_options *settings,
                               fcast_error *error) {
    const fcast_field_options *known = &s->measured;
    if (known->stretch[0] != settings->stretch[0] || known->stretch[2] != settings->stretch[2] ||
        known->time_scale != settings->time_scale ||
        (known->method == FCAST_CUBIC) != (settings->method == FCAST_CUBIC)) {
        fcast_reach reach;
        FCAST_TRY(fcast_choose_reach(s->survey, settings, &reach, error));
        s->measured = *settings;
        s->radius = reach.radius;
    }
    settings->radius = fcast_round_setting(growth * s->radius);
    return FCAST_OK;
}

// No held-out sample lies between standard depths, so none would object to emptying the layers there.
static bool empties_layers(const searcher *s, const fcast_field_options *settings) {
    return settings->stretch[2] > s->start.stretch[2] && settings->radius > 0 &&
           s->survey->step * settings->stretch[2] > 1.2 * settings->radius;
}

// Moves to the point if it is better than the best.
static fcast_status try_point(searcher *s, point p, fcast_error *error) {
    fcast_field_options settings = settings_at(s, p);
    const bool is_first = s->tried_count == 0;
    const bool starved = settings.neighbors > 0 ? settings.neighbors < settings.min_samples
                                                : settings.by_level == FCAST_ON && s->start.neighbors > 0;
    const bool too_brief = s->search->most_time_scale > 0 && settings.time_scale > s->search->most_time_scale;
    if (starved || too_brief || settings.stretch[2] < s->search->least_vertical || !is_new(s, p))
        return FCAST_OK;
    const double growth = exp2(p.at[FCAST_KNOB_GROWTH] / 2.0);
    if (s->search->is_free[FCAST_KNOB_GROWTH])
        FCAST_TRY(set_radius(s, growth, &settings, error));
    if (empties_layers(s, &settings))
        return FCAST_OK;
    fcast_score score;
    FCAST_TRY(fcast_trials_score(s->trials, &settings, &score, error));
    s->least_filled = is_first ? fmin(s->least_filled, score.filled - LOST_FILL) : s->least_filled;
    if (is_first ||
        (score.filled >= s->least_filled && fcast_score_beats(&score, &s->score, s->least_gain))) {
        s->best = p;
        s->score = score;
        s->search->settings = settings;
        s->search->growth = growth;
    }
    return FCAST_OK;
}

// ---- Steps ----

static point turned(point p, fcast_knob knob, int rung) {
    p.at[knob] = rung;
    return p;
}

// Up a ladder for as long as that pays, and then down.
static fcast_status walk(searcher *s, const step *leg, fcast_error *error) {
    for (int direction = 1; direction >= -1; direction -= 2)
        for (int rung = s->best.at[leg->knob]; rung == s->best.at[leg->knob];) {
            rung += direction * leg->stride;
            if (rung >= leg->low && rung <= leg->high)
                FCAST_TRY(try_point(s, turned(s->best, leg->knob, rung), error));
        }
    return FCAST_OK;
}

static fcast_status scan(searcher *s, const step *leg, fcast_error *error) {
    // Only Shepard has a power, and a polynomial that has won is not given up for a mean.
    if ((leg->knob == FCAST_KNOB_POWER && s->best.at[FCAST_KNOB_METHOD] != FCAST_SHEPARD) ||
        (leg->knob == FCAST_KNOB_METHOD && fcast_method_degree(s->search->settings.method) > 0))
        return FCAST_OK;
    for (int rung = leg->low; rung <= leg->high; rung += leg->stride)
        FCAST_TRY(try_point(s, turned(s->best, leg->knob, rung), error));
    return FCAST_OK;
}

// Vertical stretches around the one that makes the box a cube, which may be far from the start.
static fcast_status scan_shapes(searcher *s, const step *leg, fcast_error *error) {
    const double *extent = s->survey->extent, *stretch = s->start.stretch;
    const double cube = fmax(extent[0] * stretch[0], extent[1] * stretch[1]) / (extent[2] * stretch[2]);
    if (!isnormal(cube))
        return FCAST_OK;
    const int middle = (int)lround(2 * log2(cube)), towards = middle >= 0 ? 1 : -1;
    for (int rung = leg->low; rung <= leg->high; rung += leg->stride)
        FCAST_TRY(try_point(s, turned(s->best, leg->knob, middle + towards * rung), error));
    return FCAST_OK;
}

// A cubic is worth its cost only where a quadratic has won.
static fcast_status try_polynomials(searcher *s, const step *leg, fcast_error *error) {
    if (s->start.by_level == FCAST_ON || !s->search->is_free[leg->knob])
        return FCAST_OK;
    point p = turned(s->best, leg->knob, FCAST_QUADRATIC);
    if (s->search->is_free[FCAST_KNOB_BALANCE])
        p.at[FCAST_KNOB_BALANCE] = 0;
    if (s->search->is_free[FCAST_KNOB_NEIGHBORS])
        p.at[FCAST_KNOB_NEIGHBORS] = POLYNOMIAL_NEIGHBORS;
    FCAST_TRY(try_point(s, p, error));
    return s->best.at[leg->knob] == FCAST_QUADRATIC
               ? try_point(s, turned(s->best, leg->knob, FCAST_CUBIC), error)
               : FCAST_OK;
}

// The horizontal stretch stays within 4 times, since oceans and air vary less from east to west, but not
// without end.
static const step default_route[] = {{scan, FCAST_KNOB_TIME, -8, 12, 4},
                                     {scan_shapes, FCAST_KNOB_VERTICAL, -12, 12, 4},
                                     {walk, FCAST_KNOB_TIME, -16, 24, 2},
                                     {walk, FCAST_KNOB_HORIZONTAL, -4, 0, 2},
                                     {walk, FCAST_KNOB_NEIGHBORS, 2, 5, 1},
                                     {walk, FCAST_KNOB_POWER, 1, 3, 1},
                                     {walk, FCAST_KNOB_NEIGHBORS, 2, 5, 1},
                                     {walk, FCAST_KNOB_TIME, -16, 24, 2},
                                     {0}};

// Polynomials want another stretch than means do, so they come before it.
static const step tuning_route[] = {{scan, FCAST_KNOB_POWER, 1, 4, 1},
                                    {scan, FCAST_KNOB_METHOD, FCAST_SHEPARD, FCAST_CRESSMAN, 1},
                                    {walk, FCAST_KNOB_GROWTH, 0, 3, 1},
                                    {scan, FCAST_KNOB_NEIGHBORS, 0, 4, 1},
                                    {try_polynomials, FCAST_KNOB_METHOD, 0, 0, 0},
                                    {walk, FCAST_KNOB_HORIZONTAL, -6, 6, 2},
                                    {walk, FCAST_KNOB_VERTICAL, -12, 12, 3},
                                    {walk, FCAST_KNOB_TIME, -12, 12, 3},
                                    {scan, FCAST_KNOB_BALANCE, 0, 1, 1},
                                    {scan, FCAST_KNOB_DETREND, 0, 1, 1},
                                    {scan, FCAST_KNOB_METHOD, FCAST_SHEPARD, FCAST_CRESSMAN, 1},
                                    {walk, FCAST_KNOB_HORIZONTAL, -6, 6, 1},
                                    {walk, FCAST_KNOB_VERTICAL, -12, 12, 1},
                                    {walk, FCAST_KNOB_TIME, -12, 12, 1},
                                    {scan, FCAST_KNOB_POWER, 1, 4, 1},
                                    {walk, FCAST_KNOB_GROWTH, 0, 3, 1},
                                    {scan, FCAST_KNOB_NEIGHBORS, 0, 6, 1},
                                    {0}};

static fcast_status follow(searcher *s, fcast_route route, fcast_error *error) {
    const step *legs = route == FCAST_ROUTE_TUNING ? tuning_route : default_route;
    const fcast_monitor *monitor = route == FCAST_ROUTE_TUNING ? &s->start.monitor : NULL;
    const size_t count = sizeof tuning_route / sizeof *tuning_route - 1;
    // The defaults give each stretch the reach that suits it; tuning must not buy accuracy with gaps.
    s->least_gain = route == FCAST_ROUTE_TUNING ? TUNING_GAIN : DEFAULT_GAIN;
    s->least_filled = route == FCAST_ROUTE_TUNING ? 1 : 0;
    FCAST_TRY(try_point(s, s->origin, error));
    for (size_t i = 0; legs[i].take; i++) {
        FCAST_TRY(fcast_progress(monitor, "tuning", (double)i / (double)count, error));
        FCAST_TRY(legs[i].take(s, &legs[i], error));
    }
    return fcast_progress(monitor, "tuning", 1, error);
}

// The first places are a fair draw, which is judged as if there were no others.
static fcast_survey shortened(const fcast_survey *survey, fcast_route route, fcast_samples *places) {
    fcast_survey judged = *survey;
    *places = *survey->places;
    if (route == FCAST_ROUTE_DEFAULTS && survey->layout.kind != FCAST_PROFILES &&
        places->count > QUICK_PLACES)
        places->count = QUICK_PLACES;
    judged.places = places;
    judged.place_total = (double)places->count;
    return judged;
}

fcast_status fcast_search_run(const fcast_survey *survey, fcast_route route, fcast_search *search,
                              fcast_error *error) {
    fcast_effort effort =
        route == FCAST_ROUTE_TUNING ? (fcast_effort){10000, 4000, 1} : (fcast_effort){2000, 400, 1};
    const fcast_survey *whole = survey->in_time ? survey->in_time : survey;
    fcast_samples places[2];
    fcast_survey in_space = shortened(survey, route, &places[0]),
                 judged = shortened(whole, route, &places[1]);
    in_space.in_time = survey->in_time ? &judged : NULL;
    if (whole->layout.kind != FCAST_SCATTERED || !search->is_free[FCAST_KNOB_GROWTH])
        effort.thinning = whole->place_total / judged.place_total;
    searcher s = {
        .survey = &in_space, .search = search, .start = search->settings, .origin = point_of(search)};
    FCAST_TRY(fcast_trials_open(&judged, effort, &s.trials, error));
    search->has_judged = s.trials != NULL;
    const fcast_status status = s.trials ? follow(&s, route, error) : FCAST_OK;
    fcast_trials_close(s.trials);
    return status;
}
