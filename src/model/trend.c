#include "src/model/trend.h"

#include "src/data/places.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_LAYERS = FCAST_TREND_KNOTS - 2, LAYER_SAMPLES = 16, EDGE_SAMPLES = 2048, MEAN_SAMPLES = 1 << 17 };

static int ascending(const void *a, const void *b) {
    const double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

// How many of the ascending edges are at most z.
static size_t edges_below(const double *edges, size_t count, double z) {
    size_t low = 0;
    for (size_t step = MAX_LAYERS; step > 0; step /= 2)
        low += low + step <= count && edges[low + step - 1] <= z ? step : 0;
    return low;
}

// Stores the edges between layers, and returns their number.
static size_t find_edges(const fcast_samples *places, double edges[MAX_LAYERS]) {
    double sorted[EDGE_SAMPLES];
    const size_t count = places->count < EDGE_SAMPLES ? places->count : EDGE_SAMPLES;
    memcpy(sorted, places->axes[2].data, count * sizeof *sorted);
    qsort(sorted, count, sizeof *sorted, ascending);
    const size_t layers = (size_t)fmin(fmax((double)count / LAYER_SAMPLES, 2), MAX_LAYERS);
    for (size_t i = 1; i < layers; i++)
        edges[i - 1] = sorted[i * count / layers];
    return layers - 1;
}

static void add_knot(fcast_trend *trend, double z, double value) {
    trend->z[trend->count] = z;
    trend->value[trend->count++] = value;
}

static double on_segment(const fcast_trend *line, size_t first, double z) {
    const double share = (z - line->z[first]) / (line->z[first + 1] - line->z[first]);
    return line->value[first] + share * (line->value[first + 1] - line->value[first]);
}

// Continues the end segments to the outermost samples, but never for more than their own length.
static void extend(const fcast_trend *line, double lowest, double highest, fcast_trend *trend) {
    const size_t last = line->count - 1;
    const double start = fmax(lowest, 2 * line->z[0] - line->z[1]);
    const double end = fmin(highest, 2 * line->z[last] - line->z[last - 1]);
    if (start < line->z[0])
        add_knot(trend, start, on_segment(line, 0, start));
    for (size_t i = 0; i <= last; i++)
        add_knot(trend, line->z[i], line->value[i]);
    if (end > line->z[last])
        add_knot(trend, end, on_segment(line, last - 1, end));
}

void fcast_trend_of_places(const fcast_samples *places, fcast_trend *trend) {
    const double *z = places->axes[2].data, *values = places->variables[0].data;
    *trend = (fcast_trend){0};
    double edges[MAX_LAYERS], lowest = INFINITY, highest = -INFINITY;
    const size_t edge_count = find_edges(places, edges);
    struct {
        double count, z, value;
    } sums[MAX_LAYERS] = {{0}};
    for (size_t row = 0; row < places->count; row++) {
        const size_t layer = edges_below(edges, edge_count, z[row]);
        sums[layer].count++;
        sums[layer].z += z[row];
        sums[layer].value += values[row];
        lowest = z[row] < lowest ? z[row] : lowest;
        highest = z[row] > highest ? z[row] : highest;
    }
    fcast_trend line = {0};
    for (size_t layer = 0; layer <= edge_count; layer++) {
        const double count = sums[layer].count;
        if (count > 0 && (line.count == 0 || sums[layer].z / count > line.z[line.count - 1]))
            add_knot(&line, sums[layer].z / count, sums[layer].value / count);
    }
    if (line.count > 1)
        extend(&line, lowest, highest, trend);
    else
        *trend = line;
}

fcast_status fcast_trend_fit(const fcast_samples *samples, const double *values, fcast_trend *trend,
                             fcast_error *error) {
    fcast_samples *places = NULL;
    FCAST_TRY(fcast_samples_thin(samples, values, MEAN_SAMPLES, &places, error));
    fcast_trend_of_places(places, trend);
    fcast_samples_free(places);
    return FCAST_OK;
}

double fcast_trend_at(const fcast_trend *trend, double z) {
    const size_t below = edges_below(trend->z, trend->count, z);
    if (below == 0)
        return trend->value[0];
    return below == trend->count ? trend->value[below - 1] : on_segment(trend, below - 1, z);
}

double fcast_trend_explains(const fcast_trend *trend, const fcast_samples *places) {
    const double *values = places->variables[0].data, *z = places->axes[2].data;
    const fcast_summary all = fcast_summarise(values, places->count);
    double variance = 0, left = 0;
    for (size_t row = 0; all.max > all.min && row < places->count; row++) {
        const double departure = (values[row] - all.mean) / (all.max - all.min);
        const double residual = (values[row] - fcast_trend_at(trend, z[row])) / (all.max - all.min);
        variance += departure * departure;
        left += residual * residual;
    }
    return variance > 0 ? 1 - left / variance : 0;
}
