#include "src/check/in_time.h"

#include "src/check/outliers.h"
#include "src/check/scores.h"
#include "src/check/sensors.h"
#include "src/data/windows.h"
#include "src/model/settings.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    FEWEST_SENSORS = 4
}; // among fewer there is no telling which is wrong, so each is judged by its own log

typedef struct inquiry {
    const fcast_index *index;
    const fcast_samples *samples;
    const double *values;
    const fcast_field_options *settings;
    fcast_network network; // has no samples unless sensors judge each other
} inquiry;

static void keep_within_window(const inquiry *q, fcast_diagnostics *lists) {
    const fcast_window window = {q->samples->clock, fcast_window_width(q->settings), q->settings->cycle};
    const double *times = q->samples->axes[FCAST_TIME].data;
#pragma omp parallel for num_threads(q->index->threads) schedule(static)
    for (size_t row = 0; row < lists->count; row++) {
        const fcast_interval around = fcast_window_around(&window, times[row]);
        uint32_t *list = lists->neighbor_index + row * (size_t)lists->k;
        float *distances = lists->neighbor_distance + row * (size_t)lists->k;
        int kept = 0;
        for (int n = 0, listed = fcast_listed(list, lists->k); n < listed; n++) {
            list[kept] = list[n];
            distances[kept] = distances[n];
            kept += fcast_interval_holds(around, fcast_phase_of(window.clock, window.cycle, times[list[n]]));
        }
        fcast_end_list(lists, row, kept);
    }
}

static fcast_status list_neighbors(const inquiry *q, fcast_diagnostics *lists, fcast_error *error) {
    if (q->network.samples)
        fcast_network_neighbors(&q->network, q->index->threads, lists);
    else
        FCAST_TRY(fcast_index_neighbors(q->index, lists->k, lists->neighbor_index, lists->neighbor_distance,
                                        error));
    if (q->settings->window > 0)
        keep_within_window(q, lists);
    return FCAST_OK;
}

// Sites differ by more than a drift does. So sensors are scored again without their usual offsets, and the
// higher score counts. `scores` has the first.
static fcast_status score_changes(const inquiry *q, fcast_diagnostics *lists, float *scores,
                                  fcast_error *error) {
    double *anomalies = fcast_network_anomalies(&q->network, lists, q->values);
    if (!anomalies)
        return fcast_out_of_memory(error, "the outlier scores");
    const fcast_status status = fcast_score_outliers(q->index, anomalies, lists, error);
    for (size_t row = 0; status == FCAST_OK && row < lists->count; row++)
        scores[row] = fmaxf(scores[row], lists->outlier_score[row]);
    free(anomalies);
    return status;
}

// `judges` has lists that are long enough, and room for scores that is not that of `scores`.
static fcast_status score(const inquiry *q, fcast_diagnostics *judges, float *scores, fcast_error *error) {
    FCAST_TRY(fcast_score_outliers(q->index, q->values, judges, error));
    memcpy(scores, judges->outlier_score, judges->count * sizeof *scores);
    if (q->network.samples)
        FCAST_TRY(score_changes(q, judges, scores, error));
    for (size_t row = 0; row < judges->count; row++)
        scores[row] = judges->neighbor_index[row * (size_t)judges->k] == FCAST_NO_SAMPLE ? NAN : scores[row];
    return FCAST_OK;
}

static fcast_status examine(const inquiry *q, fcast_diagnostics *found, fcast_error *error) {
    FCAST_TRY(list_neighbors(q, found, error));
    fcast_diagnostics_measure(q->index, q->values, found);
    if (!q->values)
        return FCAST_OK;
    const bool is_short = found->k < FCAST_FEWEST_JUDGES;
    fcast_diagnostics spare;
    FCAST_TRY(fcast_diagnostics_allocate(found->count, is_short ? FCAST_FEWEST_JUDGES : 1, &spare, error));
    fcast_diagnostics judges = is_short ? spare : *found;
    judges.outlier_score = spare.outlier_score;
    fcast_status status = is_short ? list_neighbors(q, &judges, error) : FCAST_OK;
    if (status == FCAST_OK)
        status = score(q, &judges, found->outlier_score, error);
    fcast_diagnostics_free(&spare);
    return status;
}

fcast_status fcast_diagnose_in_time(const fcast_index *index, const fcast_samples *samples,
                                    const double *values, const fcast_field_options *settings,
                                    fcast_diagnostics *found, fcast_error *error) {
    inquiry q = {index, samples, values, settings, {0}};
    const int k = found->k > FCAST_FEWEST_JUDGES ? found->k : FCAST_FEWEST_JUDGES;
    fcast_status status = settings->by_sensor == FCAST_ON
                              ? fcast_network_open(samples, settings, k, &q.network, error)
                              : FCAST_OK;
    if (q.network.sensors.count < FEWEST_SENSORS)
        q.network.samples = NULL;
    if (status == FCAST_OK)
        status = examine(&q, found, error);
    fcast_network_free(&q.network);
    return status;
}
