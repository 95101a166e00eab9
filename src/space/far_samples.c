#include "src/space/far_samples.h"

#include "src/base/quantile.h"
#include "src/base/subset.h"
#include "src/space/metric.h"

#include <math.h>
#include <stdlib.h>

enum { JUDGED_ROWS = 4096, FEWEST_ROWS = 20 };

// The bulk along an axis is all but this share at each end, plus a margin in shares of its own width.
#define TAIL 0.02
#define MARGIN 0.25
// The others are strays where the bulk takes less than this share of some axis.
#define CORNER 0.4

static double coordinate(const fcast_samples *samples, int axis, size_t row, double middle) {
    const double at = samples->axes[axis].data[row];
    return samples->geographic && axis == 0 ? fcast_longitude_near(at, middle) : at;
}

// Narrows *min and *max to the bulk, in round numbers, and returns its share of the axis.
static double narrow_to_bulk(const fcast_samples *samples, const fcast_subset *judged, int axis, double *min,
                             double *max) {
    double numbers[JUDGED_ROWS];
    for (size_t i = 0; i < judged->count; i++)
        numbers[i] = coordinate(samples, axis, judged->rows[i], 0.5 * (*min + *max));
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

fcast_status fcast_warn_of_strays(const fcast_samples *samples, const double min[3], const double max[3],
                                  const fcast_monitor *monitor, fcast_error *error) {
    if (!monitor || !monitor->note || samples->count < FEWEST_ROWS)
        return FCAST_OK;
    fcast_subset judged;
    FCAST_TRY(fcast_subset_draw(NULL, samples->count, JUDGED_ROWS, &judged, error));
    double low[3], high[3], share = 1, least_share = 1;
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = min[axis];
        high[axis] = max[axis];
        const double along = narrow_to_bulk(samples, &judged, axis, &low[axis], &high[axis]);
        share *= along;
        least_share = fmin(least_share, along);
    }
    free(judged.rows);
    if (least_share < CORNER)
        fcast_warn(
            monitor,
            "far outliers, %zu of %zu samples, leave the rest in %.2g%% of the box; to grid the rest, use "
            "--bounds %.10g,%.10g,%.10g,%.10g,%.10g,%.10g",
            count_outside(samples, low, high), samples->count, 100 * share, low[0], high[0], low[1], high[1],
            low[2], high[2]);
    return FCAST_OK;
}
