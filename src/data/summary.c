// The ranges of the samples' columns.
#include "src/data/longitude.h"
#include "src/data/samples.h"

#include <math.h>

enum { ARCS = 720, STREAMS = 4 };

// Longitudes keep their file's convention unless another saves this many degrees.
#define WORTH_REWRAPPING 10.0

// A NaN fails both comparisons.
static inline void widen(double *min, double *max, double number) {
    *min = number < *min ? number : *min;
    *max = number > *max ? number : *max;
}

fcast_summary fcast_summarise(const double *numbers, size_t count) {
    fcast_summary summary = {.min = INFINITY, .max = -INFINITY};
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        if (isnan(numbers[i]))
            continue;
        widen(&summary.min, &summary.max, numbers[i]);
        sum += numbers[i];
        summary.count++;
    }
    if (summary.count == 0)
        return (fcast_summary){.min = NAN, .max = NAN, .mean = NAN};
    summary.mean = sum / (double)summary.count;
    return summary;
}

// Separate streams, so that no comparison waits for the one before.
static void find_range(const double *numbers, size_t count, double *min, double *max) {
    double least[STREAMS], most[STREAMS];
    *min = *max = count > 0 ? numbers[0] : 0;
    for (int stream = 0; stream < STREAMS; stream++)
        least[stream] = most[stream] = *min;
    size_t i = 0;
    for (; i + STREAMS <= count; i += STREAMS)
        for (size_t stream = 0; stream < STREAMS; stream++)
            widen(&least[stream], &most[stream], numbers[i + stream]);
    for (; i < count; i++)
        widen(min, max, numbers[i]);
    for (int stream = 0; stream < STREAMS; stream++) {
        widen(min, max, least[stream]);
        widen(min, max, most[stream]);
    }
}

// The longitude is from -180 to 180.
static int arc_of(double longitude) {
    return (int)fmin(fmax((longitude + 180) * (ARCS / 360.0), 0), ARCS - 1);
}

// Replaces the plain range of the longitudes with all but the widest gap between them.
static void shorten_arc(const double *longitudes, size_t count, double *min, double *max) {
    double west[ARCS], east[ARCS], previous = -INFINITY;
    for (int arc = 0; arc < ARCS; arc++) {
        west[arc] = INFINITY;
        east[arc] = -INFINITY;
    }
    for (size_t i = 0; i < count; i++) {
        const double longitude = fcast_longitude_near(longitudes[i], 0);
        const int arc = arc_of(longitude);
        widen(&west[arc], &east[arc], longitude);
        previous = fmax(previous, longitude);
    }
    double widest = -1, start = 0, end = 0;
    for (int arc = 0; arc < ARCS; arc++) {
        if (isinf(west[arc]))
            continue;
        const bool round_the_back = previous >= west[arc];
        const double gap = west[arc] - previous + (round_the_back ? 360 : 0);
        if (gap > widest) {
            widest = gap;
            start = west[arc];
            end = previous + (round_the_back ? 0 : 360);
        }
        previous = east[arc];
    }
    if (*max - *min > fmin(end - start + WORTH_REWRAPPING, 360)) {
        *min = start;
        *max = end;
    }
}

void fcast_samples_bounds(const fcast_samples *samples, double min[3], double max[3]) {
    for (int axis = 0; axis < 3; axis++)
        find_range(samples->axes[axis].data, samples->count, &min[axis], &max[axis]);
    if (samples->geographic && max[0] - min[0] > 180)
        shorten_arc(samples->axes[0].data, samples->count, &min[0], &max[0]);
}

// The rows with the least and the greatest of some numbers, once there is one.
typedef struct ends {
    bool found;
    double numbers[2];
    size_t rows[2];
} ends;

static inline void offer(ends *so_far, double number, size_t row) {
    if (!so_far->found && !isnan(number))
        *so_far = (ends){true, {number, number}, {row, row}};
    else if (number < so_far->numbers[0])
        so_far->numbers[0] = number, so_far->rows[0] = row;
    else if (number > so_far->numbers[1])
        so_far->numbers[1] = number, so_far->rows[1] = row;
}

static void mark_ends(const ends *found, bool *marks) {
    if (found->found)
        marks[found->rows[0]] = marks[found->rows[1]] = true;
}

void fcast_mark_outermost(const fcast_samples *samples, const double *values, bool *marks) {
    for (size_t i = 0; i < fcast_column_count(samples); i++) {
        const double *numbers = fcast_column_at((fcast_samples *)samples, i)->data;
        ends found = {0};
        for (size_t row = 0; row < samples->count; row++)
            offer(&found, values && isnan(values[row]) ? NAN : numbers[row], row);
        mark_ends(&found, marks);
    }
    ends arcs[ARCS] = {{0}};
    for (size_t row = 0; samples->geographic && row < samples->count; row++) {
        const double longitude = fcast_longitude_near(samples->axes[0].data[row], 0);
        offer(&arcs[arc_of(longitude)], values && isnan(values[row]) ? NAN : longitude, row);
    }
    for (int arc = 0; arc < ARCS; arc++)
        mark_ends(&arcs[arc], marks);
}
