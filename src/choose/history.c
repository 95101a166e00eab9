#include "src/choose/history.h"

#include "kernels/memory.h"
#include "src/choose/spacing.h"
#include "src/model/logs.h"
#include "src/model/settings.h"

#include <math.h>
#include <stdlib.h>

enum {
    COUNTED_PLACES = 1 << 15,
    MOST_SENSORS =
        20000,          // more are a model's nodes, which share their times and would make each moment costly
    LEAST_STATIONS = 5, // with fewer, casts are held out
    SNAPSHOT_SAMPLES = 8192,
    FEWEST_SNAPSHOTS = 2,
    MOST_SNAPSHOTS = 64,
    TRIED_WINDOWS = 32
};

static fcast_status count_places(const fcast_samples *samples, const double *values, double *total,
                                 fcast_error *error) {
    fcast_places places;
    const fcast_status status =
        fcast_places_draw(samples, values, FCAST_IN_SPACE, COUNTED_PLACES, &places, error);
    *total = places.total;
    fcast_places_free(&places);
    return status;
}

fcast_status fcast_are_logs(const fcast_samples *samples, const double *values, bool *are_logs,
                            fcast_error *error) {
    const fcast_samples timeless = fcast_timeless(samples);
    double sensors = 0, readings = 0;
    FCAST_TRY(count_places(&timeless, values, &sensors, error));
    if (sensors <= MOST_SENSORS)
        FCAST_TRY(count_places(samples, values, &readings, error));
    *are_logs = readings >= 2 * sensors;
    return FCAST_OK;
}

// ---- Snapshots ----

// A time at which some sensor read: each sensor is as likely as any other, however often it reads.
static double moment_of(const fcast_profiles *sensors, size_t i) {
    const size_t sensor = (size_t)(fcast_even_share(i + 1, 0) * (double)sensors->map->count);
    const size_t reading =
        (size_t)(fcast_even_share(i + 1, 1) * (double)fcast_profile_length(sensors, sensor));
    return sensors->readings[sensors->first[sensor] + reading].z;
}

// The phases of a cycle are times in 1970.
static void append_snapshot(const fcast_logs *logs, size_t number, fcast_samples *all) {
    const fcast_samples *now = logs->snapshot;
    fcast_logs_take(logs, moment_of(&logs->sensors, number));
    for (size_t i = 0; i < now->count; i++) {
        if (now->axes[FCAST_TIME].data[i] > 0)
            continue;
        for (int axis = 0; axis < 3; axis++)
            all->axes[axis].data[all->count] = now->axes[axis].data[i];
        all->axes[FCAST_TIME].data[all->count] = (double)number;
        all->variables[0].data[all->count++] = now->variables[0].data[i];
    }
}

static fcast_status gather_snapshots(const fcast_logs *logs, fcast_samples **all, fcast_error *error) {
    const size_t sensors = logs->snapshot->count;
    const size_t count =
        (size_t)fmin(fmax((double)SNAPSHOT_SAMPLES / (double)sensors, FEWEST_SNAPSHOTS), MOST_SNAPSHOTS);
    FCAST_TRY(fcast_samples_like(logs->snapshot, count * sensors, 1, all, error));
    (*all)->count = 0;
    for (size_t i = 0; i < count; i++)
        append_snapshot(logs, i, *all);
    return FCAST_OK;
}

fcast_status fcast_snapshots_draw(const fcast_samples *samples, const double *values,
                                  const fcast_field_options *settings, fcast_samples **snapshots,
                                  fcast_error *error) {
    const fcast_field_options plain = {.method = settings->method, .cycle = settings->cycle};
    fcast_logs logs;
    fcast_status status = fcast_logs_open(samples, values, &plain, &logs, error);
    if (status == FCAST_OK)
        status = gather_snapshots(&logs, snapshots, error);
    fcast_logs_free(&logs);
    return status;
}

static fcast_status survey_logs(const fcast_samples *samples, const double *values, size_t most,
                                const fcast_field_options *settings, fcast_survey *survey,
                                fcast_error *error) {
    fcast_samples *all = NULL;
    FCAST_TRY(fcast_snapshots_draw(samples, values, settings, &all, error));
    const fcast_status status =
        fcast_survey_take(all, all->variables[0].data, most, settings->threads, survey, error);
    fcast_samples_free(all);
    return status;
}

double fcast_scale_between_snapshots(const double extent[3], const double stretch[3]) {
    double scale = 0;
    for (int axis = 0; axis < 3; axis++)
        scale += 1e3 * extent[axis] * stretch[axis];
    return scale > 0 ? scale : 1;
}

fcast_field_options fcast_settings_for_snapshots(const fcast_survey *snapshots,
                                                 const fcast_field_options *settings) {
    fcast_field_options apart = fcast_settings_timeless(settings);
    apart.time_scale = fcast_scale_between_snapshots(snapshots->extent, settings->stretch);
    return apart;
}

// ---- The survey in time ----

static int ascending(const void *a, const void *b) {
    const double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

// The gap that a random moment falls in. The two longest are left out where there are several: nothing
// should bridge the years between two campaigns. Overwrites the ascending times.
static double usual_gap(double *times, size_t count) {
    size_t gaps = 0;
    for (size_t i = 1; i < count; i++) {
        times[gaps] = times[i] - times[i - 1]; // which is behind what the next turn reads
        gaps += times[gaps] > 0;
    }
    qsort(times, gaps, sizeof *times, ascending);
    gaps -= gaps >= 8 ? 2 : 0;
    double left = 0;
    for (size_t i = 0; i < gaps; i++)
        left += times[i] / 2;
    while (gaps > 1 && left > times[gaps - 1])
        left -= times[--gaps];
    return gaps > 0 ? times[gaps - 1] : 0;
}

static fcast_status measure_times(fcast_survey *survey, fcast_cycle cycle, fcast_error *error) {
    const fcast_samples *events = survey->layout.kind == FCAST_PROFILES ? survey->map : survey->places;
    double *times = fcast_allocate(events->count, sizeof *times);
    if (!times)
        return fcast_out_of_memory(error, "a survey of the samples' times");
    for (size_t i = 0; i < events->count; i++)
        times[i] = fcast_phase_of(events->clock, cycle, events->axes[FCAST_TIME].data[i]);
    qsort(times, events->count, sizeof *times, ascending);
    survey->duration = cycle ? fcast_cycle_period(events->clock, cycle) : times[events->count - 1] - times[0];
    survey->pause =
        fmax(usual_gap(times, events->count), cycle ? fcast_mean_seconds(fcast_cycle_step(cycle)) : 0);
    free(times);
    return FCAST_OK;
}

// A cast is too easily predicted from the others of its station.
static fcast_status hold_out_stations(fcast_survey *survey, fcast_error *error) {
    fcast_places stations;
    const fcast_status status =
        fcast_places_draw(survey->map, NULL, FCAST_ON_THE_MAP, FCAST_ALL_PLACES, &stations, error);
    if (status == FCAST_OK && stations.count >= LEAST_STATIONS) {
        for (size_t row = 0; row < survey->places->count; row++)
            survey->layout.group[row] = stations.of_row[survey->layout.group[row]];
        survey->layout.group_count = stations.count;
    }
    fcast_places_free(&stations);
    return status;
}

fcast_status fcast_survey_with_history(const fcast_samples *samples, const double *values, size_t most,
                                       const fcast_field_options *settings, fcast_survey *survey,
                                       fcast_error *error) {
    const fcast_samples timeless = fcast_timeless(samples);
    const bool by_sensor = settings->by_sensor == FCAST_ON;
    fcast_samples *sensors = NULL; // which spares the survey from sorting every reading
    if (by_sensor)
        FCAST_TRY(fcast_samples_thin(&timeless, values, FCAST_ALL_PLACES, &sensors, error));
    const fcast_status status =
        fcast_survey_take(sensors ? sensors : &timeless, sensors ? sensors->variables[0].data : values, most,
                          settings->threads, survey, error);
    fcast_samples_free(sensors);
    FCAST_TRY(status);
    fcast_survey *in_time = survey->in_time = calloc(1, sizeof *in_time);
    if (!in_time)
        return fcast_out_of_memory(error, "a survey of the samples' times");
    FCAST_TRY(by_sensor ? survey_logs(samples, values, most, settings, in_time, error)
                        : fcast_survey_take(samples, values, most, settings->threads, in_time, error));
    if (in_time->layout.kind == FCAST_PROFILES)
        FCAST_TRY(hold_out_stations(in_time, error));
    return by_sensor ? FCAST_OK : measure_times(in_time, settings->cycle, error);
}

// ---- Windows ----

typedef struct tried_window {
    double count, time;
} tried_window;

// Windows around samples are fuller than most, so it takes the lower quartile of those.
static fcast_status pick_window(const fcast_timetable *table, const fcast_places *drawn, double *time,
                                fcast_error *error) {
    tried_window windows[TRIED_WINDOWS] = {{0}};
    const size_t count = drawn->count < TRIED_WINDOWS ? drawn->count : TRIED_WINDOWS;
    for (size_t i = 0; i < count; i++) {
        uint32_t *rows = NULL;
        size_t held = 0;
        windows[i].time = table->samples->axes[FCAST_TIME].data[drawn->row[i]];
        FCAST_TRY(fcast_timetable_rows(table, windows[i].time, &rows, &held, error));
        free(rows);
        windows[i].count = held > 0 ? (double)held + (double)i / TRIED_WINDOWS : INFINITY; // no two are equal
    }
    qsort(windows, count, sizeof *windows, ascending);
    *time = windows[count / 4].time;
    return FCAST_OK;
}

fcast_status fcast_typical_window(const fcast_samples *samples, size_t variable,
                                  const fcast_field_options *options, fcast_samples **typical,
                                  fcast_error *error) {
    const fcast_window window = {samples->clock, fcast_window_width(options), options->cycle};
    fcast_timetable table;
    fcast_places drawn = {0};
    double time = 0;
    fcast_status status = fcast_timetable_build(samples, variable, window, &table, error);
    if (status == FCAST_OK)
        status = fcast_places_draw(samples, samples->variables[variable].data, FCAST_IN_SPACE,
                                   (size_t)4 * TRIED_WINDOWS, &drawn, error);
    if (status == FCAST_OK)
        status = pick_window(&table, &drawn, &time, error);
    if (status == FCAST_OK)
        status = fcast_samples_in_window(&table, variable, time, typical, error);
    fcast_places_free(&drawn);
    fcast_timetable_free(&table);
    return status;
}
