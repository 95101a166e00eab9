#include "src/settings.h"

#include "src/space.h"

#include <math.h>

static void measure(const fcast_samples *samples, double extent[3]) {
    double min[3], max[3];
    fcast_samples_bounds(samples, min, max);
    fcast_axis_lengths(samples, extent);
    for (int axis = 0; axis < 3; axis++)
        extent[axis] *= max[axis] - min[axis];
}

fcast_status fcast_choose_stretch(const fcast_samples *samples, const double *values,
                                  fcast_field_options *options, fcast_error *error) {
    (void)values, (void)error;
    if (options->stretch[2] > 0)
        return FCAST_OK;
    double extent[3];
    measure(samples, extent);
    const double ratio = fmax(extent[0], extent[1]) / extent[2];
    options->stretch[0] = options->stretch[1] = 1;
    options->stretch[2] = isfinite(ratio) && ratio > 10 ? 4 * ratio : 1;
    return FCAST_OK;
}

fcast_status fcast_choose_settings(const fcast_samples *samples, size_t variable,
                                   fcast_field_options *options, fcast_error *error) {
    FCAST_TRY(fcast_choose_stretch(samples, samples->variables[variable].data, options, error));
    options->power = options->power > 0 ? options->power : 2;
    options->min_samples = options->min_samples > 0 ? options->min_samples : 1;
    if (options->radius > 0 || options->neighbors > 0 || options->method == FCAST_NEAREST)
        return FCAST_OK;
    double extent[3];
    measure(samples, extent);
    const double side = fmax(extent[0] * options->stretch[0], extent[1] * options->stretch[1]);
    options->radius = side > 0 ? side * cbrt(15 / (double)samples->count) : 1;
    options->radius *= samples->geographic ? 2 : 1;
    return FCAST_OK;
}
