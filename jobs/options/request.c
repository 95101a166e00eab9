#include "jobs/options/request.h"

#include "jobs/domain.h"
#include "src/space/metric.h"

#include <math.h>

fcast_status fcast_length_in(const fcast_samples *samples, fcast_length length, const char *name,
                             double *distance, fcast_error *error) {
    const double unit = fcast_metres_in(fcast_distance_units(samples));
    if (length.metres > 0 && unit == 0)
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "--%s has a unit, but the file does not give %s a unit of length; give a bare number", name,
            samples->axes[0].label.name);
    *distance = length.metres > 0 ? length.number * (length.metres / unit) : length.number;
    if (!isfinite(*distance))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "--%s is too large to hold; give a smaller one", name);
    return FCAST_OK;
}

static fcast_status convert_if_given(const fcast_request *request, const fcast_samples *samples,
                                     fcast_length length, const char *name, double *distance,
                                     fcast_error *error) {
    if (samples->geographic && length.number > 0 && length.number < 1000 && length.metres == 0)
        fcast_warn(&request->field.monitor, "--%s %g is taken as metres; give its unit, as in %gm or %gkm",
                   name, length.number, length.number, length.number);
    return length.number > 0 ? fcast_length_in(samples, length, name, distance, error) : FCAST_OK;
}

fcast_status fcast_request_convert_lengths(fcast_request *request, const fcast_samples *samples,
                                           fcast_error *error) {
    if (request->time_scale.number > 0) {
        FCAST_TRY(
            fcast_length_in(samples, request->time_scale, "time-scale", &request->field.time_scale, error));
        request->field.time_scale /= request->time_scale_seconds;
        if (!isnormal(request->field.time_scale))
            return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                              "--time-scale is too large or too small to hold; give one nearer to 1/1s");
    }
    FCAST_TRY(convert_if_given(request, samples, request->length, "length", &request->field.length, error));
    if (request->field.length > 0 && fabs(log10(request->field.length)) > 100)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--length is too large or too small to hold; give one from 1e-100 to 1e100");
    return convert_if_given(request, samples, request->radius, "radius", &request->field.radius, error);
}

fcast_status fcast_request_open_domain(fcast_request *request, const fcast_samples *samples, bool for_grid,
                                       fcast_error *error) {
    fcast_field_options *field = &request->field;
    const fcast_domain_request named = {request->mask, request->walls, for_grid && fcast_may_mask_sea(field),
                                        false, &field->monitor};
    return fcast_domain_make(samples, &named, &field->domain, error);
}

fcast_wishes fcast_request_wishes(const fcast_request *request) {
    fcast_wishes wishes = {.options = request->field, .keeps_method = fcast_given(request, "method")};
    wishes.options.tune = request->tune ? FCAST_ON : FCAST_AUTO;
    return wishes;
}

fcast_destination fcast_request_destination(const fcast_request *request, fcast_write_options writing) {
    writing.history = request->history;
    writing.times = request->times;
    writing.quality = request->quality;
    writing.levels = request->levels;
    writing.level_count = request->level_count;
    writing.like = request->like;
    return (fcast_destination){.path = request->output,
                               .writing = writing,
                               .inputs = request->inputs.items,
                               .input_count = request->inputs.count};
}

fcast_status fcast_require_one_variable(const fcast_request *request, fcast_error *error) {
    if (request->variables.count > 1)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s works on one variable; run it once for each --var",
                          request->command->name);
    return FCAST_OK;
}
