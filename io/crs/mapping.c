#include "io/crs/mapping.h"

#include "io/base/words.h"
#include "src/base/number.h"

#include <math.h>
#include <string.h>

#define RADIANS (M_PI / 180)
#define PSEUDO_MERCATOR "popular_visualisation_pseudo_mercator"

enum { LAMBERT_WITH_TWO_PARALLELS = 9802 }; // EPSG's code

// EPSG's parameters, by what they do.
enum { LATITUDE, LONGITUDE, SCALE, EASTING, NORTHING, PARALLEL, SECOND_PARALLEL, PARAMETERS };

static const char *const parameter_codes[PARAMETERS] = {"8801 8821", "8802 8822 8833", "8805", "8806 8826",
                                                        "8807 8827", "8823 8832",      "8824"};

#define ORIGIN "longitude_of_projection_origin"
#define MERIDIAN "longitude_of_central_meridian"
#define ORIGIN_SCALE "scale_factor_at_projection_origin"

static const struct method {
    const char *proj_names; // as method_name() spells them
    const char *name, *longitude, *scale;
    bool has_latitude; // of its origin
} methods[] = {
    {"transverse_mercator", "transverse_mercator", MERIDIAN, "scale_factor_at_central_meridian", true},
    {"lambert_conic_conformal_2sp", "lambert_conformal_conic", MERIDIAN, NULL, true},
    {"albers_equal_area", "albers_conical_equal_area", MERIDIAN, NULL, true},
    {"lambert_azimuthal_equal_area lambert_azimuthal_equal_area_spherical", "lambert_azimuthal_equal_area",
     ORIGIN, NULL, true},
    {"azimuthal_equidistant modified_azimuthal_equidistant", "azimuthal_equidistant", ORIGIN, NULL, true},
    {"lambert_cylindrical_equal_area lambert_cylindrical_equal_area_spherical",
     "lambert_cylindrical_equal_area", MERIDIAN, NULL, false},
    {"polar_stereographic_variant_a polar_stereographic_variant_b", "polar_stereographic",
     "straight_vertical_longitude_from_pole", ORIGIN_SCALE, true},
    {"mercator_variant_a mercator_variant_b " PSEUDO_MERCATOR, "mercator", ORIGIN, ORIGIN_SCALE, false},
    // CF has one stereographic projection for the two, which part by metres across a country.
    {"stereographic oblique_stereographic", "stereographic", ORIGIN, ORIGIN_SCALE, true},
    {"orthographic", "orthographic", ORIGIN, NULL, true},
    {"sinusoidal", "sinusoidal", ORIGIN, NULL, false}};

typedef struct describing {
    PJ_CONTEXT *context;
    const PJ *plane;
    double metres;    // in the unit of its axes
    char method[128]; // as in "lambert_conic_conformal_2sp"
    fcast_attributes *mapping;
    fcast_error *error;
} describing;

static fcast_status set_number(const describing *job, const char *name, double number) {
    return fcast_attributes_set_numbers(job->mapping, name, &number, 1, job->error);
}

static fcast_status set_name(const describing *job, const char *name, const PJ *object) {
    const char *text = object ? fcast_proj.get_name(object) : NULL;
    return fcast_attributes_set_text(job->mapping, name, text ? text : "unknown", job->error);
}

// `factor` takes the value to SI units, and so does `unit` the result.
static double in_units(double value, double factor, double unit) {
    return fabs(factor / unit - 1) < 1e-12 ? value : value * (factor / unit);
}

// ---- The projection ----

static void method_name(describing *job, const PJ *conversion) {
    const char *name = NULL;
    if (conversion)
        fcast_proj.coordoperation_get_method_info(job->context, conversion, &name, NULL, NULL);
    size_t used = 0;
    for (name = name ? name : "unknown"; *name && used + 1 < sizeof job->method; name++)
        if (*name != '(' && *name != ')')
            job->method[used++] = (char)(*name >= 'A' && *name <= 'Z' ? *name - 'A' + 'a'
                                         : *name == ' '               ? '_'
                                                                      : *name);
    job->method[used] = '\0';
}

// CF's Lambert cone has no scale factor, so a cone with one is given by the two parallels of true scale.
static PJ *conversion_of(describing *job) {
    PJ *conversion = fcast_proj.crs_get_coordoperation(job->context, job->plane);
    method_name(job, conversion);
    PJ *secant = strcmp(job->method, "lambert_conic_conformal_1sp") == 0
                     ? fcast_proj.convert_conversion_to_other_method(job->context, conversion,
                                                                     LAMBERT_WITH_TWO_PARALLELS, NULL)
                     : NULL;
    if (!secant)
        return conversion;
    fcast_proj.destroy(conversion);
    method_name(job, secant);
    return secant;
}

// CF's x and y grow to the east and the north. About a pole, both are said to point one way.
static bool runs_backward(const describing *job) {
    const fcast_crs_axis first = fcast_crs_axis_of(job->context, job->plane, PJ_TYPE_PROJECTED_CRS, 0),
                         second = fcast_crs_axis_of(job->context, job->plane, PJ_TYPE_PROJECTED_CRS, 1);
    return strcmp(first.direction, second.direction) != 0 &&
           (fcast_is_one_of(first.direction, "west south") ||
            fcast_is_one_of(second.direction, "west south"));
}

// NULL where CF has none.
static const struct method *cf_method(const describing *job) {
    for (size_t i = 0; i < sizeof methods / sizeof *methods; i++)
        if (fcast_is_one_of(job->method, methods[i].proj_names))
            return &methods[i];
    return NULL;
}

// NaN for those that the method lacks.
static void read_parameters(const describing *job, const PJ *conversion, double values[PARAMETERS]) {
    for (int k = 0; k < PARAMETERS; k++)
        values[k] = NAN;
    for (int i = 0; i < fcast_proj.coordoperation_get_param_count(job->context, conversion); i++) {
        const char *code = NULL;
        double value = NAN, factor = 1;
        fcast_proj.coordoperation_get_param(job->context, conversion, i, NULL, NULL, &code, &value, NULL,
                                            &factor, NULL, NULL, NULL, NULL);
        for (int k = 0; k < PARAMETERS; k++)
            if (fcast_is_one_of(code, parameter_codes[k]))
                values[k] = in_units(value, factor,
                                     k == SCALE                      ? 1
                                     : k == EASTING || k == NORTHING ? job->metres
                                                                     : RADIANS);
    }
}

static fcast_status describe_parameters(const describing *job, const struct method *method,
                                        const PJ *conversion) {
    double values[PARAMETERS];
    read_parameters(job, conversion, values);
    if (isnan(values[LATITUDE]) && strcmp(method->name, "polar_stereographic") == 0)
        values[LATITUDE] = copysign(90, values[PARALLEL]);
    if (strcmp(job->method, PSEUDO_MERCATOR) == 0)
        values[SCALE] = 1;
    const char *const names[] = {method->has_latitude ? "latitude_of_projection_origin" : NULL,
                                 method->longitude, method->scale, "false_easting", "false_northing"};
    for (int k = 0; k < PARALLEL; k++)
        if (names[k] && !isnan(values[k]))
            FCAST_TRY(set_number(job, names[k], values[k]));
    if (isnan(values[PARALLEL]))
        return FCAST_OK;
    return fcast_attributes_set_numbers(job->mapping, "standard_parallel", &values[PARALLEL],
                                        isnan(values[SECOND_PARALLEL]) ? 1 : 2, job->error);
}

// A method that CF lacks goes by PROJ's name, which a reader refuses where it would misread a near one.
static fcast_status describe_method(const describing *job, const PJ *conversion) {
    const struct method *method = cf_method(job);
    const bool backward = method && runs_backward(job);
    char name[sizeof job->method + sizeof "_reversed"];
    fcast_format(name, sizeof name, "%s%s", method ? method->name : job->method, backward ? "_reversed" : "");
    FCAST_TRY(fcast_attributes_set_text(job->mapping, "grid_mapping_name", name, job->error));
    return method && !backward ? describe_parameters(job, method, conversion) : FCAST_OK;
}

// ---- The earth ----

typedef struct earth {
    PJ *ellipsoid, *meridian, *datum, *geographic;
} earth;

static fcast_status describe_figure(const describing *job, const earth *parts) {
    double radius = 0, inverse_flattening = 0, meridian = 0, factor = RADIANS;
    if (parts->ellipsoid)
        fcast_proj.ellipsoid_get_parameters(job->context, parts->ellipsoid, &radius, NULL, NULL,
                                            &inverse_flattening);
    if (parts->meridian)
        fcast_proj.prime_meridian_get_parameters(job->context, parts->meridian, &meridian, &factor, NULL);
    FCAST_TRY(set_number(job, "longitude_of_prime_meridian", in_units(meridian, factor, RADIANS)));
    // The web's Mercator projects an ellipsoid's latitudes as if they lay on a sphere.
    if (inverse_flattening == 0 || strcmp(job->method, PSEUDO_MERCATOR) == 0)
        return radius > 0 ? set_number(job, "earth_radius", radius) : FCAST_OK;
    FCAST_TRY(set_number(job, "semi_major_axis", radius));
    FCAST_TRY(set_number(job, "inverse_flattening", inverse_flattening));
    // CF wants all these names or none. The datum's is worth hundreds of metres.
    FCAST_TRY(set_name(job, "reference_ellipsoid_name", parts->ellipsoid));
    FCAST_TRY(set_name(job, "prime_meridian_name", parts->meridian));
    FCAST_TRY(set_name(job, "horizontal_datum_name", parts->datum));
    FCAST_TRY(set_name(job, "geographic_crs_name", parts->geographic));
    return set_name(job, "projected_crs_name", job->plane);
}

static fcast_status describe_earth(const describing *job) {
    const earth parts = {.ellipsoid = fcast_proj.get_ellipsoid(job->context, job->plane),
                         .meridian = fcast_proj.get_prime_meridian(job->context, job->plane),
                         .datum = fcast_proj.crs_get_datum_forced(job->context, job->plane),
                         .geographic = fcast_proj.get_source_crs(job->context, job->plane)};
    const fcast_status status = describe_figure(job, &parts);
    fcast_proj.destroy(parts.geographic);
    fcast_proj.destroy(parts.datum);
    fcast_proj.destroy(parts.meridian);
    fcast_proj.destroy(parts.ellipsoid);
    return status;
}

fcast_status fcast_mapping_describe(PJ_CONTEXT *context, const PJ *system, fcast_attributes *mapping,
                                    fcast_error *error) {
    PJ *plane = fcast_crs_part(context, system, PJ_TYPE_PROJECTED_CRS);
    if (!plane)
        return fcast_out_of_memory(error, "the projection");
    describing job = {.context = context,
                      .plane = plane,
                      .metres = fcast_crs_axis_of(context, plane, PJ_TYPE_PROJECTED_CRS, 0).metres,
                      .mapping = mapping,
                      .error = error};
    PJ *conversion = conversion_of(&job);
    fcast_status status = describe_method(&job, conversion);
    if (status == FCAST_OK)
        status = describe_earth(&job);
    fcast_proj.destroy(conversion);
    fcast_proj.destroy(plane);
    return status == FCAST_OK ? fcast_crs_set_wkt(context, system, mapping, error) : status;
}
