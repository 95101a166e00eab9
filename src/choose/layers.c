// The change along every profile, or else along the mean one, is summed in thin bins. The busiest bins, which
// hold half of it, are to get a fixed number of layers.
#include "src/choose/layers.h"

#include "src/choose/layout.h"
#include "src/data/places.h"
#include "src/model/trend.h"

#include <math.h>
#include <stdlib.h>

enum { BINS = 1024, BUSY_LAYERS = 20, ROUNDING = 32, PLACES = 1 << 15 };

#define LAYERED 0.5 // the share of the variance that a mean profile must explain to count

typedef struct histogram {
    double low, per_bin;
    double change[BINS + 1]; // less that of the bin before, until all is added
} histogram;

static void add_step(histogram *h, fcast_reading from, fcast_reading to) {
    const double first = (from.z - h->low) * h->per_bin, last = (to.z - h->low) * h->per_bin;
    if (!(last > first && last > 0 && first < BINS))
        return;
    const size_t start = (size_t)fmax(first, 0), end = (size_t)fmin(last, BINS - 1) + 1;
    const double rate = fabs(to.value - from.value) / fmax(last - first, (double)(end - start));
    h->change[start] += rate;
    h->change[end] -= rate;
}

static void add_profiles(histogram *h, const fcast_profiles *profiles) {
    for (size_t i = 0; i < profiles->map->count; i++)
        for (size_t at = profiles->first[i] + 1; at < profiles->first[i + 1]; at++)
            add_step(h, profiles->readings[at - 1], profiles->readings[at]);
}

static void add_mean_profile(histogram *h, const fcast_samples *places) {
    fcast_trend trend;
    fcast_trend_of_places(places, &trend);
    if (fcast_trend_explains(&trend, places) < LAYERED)
        return;
    for (size_t i = 1; i < trend.count; i++)
        add_step(h, (fcast_reading){trend.z[i - 1], trend.value[i - 1]},
                 (fcast_reading){trend.z[i], trend.value[i]});
}

static int descending(const void *a, const void *b) {
    const double left = *(const double *)a, right = *(const double *)b;
    return (left < right) - (left > right);
}

static size_t layers_for(histogram *h) {
    double left = 0;
    for (size_t bin = 0; bin < BINS; bin++) {
        h->change[bin + 1] += h->change[bin];
        left += h->change[bin] / 2;
    }
    qsort(h->change, BINS, sizeof *h->change, descending);
    size_t busy = 0;
    while (busy < BINS && left > 0)
        left -= h->change[busy++];
    const double wanted = busy > 0 ? (double)BUSY_LAYERS * BINS / (double)busy : 0;
    return (size_t)fmin(fmax(ROUNDING * round(wanted / ROUNDING), FCAST_LEAST_LAYERS), FCAST_MOST_LAYERS);
}

static fcast_status measure_change(const fcast_samples *samples, const double *values, histogram *h,
                                   size_t *profile_count, fcast_error *error) {
    fcast_places places;
    fcast_profiles profiles = {0};
    fcast_samples *means = NULL;
    fcast_status status = fcast_places_draw(samples, values, FCAST_IN_SPACE, PLACES, &places, error);
    if (status == FCAST_OK)
        status = fcast_find_profiles(samples, values, places.total, &profiles, error);
    if (status == FCAST_OK && profiles.map) {
        add_profiles(h, &profiles);
        *profile_count = profiles.map->count > *profile_count ? profiles.map->count : *profile_count;
    } else if (status == FCAST_OK) {
        status = fcast_places_average(samples, values, &places, &means, error);
    }
    if (means)
        add_mean_profile(h, means);
    fcast_samples_free(means);
    fcast_profiles_free(&profiles);
    fcast_places_free(&places);
    return status;
}

fcast_status fcast_choose_layers(const fcast_samples *samples, double low, double high,
                                 fcast_layering *layering, fcast_error *error) {
    *layering = (fcast_layering){.layers = FCAST_LEAST_LAYERS};
    for (size_t variable = 0; variable < samples->variable_count; variable++) {
        histogram h = {.low = low, .per_bin = BINS / (high - low)};
        FCAST_TRY(measure_change(samples, samples->variables[variable].data, &h, &layering->profiles, error));
        const size_t layers = layers_for(&h);
        layering->layers = layers > layering->layers ? layers : layering->layers;
    }
    return FCAST_OK;
}
