#include "src/choose/stretch.h"

#include "src/base/number.h"
#include "src/space/metric.h"

#include <math.h>
#include <string.h>

#define COMPARABLE 10.0 // the greatest ratio between extents that are alike

static bool same_text(const char *a, const char *b) {
    return a && b ? strcmp(a, b) == 0 : a == b;
}

// Two axes that state no unit are taken to share one.
static bool share_a_unit(const fcast_samples *samples, int axis) {
    const char *x = fcast_distance_units(samples), *other = samples->axes[axis].label.units;
    return same_text(x, other) || (fcast_metres_in(x) > 0 && fcast_metres_in(other) > 0);
}

static bool is_near_one(double ratio) {
    return ratio <= COMPARABLE && ratio >= 1 / COMPARABLE;
}

// A tunnel in metres stays a tunnel, but unlike or unknown units say nothing about shape.
static double y_stretch(const fcast_samples *samples, const double extent[3]) {
    const double ratio = extent[0] / extent[1];
    if (samples->geographic || !isnormal(ratio))
        return 1;
    const bool stated = samples->axes[0].label.units && samples->axes[1].label.units;
    return (stated ? share_a_unit(samples, 1) : is_near_one(ratio)) ? 1 : fcast_round_setting(ratio);
}

bool fcast_neutral_stretch(const fcast_samples *samples, const double extent[3], double stretch[3]) {
    stretch[0] = 1;
    stretch[1] = y_stretch(samples, extent);
    const double cube = fmax(extent[0], extent[1] * stretch[1]) / extent[2];
    const bool shared = share_a_unit(samples, 2);
    stretch[2] = shared || !isnormal(cube) ? 1 : fcast_round_setting(cube);
    return !isnormal(cube) || (shared && is_near_one(cube));
}

void fcast_note_stretch(const fcast_samples *samples, const fcast_field_options *options) {
    const double *stretch = options->stretch;
    const fcast_number_text x = fcast_double_text(stretch[0]), y = fcast_double_text(stretch[1]);
    const fcast_number_text z = fcast_double_text(stretch[2]);
    if (stretch[0] != 1 || stretch[1] != 1)
        fcast_note(&options->monitor,
                   "chose --stretch %s,%s,%s, the factors on distances along %s, %s and %s", x.text, y.text,
                   z.text, samples->axes[0].label.name, samples->axes[1].label.name,
                   samples->axes[2].label.name);
    else if (stretch[2] != 1)
        fcast_note(&options->monitor, "chose --stretch %s, the factor on distances along %s", z.text,
                   samples->axes[2].label.name);
    else
        fcast_note(&options->monitor, "chose --stretch 1: the three axes count alike");
}

void fcast_choose_stretch(const fcast_samples *samples, fcast_field_options *options) {
    if (fcast_has_stretch(options))
        return;
    double min[3], max[3], extent[3], neutral[3];
    fcast_samples_bounds(samples, min, max);
    fcast_side_lengths(samples, min, max, extent);
    fcast_neutral_stretch(samples, extent, neutral);
    for (int axis = 0; axis < 3; axis++)
        options->stretch[axis] = options->stretch[axis] > 0 ? options->stretch[axis] : neutral[axis];
    fcast_note_stretch(samples, options);
}
