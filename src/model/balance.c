#include "src/model/balance.h"

#include "kernels/memory.h"
#include "src/base/quantile.h"
#include "src/data/places.h"

#include <math.h>
#include <stdlib.h>

enum { MEASURED_PLACES = 1024, BATCH = 1 << 18 };

// Samples are counted within this share of the reach: wide enough to hold a few of a sparse profile.
#define COUNTED_REACH (1.0 / 3)

static fcast_status median_distance(const fcast_index *index, const fcast_samples *places, int k, double *median,
                                    fcast_error *error) {
    uint32_t *indices = fcast_allocate(places->count, (size_t)k * sizeof *indices);
    float *distances = fcast_allocate(places->count, (size_t)k * sizeof *distances);
    const fcast_target points = fcast_target_of_samples(places);
    const fcast_status status = indices && distances ? fcast_index_nearest(index, &points, k, indices, distances, error)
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

// `room` holds four doubles for each sample of a batch.
static fcast_status count_around(const fcast_index *index, const fcast_samples *samples, double radius, double *room,
                                 float *counts, fcast_error *error) {
    const fcast_blend blend = {.weight = FCAST_WEIGHT_CRESSMAN,
                               .radius = (float)fmin(fmax(radius / index->metric.unit, 1e-18), 1e17),
                               .power = 2,
                               .min_samples = 1};
    for (size_t first = 0; first < index->count; first += BATCH) {
        const size_t count = index->count - first < BATCH ? index->count - first : BATCH;
        for (size_t axis = 0; axis < 3; axis++)
            for (size_t i = 0; i < count; i++)
                room[axis * count + i] = samples->axes[axis].data[index->rows ? index->rows[first + i] : first + i];
        const fcast_target points = fcast_target_points(count, room, room + count, room + 2 * count);
        const fcast_results results = {.values = (float *)(room + 3 * count), .counts = counts + first};
        FCAST_TRY(fcast_index_blend(index, &blend, &points, &results, error));
    }
    return FCAST_OK;
}

fcast_status fcast_balance_masses(const fcast_index *index, const fcast_samples *samples,
                                  const fcast_field_options *settings, float *masses, fcast_error *error) {
    double reach = 0;
    FCAST_TRY(typical_reach(index, samples, settings, &reach, error));
    for (size_t i = 0; i < index->count; i++)
        masses[i] = 1;
    const fcast_payload anything = {.values = masses};
    FCAST_TRY(fcast_engine_status(index->engine, index->engine->calls->load(index->engine, &anything), error));
    double *room = fcast_allocate(index->count < BATCH ? index->count : BATCH, 4 * sizeof *room);
    if (!room)
        return fcast_out_of_memory(error, "the samples' masses");
    const fcast_status status = count_around(index, samples, COUNTED_REACH * reach, room, masses, error);
    free(room);
    for (size_t i = 0; i < index->count; i++)
        masses[i] = masses[i] > 1 ? 1 / masses[i] : 1;
    return status;
}
