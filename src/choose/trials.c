#include "src/choose/trials.h"

#include "src/choose/folds.h"
#include "src/choose/history.h"
#include "src/choose/spacing.h"
#include "src/model/evaluate.h"

#include <math.h>
#include <stdlib.h>

enum {
    LEAST_GROUPS = 4,
    ENOUGH_SAMPLES = 1 << 19, // no further fold comes into play once trees of this many are built
    // Mean numbers of samples in range of a node, which decide how long a grid takes.
    LIGHT_WORK = 250,
    HEAVY_WORK = 750,
    SEARCH_WORK = 8 // finding a neighbour costs as much as blending this many samples
};

// A step that gains this share of the squared error is never chance.
#define SURE_GAIN 0.4
// In standard errors. A gain that comes from a single group is worth just one.
#define SIGNIFICANT 1.5

struct fcast_trials {
    const fcast_survey *survey;
    fcast_effort effort;
    fcast_folds folds;
    int used; // the folds in play
    fcast_field *fields[FCAST_FOLDS];
    fcast_field_options built; // what the fields were made with
    fcast_summary values;
    bool *counts; // for each tested sample; NULL before the first score
    double nodes[FCAST_AXES][FCAST_SPACING_QUERIES];
};

static bool needs_new_fields(const fcast_field_options *built, const fcast_field_options *wanted) {
    bool same = built->time_scale == wanted->time_scale && built->balance == wanted->balance &&
                built->detrend == wanted->detrend &&
                fcast_method_degree(built->method) == fcast_method_degree(wanted->method);
    for (int axis = 0; axis < 3; axis++)
        same = same && built->stretch[axis] == wanted->stretch[axis];
    return !same;
}

static fcast_status predict_fold(fcast_trials *trials, int fold, bool rebuild,
                                 const fcast_field_options *settings, fcast_error *error) {
    fcast_field **field = &trials->fields[fold];
    if (rebuild) {
        fcast_field_free(*field);
        *field = NULL;
        FCAST_TRY(fcast_folds_field(&trials->folds, fold, settings, field, error));
    }
    fcast_field_reblend(*field, settings);
    return fcast_folds_predict(&trials->folds, fold, *field, error);
}

// The folds are small, so each gets a thread of its own where there are several.
static fcast_status predict(fcast_trials *trials, const fcast_field_options *candidate, fcast_error *error) {
    fcast_field_options settings = candidate->by_sensor == FCAST_ON
                                       ? fcast_settings_for_snapshots(trials->survey, candidate)
                                       : *candidate;
    settings.fill = FCAST_FILL_NONE;
    settings.transform = FCAST_TRANSFORM_NONE; // the survey's values are transformed already
    settings.backend = FCAST_BACKEND_CPU;
    settings.threads = trials->used > 2 ? 1 : trials->survey->threads;
    settings.monitor = (fcast_monitor){0};
    const bool rebuild = !trials->fields[0] || needs_new_fields(&trials->built, &settings);
    trials->built = settings;
    fcast_error failures[FCAST_FOLDS];
    fcast_status statuses[FCAST_FOLDS];
    if (trials->used > 2) {
#pragma omp parallel for num_threads(trials->survey->threads) schedule(dynamic)
        for (int fold = 0; fold < trials->used; fold++)
            statuses[fold] = predict_fold(trials, fold, rebuild, &settings, &failures[fold]);
    } else {
        for (int fold = 0; fold < trials->used; fold++)
            statuses[fold] = predict_fold(trials, fold, rebuild, &settings, &failures[fold]);
    }
    for (int fold = 0; fold < trials->used; fold++)
        if (statuses[fold] != FCAST_OK)
            return fcast_fail(error, statuses[fold], "%s", failures[fold].message);
    return FCAST_OK;
}

static fcast_status measure_nodes(fcast_trials *trials, double *work, double *filled, fcast_error *error) {
    float values[FCAST_SPACING_QUERIES], counts[FCAST_SPACING_QUERIES];
    fcast_target nodes = fcast_spread_nodes(trials->survey->min, trials->survey->max, trials->nodes);
    const fcast_samples *places = trials->survey->places;
    for (size_t i = 0; fcast_is_timed(places) && i < FCAST_SPACING_QUERIES; i++)
        trials->nodes[FCAST_TIME][i] =
            places->axes[FCAST_TIME].data[i * places->count / FCAST_SPACING_QUERIES];
    nodes.at[FCAST_TIME] = fcast_is_timed(places) ? trials->nodes[FCAST_TIME] : NULL;
    fcast_sink arrays = fcast_sink_of_arrays(values, counts, NULL, NULL);
    FCAST_TRY(fcast_field_evaluate(trials->fields[0], &nodes, &arrays, NULL, error));
    const double each = trials->built.by_level == FCAST_ON ? 1
                        : trials->built.neighbors > 0      ? SEARCH_WORK
                                                           : trials->effort.thinning;
    *work = *filled = 0;
    for (size_t i = 0; i < FCAST_SPACING_QUERIES; i++) {
        *work += counts[i] * each / FCAST_SPACING_QUERIES;
        *filled += isnan(values[i]) ? 0 : 1.0 / FCAST_SPACING_QUERIES;
    }
    return FCAST_OK;
}

// Settings that make a grid slower have to earn their place: this multiplies their errors.
static double handicap(const fcast_field_options *settings, double work) {
    const double polynomial = fcast_method_degree(settings->method) > 0 ? 0.05 : 0;
    const double adaptive = settings->neighbors > 0 ? 0.01 : 0;
    return 1 + polynomial + adaptive + 0.01 * log2(fmax(work / LIGHT_WORK, 1)) +
           0.1 * log2(fmax(work / HEAVY_WORK, 1));
}

static fcast_status choose_counted(fcast_trials *trials, size_t tested, fcast_error *error) {
    trials->counts = calloc(tested + 1, sizeof *trials->counts);
    if (!trials->counts)
        return fcast_out_of_memory(error, "the search for settings");
    for (size_t i = 0; i < tested; i++)
        trials->counts[i] = !isnan(trials->folds.predictions[i]);
    return FCAST_OK;
}

fcast_status fcast_trials_score(fcast_trials *trials, const fcast_field_options *candidate,
                                fcast_score *score, fcast_error *error) {
    const fcast_folds *folds = &trials->folds;
    const size_t tested = folds->first[trials->used];
    double work = 0;
    *score = (fcast_score){0};
    FCAST_TRY(predict(trials, candidate, error));
    FCAST_TRY(measure_nodes(trials, &work, &score->filled, error));
    if (!trials->counts)
        FCAST_TRY(choose_counted(trials, tested, error));
    const double factor = handicap(candidate, work), range = trials->values.max - trials->values.min;
    for (size_t i = 0; i < tested && range > 0; i++) {
        const uint32_t row = folds->rows[i];
        const double predicted = isnan(folds->predictions[i]) ? trials->values.mean : folds->predictions[i];
        const double miss =
            trials->counts[i] ? factor * (predicted - folds->samples->variables[0].data[row]) / range : 0;
        score->parts[folds->layout->group[row] % FCAST_SCORE_PARTS] += miss * miss;
        score->total += miss * miss;
    }
    return FCAST_OK;
}

bool fcast_score_beats(const fcast_score *score, const fcast_score *best, double least_gain) {
    const double gain = best->total - score->total;
    double variance = 0;
    for (size_t i = 0; i < FCAST_SCORE_PARTS; i++)
        variance += pow(best->parts[i] - score->parts[i] - gain / FCAST_SCORE_PARTS, 2);
    return gain > least_gain * best->total &&
           gain > fmin(SIGNIFICANT * sqrt(variance), SURE_GAIN * best->total);
}

fcast_status fcast_trials_open(const fcast_survey *survey, fcast_effort effort, fcast_trials **trials,
                               fcast_error *error) {
    *trials = NULL;
    const fcast_samples *places = survey->places;
    const double groups = fmin((double)survey->layout.group_count, (double)places->count);
    if (groups < LEAST_GROUPS)
        return FCAST_OK;
    fcast_trials *opened = calloc(1, sizeof *opened);
    if (!opened)
        return fcast_out_of_memory(error, "the search for settings");
    const double wanted =
        fmin((double)ENOUGH_SAMPLES / (double)places->count, (double)effort.groups * FCAST_FOLDS / groups);
    opened->survey = survey;
    opened->effort = effort;
    opened->used = (int)fmin(fmin(ceil(wanted), FCAST_FOLDS), groups);
    opened->values = fcast_summarise(places->variables[0].data, places->count);
    const fcast_status status = fcast_folds_deal(
        places, &survey->layout, effort.tested * FCAST_FOLDS / (size_t)opened->used, &opened->folds, error);
    if (status == FCAST_OK)
        *trials = opened;
    else
        fcast_trials_close(opened);
    return status;
}

void fcast_trials_close(fcast_trials *trials) {
    if (!trials)
        return;
    for (int fold = 0; fold < trials->used; fold++)
        fcast_field_free(trials->fields[fold]);
    fcast_folds_free(&trials->folds);
    free(trials->counts);
    free(trials);
}
