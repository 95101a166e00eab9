#include "src/model/balance.h"

#include "kernels/memory.h"
#include "src/base/quantile.h"
#include "src/data/places.h"

#include <math.h>
#include <stdlib.h>

enum { MEASURED_PLACES = 1024 };

// Samples are counted within this share of the reach: wide enough to hold a few of a sparse profile.
#define COUNTED_REACH (1.0 / 3)
// Those in one cell, of this share of that, share a count, so that a crowd does not take the square of its
// number.
#define CELL 0.2

static fcast_status median_distance(const fcast_index *index, const fcast_samples *places, int k,
                                    double *median, fcast_error *error) {
    uint32_t *indices = fcast_allocate(places->count, (size_t)k * sizeof *indices);
    float *distances = fcast_allocate(places->count, (size_t)k * sizeof *distances);
    const fcast_target points = fcast_target_of_samples(places);
    const fcast_status status = indices && distances
                                    ? fcast_index_nearest(index, &points, k, indices, distances, error)
                                    : fcast_out_of_memory(error, "the samples' masses");
    double last[MEASURED_PLACES];
    for (size_t i = 0; status == FCAST_OK && i < places->count; i++)
        last[i] = distances[(i + 1) * (size_t)k - 1];
    *median = status == FCAST_OK ? fcast_quantile(last, places->count, 0.5) : 0;
    free(indices);
    free(distances);
    return status;
}

// The radius, or else the median distance from a sample to its last neighbour.
static fcast_status typical_reach(const fcast_index *index, const fcast_samples *samples,
                                  const fcast_field_options *settings, double *reach, fcast_error *error) {
    *reach = settings->radius;
    if (settings->neighbors == 0)
        return FCAST_OK;
    fcast_samples *places = NULL;
    FCAST_TRY(fcast_samples_thin(samples, NULL, MEASURED_PLACES, &places, error));
    const int k = (int)fmin(fmin(settings->neighbors + 1, FCAST_MAX_NEIGHBORS), (double)index->count);
    const fcast_status status = median_distance(index, places, k, reach, error);
    fcast_samples_free(places);
    return status;
}

static fcast_status count_at(const fcast_index *index, const fcast_samples *middles,
                             const fcast_places *cells, double radius, float *masses, fcast_error *error) {
    float *counts = fcast_allocate(middles->count, 2 * sizeof *counts);
    if (!counts)
        return fcast_out_of_memory(error, "the samples' masses");
    const fcast_blend blend = {.weight = FCAST_WEIGHT_CRESSMAN,
                               .radius = (float)fmin(fmax(radius / index->metric.unit, 1e-18), 1e17),
                               .power = 2,
                               .min_samples = 1};
    const fcast_target points = fcast_target_of_samples(middles);
    const fcast_status status = fcast_index_blend(
        index, &blend, &points, &(fcast_results){.values = counts + middles->count, .counts = counts}, error);
    for (size_t i = 0; status == FCAST_OK && i < index->count; i++)
        masses[i] = 1 / fmaxf(counts[cells->of_row[index->rows ? index->rows[i] : i]], 1);
    free(counts);
    return status;
}

fcast_status fcast_balance_masses(const fcast_index *index, const fcast_samples *samples,
                                  const fcast_field_options *settings, float *masses, fcast_error *error) {
    double reach = 0, sides[FCAST_AXES];
    FCAST_TRY(typical_reach(index, samples, settings, &reach, error));
    for (size_t i = 0; i < index->count; i++)
        masses[i] = 1;
    const fcast_payload anything = {.values = masses};
    FCAST_TRY(
        fcast_engine_status(index->engine, index->engine->calls->load(index->engine, &anything), error));
    fcast_axis_lengths(samples, sides);
    for (int axis = 0; axis < 3; axis++)
        sides[axis] = CELL * COUNTED_REACH * reach / (sides[axis] * settings->stretch[axis]);
    sides[FCAST_TIME] = settings->time_scale > 0 ? CELL * COUNTED_REACH * reach / settings->time_scale : 0;
    fcast_places cells;
    fcast_samples *middles = NULL;
    fcast_status status = fcast_places_in_cells(samples, sides, &cells, &middles, error);
    if (status == FCAST_OK)
        status = count_at(index, middles, &cells, COUNTED_REACH * reach, masses, error);
    fcast_places_free(&cells);
    fcast_samples_free(middles);
    return status;
}
