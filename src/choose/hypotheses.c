#include "src/choose/hypotheses.h"

#include <math.h>

// The priors' standard deviations. Weights are squares, so 3 allows a length four times as long or short.
#define SILL_WIDTH 2.0
#define WEIGHT_WIDTH 3.0
#define X_WIDTH 1.0
#define AXIS_WIDTH 3.0
#define NUGGET_WIDTH 6.0
#define WIDTHS 6 // no parameter goes further

static fcast_parameter fixed_at(double value) {
    return (fcast_parameter){.value = value};
}

static fcast_parameter free_about(double centre, double width) {
    return (fcast_parameter){centre, centre - WIDTHS * width, centre + WIDTHS * width, centre, width};
}

static void free_lengths(const fcast_course *course, double length, fcast_parameter *term) {
    const double *stretch = course->settings->stretch;
    term[FCAST_LOG_WEIGHT] = free_about(-2 * log(length), WEIGHT_WIDTH);
    term[FCAST_LOG_X] = free_about(0, X_WIDTH);
    term[FCAST_LOG_Z] = term[FCAST_LOG_TIME] = free_about(0, AXIS_WIDTH);
    if (!course->embedding.geographic)
        return;
    // On a sphere, a covariance that is shorter from east to west than from north to south is no covariance.
    fcast_parameter *x = &term[FCAST_LOG_X];
    x->most = 2 * log(stretch[1] / stretch[0]);
    x->value = x->centre = fmin(x->centre, x->most - 0.1);
    x->least = x->centre - WIDTHS * X_WIDTH;
}

fcast_hypothesis fcast_hypothesis_start(const fcast_course *course, fcast_shape shape, double distance) {
    const fcast_field_options *given = course->settings;
    const bool is_pair = !shape && !fcast_shapes_covariance(given);
    const double per_variance = course->unit > 0 ? 1 / (course->unit * course->unit) : 1;
    fcast_hypothesis start = {
        .term_count = is_pair ? 2 : 1,
        .shapes = {shape ? shape : FCAST_MATERN32, FCAST_EXPONENTIAL},
        .stretch = {given->stretch[0], given->stretch[1], given->stretch[2], given->time_scale},
        .is_scaled = given->sill == 0 && given->nugget == 0};
    fcast_parameter *first = start.parameters, *second = first + FCAST_TERM_PARAMETERS,
                    *nugget = first + FCAST_LOG_NUGGET;
    first[FCAST_LOG_SILL] = given->sill > 0   ? fixed_at(log(given->sill * per_variance))
                            : start.is_scaled ? fixed_at(0)
                                              : free_about(0, SILL_WIDTH);
    if (given->length > 0)
        first[FCAST_LOG_WEIGHT] = fixed_at(-2 * log(given->length));
    else
        free_lengths(course, 3 * distance, first);
    if (is_pair) {
        second[FCAST_LOG_SILL] = free_about(log(0.1), SILL_WIDTH);
        free_lengths(course, distance, second);
    }
    const double sill = first[FCAST_LOG_SILL].value;
    *nugget = free_about(sill + log(0.02), NUGGET_WIDTH);
    nugget->least = sill + log(FCAST_LEAST_NUGGET);
    if (fcast_gives_nugget(given))
        *nugget = fixed_at(log(given->nugget * per_variance * course->share));
    return start;
}

fcast_hypothesis fcast_hypothesis_for_band(const fcast_hypothesis *whole) {
    fcast_hypothesis part = *whole;
    for (fcast_parameter *parameter = part.parameters; parameter < part.parameters + FCAST_PARAMETERS;
         parameter++) {
        parameter->centre = parameter->value;
        parameter->width /= 3;
    }
    return part;
}

fcast_band fcast_hypothesis_band(const fcast_hypothesis *hypothesis, const fcast_course *course,
                                 double scale) {
    const fcast_covariogram kernel = fcast_hypothesis_covariogram(hypothesis);
    fcast_band band = {.term_count = kernel.term_count,
                       .nugget = scale * exp(hypothesis->parameters[FCAST_LOG_NUGGET].value)};
    for (int i = 0; i < kernel.term_count; i++) {
        band.terms[i] = (fcast_term){hypothesis->shapes[i], scale * kernel.terms[i].sill, {0}};
        for (int axis = 0; axis < FCAST_AXES; axis++) {
            const bool counts =
                axis == 2 ? course->embedding.has_z : axis != FCAST_TIME || course->embedding.has_time;
            band.terms[i].lengths[axis] = counts ? 1 / sqrt(kernel.terms[i].weights[axis]) : 0;
        }
    }
    return band;
}
