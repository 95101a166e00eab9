#include "src/check/sensors.h"

#include "kernels/memory.h"
#include "src/base/quantile.h"
#include "src/model/logs.h"

#include <math.h>
#include <stdlib.h>

enum { OFFSET_READINGS = 255, OFFSET_PASSES = 4 };

static fcast_status gather_rows(fcast_network *network, fcast_error *error) {
    const fcast_samples *samples = network->samples, timeless = fcast_timeless(samples);
    FCAST_TRY(fcast_places_draw(&timeless, NULL, FCAST_IN_SPACE, FCAST_ALL_PLACES, &network->sensors, error));
    double *rows = fcast_allocate(samples->count, sizeof *rows);
    if (!rows)
        return fcast_out_of_memory(error, "the sensors' logs");
    for (size_t row = 0; row < samples->count; row++)
        rows[row] = (double)row;
    const fcast_status status = fcast_logs_gather(samples, rows, samples->axes[FCAST_TIME].data,
                                                  FCAST_POOL_MEDIAN, &network->logs, error);
    free(rows);
    return status;
}

fcast_status fcast_network_open(const fcast_samples *samples, const fcast_field_options *settings, int k,
                                fcast_network *network, fcast_error *error) {
    *network = (fcast_network){.samples = samples};
    FCAST_TRY(gather_rows(network, error));
    const fcast_samples *map = network->logs.map;
    network->k = (int)fmin(fmin(3 * k, FCAST_MAX_NEIGHBORS), (double)map->count); // since some may be silent
    network->nearest = fcast_allocate(map->count, (size_t)network->k * sizeof *network->nearest);
    network->distances = fcast_allocate(map->count, (size_t)network->k * sizeof *network->distances);
    if (!network->nearest || !network->distances)
        return fcast_out_of_memory(error, "the neighbour lists");
    fcast_index index;
    FCAST_TRY(fcast_index_build(map, NULL, settings, &index, error));
    const fcast_target places = fcast_target_of_samples(map);
    const fcast_status status =
        fcast_index_nearest(&index, &places, network->k, network->nearest, network->distances, error);
    fcast_index_free(&index);
    return status;
}

void fcast_network_free(fcast_network *network) {
    fcast_profiles_free(&network->logs);
    fcast_places_free(&network->sensors);
    free(network->nearest);
    free(network->distances);
}

// FCAST_NO_SAMPLE where the sensor was silent.
static uint32_t reading_at(const fcast_profiles *logs, size_t sensor, double time) {
    const fcast_reading *at = logs->readings + logs->first[sensor];
    const size_t count = fcast_profile_length(logs, sensor), next = fcast_readings_before(at, count, time);
    const size_t nearest = fcast_nearest_reading(at, count, next, time);
    return fabs(at[nearest].z - time) <= 0.5 * fcast_usual_step(at, count, next) ? (uint32_t)at[nearest].value
                                                                                 : FCAST_NO_SAMPLE;
}

static void list_others(const fcast_network *network, size_t row, fcast_diagnostics *lists) {
    const size_t own = network->sensors.of_row[row], end = (row + 1) * (size_t)lists->k;
    size_t next = row * (size_t)lists->k;
    for (size_t i = own * (size_t)network->k; i < (own + 1) * (size_t)network->k && next < end; i++) {
        if (network->nearest[i] == own)
            continue;
        lists->neighbor_index[next] =
            reading_at(&network->logs, network->nearest[i], network->samples->axes[FCAST_TIME].data[row]);
        lists->neighbor_distance[next] = network->distances[i];
        next += lists->neighbor_index[next] != FCAST_NO_SAMPLE;
    }
    fcast_end_list(lists, row, (int)(next - row * (size_t)lists->k));
}

void fcast_network_neighbors(const fcast_network *network, int threads, fcast_diagnostics *lists) {
#pragma omp parallel for num_threads(threads) schedule(static)
    for (size_t row = 0; row < lists->count; row++)
        list_others(network, row, lists);
}

// The median of a sensor's departures from the median of its neighbours, which have lost their own offsets.
static double offset_of(const fcast_network *network, const fcast_diagnostics *lists, const double *values,
                        const double *offsets, size_t sensor) {
    const fcast_reading *log = network->logs.readings + network->logs.first[sensor];
    const size_t length = fcast_profile_length(&network->logs, sensor),
                 drawn = length < OFFSET_READINGS ? length : OFFSET_READINGS;
    double departures[OFFSET_READINGS], others[FCAST_MAX_NEIGHBORS];
    size_t count = 0;
    for (size_t i = 0; i < drawn; i++) {
        const size_t row = (size_t)log[i * length / drawn].value;
        const uint32_t *list = lists->neighbor_index + row * (size_t)lists->k;
        const int listed = fcast_listed(list, lists->k);
        for (int n = 0; n < listed; n++)
            others[n] = values[list[n]] - offsets[network->sensors.of_row[list[n]]];
        if (listed > 0)
            departures[count++] = values[row] - fcast_quantile(others, (size_t)listed, 0.5);
    }
    return count > 0 ? fcast_quantile(departures, count, 0.5) : 0;
}

double *fcast_network_anomalies(const fcast_network *network, const fcast_diagnostics *lists,
                                const double *values) {
    double *offsets = calloc(network->sensors.count, sizeof *offsets);
    double *anomalies = offsets ? fcast_allocate(lists->count, sizeof *anomalies) : NULL;
    for (int pass = 0; anomalies && pass < OFFSET_PASSES; pass++)
        for (size_t sensor = 0; sensor < network->sensors.count; sensor++)
            offsets[sensor] = offset_of(network, lists, values, offsets, sensor);
    for (size_t row = 0; anomalies && row < lists->count; row++)
        anomalies[row] = values[row] - offsets[network->sensors.of_row[row]];
    free(offsets);
    return anomalies;
}
