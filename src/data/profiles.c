#include "src/data/profiles.h"

#include "kernels/memory.h"
#include "src/data/casts.h"
#include "src/data/places.h"

#include <stdlib.h>
#include <string.h>

static int compare_readings(const void *first, const void *second) {
    const fcast_reading *a = first, *b = second;
    return a->z != b->z ? (a->z > b->z) - (a->z < b->z) : (a->value > b->value) - (a->value < b->value);
}

static void sort_readings(fcast_reading *readings, size_t count) {
    size_t sorted = 1;
    while (sorted < count && compare_readings(&readings[sorted - 1], &readings[sorted]) <= 0)
        sorted++;
    if (sorted < count)
        qsort(readings, count, sizeof *readings, compare_readings);
}

// The readings are at one z, in order of value.
static fcast_reading pooled(const fcast_reading *readings, size_t count, fcast_pooling pooling) {
    fcast_reading middle = readings[(count - 1) / 2];
    double excess = 0;
    for (size_t i = 0; pooling == FCAST_POOL_MEAN && i < count; i++)
        excess += readings[i].value - middle.value;
    middle.value += excess / (double)count;
    return middle;
}

static void pool_levels(fcast_profiles *profiles, fcast_pooling pooling) {
    fcast_reading *readings = profiles->readings;
    size_t kept = 0, next = 0;
    for (size_t i = 0; i < profiles->map->count; i++) {
        const size_t end = profiles->first[i];
        sort_readings(readings + next, end - next);
        profiles->first[i] = kept;
        while (next < end) {
            const size_t level = next;
            while (next < end && readings[next].z == readings[level].z)
                next++;
            readings[kept++] = pooled(readings + level, next - level, pooling);
        }
    }
    profiles->first[profiles->map->count] = kept;
}

// `along` is the column that the readings are ordered by.
static fcast_status deal_rows(const fcast_samples *samples, const double *values, const double *along,
                              const fcast_places *places, fcast_profiles *profiles, fcast_error *error) {
    FCAST_TRY(fcast_places_average(samples, NULL, places, &profiles->map, error));
    size_t *ends = profiles->first = calloc(places->count + 1, sizeof *profiles->first);
    profiles->readings = fcast_allocate(places->readings, sizeof *profiles->readings);
    if (!ends || !profiles->readings)
        return fcast_out_of_memory(error, "the profiles");
    fcast_places_count_rows(places, samples->count, ends);
    for (size_t row = 0; row < samples->count; row++)
        if (places->of_row[row] != FCAST_NO_PLACE)
            profiles->readings[ends[places->of_row[row]]++] =
                (fcast_reading){along[row], values ? values[row] : 0};
    return FCAST_OK;
}

static fcast_status gather(const fcast_samples *samples, const double *values, const double *along,
                           fcast_place_axes axes, fcast_pooling pooling, fcast_profiles *profiles,
                           fcast_error *error) {
    fcast_places places;
    fcast_status status = fcast_places_draw(samples, values, axes, FCAST_ALL_PLACES, &places, error);
    if (status == FCAST_OK)
        status = deal_rows(samples, values, along, &places, profiles, error);
    fcast_places_free(&places);
    if (status == FCAST_OK)
        pool_levels(profiles, pooling);
    return status;
}

static fcast_status gather_casts(const fcast_samples *samples, const double *values, fcast_pooling pooling,
                                 fcast_profiles *profiles, fcast_error *error) {
    double *times = NULL;
    fcast_status status = fcast_cast_times(samples, values, &times, error);
    fcast_samples casts = *samples;
    casts.axes[2].data = casts.axes[FCAST_TIME].data = times;
    if (status == FCAST_OK)
        status = gather(&casts, values, samples->axes[2].data, FCAST_IN_SPACE, pooling, profiles, error);
    free(times);
    return status;
}

fcast_status fcast_profiles_gather(const fcast_samples *samples, const double *values, fcast_pooling pooling,
                                   fcast_profiles *profiles, fcast_error *error) {
    *profiles = (fcast_profiles){0};
    FCAST_TRY(fcast_is_timed(samples) ? gather_casts(samples, values, pooling, profiles, error)
                                      : gather(samples, values, samples->axes[2].data, FCAST_ON_THE_MAP,
                                               pooling, profiles, error));
    memset(profiles->map->axes[2].data, 0, profiles->map->count * sizeof(double));
    return FCAST_OK;
}

fcast_status fcast_logs_gather(const fcast_samples *samples, const double *values, const double *times,
                               fcast_pooling pooling, fcast_profiles *logs, fcast_error *error) {
    *logs = (fcast_profiles){0};
    const fcast_samples sensors = fcast_timeless(samples);
    return gather(&sensors, values, times, FCAST_IN_SPACE, pooling, logs, error);
}

void fcast_profiles_free(fcast_profiles *profiles) {
    fcast_samples_free(profiles->map);
    free(profiles->first);
    free(profiles->readings);
    *profiles = (fcast_profiles){0};
}
