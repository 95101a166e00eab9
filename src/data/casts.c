// Some files give a cast one time, and others give each of its readings its own. So a station's readings are
// taken in order of time, and a cast ends at a pause, or where they return to depths that it has covered.
#include "src/data/casts.h"

#include "kernels/memory.h"
#include "src/data/places.h"

#include <math.h>
#include <stdlib.h>

#define LEAST_PAUSE 1800.0 // seconds; a bottle may be held this long at one depth
#define HEAVE 0.1          // of a station's span: how far a cast may turn back and go on

typedef struct moment {
    double time, z;
    size_t row;
} moment;

// The readings from `first` up to `end`.
typedef struct stretch {
    size_t first, end;
    double low, high;
} stretch;

static int by_time(const void *first, const void *second) {
    const moment *a = first, *b = second;
    return (a->time > b->time) - (a->time < b->time);
}

static stretch simultaneous(const moment *at, size_t first, size_t count) {
    stretch found = {first, first, INFINITY, -INFINITY};
    for (; found.end < count && at[found.end].time == at[first].time; found.end++) {
        found.low = fmin(found.low, at[found.end].z);
        found.high = fmax(found.high, at[found.end].z);
    }
    return found;
}

static bool goes_on(const moment *at, stretch cast, stretch last, stretch next, double span) {
    const double duration = at[last.first].time - at[cast.first].time;
    const double pause = at[next.first].time - at[last.first].time;
    const double entered = fmin(cast.high - next.low, next.high - cast.low);
    const double leap = fmax(next.low - last.high, last.low - next.high);
    return pause <= fmax(duration, LEAST_PAUSE) && entered < HEAVE * span &&
           !(2 * leap > span && 2 * (cast.high - cast.low) > span);
}

static void split_station(moment *at, size_t count, double *times) {
    double low = INFINITY, high = -INFINITY;
    bool is_sorted = true;
    for (size_t i = 0; i < count; i++) {
        low = fmin(low, at[i].z);
        high = fmax(high, at[i].z);
        is_sorted &= i == 0 || at[i - 1].time <= at[i].time;
    }
    if (!is_sorted)
        qsort(at, count, sizeof *at, by_time);
    for (size_t first = 0; first < count;) {
        stretch cast = simultaneous(at, first, count), last = cast;
        while (cast.end < count) {
            const stretch next = simultaneous(at, cast.end, count);
            if (!goes_on(at, cast, last, next, high - low))
                break;
            cast = (stretch){first, next.end, fmin(cast.low, next.low), fmax(cast.high, next.high)};
            last = next;
        }
        for (const double middle = 0.5 * (at[first].time + at[cast.end - 1].time); first < cast.end; first++)
            times[at[first].row] = middle;
    }
}

// `ends` has room for each station and one more, and is zeroed.
static void split_stations(const fcast_samples *samples, const fcast_places *stations, size_t *ends,
                           moment *all, double *times) {
    fcast_places_count_rows(stations, samples->count, ends);
    for (size_t row = 0; row < samples->count; row++)
        if (stations->of_row[row] != FCAST_NO_PLACE)
            all[ends[stations->of_row[row]]++] =
                (moment){samples->axes[FCAST_TIME].data[row], samples->axes[2].data[row], row};
    for (size_t i = 0, first = 0; i < stations->count; first = ends[i++])
        split_station(all + first, ends[i] - first, times);
}

fcast_status fcast_cast_times(const fcast_samples *samples, const double *values, double **times,
                              fcast_error *error) {
    fcast_places stations;
    fcast_status status =
        fcast_places_draw(samples, values, FCAST_ON_THE_MAP, FCAST_ALL_PLACES, &stations, error);
    size_t *ends = calloc(stations.count + 1, sizeof *ends);
    moment *all = fcast_allocate(stations.readings, sizeof *all);
    *times = calloc(samples->count + 1, sizeof **times);
    if (status == FCAST_OK && ends && all && *times)
        split_stations(samples, &stations, ends, all, *times);
    else if (status == FCAST_OK)
        status = fcast_out_of_memory(error, "the casts");
    fcast_places_free(&stations);
    free(ends);
    free(all);
    return status;
}
