// A search along one setting at a time, from the untuned choice. Each setting has a ladder of values, and a
// step must gain enough not to be chance.
#include "src/choose/tune.h"

#include "src/choose/settings.h"
#include "src/choose/trials.h"
#include "src/model/field.h"

#include <math.h>
#include <string.h>

typedef enum knob { VERTICAL, HORIZONTAL, BALANCE, DETREND, WEIGHT, GROWTH, NEIGHBORS, KNOBS } knob;

// A rung of each ladder. Those of the stretches are half octaves from the untuned one.
typedef struct point {
    int at[KNOBS];
} point;

static const struct {
    fcast_method method;
    double power;
} weights[] = {{FCAST_SHEPARD, 1}, {FCAST_SHEPARD, 2},  {FCAST_SHEPARD, 3},   {FCAST_SHEPARD, 4},
               {FCAST_BARNES, 2},  {FCAST_CRESSMAN, 2}, {FCAST_QUADRATIC, 2}, {FCAST_CUBIC, 2}};
enum { INVERSE_SQUARE = 1, LAST_SHEPARD = 3, LAST_AVERAGE = 5, QUADRATIC = 6, CUBIC = 7, AS_GIVEN = -1 };

static const double growths[] = {1, 1.3, 1.7, 2.2, 3};
static const int neighbor_counts[] = {0, 8, 16, 32, 64, 128};
enum { LAST_GROWTH = 4, POLYNOMIAL_NEIGHBORS = 3, LAST_CHEAP_NEIGHBORS = 3, LAST_NEIGHBORS = 5 };

enum { REMEMBERED = 128, STAGES = 6 };

// Shares of the squared error: a step must gain the first, and one that gains the second is never chance.
#define LEAST_GAIN 0.01
#define SURE_GAIN 0.4
// In standard errors. A gain that comes from a single group is worth just one.
#define SIGNIFICANT 1.5

typedef struct search {
    fcast_trials *trials;
    fcast_field_options start; // the untuned settings
    bool free_reach, free_method;
    point low, high; // equal where the caller has fixed a setting

    point best;
    fcast_field_options settings; // of the best
    fcast_score score;

    point tried[REMEMBERED];
    size_t tried_count;
} search;

static double stretched(double start, int half_octaves) {
    return half_octaves == 0 ? start : fcast_round_setting(start * exp2(half_octaves / 2.0));
}

static fcast_field_options settings_at(const search *s, point p) {
    fcast_field_options settings = s->settings; // its radius is the best guess at this point's
    settings.stretch[0] = stretched(s->start.stretch[0], p.at[HORIZONTAL]);
    settings.stretch[2] = stretched(s->start.stretch[2], p.at[VERTICAL]);
    settings.balance = p.at[BALANCE] != 0;
    settings.detrend = p.at[DETREND] != 0;
    if (p.at[WEIGHT] != AS_GIVEN) {
        settings.method = weights[p.at[WEIGHT]].method;
        settings.power = weights[p.at[WEIGHT]].power;
    }
    if (s->free_reach)
        settings.neighbors = neighbor_counts[p.at[NEIGHBORS]];
    return settings;
}

static bool is_new(search *s, point p) {
    for (int k = 0; k < KNOBS; k++)
        if (p.at[k] < s->low.at[k] || p.at[k] > s->high.at[k])
            return false;
    for (size_t i = 0; i < s->tried_count && i < REMEMBERED; i++)
        if (memcmp(&s->tried[i], &p, sizeof p) == 0)
            return false;
    s->tried[s->tried_count++ % REMEMBERED] = p;
    return true;
}

static bool beats(const fcast_score *score, const fcast_score *best) {
    if (isinf(score->total) || isinf(best->total))
        return score->total < best->total;
    const double gain = best->total - score->total;
    double variance = 0;
    for (size_t i = 0; i < FCAST_SCORE_PARTS; i++)
        variance += pow(best->parts[i] - score->parts[i] - gain / FCAST_SCORE_PARTS, 2);
    return gain > LEAST_GAIN * best->total &&
           gain > fmin(SIGNIFICANT * sqrt(variance), SURE_GAIN * best->total);
}

// Moves to the point if it is better than the best.
static fcast_status try_point(search *s, point p, fcast_error *error) {
    fcast_field_options settings = settings_at(s, p);
    const bool starved = s->free_reach && settings.neighbors > 0 && settings.neighbors < settings.min_samples;
    if (starved || !is_new(s, p))
        return FCAST_OK;
    fcast_score score;
    FCAST_TRY(
        fcast_trials_score(s->trials, &settings, s->free_reach ? growths[p.at[GROWTH]] : 0, &score, error));
    if (beats(&score, &s->score)) {
        s->best = p;
        s->settings = settings;
        s->score = score;
    }
    return FCAST_OK;
}

static point turned(point p, knob k, int rung) {
    p.at[k] = rung;
    return p;
}

// Steps up a ladder for as long as that pays, and then down.
static fcast_status walk(search *s, knob k, int step, fcast_error *error) {
    for (int direction = 1; direction >= -1; direction -= 2)
        for (int rung = s->best.at[k]; rung == s->best.at[k];) {
            rung += direction * step;
            FCAST_TRY(try_point(s, turned(s->best, k, rung), error));
        }
    return FCAST_OK;
}

static fcast_status scan(search *s, knob k, int first, int last, fcast_error *error) {
    for (int rung = first; rung <= last; rung++)
        FCAST_TRY(try_point(s, turned(s->best, k, rung), error));
    return FCAST_OK;
}

// The settings that need no new tree.
static fcast_status search_blends(search *s, fcast_error *error) {
    if (s->best.at[WEIGHT] <= LAST_AVERAGE)
        FCAST_TRY(scan(s, WEIGHT, 0, LAST_AVERAGE, error));
    FCAST_TRY(walk(s, GROWTH, 1, error));
    return scan(s, NEIGHBORS, 0, LAST_CHEAP_NEIGHBORS, error);
}

static fcast_status search_stretches(search *s, int vertical_step, int horizontal_step, fcast_error *error) {
    FCAST_TRY(walk(s, HORIZONTAL, horizontal_step, error));
    return walk(s, VERTICAL, vertical_step, error);
}

static fcast_status search_remedies(search *s, fcast_error *error) {
    FCAST_TRY(scan(s, BALANCE, 0, 1, error));
    return scan(s, DETREND, 0, 1, error);
}

// A cubic is worth its cost only where a quadratic has won.
static fcast_status search_polynomials(search *s, fcast_error *error) {
    if (!s->free_method)
        return FCAST_OK;
    point p = turned(turned(s->best, WEIGHT, QUADRATIC), BALANCE, s->low.at[BALANCE]);
    p.at[NEIGHBORS] = s->free_reach ? POLYNOMIAL_NEIGHBORS : 0;
    FCAST_TRY(try_point(s, p, error));
    if (s->best.at[WEIGHT] == QUADRATIC)
        FCAST_TRY(try_point(s, turned(s->best, WEIGHT, CUBIC), error));
    return FCAST_OK;
}

static fcast_status run_stage(search *s, int stage, fcast_error *error) {
    // Polynomials want another stretch than averages do, so they go first where they are likely to win.
    const bool scattered = fcast_trials_layout(s->trials) == FCAST_SCATTERED;
    switch (stage) {
    case 0:
        FCAST_TRY(try_point(s, s->best, error));
        return search_blends(s, error);
    case 1:
        return scattered ? search_polynomials(s, error) : FCAST_OK;
    case 2:
        return search_stretches(s, 3, 2, error);
    case 3:
        FCAST_TRY(search_remedies(s, error));
        return search_blends(s, error);
    case 4:
        return search_stretches(s, 1, 1, error);
    default:
        FCAST_TRY(search_blends(s, error));
        FCAST_TRY(scan(s, NEIGHBORS, LAST_CHEAP_NEIGHBORS, LAST_NEIGHBORS, error));
        return scattered ? FCAST_OK : search_polynomials(s, error);
    }
}

static void set_ladder(search *s, knob k, int low, int first, int high) {
    s->low.at[k] = low;
    s->best.at[k] = first;
    s->high.at[k] = high;
}

static void set_ladders(search *s, const fcast_field_options *given, bool method_given) {
    s->free_method = !method_given;
    s->free_reach = given->radius == 0 && given->neighbors == 0 && given->method != FCAST_NEAREST;
    if (given->stretch[2] == 0) {
        set_ladder(s, VERTICAL, -12, 0, 12);
        set_ladder(s, HORIZONTAL, -6, 0, 6);
    }
    set_ladder(s, BALANCE, given->balance, s->start.balance,
               given->method != FCAST_NEAREST || given->balance);
    set_ladder(s, DETREND, given->detrend, s->start.detrend, 1);
    if (given->method == FCAST_SHEPARD && given->power == 0)
        set_ladder(s, WEIGHT, 0, INVERSE_SQUARE, method_given ? LAST_SHEPARD : CUBIC);
    else
        set_ladder(s, WEIGHT, AS_GIVEN, AS_GIVEN, AS_GIVEN);
    if (s->free_reach) {
        set_ladder(s, GROWTH, 0, 0, LAST_GROWTH);
        set_ladder(s, NEIGHBORS, 0, 0, LAST_NEIGHBORS);
    }
}

// Replaces *options, the caller's, with the best settings found from `start`.
static fcast_status run_search(fcast_trials *trials, const fcast_field_options *start, bool method_given,
                               fcast_field_options *options, fcast_error *error) {
    search s = {.trials = trials, .start = *start, .settings = *start, .score.total = INFINITY};
    set_ladders(&s, options, method_given);
    for (int stage = 0; stage < STAGES; stage++) {
        FCAST_TRY(fcast_progress(&options->monitor, "tuning", (double)stage / STAGES, error));
        FCAST_TRY(run_stage(&s, stage, error));
    }
    s.settings.monitor = options->monitor;
    *options = s.settings;
    return fcast_progress(&options->monitor, "tuning", 1, error);
}

static fcast_status tune(const fcast_samples *present, bool method_given, fcast_field_options *options,
                         bool *tuned, fcast_error *error) {
    fcast_field_options start = *options;
    start.monitor = (fcast_monitor){0};
    FCAST_TRY(fcast_choose_settings(present, 0, &start, error));
    fcast_trials *trials = NULL;
    FCAST_TRY(fcast_trials_open(present, &start, &trials, error));
    *tuned = trials != NULL;
    const fcast_status status = trials ? run_search(trials, &start, method_given, options, error) : FCAST_OK;
    fcast_trials_close(trials);
    return status;
}

static void note_result(const fcast_label *label, const fcast_field_options *options,
                        const fcast_validation *found) {
    fcast_note(&options->monitor, "%s: tuned to %s", label->name, fcast_settings_flags(options).text);
    if (!isnan(found->rms))
        fcast_note(&options->monitor, "%s: RMS error %.3g%s%s on held-out %s, against %.3g for the mean",
                   label->name, found->rms, label->units ? " " : "", label->units ? label->units : "",
                   found->held_out, found->baseline_rms);
}

fcast_status fcast_tune(const fcast_samples *samples, size_t variable, bool method_given,
                        fcast_field_options *options, fcast_validation *validation, fcast_error *error) {
    const fcast_label *label = &samples->variables[variable].label;
    fcast_samples *present = NULL;
    FCAST_TRY(fcast_samples_select(samples, variable, NULL, 0, &present, error));
    bool tuned = false;
    const fcast_status status =
        present->count > 0 ? tune(present, method_given, options, &tuned, error) : FCAST_OK;
    fcast_samples_free(present);
    FCAST_TRY(status);
    if (!tuned)
        fcast_warn(&options->monitor,
                   "%s has too few samples or profiles to tune on; using the untuned settings", label->name);
    FCAST_TRY(fcast_validate(samples, variable, options, validation, error));
    if (tuned)
        note_result(label, options, validation);
    return FCAST_OK;
}

fcast_status fcast_field_tune(const fcast_samples *samples, size_t variable, fcast_field_options *options,
                              double *rms_error, fcast_error *error) {
    if (!samples || !options)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "samples and options must not be NULL");
    if (variable >= samples->variable_count)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "there is no variable %zu; the samples have %zu, counted from 0", variable,
                          samples->variable_count);
    fcast_field_options settings;
    FCAST_TRY(fcast_field_options_import(options, &settings, error));
    const bool method_given = settings.method != FCAST_SHEPARD || settings.power > 0;
    fcast_validation found;
    FCAST_TRY(fcast_tune(samples, variable, method_given, &settings, &found, error));
    fcast_field_options_export(&settings, options);
    if (rms_error)
        *rms_error = found.rms;
    return FCAST_OK;
}
