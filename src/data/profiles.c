#include "src/data/profiles.h"

#include "kernels/memory.h"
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

// Leaves in first[i] the end of profile i's readings.
static void deal_rows(const fcast_samples *samples, const double *values, const fcast_places *places,
                      fcast_profiles *profiles) {
    size_t *first = profiles->first;
    for (size_t row = 0; row < samples->count; row++)
        if (places->of_row[row] != FCAST_NO_PLACE)
            first[places->of_row[row] + 1]++;
    for (size_t i = 0; i < places->count; i++)
        first[i + 1] += first[i];
    for (size_t row = 0; row < samples->count; row++)
        if (places->of_row[row] != FCAST_NO_PLACE)
            profiles->readings[first[places->of_row[row]]++] =
                (fcast_reading){samples->axes[2].data[row], values ? values[row] : 0};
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

static fcast_status gather(const fcast_samples *samples, const double *values, const fcast_places *places,
                           fcast_profiles *profiles, fcast_error *error) {
    FCAST_TRY(fcast_places_average(samples, NULL, places, &profiles->map, error));
    memset(profiles->map->axes[2].data, 0, places->count * sizeof(double));
    profiles->first = calloc(places->count + 1, sizeof *profiles->first);
    profiles->readings = fcast_allocate(places->readings, sizeof *profiles->readings);
    if (!profiles->first || !profiles->readings)
        return fcast_out_of_memory(error, "the profiles");
    deal_rows(samples, values, places, profiles);
    return FCAST_OK;
}

fcast_status fcast_profiles_gather(const fcast_samples *samples, const double *values, fcast_pooling pooling,
                                   fcast_profiles *profiles, fcast_error *error) {
    *profiles = (fcast_profiles){0};
    fcast_places places;
    fcast_status status =
        fcast_places_draw(samples, values, FCAST_ON_THE_MAP, FCAST_ALL_PLACES, &places, error);
    if (status == FCAST_OK)
        status = gather(samples, values, &places, profiles, error);
    fcast_places_free(&places);
    if (status == FCAST_OK)
        pool_levels(profiles, pooling);
    return status;
}

void fcast_profiles_free(fcast_profiles *profiles) {
    fcast_samples_free(profiles->map);
    free(profiles->first);
    free(profiles->readings);
    *profiles = (fcast_profiles){0};
}
