#include "src/choose/trials.h"

#include "kernels/memory.h"
#include "src/base/quantile.h"
#include "src/choose/scouts.h"
#include "src/choose/settings.h"
#include "src/model/field.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_TESTED = 20000, // over all folds, in play or not
    NODES = FCAST_SCOUTS,
    LEAST_GROUPS = 4,
    // No further fold comes into play once those in play have tested or built this much.
    ENOUGH_GROUPS = 4000,
    ENOUGH_SAMPLES = 1 << 19,
    // Mean numbers of samples in range of a node, which decide how long a grid takes.
    LIGHT_WORK = 250,
    HEAVY_WORK = 1500,
    SEARCH_WORK = 8 // finding a neighbour costs as much as blending this many samples
};

struct fcast_trials {
    fcast_folds folds;
    int used; // the folds in play
    fcast_field *fields[FCAST_FOLDS];
    fcast_field_options built; // what the fields were made with
    bool is_built;

    double nodes[3][NODES];
    // Distances to the nearest sample that makes up min_samples, under the built stretch.
    double node_gaps[NODES], tested_gaps[MOST_TESTED];
    double least_radius;
    // What the starting settings answer.
    bool node_filled[NODES];
    size_t filled, answered;
    double most_work;
    double group_reach; // between profiles or tracks, the starting radius at an x stretch of 1; else 0

    float predictions[MOST_TESTED];
};

static size_t tested_count(const fcast_trials *trials) {
    return trials->folds.first[trials->used];
}

static bool needs_new_fields(const fcast_trials *trials, const fcast_field_options *wanted) {
    const fcast_field_options *built = &trials->built;
    bool same = trials->is_built && built->balance == wanted->balance && built->detrend == wanted->detrend &&
                fcast_method_degree(built->method) == fcast_method_degree(wanted->method);
    for (int axis = 0; axis < 3; axis++)
        same = same && built->stretch[axis] == wanted->stretch[axis];
    return !same;
}

static void free_fields(fcast_trials *trials) {
    for (int fold = 0; fold < trials->used; fold++) {
        fcast_field_free(trials->fields[fold]);
        trials->fields[fold] = NULL;
    }
    trials->is_built = false;
}

// ---- Coverage ----

// Lowers each of `gaps` to its point's distance from its k-th nearest sample in this field.
static fcast_status lower_gaps(fcast_field *field, int k, size_t count, const double *const at[3],
                               double *gaps, fcast_error *error) {
    uint32_t *rows = fcast_allocate(count, (size_t)k * sizeof *rows);
    float *distances = fcast_allocate(count, (size_t)k * sizeof *distances);
    fcast_status status = rows && distances ? FCAST_OK : fcast_out_of_memory(error, "tuning");
    if (status == FCAST_OK && count > 0)
        status = fcast_field_neighbors(field, count, at[0], at[1], at[2], k, rows, distances, error);
    for (size_t i = 0; status == FCAST_OK && i < count; i++)
        gaps[i] = fmin(gaps[i], distances[(i + 1) * (size_t)k - 1]);
    free(rows);
    free(distances);
    return status;
}

static fcast_status measure_gaps(fcast_trials *trials, fcast_error *error) {
    const fcast_folds *folds = &trials->folds;
    const int k = (int)fmin(trials->built.min_samples, FCAST_MAX_NEIGHBORS);
    for (size_t i = 0; i < NODES; i++)
        trials->node_gaps[i] = INFINITY;
    for (size_t i = 0; i < tested_count(trials); i++)
        trials->tested_gaps[i] = INFINITY;
    const double *const nodes[3] = {trials->nodes[0], trials->nodes[1], trials->nodes[2]};
    for (int fold = 0; fold < trials->used; fold++) {
        const size_t first = folds->first[fold], count = folds->first[fold + 1] - first;
        const double *const at[3] = {folds->at[0] + first, folds->at[1] + first, folds->at[2] + first};
        FCAST_TRY(lower_gaps(trials->fields[fold], k, count, at, trials->tested_gaps + first, error));
        if (fold < 2) // between them, two folds hold every sample
            FCAST_TRY(lower_gaps(trials->fields[fold], k, NODES, nodes, trials->node_gaps, error));
    }
    return FCAST_OK;
}

static size_t count_within(const double *gaps, size_t count, double radius) {
    size_t within = 0;
    for (size_t i = 0; i < count; i++)
        within += radius == 0 || gaps[i] <= radius ? 1 : 0;
    return within;
}

// The least radius that answers nearly every held-out sample and fills as many nodes as the starting settings
// do, nearly all of them the same nodes. Without the last, a great vertical stretch could empty the layers
// between standard depths, where no sample is there to object.
static double least_radius(const fcast_trials *trials) {
    double gaps[MOST_TESTED];
    const size_t tested = tested_count(trials);
    memcpy(gaps, trials->tested_gaps, tested * sizeof *gaps);
    const double most = fcast_quantile(gaps, tested, 0.96), all = fcast_quantile(gaps, tested, 0.998);
    const double for_samples = fmin(1.15 * all, 2 * most);

    memcpy(gaps, trials->node_gaps, sizeof trials->node_gaps);
    const double share = (double)trials->filled / NODES;
    const double for_share = fcast_quantile(gaps, NODES, share) * (share == 1 ? 1.15 : 1);
    size_t count = 0;
    for (size_t i = 0; i < NODES; i++)
        if (trials->node_filled[i])
            gaps[count++] = trials->node_gaps[i];
    const double for_nodes = count > 0 ? fmax(for_share, fcast_quantile(gaps, count, 0.95)) : 0;
    // The margin is for rounding. Groups are too few to show that a reach over less of the map would do.
    return fmax(1.04 * fmax(for_samples, for_nodes), trials->group_reach * sqrt(trials->built.stretch[0]));
}

static bool keeps_coverage(const fcast_trials *trials, double radius) {
    return count_within(trials->node_gaps, NODES, radius) + NODES / 100 >= trials->filled &&
           count_within(trials->tested_gaps, tested_count(trials), radius) + tested_count(trials) / 200 >=
               trials->answered;
}

// ---- Trials ----

static fcast_field_options for_scoring(const fcast_field_options *options) {
    fcast_field_options scored = *options;
    scored.fill = FCAST_FILL_NEAREST;
    scored.backend = FCAST_BACKEND_CPU;
    scored.monitor = (fcast_monitor){0};
    return scored;
}

static fcast_status build_fields(fcast_trials *trials, const fcast_field_options *options,
                                 fcast_error *error) {
    free_fields(trials);
    trials->built = for_scoring(options);
    for (int fold = 0; fold < trials->used; fold++)
        FCAST_TRY(fcast_folds_field(&trials->folds, fold, &trials->built, &trials->fields[fold], error));
    trials->is_built = true;
    FCAST_TRY(measure_gaps(trials, error));
    trials->least_radius = least_radius(trials);
    return FCAST_OK;
}

static fcast_status measure_work(const fcast_trials *trials, const fcast_field_options *settings,
                                 double *work, fcast_error *error) {
    float values[NODES], counts[NODES];
    const double *const nodes[3] = {trials->nodes[0], trials->nodes[1], trials->nodes[2]};
    FCAST_TRY(fcast_field_probe_results(trials->fields[0], NODES, nodes,
                                        &(fcast_results){.values = values, .counts = counts}, error));
    *work = 0;
    for (size_t i = 0; i < NODES; i++)
        *work += counts[i] * (settings->neighbors > 0 ? SEARCH_WORK : 1.0) / NODES;
    return FCAST_OK;
}

// Settings that make a grid slower have to earn their place.
static double handicap(const fcast_field_options *settings, double work) {
    const double polynomial = fcast_method_degree(settings->method) > 0 ? 0.05 : 0;
    const double adaptive = settings->neighbors > 0 ? 0.01 : 0;
    return 1 + polynomial + adaptive + 0.01 * log2(fmax(work / LIGHT_WORK, 1));
}

static fcast_status measure_error(fcast_trials *trials, double factor, fcast_score *score,
                                  fcast_error *error) {
    for (int fold = 0; fold < trials->used; fold++)
        FCAST_TRY(
            fcast_folds_predict(&trials->folds, fold, trials->fields[fold], trials->predictions, error));
    const double *values = trials->folds.samples->variables[0].data;
    *score = (fcast_score){0};
    for (size_t i = 0; i < tested_count(trials); i++) {
        const uint32_t row = trials->folds.rows[i];
        const double miss = factor * (trials->predictions[i] - values[row]);
        score->parts[trials->folds.layout.group[row] % FCAST_SCORE_PARTS] += miss * miss;
        score->total += miss * miss;
    }
    return FCAST_OK;
}

fcast_status fcast_trials_score(fcast_trials *trials, fcast_field_options *candidate, double growth,
                                fcast_score *score, fcast_error *error) {
    score->total = INFINITY;
    if (needs_new_fields(trials, candidate))
        FCAST_TRY(build_fields(trials, candidate, error));
    if (growth > 0 && isnormal(trials->least_radius))
        candidate->radius = fcast_round_setting(growth * trials->least_radius);
    else if (!keeps_coverage(trials, candidate->radius))
        return FCAST_OK;
    const fcast_field_options scored = for_scoring(candidate);
    for (int fold = 0; fold < trials->used; fold++)
        FCAST_TRY(fcast_field_reblend(trials->fields[fold], &scored, error));
    double work = 0;
    FCAST_TRY(measure_work(trials, candidate, &work, error));
    if (work > trials->most_work)
        return FCAST_OK;
    return measure_error(trials, handicap(candidate, work), score, error);
}

static fcast_status start_trials(fcast_trials *trials, const fcast_field_options *start, fcast_error *error) {
    fcast_scouts_spread(trials->folds.samples, trials->nodes);
    if (trials->folds.layout.kind != FCAST_SCATTERED)
        trials->group_reach = start->radius / sqrt(start->stretch[0]);
    FCAST_TRY(build_fields(trials, start, error));
    for (size_t i = 0; i < NODES; i++)
        trials->node_filled[i] = count_within(&trials->node_gaps[i], 1, start->radius) == 1;
    trials->filled = count_within(trials->node_gaps, NODES, start->radius);
    trials->answered = count_within(trials->tested_gaps, tested_count(trials), start->radius);
    trials->least_radius = least_radius(trials);
    double work = 0;
    FCAST_TRY(measure_work(trials, start, &work, error));
    trials->most_work = fmax(2 * work, HEAVY_WORK);
    return FCAST_OK;
}

static fcast_status deal(fcast_trials *trials, const fcast_samples *samples, int threads,
                         fcast_error *error) {
    fcast_folds *folds = &trials->folds;
    FCAST_TRY(fcast_folds_deal(samples, threads, folds, error));
    const double wanted = fmin((double)ENOUGH_SAMPLES / (double)samples->count,
                               (double)ENOUGH_GROUPS * FCAST_FOLDS / (double)folds->layout.group_count);
    trials->used = (int)fmin(ceil(wanted), folds->count);
    return fcast_folds_pick(folds, trials->used == 1 ? MOST_TESTED : MOST_TESTED / 2, error);
}

fcast_status fcast_trials_open(const fcast_samples *samples, const fcast_field_options *start,
                               fcast_trials **trials, fcast_error *error) {
    *trials = NULL;
    fcast_trials *opened = calloc(1, sizeof *opened);
    if (!opened)
        return fcast_out_of_memory(error, "tuning");
    fcast_status status = deal(opened, samples, start->threads, error);
    const bool enough = opened->folds.layout.group_count >= LEAST_GROUPS && tested_count(opened) > 0;
    if (status == FCAST_OK && enough)
        status = start_trials(opened, start, error);
    if (status == FCAST_OK && enough)
        *trials = opened;
    else
        fcast_trials_close(opened);
    return status;
}

void fcast_trials_close(fcast_trials *trials) {
    if (!trials)
        return;
    free_fields(trials);
    fcast_folds_free(&trials->folds);
    free(trials);
}

fcast_layout_kind fcast_trials_layout(const fcast_trials *trials) {
    return trials->folds.layout.kind;
}
