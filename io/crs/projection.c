#include "io/crs/projection.h"

#include "io/base/words.h"
#include "io/crs/mapping.h"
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

// In one unit of a projected system's axes; 0 for any other system.
static double metres_of(PJ_CONTEXT *context, const PJ *system) {
    return fcast_crs_axis_of(context, system, PJ_TYPE_PROJECTED_CRS, 0).metres;
}

static const char *source_of(const fcast_samples *samples) {
    return samples->source ? samples->source : "the samples";
}

static fcast_status connect(projector *job, const fcast_samples *samples, fcast_error *error) {
    const char *definition = fcast_crs_definition(samples);
    job->source = definition ? fcast_crs_create(job->context, definition) : NULL;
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

// x and y are now in metres whatever the system's own unit, and z is as it was.
static fcast_status describe(const projector *job, fcast_samples *samples, fcast_error *error) {
    static const char *const names[2][3] = {{"x", "projection_x_coordinate", "easting"},
                                            {"y", "projection_y_coordinate", "northing"}};
    fcast_crs_axis axes[2];
    for (int axis = 0; axis < 2; axis++)
        axes[axis] = fcast_crs_axis_of(job->context, job->plane, PJ_TYPE_PROJECTED_CRS, axis);
    const bool backward = strcmp(axes[0].direction, "west") == 0 || strcmp(axes[1].direction, "west") == 0;
    for (int axis = 0; axis < 2; axis++)
        FCAST_TRY(fcast_label_set(&samples->axes[axis].label, names[axis][0], "m", names[axis][1],
                                  backward ? NULL : names[axis][2], error));
    PJ *written = fcast_crs_plane_in(job->context, job->target, 1);
    const fcast_status status = fcast_mapping_describe(job->context, written, &samples->grid_mapping, error);
    fcast_proj.destroy(written);
    return status;
}

// A projection that is used far from its home stretches distances, and with them every radius.
static void warn_of_outside(const projector *job, const fcast_samples *samples,
                            const fcast_monitor *monitor) {
    const double margin = 5; // degrees
    double west, south, east, north;
    if (!samples->geographic ||
        !fcast_proj.get_area_of_use(job->context, job->plane, &west, &south, &east, &north, NULL) ||
        west < -180)
        return;
    const double half_width = (east - west + (east < west ? 360 : 0)) / 2;
    size_t outside = 0;
    for (size_t row = 0; row < samples->count; row++) {
        const double longitude = samples->axes[0].data[row], latitude = samples->axes[1].data[row];
        outside += fabs(remainder(longitude - west - half_width, 360)) > half_width + margin ||
                   latitude < south - margin || latitude > north + margin;
    }
    if (outside > 0)
        fcast_warn(
            monitor,
            "%zu samples lie far outside the area that '%s' is meant for, where it distorts distances; "
            "--crs local fits the data",
            outside, fcast_proj.get_name(job->plane));
}

static fcast_status project(projector *job, fcast_samples *samples, const char *crs,
                            const fcast_monitor *monitor, fcast_error *error) {
    job->target = fcast_crs_create(job->context, crs);
    job->plane = fcast_crs_part(job->context, job->target, PJ_TYPE_PROJECTED_CRS);
    if (!job->plane)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--crs needs a projected system such as EPSG:32633, or local; %s '%s'",
                          job->target ? "there is no projection in" : "PROJ does not know", crs);
    FCAST_TRY(connect(job, samples, error));
    warn_of_outside(job, samples, monitor);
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
    job->target = fcast_crs_create(job->context, fcast_crs_definition(like));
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

// Compares the method and the numbers that both give.
static bool mappings_differ(const fcast_attributes *a, const fcast_attributes *b) {
    const fcast_attribute *methods[2] = {fcast_attributes_find(a, "grid_mapping_name"),
                                         fcast_attributes_find(b, "grid_mapping_name")};
    if (methods[0] && methods[1] && methods[0]->text && methods[1]->text &&
        !fcast_same_text(methods[0]->text, methods[1]->text))
        return true;
    for (size_t i = 0; i < a->count; i++) {
        const fcast_attribute *own = &a->items[i], *other = fcast_attributes_find(b, own->name);
        for (size_t k = 0; other && k < own->number_count && k < other->number_count; k++)
            if (fabs(own->numbers[k] - other->numbers[k]) > 1e-6 * (1 + fabs(own->numbers[k])))
                return true;
    }
    return false;
}

fcast_status fcast_project_like(fcast_samples *samples, const fcast_samples *like, fcast_error *error) {
    const char *from = fcast_crs_definition(samples), *to = fcast_crs_definition(like);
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

static fcast_status unproject(projector *job, fcast_samples *samples, fcast_error *error) {
    job->target = fcast_crs_create(job->context, fcast_crs_definition(&(fcast_samples){.geographic = true}));
    FCAST_TRY(connect(job, samples, error));
    double *x = samples->axes[0].data, *y = samples->axes[1].data;
    const double ratio = unit_ratio(job, job->source, &samples->axes[0].label);
    for (size_t row = 0; row < samples->count; row++) {
        const PJ_XY placed =
            fcast_proj
                .trans(job->transform, PJ_FWD, fcast_proj.coord(x[row] * ratio, y[row] * ratio, 0, HUGE_VAL))
                .xy;
        x[row] = isfinite(placed.x + placed.y) ? placed.x : NAN;
        y[row] = isfinite(placed.x + placed.y) ? placed.y : NAN;
    }
    samples->geographic = true;
    fcast_attributes_free(&samples->grid_mapping);
    FCAST_TRY(fcast_label_set(&samples->axes[0].label, "longitude", "degrees_east", NULL, NULL, error));
    return fcast_label_set(&samples->axes[1].label, "latitude", "degrees_north", NULL, NULL, error);
}

fcast_status fcast_unproject(fcast_samples *samples, fcast_error *error) {
    projector job = {0};
    FCAST_TRY(fcast_proj_open(&job.context, error));
    const fcast_status status = unproject(&job, samples, error);
    close_projector(&job);
    return status;
}

// ---- A file's own system ----

// Told from the text, so that a grid mapping that is complete and in metres costs no start of PROJ.
static bool may_mislead(const fcast_samples *samples) {
    const fcast_attribute *wkt = fcast_attributes_find(&samples->grid_mapping, "crs_wkt");
    return !wkt || !fcast_attributes_find(&samples->grid_mapping, "grid_mapping_name") ||
           fcast_metres_in(samples->axes[0].label.units) != 1 ||
           fcast_mentions(wkt->text, "foot feet yard link chain kilomet");
}

static bool is_in(double metres, const fcast_label *label) {
    const double own = fcast_metres_in(label->units);
    return metres == 0 || own == 0 || fabs(own / metres - 1) < 1e-7;
}

static fcast_status restate(PJ_CONTEXT *context, const PJ *system, fcast_samples *samples,
                            fcast_error *error) {
    const double metres = metres_of(context, system);
    for (int axis = 0; axis < 2 && fcast_crs_unit_name(metres); axis++) {
        char **units = &samples->axes[axis].label.units;
        if (!*units && !(*units = strdup(fcast_crs_unit_name(metres))))
            return fcast_out_of_memory(error, "a label");
    }
    const fcast_label *x = &samples->axes[0].label;
    const bool fits =
        is_in(metres, x) &&
        is_in(fcast_crs_axis_of(context, system, PJ_TYPE_VERTICAL_CRS, 0).metres, &samples->axes[2].label);
    if (fits && fcast_attributes_find(&samples->grid_mapping, "grid_mapping_name"))
        return fcast_crs_set_wkt(context, system, &samples->grid_mapping, error);
    PJ *plane =
        fits ? NULL
             : fcast_crs_plane_in(context, system, is_in(metres, x) ? metres : fcast_metres_in(x->units));
    fcast_attributes_free(&samples->grid_mapping);
    const fcast_status status =
        fcast_mapping_describe(context, fits ? system : plane, &samples->grid_mapping, error);
    fcast_proj.destroy(plane);
    return status;
}

fcast_status fcast_complete_mapping(fcast_samples *samples, fcast_error *error) {
    const char *definition = fcast_crs_definition(samples);
    if (samples->geographic || !definition || !may_mislead(samples))
        return FCAST_OK;
    PJ_CONTEXT *context;
    FCAST_TRY(fcast_proj_open(&context, error));
    PJ *system = fcast_crs_create(context, definition);
    const fcast_status status =
        metres_of(context, system) > 0 ? restate(context, system, samples, error) : FCAST_OK;
    fcast_proj.destroy(system);
    fcast_proj.context_destroy(context);
    return status;
}
