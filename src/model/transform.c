#include "src/model/transform.h"

#include "kernels/memory.h"

#include <float.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#define MOST_DECIBELS 380.0 // float32 holds powers within this of 0 dB

static double same(const fcast_mapping *mapping, double value, int component) {
    (void)mapping, (void)component;
    return value;
}

static double from_same(const fcast_mapping *mapping, const double *components) {
    (void)mapping;
    return components[0];
}

static double to_logarithm(const fcast_mapping *mapping, double value, int component) {
    (void)mapping, (void)component;
    return log(value);
}

static double from_logarithm(const fcast_mapping *mapping, const double *components) {
    (void)mapping;
    return exp(components[0]);
}

static double to_power(const fcast_mapping *mapping, double value, int component) {
    (void)mapping, (void)component;
    return exp(value * (M_LN10 / 10));
}

// A trend or a polynomial can take a power below zero.
static double from_power(const fcast_mapping *mapping, const double *components) {
    (void)mapping;
    return components[0] <= 0 ? -INFINITY : 10 * log10(components[0]);
}

static double to_vector(const fcast_mapping *mapping, double value, int component) {
    const double radians = value * (2 * M_PI / mapping->turn);
    return component == 0 ? sin(radians) : cos(radians);
}

static double from_vector(const fcast_mapping *mapping, const double *components) {
    const double angle = atan2(components[0], components[1]) * (mapping->turn / (2 * M_PI));
    const double turned = angle < mapping->least_angle ? angle + mapping->turn : angle;
    return (float)turned >= (float)(mapping->least_angle + mapping->turn) ? mapping->least_angle : turned;
}

static double same_error(const fcast_mapping *mapping, const double *components, double error) {
    (void)mapping, (void)components;
    return error;
}

// About the median of a lognormal reading.
static double logarithm_error(const fcast_mapping *mapping, const double *components, double error) {
    (void)mapping;
    return exp(components[0]) * sqrt(expm1(2 * error * error) - 2 * expm1(error * error / 2));
}

// Upward, since the power may lie within its error of 0.
static double power_error(const fcast_mapping *mapping, const double *components, double error) {
    (void)mapping;
    return components[0] > 0 ? 10 / M_LN10 * log1p(error / components[0]) : MOST_DECIBELS;
}

static double vector_error(const fcast_mapping *mapping, const double *components, double error) {
    return atan2(error, hypot(components[0], components[1])) * (mapping->turn / (2 * M_PI));
}

static const struct {
    const char *name;
    int components;
    double (*forward)(const fcast_mapping *mapping, double value, int component);
    double (*back)(const fcast_mapping *mapping, const double *components);
    double (*error)(const fcast_mapping *mapping, const double *components, double error);
} transforms[] = {[FCAST_TRANSFORM_AUTO] = {"auto", 1, same, from_same, same_error},
                  [FCAST_TRANSFORM_NONE] = {"none", 1, same, from_same, same_error},
                  [FCAST_TRANSFORM_LOG] = {"log", 1, to_logarithm, from_logarithm, logarithm_error},
                  [FCAST_TRANSFORM_DECIBEL] = {"decibel", 1, to_power, from_power, power_error},
                  [FCAST_TRANSFORM_DIRECTION] = {"direction", 2, to_vector, from_vector, vector_error}};

const char *fcast_transform_name(fcast_transform transform) {
    return (size_t)transform < sizeof transforms / sizeof *transforms ? transforms[transform].name : NULL;
}

// ---- Telling a direction by its metadata ----

static bool is_among(const char *text, const char *const *list) {
    while (text && *list && strcasecmp(text, *list) != 0)
        list++;
    return text && *list;
}

static bool is_radians(const char *units) {
    return is_among(units, (const char *const[]){"rad", "radian", "radians", NULL});
}

// A bare "degrees" may be of temperature, so an angle's unit is needed but not enough.
static bool is_angle(const char *units) {
    static const char *const degrees[] = {
        "degree",     "degrees",        "deg",         "\xc2\xb0",         "degT",
        "deg T",      "\xc2\xb0T",      "degree_true", "degrees_true",     "degrees true",
        "degrees_T",  "degree_T",       "deg true",    "degrees_magnetic", "degrees from north",
        "arc_degree", "angular_degree", NULL};
    return is_radians(units) || is_among(units, degrees);
}

static bool mentions(const fcast_label *label, const char *const *words) {
    const char *const texts[] = {label->name, label->standard_name, label->long_name};
    for (; *words; words++)
        for (size_t i = 0; i < 3; i++)
            if (texts[i] && strcasestr(texts[i], *words))
                return true;
    return false;
}

fcast_transform fcast_transform_implied(const fcast_label *label) {
    static const char *const bearings[] = {"dir",     "heading",     "course", "azimuth",
                                           "bearing", "orientation", "yaw",    NULL};
    static const char *const spreads[] = {"spread", "deviation", "std", "error", "uncertain", "nadir", NULL};
    static const char *const short_names[] = {"wd", "mwd", "drct", "dd", "cog", "hdg", NULL};
    if (!label || mentions(label, spreads))
        return FCAST_TRANSFORM_NONE;
    const bool unitless = !label->units || !*label->units;
    const bool is_direction =
        unitless
            ? mentions(label, (const char *const[]){"_from_direction", "_to_direction", "wind_dir",
                                                    "wind dir", "winddir", NULL})
            : is_angle(label->units) && (mentions(label, bearings) || is_among(label->name, short_names));
    return is_direction ? FCAST_TRANSFORM_DIRECTION : FCAST_TRANSFORM_NONE;
}

// ---- Mappings ----

fcast_mapping fcast_mapping_for(const fcast_field_options *settings, double turn, double least) {
    // A sample's own value would only be rounded on its way there and back.
    const fcast_transform transform =
        settings->method == FCAST_NEAREST ? FCAST_TRANSFORM_NONE : settings->transform;
    return (fcast_mapping){transform, turn, least < 0 ? -turn / 2 : 0};
}

fcast_status fcast_mapping_of(const fcast_field_options *settings, const fcast_label *label,
                              fcast_summary range, fcast_mapping *mapping, fcast_error *error) {
    *mapping = fcast_mapping_for(settings, is_radians(label->units) ? 2 * M_PI : 360, range.min);
    const fcast_transform transform = mapping->transform;
    const double largest = fmax(-range.min, range.max);
    if (largest > FLT_MAX)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s reaches %g, which a float32 grid cannot hold; rescale it, or leave such rows "
                          "out with --where",
                          label->name, largest);
    if (transform == FCAST_TRANSFORM_LOG && range.min <= 0)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s goes down to %g, which has no logarithm; leave such rows out with --where "
                          "'%s>0', or use another transform",
                          label->name, range.min, label->name);
    if (transform == FCAST_TRANSFORM_DECIBEL && largest > MOST_DECIBELS)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s runs from %g to %g, past the limit of %g decibels either way; leave such rows "
                          "out with --where, or use another transform",
                          label->name, range.min, range.max, MOST_DECIBELS);
    return FCAST_OK;
}

int fcast_mapping_components(const fcast_mapping *mapping) {
    return transforms[mapping->transform].components;
}

double fcast_map_forward(const fcast_mapping *mapping, double value, int component) {
    return transforms[mapping->transform].forward(mapping, value, component);
}

double fcast_map_back(const fcast_mapping *mapping, const double components[FCAST_MAX_COMPONENTS]) {
    return transforms[mapping->transform].back(mapping, components);
}

double fcast_map_error(const fcast_mapping *mapping, const double components[FCAST_MAX_COMPONENTS],
                       double error) {
    return transforms[mapping->transform].error(mapping, components, error);
}

double *fcast_map_column(const fcast_mapping *mapping, const double *values, size_t count, int component) {
    double *mapped = fcast_allocate(count, sizeof *mapped);
    for (size_t i = 0; mapped && i < count; i++)
        mapped[i] = fcast_map_forward(mapping, values[i], component);
    return mapped;
}

double fcast_map_difference(const fcast_mapping *mapping, double a, double b) {
    return mapping->transform == FCAST_TRANSFORM_DIRECTION ? remainder(a - b, mapping->turn) : a - b;
}
