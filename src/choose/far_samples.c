#include "src/choose/far_samples.h"

#include "src/base/quantile.h"
#include "src/data/longitude.h"
#include "src/data/places.h"

#include <math.h>
#include <stdlib.h>

enum { JUDGED_PLACES = 4096, FEWEST_PLACES = 20 };

// The bulk along an axis is all but this share at each end, plus a margin in shares of its own width.
#define TAIL 0.02
#define MARGIN 0.25
// The others are far where the bulk takes less than this share of some axis.
#define CORNER 0.4

static double coordinate(const fcast_samples *samples, int axis, size_t row, double middle) {
    const double at = samples->axes[axis].data[row];
    return samples->geographic && axis == 0 ? fcast_longitude_near(at, middle) : at;
}

// Narrows *min and *max to the bulk, in round numbers, and returns its share of the axis.
static double narrow_to_bulk(const fcast_samples *samples, const fcast_places *judged, int axis, double *min,
                             double *max) {
    double numbers[JUDGED_PLACES];
    for (size_t i = 0; i < judged->count; i++)
        numbers[i] = coordinate(samples, axis, judged->row[i], 0.5 * (*min + *max));
    const double tail = fmax(TAIL, 1 / (double)(judged->count - 1));
    const double low = fcast_quantile(numbers, judged->count, tail),
                 high = fcast_quantile(numbers, judged->count, 1 - tail);
    const double from = fmax(low - MARGIN * (high - low), *min),
                 to = fmin(high + MARGIN * (high - low), *max);
    if (!(to > from))
        return 1;
    const double step = pow(10, floor(log10(to - from)) - 1), share = (to - from) / (*max - *min);
    *min = floor(from / step) * step;
    *max = ceil(to / step) * step;
    return share;
}

static size_t count_outside(const fcast_samples *samples, const double min[3], const double max[3]) {
    size_t count = 0;
    for (size_t row = 0; row < samples->count; row++) {
        bool outside = false;
        for (int axis = 0; axis < 3; axis++) {
            const double at = coordinate(samples, axis, row, 0.5 * (min[0] + max[0]));
            outside |= at < min[axis] || at > max[axis];
        }
        count += outside;
    }
    return count;
}

fcast_status fcast_warn_of_far_samples(const fcast_samples *samples, const double min[3], const double max[3],
                                       const fcast_monitor *monitor, fcast_error *error) {
    if (!monitor || !monitor->note)
        return FCAST_OK;
    fcast_places judged;
    const fcast_status status =
        fcast_places_draw(samples, NULL, FCAST_IN_SPACE, JUDGED_PLACES, &judged, error);
    double low[3] = {min[0], min[1], min[2]}, high[3] = {max[0], max[1], max[2]}, share = 1, least_share = 1;
    for (int axis = 0; axis < 3 && judged.count >= FEWEST_PLACES; axis++) {
        const double along = narrow_to_bulk(samples, &judged, axis, &low[axis], &high[axis]);
        share *= along;
        least_share = fmin(least_share, along);
    }
    fcast_places_free(&judged);
    if (least_share < CORNER)
        fcast_warn(
            monitor,
            "far outliers, %zu of %zu samples, leave the rest in %.2g%% of the box; to grid the rest, use "
            "--bounds %.10g,%.10g,%.10g,%.10g,%.10g,%.10g",
            count_outside(samples, low, high), samples->count, 100 * share, low[0], high[0], low[1], high[1],
            low[2], high[2]);
    return status;
}
