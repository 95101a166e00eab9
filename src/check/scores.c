#include "src/check/scores.h"

#include "kernels/memory.h"
#include "src/check/outliers.h"

#include <math.h>
#include <stdlib.h>

static int listed_neighbors(const fcast_diagnostics *d, size_t i) {
    return fcast_listed(d->neighbor_index + i * (size_t)d->k, d->k);
}

// The least distance above 0 that a list reaches to; infinite where all samples coincide with their lists.
static float least_reach(const fcast_diagnostics *d) {
    float least = INFINITY;
    for (size_t i = 0; i < d->count; i++) {
        const int listed = listed_neighbors(d, i);
        const float reach = listed > 0 ? d->neighbor_distance[i * (size_t)d->k + (size_t)listed - 1] : 0;
        if (reach > 0 && reach < least)
            least = reach;
    }
    return least;
}

// A sample that coincides with all its neighbours is as dense as the densest other, and not infinitely so.
static void measure_crowding(fcast_diagnostics *d, size_t i, float least) {
    const float *distances = d->neighbor_distance + i * (size_t)d->k;
    const int listed = listed_neighbors(d, i);
    double sum = 0;
    for (int j = 0; j < listed; j++)
        sum += distances[j];
    const double reach = listed > 0 ? fmaxf(distances[listed - 1], least) : INFINITY;
    d->spacing[i] = listed > 0 ? (float)(sum / listed) : NAN;
    d->density[i] = isfinite(reach) ? (float)(listed / (4 * M_PI / 3 * reach * reach * reach)) : NAN;
}

// Summing differences keeps a constant field's residual at exactly 0.
static float shepard_residual(const fcast_diagnostics *d, const double *values, size_t i) {
    const uint32_t *neighbors = d->neighbor_index + i * (size_t)d->k;
    const float *distances = d->neighbor_distance + i * (size_t)d->k;
    const int listed = listed_neighbors(d, i);
    double sum = 0, weights = 0;
    for (int j = 0; j < listed; j++) {
        const double ratio = distances[j] > 0 ? (double)distances[0] / distances[j] : 1;
        sum += ratio * ratio * (values[i] - values[neighbors[j]]);
        weights += ratio * ratio;
    }
    return listed > 0 ? (float)(sum / weights) : NAN;
}

void fcast_diagnostics_measure(const fcast_index *index, const double *values, fcast_diagnostics *d) {
    const float least = least_reach(d);
#pragma omp parallel for num_threads(index->threads) schedule(static)
    for (size_t i = 0; i < d->count; i++) {
        measure_crowding(d, i, least);
        d->residual[i] = values ? shepard_residual(d, values, i) : NAN;
        d->outlier_score[i] = NAN;
    }
}

// `values` is in the index's input order, or NULL.
static fcast_status fill_columns(const fcast_index *index, const double *values, fcast_diagnostics *d,
                                 fcast_error *error) {
    fcast_diagnostics_measure(index, values, d);
    return values && d->count > 1 ? fcast_score_outliers(index, values, d, error) : FCAST_OK;
}

fcast_status fcast_diagnostics_score(const fcast_index *index, const double *values,
                                     fcast_diagnostics *diagnostics, fcast_error *error) {
    if (!values || !index->rows)
        return fill_columns(index, values, diagnostics, error);
    double *indexed = fcast_allocate(index->count, sizeof *indexed);
    if (!indexed)
        return fcast_out_of_memory(error, "the diagnostics");
    for (size_t i = 0; i < index->count; i++)
        indexed[i] = values[index->rows[i]];
    const fcast_status status = fill_columns(index, indexed, diagnostics, error);
    free(indexed);
    return status;
}
