#include "src/model/logs.h"

#include "kernels/memory.h"
#include "src/model/curves.h"

#include <math.h>
#include <stdlib.h>

typedef struct sample {
    double value, lag;
} sample;

size_t fcast_readings_before(const fcast_reading *readings, size_t count, double time) {
    size_t low = 0;
    for (size_t high = count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (readings[middle].z < time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

double fcast_usual_step(const fcast_reading *at, size_t count, size_t next) {
    double longest = 0;
    for (size_t i = next > 3 ? next - 2 : 1; count > 2 && i <= next + 2 && i < count; i++)
        longest = i == next ? longest : fmax(longest, at[i].z - at[i - 1].z);
    return longest;
}

// A reading stands for half the usual step on either side, so that only an outage leaves a lag.
static sample on_curve(const fcast_logs *logs, size_t sensor, double time) {
    fcast_reading *at = logs->sensors.readings + logs->sensors.first[sensor];
    const size_t count = fcast_profile_length(&logs->sensors, sensor),
                 next = fcast_readings_before(at, count, time);
    const bool inside = next > 0 && next < count;
    const size_t nearest = fcast_nearest_reading(at, count, next, time);
    const double lag = fabs(time - at[nearest].z);
    return (sample){inside && !logs->stepwise && lag > 0 ? fcast_curve_between(at, count, next - 1, time)
                                                         : at[nearest].value,
                    fmax(lag - fcast_usual_step(at, count, next) / 2, 0)};
}

// Many years' readings do not make one curve, so a cycle takes their mean over a month, or over an hour.
static sample in_cycle(const fcast_logs *logs, size_t sensor, double phase, fcast_interval around) {
    const size_t first = logs->sensors.first[sensor], count = fcast_profile_length(&logs->sensors, sensor);
    const fcast_reading *at = logs->sensors.readings + first;
    const double *sums = logs->sums + first,
                 period = fcast_cycle_period(logs->averaged.clock, logs->averaged.cycle);
    const size_t from = fcast_readings_before(at, count, around.from),
                 to = fcast_readings_before(at, count, around.to);
    const bool wraps = around.to < around.from;
    const size_t held = to + (wraps ? count : 0) - from;
    if (held > 0 && !logs->stepwise)
        return (sample){
            at[0].value + (sums[to] - sums[from] + (wraps ? sums[count] - sums[0] : 0)) / (double)held, 0};
    const size_t next = fcast_readings_before(at, count, phase);
    const fcast_reading before = at[next > 0 ? next - 1 : count - 1], after = at[next < count ? next : 0];
    const double since = fabs(remainder(phase - before.z, period)),
                 until = fabs(remainder(after.z - phase, period));
    return (sample){since <= until ? before.value : after.value,
                    held > 0 ? 0
                             : fmax(fmin(since, until) - fcast_mean_seconds(logs->averaged.width) / 2, 0)};
}

// A station's sensors make one profile, which has one time: that of its freshest.
static void align_stations(const fcast_logs *logs) {
    double *lags = logs->snapshot->axes[FCAST_TIME].data, *values = logs->snapshot->variables[0].data;
    const uint32_t *station = logs->stations.of_row;
    for (size_t i = 0; i < logs->stations.count; i++)
        logs->least_lags[i] = INFINITY;
    for (size_t i = 0; i < logs->snapshot->count; i++)
        logs->least_lags[station[i]] = fmin(logs->least_lags[station[i]], lags[i]);
    for (size_t i = 0; i < logs->snapshot->count; i++) {
        values[i] = lags[i] > 2 * logs->least_lags[station[i]] ? NAN : values[i];
        lags[i] = logs->least_lags[station[i]];
    }
}

void fcast_logs_take(const fcast_logs *logs, double time) {
    const fcast_window *averaged = &logs->averaged;
    const double phase = fcast_phase_of(averaged->clock, averaged->cycle, time);
    const fcast_interval around = averaged->cycle ? fcast_window_around(averaged, time) : (fcast_interval){0};
    for (size_t i = 0; i < logs->snapshot->count; i++) {
        const sample taken = averaged->cycle ? in_cycle(logs, i, phase, around) : on_curve(logs, i, time);
        logs->snapshot->variables[0].data[i] = taken.value;
        logs->snapshot->axes[FCAST_TIME].data[i] = taken.lag;
    }
    if (logs->least_lags)
        align_stations(logs);
}

// ---- Opening ----

// Each sensor's readings are summed less its first, which keeps the sums small.
static fcast_status sum_readings(fcast_logs *logs, fcast_error *error) {
    const fcast_profiles *sensors = &logs->sensors;
    double *sums = logs->sums = fcast_allocate(sensors->first[sensors->map->count] + 1, sizeof *sums);
    if (!sums)
        return fcast_out_of_memory(error, "the sensors' logs");
    sums[0] = 0;
    for (size_t sensor = 0; sensor < sensors->map->count; sensor++)
        for (size_t first = sensors->first[sensor], i = first; i < sensors->first[sensor + 1]; i++)
            sums[i + 1] = sums[i] + (sensors->readings[i].value - sensors->readings[first].value);
    return FCAST_OK;
}

static fcast_status gather_by_phase(const fcast_samples *samples, const double *values, fcast_pooling pooling,
                                    fcast_logs *logs, fcast_error *error) {
    double *phases = fcast_allocate(samples->count, sizeof *phases);
    if (!phases)
        return fcast_out_of_memory(error, "the sensors' logs");
    for (size_t row = 0; row < samples->count; row++)
        phases[row] =
            fcast_phase_of(samples->clock, logs->averaged.cycle, samples->axes[FCAST_TIME].data[row]);
    const fcast_status status = fcast_logs_gather(samples, values, phases, pooling, &logs->sensors, error);
    free(phases);
    return status == FCAST_OK ? sum_readings(logs, error) : status;
}

static fcast_status find_stations(fcast_logs *logs, fcast_error *error) {
    FCAST_TRY(fcast_places_draw(logs->sensors.map, NULL, FCAST_ON_THE_MAP, FCAST_ALL_PLACES, &logs->stations,
                                error));
    logs->least_lags = fcast_allocate(logs->stations.count, sizeof *logs->least_lags);
    return logs->least_lags ? FCAST_OK : fcast_out_of_memory(error, "the sensors' logs");
}

fcast_status fcast_logs_open(const fcast_samples *samples, const double *values,
                             const fcast_field_options *settings, fcast_logs *logs, fcast_error *error) {
    *logs = (fcast_logs){.averaged = {samples->clock, fcast_cycle_step(settings->cycle), settings->cycle},
                         .stepwise = settings->method == FCAST_NEAREST};
    const fcast_pooling pooling = logs->stepwise ? FCAST_POOL_MEDIAN : FCAST_POOL_MEAN;
    FCAST_TRY(settings->cycle ? gather_by_phase(samples, values, pooling, logs, error)
                              : fcast_logs_gather(samples, values, samples->axes[FCAST_TIME].data, pooling,
                                                  &logs->sensors, error));
    const fcast_samples *map = logs->sensors.map;
    FCAST_TRY(fcast_samples_like(samples, map->count, 1, &logs->snapshot, error));
    for (int axis = 0; axis < 3; axis++)
        for (size_t i = 0; i < map->count; i++)
            logs->snapshot->axes[axis].data[i] = map->axes[axis].data[i];
    return settings->by_level == FCAST_ON ? find_stations(logs, error) : FCAST_OK;
}

void fcast_logs_free(fcast_logs *logs) {
    fcast_profiles_free(&logs->sensors);
    fcast_samples_free(logs->snapshot);
    fcast_places_free(&logs->stations);
    free(logs->sums);
    free(logs->least_lags);
    *logs = (fcast_logs){0};
}
