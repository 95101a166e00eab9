#include "io/crs/projection.h"

#include "io/base/words.h"
#include "io/crs/proj_library.h"
#include "src/base/number.h"
#include "src/space/metric.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define RADIANS (M_PI / 180)

static fcast_status set_number(fcast_attributes *mapping, const char *name, double number,
                               fcast_error *error) {
    return fcast_attributes_set_numbers(mapping, name, &number, 1, error);
}

// Written out here so that reading a radar volume need not open PROJ's database.
fcast_status fcast_equidistant_mapping(double longitude, double latitude, fcast_attributes *mapping,
                                       fcast_error *error) {
    char text[1024];
    fcast_format(
        text, sizeof text,
        "PROJCS[\"Azimuthal equidistant\",GEOGCS[\"Sphere\",DATUM[\"unknown\",SPHEROID[\"Sphere\",%.0f,0]],"
        "PRIMEM[\"Greenwich\",0],UNIT[\"degree\",0.0174532925199433]],PROJECTION[\"Azimuthal_Equidistant\"],"
        "PARAMETER[\"latitude_of_center\",%.6f],PARAMETER[\"longitude_of_center\",%.6f],"
        "PARAMETER[\"false_easting\",0],PARAMETER[\"false_northing\",0],UNIT[\"metre\",1]]",
        FCAST_EARTH_RADIUS, latitude, longitude);
    FCAST_TRY(fcast_attributes_set_text(mapping, "grid_mapping_name", "azimuthal_equidistant", error));
    FCAST_TRY(set_number(mapping, "longitude_of_projection_origin", longitude, error));
    FCAST_TRY(set_number(mapping, "latitude_of_projection_origin", latitude, error));
    FCAST_TRY(set_number(mapping, "false_easting", 0, error));
    FCAST_TRY(set_number(mapping, "false_northing", 0, error));
    FCAST_TRY(set_number(mapping, "earth_radius", FCAST_EARTH_RADIUS, error));
    return fcast_attributes_set_text(mapping, "crs_wkt", text, error);
}

// ---- A system as CF attributes ----

// EPSG's parameters, by what they do.
enum { LATITUDE, LONGITUDE, SCALE, EASTING, NORTHING, PARALLEL, SECOND_PARALLEL, PARAMETERS };

static const char *const parameter_codes[PARAMETERS] = {"8801 8821", "8802 8822 8833", "8805", "8806 8826",
                                                        "8807 8827", "8823 8832",      "8824"};

static const struct method {
    const char *proj_names; // PROJ's names for it, with underscores for spaces
    const char *name, *longitude, *scale;
} methods[] = {
    {"Transverse_Mercator", "transverse_mercator", "longitude_of_central_meridian",
     "scale_factor_at_central_meridian"},
    {"Lambert_Conic_Conformal_(2SP)", "lambert_conformal_conic", "longitude_of_central_meridian", NULL},
    {"Albers_Equal_Area", "albers_conical_equal_area", "longitude_of_central_meridian", NULL},
    {"Lambert_Azimuthal_Equal_Area Lambert_Azimuthal_Equal_Area_(Spherical)", "lambert_azimuthal_equal_area",
     "longitude_of_projection_origin", NULL},
    {"Azimuthal_Equidistant Modified_Azimuthal_Equidistant", "azimuthal_equidistant",
     "longitude_of_projection_origin", NULL},
    {"Lambert_Cylindrical_Equal_Area", "lambert_cylindrical_equal_area", "longitude_of_central_meridian",
     NULL},
    {"Polar_Stereographic_(variant_A) Polar_Stereographic_(variant_B)", "polar_stereographic",
     "straight_vertical_longitude_from_pole", "scale_factor_at_projection_origin"},
    {"Mercator_(variant_A) Mercator_(variant_B)", "mercator", "longitude_of_projection_origin",
     "scale_factor_at_projection_origin"},
    {"Stereographic", "stereographic", "longitude_of_projection_origin", "scale_factor_at_projection_origin"},
    {"Orthographic", "orthographic", "longitude_of_projection_origin", NULL}};

// NULL where CF has no name for it; crs_wkt then stands alone.
static const struct method *method_of(PJ_CONTEXT *context, const PJ *conversion) {
    const char *name = NULL;
    if (!conversion || !fcast_proj.coordoperation_get_method_info(context, conversion, &name, NULL, NULL) ||
        !name)
        return NULL;
    char joined[128];
    fcast_format(joined, sizeof joined, "%s", name);
    for (char *space = joined; (space = strchr(space, ' '));)
        *space = '_';
    for (size_t i = 0; i < sizeof methods / sizeof *methods; i++)
        if (fcast_is_one_of(joined, methods[i].proj_names))
            return &methods[i];
    return NULL;
}

// In degrees and metres; NaN for those that the method lacks.
static void read_parameters(PJ_CONTEXT *context, const PJ *conversion, double values[PARAMETERS]) {
    for (int k = 0; k < PARAMETERS; k++)
        values[k] = NAN;
    for (int i = 0; i < fcast_proj.coordoperation_get_param_count(context, conversion); i++) {
        const char *code = NULL;
        double value = NAN, factor = 1;
        fcast_proj.coordoperation_get_param(context, conversion, i, NULL, NULL, &code, &value, NULL, &factor,
                                            NULL, NULL, NULL, NULL);
        for (int k = 0; k < PARAMETERS; k++) {
            const double ratio = factor / (k == SCALE || k == EASTING || k == NORTHING ? 1 : RADIANS);
            if (fcast_is_one_of(code, parameter_codes[k]))
                values[k] = fabs(ratio - 1) < 1e-12 ? value : value * ratio;
        }
    }
}

static fcast_status describe_method(PJ_CONTEXT *context, const PJ *conversion, fcast_attributes *mapping,
                                    fcast_error *error) {
    const struct method *method = method_of(context, conversion);
    if (!method)
        return FCAST_OK;
    double values[PARAMETERS];
    read_parameters(context, conversion, values);
    if (isnan(values[LATITUDE]) && strcmp(method->name, "polar_stereographic") == 0)
        values[LATITUDE] = copysign(90, values[PARALLEL]);
    const char *const names[] = {"latitude_of_projection_origin", method->longitude, method->scale,
                                 "false_easting", "false_northing"};
    FCAST_TRY(fcast_attributes_set_text(mapping, "grid_mapping_name", method->name, error));
    for (int k = 0; k < PARALLEL; k++)
        if (names[k] && !isnan(values[k]))
            FCAST_TRY(set_number(mapping, names[k], values[k], error));
    if (isnan(values[PARALLEL]))
        return FCAST_OK;
    return fcast_attributes_set_numbers(mapping, "standard_parallel", &values[PARALLEL],
                                        isnan(values[SECOND_PARALLEL]) ? 1 : 2, error);
}

static fcast_status describe_earth(PJ_CONTEXT *context, const PJ *system, fcast_attributes *mapping,
                                   fcast_error *error) {
    PJ *ellipsoid = fcast_proj.get_ellipsoid(context, system);
    double radius = 0, inverse_flattening = 0;
    if (ellipsoid)
        fcast_proj.ellipsoid_get_parameters(context, ellipsoid, &radius, NULL, NULL, &inverse_flattening);
    fcast_proj.destroy(ellipsoid);
    if (inverse_flattening == 0)
        return radius > 0 ? set_number(mapping, "earth_radius", radius, error) : FCAST_OK;
    FCAST_TRY(set_number(mapping, "semi_major_axis", radius, error));
    return set_number(mapping, "inverse_flattening", inverse_flattening, error);
}

// ---- Transforming ----

// All that one projection holds of PROJ's.
typedef struct projector {
    PJ_CONTEXT *context;
    PJ *source, *target;
    PJ *plane; // the target's projected part
    PJ *transform;
} projector;

static void close_projector(projector *job) {
    fcast_proj.destroy(job->transform);
    fcast_proj.destroy(job->plane);
    fcast_proj.destroy(job->target);
    fcast_proj.destroy(job->source);
    fcast_proj.context_destroy(job->context);
}

static PJ *create_system(PJ_CONTEXT *context, const char *definition) {
    const bool bare =
        strstr(definition, "proj=") && !strstr(definition, "type=crs") && !strchr(definition, '[');
    char *complete = fcast_format_new("%s%s", definition, bare ? " +type=crs" : "");
    PJ *system = complete ? fcast_proj.create(context, complete) : NULL;
    free(complete);
    return system;
}

// The projected system inside one that also has a vertical part or a datum shift; NULL where there is none.
static PJ *plane_of(PJ_CONTEXT *context, const PJ *system) {
    const PJ_TYPE type = system ? fcast_proj.get_type(system) : PJ_TYPE_UNKNOWN;
    if (type != PJ_TYPE_COMPOUND_CRS && type != PJ_TYPE_BOUND_CRS)
        return type == PJ_TYPE_PROJECTED_CRS ? fcast_proj.clone(context, system) : NULL;
    PJ *inner = type == PJ_TYPE_COMPOUND_CRS ? fcast_proj.crs_get_sub_crs(context, system, 0)
                                             : fcast_proj.get_source_crs(context, system);
    PJ *plane = plane_of(context, inner);
    fcast_proj.destroy(inner);
    return plane;
}

// In one unit of a projected system's axes; 0 for any other system.
static double metres_of(PJ_CONTEXT *context, const PJ *system) {
    PJ *plane = plane_of(context, system);
    PJ *axes = plane ? fcast_proj.crs_get_coordinate_system(context, plane) : NULL;
    double metres = 0;
    if (axes)
        fcast_proj.cs_get_axis_info(context, axes, 0, NULL, NULL, NULL, &metres, NULL, NULL, NULL);
    fcast_proj.destroy(axes);
    fcast_proj.destroy(plane);
    return metres;
}

// What PROJ can read of the samples' system, or NULL.
static const char *definition_of(const fcast_samples *samples) {
    static const char *const names[] = {"crs_wkt", "spatial_ref",  "epsg_code",
                                        "proj4",   "proj4_params", "proj4text"};
    if (samples->geographic)
        return "EPSG:4326";
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const fcast_attribute *found = fcast_attributes_find(&samples->grid_mapping, names[i]);
        if (found && found->text)
            return found->text;
    }
    return NULL;
}

static const char *source_of(const fcast_samples *samples) {
    return samples->source ? samples->source : "the samples";
}

static fcast_status connect(projector *job, const fcast_samples *samples, fcast_error *error) {
    const char *definition = definition_of(samples);
    job->source = definition ? create_system(job->context, definition) : NULL;
    if (!job->source && samples->geographic)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "PROJ cannot find its database; install proj-data, or set PROJ_DATA");
    if (!job->source)
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "cannot project %s: %s and %s are not longitude and latitude, and no crs_wkt says what "
            "they are; name others with --x and --y, or leave out --crs",
            source_of(samples), samples->axes[0].label.name, samples->axes[1].label.name);
    PJ *official = fcast_proj.create_crs_to_crs_from_pj(job->context, job->source, job->target, NULL, NULL);
    job->transform =
        official ? fcast_proj.normalize_for_visualization(job->context, official) : NULL; // east, then north
    fcast_proj.destroy(official);
    if (!job->transform)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "PROJ knows no way from the system of %s to '%s'; choose another --crs",
                          source_of(samples), fcast_proj.get_name(job->target));
    return FCAST_OK;
}

// A file may hold kilometres of a system that counts in metres. This is system units in one of the file's.
static double unit_ratio(const projector *job, const PJ *system, const fcast_label *label) {
    const double own = fcast_metres_in(label->units), official = metres_of(job->context, system);
    return own > 0 && official > 0 && fabs(own / official - 1) > 1e-9 ? own / official : 1;
}

// Profiles repeat their position, so each run of rows is projected once.
static fcast_status move(const projector *job, fcast_samples *samples, const fcast_label *result,
                         fcast_error *error) {
    double *x = samples->axes[0].data, *y = samples->axes[1].data;
    const double before = unit_ratio(job, job->source, &samples->axes[0].label);
    const double after = unit_ratio(job, job->target, result);
    double last[2] = {NAN, NAN};
    PJ_XY placed = {0};
    for (size_t row = 0; row < samples->count; row++) {
        if (isnan(x[row]))
            continue;
        if (x[row] != last[0] || y[row] != last[1]) {
            last[0] = x[row];
            last[1] = y[row];
            const double east = samples->geographic ? remainder(x[row], 360) : x[row] * before;
            placed =
                fcast_proj.trans(job->transform, PJ_FWD, fcast_proj.coord(east, y[row] * before, 0, HUGE_VAL))
                    .xy;
        }
        if (!isfinite(placed.x) || !isfinite(placed.y))
            return fcast_fail(
                error, FCAST_ERROR_INPUT,
                "the position %g, %g in %s lies outside the projection '%s'; choose another --crs, "
                "such as local, or leave such samples out with --where",
                x[row], y[row], source_of(samples), fcast_proj.get_name(job->target));
        x[row] = placed.x / after;
        y[row] = placed.y / after;
    }
    samples->geographic = false;
    samples->axes[0].storage = samples->axes[1].storage = FCAST_FLOAT64;
    fcast_attributes_free(&samples->grid_mapping);
    return FCAST_OK;
}

static fcast_status describe(const projector *job, fcast_samples *samples, fcast_error *error) {
    FCAST_TRY(
        fcast_label_set(&samples->axes[0].label, "x", "m", "projection_x_coordinate", "easting", error));
    FCAST_TRY(
        fcast_label_set(&samples->axes[1].label, "y", "m", "projection_y_coordinate", "northing", error));
    PJ *conversion = fcast_proj.crs_get_coordoperation(job->context, job->plane);
    const fcast_status status = describe_method(job->context, conversion, &samples->grid_mapping, error);
    fcast_proj.destroy(conversion);
    FCAST_TRY(status);
    FCAST_TRY(describe_earth(job->context, job->plane, &samples->grid_mapping, error));
    const char *text =
        fcast_proj.as_wkt(job->context, job->target, PJ_WKT2_2019, (const char *[]){"MULTILINE=NO", NULL});
    if (!text)
        return fcast_out_of_memory(error, "the projection");
    return fcast_attributes_set_text(&samples->grid_mapping, "crs_wkt", text, error);
}

// A projection that is used far from its home stretches distances, and with them every radius.
static void warn_of_strays(const projector *job, const fcast_samples *samples, const fcast_monitor *monitor) {
    const double margin = 5; // degrees
    double west, south, east, north;
    if (!samples->geographic ||
        !fcast_proj.get_area_of_use(job->context, job->plane, &west, &south, &east, &north, NULL) ||
        west < -180)
        return;
    const double half_width = (east - west + (east < west ? 360 : 0)) / 2;
    size_t strays = 0;
    for (size_t row = 0; row < samples->count; row++) {
        const double longitude = samples->axes[0].data[row], latitude = samples->axes[1].data[row];
        strays += fabs(remainder(longitude - west - half_width, 360)) > half_width + margin ||
                  latitude < south - margin || latitude > north + margin;
    }
    if (strays > 0)
        fcast_warn(
            monitor,
            "%zu samples lie far outside the area that '%s' is meant for, where it distorts distances; "
            "--crs local fits the data",
            strays, fcast_proj.get_name(job->plane));
}

static fcast_status project(projector *job, fcast_samples *samples, const char *crs,
                            const fcast_monitor *monitor, fcast_error *error) {
    job->target = create_system(job->context, crs);
    job->plane = plane_of(job->context, job->target);
    if (!job->plane)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--crs needs a projected system such as EPSG:32633, or local; %s '%s'",
                          job->target ? "there is no projection in" : "PROJ does not know", crs);
    FCAST_TRY(connect(job, samples, error));
    warn_of_strays(job, samples, monitor);
    FCAST_TRY(move(job, samples, &(fcast_label){.units = "m"}, error));
    return describe(job, samples, error);
}

// The middle of the box around the samples' directions, which neither a pole nor the date line upsets.
static void middle_of(const fcast_samples *samples, double middle[2]) {
    double low[3] = {1, 1, 1}, high[3] = {-1, -1, -1};
    const double *x = samples->axes[0].data, *y = samples->axes[1].data;
    for (size_t row = 0; row < samples->count; row++) {
        if (row > 0 && x[row] == x[row - 1] && y[row] == y[row - 1])
            continue;
        const double ring = cos(y[row] * RADIANS);
        const double direction[3] = {ring * cos(x[row] * RADIANS), ring * sin(x[row] * RADIANS),
                                     sin(y[row] * RADIANS)};
        for (int axis = 0; axis < 3; axis++) {
            low[axis] = fmin(low[axis], direction[axis]);
            high[axis] = fmax(high[axis], direction[axis]);
        }
    }
    middle[0] = atan2(low[1] + high[1], low[0] + high[0]) / RADIANS;
    middle[1] = atan2(low[2] + high[2], hypot(low[0] + high[0], low[1] + high[1])) / RADIANS;
}

fcast_status fcast_project(fcast_samples *samples, const char *crs, const fcast_monitor *monitor,
                           fcast_error *error) {
    char local[128];
    if (fcast_same_text(crs, "local")) {
        if (!samples->geographic) {
            fcast_note(monitor, "%s and %s are not degrees, so --crs local leaves them as they are",
                       samples->axes[0].label.name, samples->axes[1].label.name);
            return FCAST_OK;
        }
        double middle[2];
        middle_of(samples, middle);
        fcast_format(local, sizeof local, "+proj=aeqd +lon_0=%.4f +lat_0=%.4f +datum=WGS84", middle[0],
                     middle[1]);
        fcast_note(monitor, "projection: --crs '%s'", local);
        crs = local;
    }
    projector job = {0};
    FCAST_TRY(fcast_proj_open(&job.context, error));
    const fcast_status status = project(&job, samples, crs, monitor, error);
    close_projector(&job);
    return status;
}

static fcast_status project_like(projector *job, fcast_samples *samples, const fcast_samples *like,
                                 fcast_error *error) {
    job->target = create_system(job->context, definition_of(like));
    if (!job->target)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "PROJ cannot read the system of %s, so %s cannot be brought into it; give both the "
                          "same coordinates",
                          source_of(like), source_of(samples));
    FCAST_TRY(connect(job, samples, error));
    FCAST_TRY(move(job, samples, &like->axes[0].label, error));
    FCAST_TRY(fcast_label_copy(&samples->axes[0].label, &like->axes[0].label, error));
    FCAST_TRY(fcast_label_copy(&samples->axes[1].label, &like->axes[1].label, error));
    return fcast_attributes_merge(&samples->grid_mapping, &like->grid_mapping, error);
}

// Compares the numbers that both give.
static bool mappings_differ(const fcast_attributes *a, const fcast_attributes *b) {
    for (size_t i = 0; i < a->count; i++) {
        const fcast_attribute *own = &a->items[i], *other = fcast_attributes_find(b, own->name);
        for (size_t k = 0; other && k < own->number_count && k < other->number_count; k++)
            if (fabs(own->numbers[k] - other->numbers[k]) > 1e-6 * (1 + fabs(own->numbers[k])))
                return true;
    }
    return false;
}

fcast_status fcast_project_like(fcast_samples *samples, const fcast_samples *like, fcast_error *error) {
    const char *from = definition_of(samples), *to = definition_of(like);
    if ((!from || !to) && mappings_differ(&samples->grid_mapping, &like->grid_mapping))
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "%s and %s are in different projections, and one has no crs_wkt; name their longitude "
            "and latitude with --x and --y",
            source_of(like), source_of(samples));
    if (like->geographic || !from || !to || strcmp(from, to) == 0)
        return FCAST_OK;
    projector job = {0};
    FCAST_TRY(fcast_proj_open(&job.context, error));
    const fcast_status status = project_like(&job, samples, like, error);
    close_projector(&job);
    return status;
}
