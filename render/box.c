#include "render/box.h"

#include "render/ticks.h"
#include "src/space/metric.h"

#include <math.h>
#include <string.h>

#define THINNEST 0.004 // of the longest side
#define ROOT_START 0.1 // the root is taken from its square on, so that its slope is finite at the top

static bool share_a_unit(const fcast_label *one, const fcast_label *other) {
    if (fcast_metres_in(one->units) > 0 && fcast_metres_in(other->units) > 0)
        return true;
    return strcmp(one->units ? one->units : "", other->units ? other->units : "") == 0;
}

// A decibar of sea water is a metre deep, to within 2%.
static bool is_height(const fcast_label *label) {
    return fcast_metres_in(label->units) > 0 || strcmp(fcast_unit_words(label->units).text, "dbar") == 0;
}

static void measure(fcast_box *box) {
    fcast_samples axes = {.geographic = box->geographic};
    for (int axis = 0; axis < 3; axis++)
        axes.axes[axis].label = *box->labels[axis];
    fcast_side_lengths(&axes, box->min, box->max, box->lengths);

    box->to_scale =
        box->geographic ? is_height(box->labels[2]) : share_a_unit(box->labels[0], box->labels[2]);
    // Axes whose lengths cannot be compared make a square.
    const double shorter = fmin(box->lengths[0], box->lengths[1]),
                 longer = fmax(box->lengths[0], box->lengths[1]);
    const bool comparable = box->geographic || (share_a_unit(box->labels[0], box->labels[1]) &&
                                                (box->labels[0]->units || shorter > 0.01 * longer));
    if (!comparable && shorter > 0) {
        box->lengths[0] = box->lengths[1] = longer;
        box->to_scale = false;
    }
}

fcast_box fcast_box_around(const double min[3], const double max[3], const fcast_label *const labels[3],
                           bool geographic, bool z_down) {
    fcast_box box = {.geographic = geographic, .z_down = z_down};
    for (int axis = 0; axis < 3; axis++) {
        box.min[axis] = min[axis];
        box.max[axis] = max[axis];
        box.labels[axis] = labels[axis];
    }
    measure(&box);
    for (int axis = 0; axis < 3; axis++) {
        box.flat[axis] = !(max[axis] > min[axis]);
        const double margin = box.flat[axis] ? fmax(1e-6, 1e-6 * fabs(min[axis])) : 0;
        box.min[axis] -= margin;
        box.max[axis] += margin;
    }
    return box;
}

double fcast_box_fraction(const fcast_box *box, int axis, double coordinate) {
    if (box->geographic && axis == 0 && (coordinate < box->min[0] || coordinate > box->max[0]))
        coordinate = fcast_longitude_near(coordinate, (box->min[0] + box->max[0]) / 2);
    return (coordinate - box->min[axis]) / (box->max[axis] - box->min[axis]);
}

void fcast_box_clip(const fcast_box *box, const double clip[6], double low[3], double high[3]) {
    for (int axis = 0; axis < 3; axis++) {
        const double *ends = &clip[2 * axis];
        low[axis] = isfinite(ends[0]) ? fmax(fcast_box_fraction(box, axis, ends[0]), 0) : 0;
        high[axis] = isfinite(ends[1]) ? fmin(fcast_box_fraction(box, axis, ends[1]), 1) : 1;
    }
}

void fcast_box_sides(const fcast_box *box, double exaggeration, float sides[3]) {
    const double lengths[3] = {box->lengths[0], box->lengths[1], fmin(box->lengths[2] * exaggeration, 1e300)};
    const double longest = fmax(fmax(lengths[0], lengths[1]), lengths[2]);
    for (int axis = 0; axis < 3; axis++)
        sides[axis] = longest > 0 ? (float)fmax(lengths[axis] / longest, THINNEST) : 1;
}

double fcast_box_exaggeration_to(const fcast_box *box, double tall) {
    const double height = box->lengths[2] / fmax(box->lengths[0], box->lengths[1]);
    if (!isnormal(height) || (box->to_scale && height >= 0.2 && height <= 3))
        return 1;
    const double wanted = tall / height, step = fcast_round_step(wanted / 8);
    return step * round(wanted / step);
}

static double root_span(void) {
    return sqrt(1 + ROOT_START * ROOT_START) - ROOT_START;
}

double fcast_ruler_down(const fcast_ruler *ruler, double fraction) {
    const double share = (fraction - ruler->top) / (ruler->bottom - ruler->top);
    return ruler->is_root && share > 0 ? (sqrt(share + ROOT_START * ROOT_START) - ROOT_START) / root_span()
                                       : share;
}

double fcast_ruler_fraction(const fcast_ruler *ruler, double down) {
    const double root = down * root_span();
    return ruler->top + (ruler->is_root && down > 0 ? root * (root + 2 * ROOT_START) : down) *
                            (ruler->bottom - ruler->top);
}
