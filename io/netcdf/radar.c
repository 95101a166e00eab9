// CfRadial 1 radar and lidar volumes: each gate's position from its ray's angles and its range.
#include "io/netcdf/dataset.h"

#include "io/base/words.h"
#include "io/crs/projection.h"
#include "src/space/metric.h"

#include <math.h>
#include <stdlib.h>

#define RADIANS (M_PI / 180)
// The standard atmosphere bends a beam as if it ran straight over an earth of 4/3 the radius.
#define EFFECTIVE_RADIUS (FCAST_EARTH_RADIUS * 4 / 3)

// ---- Recognising a volume ----

// The named variable, where it has one element for each of `like`.
static const fcast_nc_variable *find_like(const fcast_nc_dataset *dataset, const char *names,
                                          const fcast_nc_variable *like) {
    const fcast_nc_variable *found = fcast_nc_find(dataset, names);
    return found && like && found->shape.rank == 1 && fcast_nc_same_shape(&found->shape, &like->shape) ? found
                                                                                                       : NULL;
}

// An antenna's coordinate is one number, or one for each ray where it moves.
static const fcast_nc_variable *find_site(const fcast_nc_dataset *dataset, const char *names) {
    const fcast_nc_variable *found = fcast_nc_find(dataset, names);
    return found && fcast_nc_size(&found->shape) == 1 ? found
                                                      : find_like(dataset, names, dataset->radar.azimuth);
}

static fcast_status add_link(fcast_nc_dataset *dataset, fcast_nc_link_kind kind, const fcast_nc_shape *from,
                             const fcast_nc_shape *to, const fcast_nc_variable *first,
                             const fcast_nc_variable *second, fcast_error *error) {
    const fcast_nc_link link = {
        kind, from->dimensions[0], to->dimensions[0], from->lengths[0], to->lengths[0], first, second};
    return fcast_nc_add_link(dataset, link, error);
}

// Gates lie over (ray, range), or over n_points where rays differ in length.
static fcast_status find_gates(fcast_nc_dataset *dataset, fcast_nc_shape *gates, fcast_error *error) {
    fcast_nc_radar *radar = &dataset->radar;
    const fcast_nc_shape *rays = &radar->azimuth->shape, *ranges = &radar->range->shape;
    const fcast_nc_variable *starts = find_like(dataset, "ray_start_index", radar->azimuth);
    const fcast_nc_variable *counts = find_like(dataset, "ray_n_gates", radar->azimuth);
    *gates = (fcast_nc_shape){.rank = 1};
    if (!starts || !counts || nc_inq_dimid(dataset->file, "n_points", gates->dimensions) != NC_NOERR ||
        nc_inq_dimlen(dataset->file, gates->dimensions[0], gates->lengths) != NC_NOERR) {
        *gates = (fcast_nc_shape){
            2, {rays->dimensions[0], ranges->dimensions[0]}, {rays->lengths[0], ranges->lengths[0]}};
        return FCAST_OK;
    }
    FCAST_TRY(add_link(dataset, FCAST_NC_RUNS, gates, rays, starts, counts, error));
    radar->rays = &dataset->links[dataset->link_count - 1];
    return add_link(dataset, FCAST_NC_OFFSETS, gates, ranges, starts, counts, error);
}

// Lets filters use a sweep's variables, such as fixed_angle.
static fcast_status link_sweeps(fcast_nc_dataset *dataset, fcast_error *error) {
    const fcast_nc_variable *first = fcast_nc_find(dataset, "sweep_start_ray_index");
    const fcast_nc_variable *last = find_like(dataset, "sweep_end_ray_index", first);
    if (!last)
        return FCAST_OK;
    return add_link(dataset, FCAST_NC_RANGES, &dataset->radar.azimuth->shape, &first->shape, first, last,
                    error);
}

static fcast_status add_axes(fcast_nc_dataset *dataset, fcast_table *table, const fcast_nc_shape *gates,
                             fcast_error *error) {
    const bool sea_level = dataset->radar.altitude != NULL;
    const char *const labels[3][3] = {{"x", "projection_x_coordinate", "distance east of the antenna"},
                                      {"y", "projection_y_coordinate", "distance north of the antenna"},
                                      {"z", sea_level ? "altitude" : "height",
                                       sea_level ? "height above sea level" : "height above the antenna"}};
    for (int axis = 0; axis < 3; axis++) {
        const char *const *label = labels[axis];
        fcast_table_column *column;
        FCAST_TRY(fcast_table_add(table, label[0], NULL, &column, error));
        FCAST_TRY(fcast_label_set(&column->label, label[0], "m", label[1], label[2], error));
        FCAST_TRY(fcast_attributes_set_text(&column->hints, "dimensions", "each gate", error));
        column->axis = label[0][0];
        column->positive = axis == 2;
        column->size = fcast_nc_size(gates);
        dataset->variables[dataset->variable_count++] = (fcast_nc_variable){
            .name = column->label.name, .type = NC_DOUBLE, .shape = *gates, .gate_axis = column->axis};
    }
    return FCAST_OK;
}

// The antenna's first known position; false where there is none.
static bool first_position(const fcast_nc_radar *radar, const double *longitudes, const double *latitudes,
                           double origin[2]) {
    if (!longitudes || !latitudes)
        return false;
    for (size_t i = 0; i < fcast_nc_size(&radar->longitude->shape); i++) {
        origin[0] = longitudes[i];
        origin[1] = latitudes[i];
        if (fabs(origin[0]) <= 360 && fabs(origin[1]) <= 90)
            return true;
    }
    return false;
}

static fcast_status set_projection(const fcast_nc_dataset *dataset, fcast_table *table, fcast_error *error) {
    const fcast_nc_radar *radar = &dataset->radar;
    fcast_attributes_free(&table->grid_mapping);
    if (!radar->longitude)
        return FCAST_OK;
    double *longitudes = NULL, *latitudes = NULL, origin[2];
    fcast_status status = fcast_nc_read_values(dataset, radar->longitude, &longitudes, error);
    if (status == FCAST_OK)
        status = fcast_nc_read_values(dataset, radar->latitude, &latitudes, error);
    if (status == FCAST_OK && first_position(radar, longitudes, latitudes, origin))
        status = fcast_equidistant_mapping(origin[0], origin[1], &table->grid_mapping, error);
    free(longitudes);
    free(latitudes);
    return status;
}

// Only what is measured at the gates is a likely variable, and only the computed columns are coordinates.
static size_t set_others_aside(const fcast_nc_dataset *dataset, fcast_table *table,
                               const fcast_nc_shape *gates) {
    size_t fields = 0;
    for (size_t i = 0; i < dataset->variable_count; i++)
        fields += fcast_nc_same_shape(&dataset->variables[i].shape, gates);
    for (size_t i = 0; fields > 0 && i < dataset->variable_count; i++)
        if (table->columns[i].kind == FCAST_COLUMN_NUMBER &&
            !fcast_nc_same_shape(&dataset->variables[i].shape, gates))
            table->columns[i].kind = FCAST_COLUMN_AUXILIARY;
    return fields;
}

// CfRadial 2 keeps each sweep in a group. Read as plain points, all its gates would lie on the antenna.
static bool has_sweep_groups(const fcast_nc_dataset *dataset) {
    for (size_t i = 0; i < dataset->variable_count; i++) {
        const char *name = dataset->variables[i].name;
        if (fcast_same_letters(name, "sweep", strlen("sweep")) &&
            strcmp(fcast_leaf_name(name), "azimuth") == 0)
            return true;
    }
    return false;
}

fcast_status fcast_nc_find_radar(fcast_nc_dataset *dataset, fcast_table *table, fcast_error *error) {
    if (has_sweep_groups(dataset))
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s is CfRadial 2, with a group for each sweep; convert it to CfRadial 1 with "
                          "RadxConvert or xradar",
                          dataset->path);
    const fcast_nc_variable *azimuth = fcast_nc_find(dataset, "azimuth"),
                            *range = fcast_nc_find(dataset, "range");
    const fcast_nc_variable *elevation = find_like(dataset, "elevation", azimuth);
    if (!elevation || !range || range->shape.rank != 1 || fcast_nc_same_shape(&range->shape, &azimuth->shape))
        return FCAST_OK;
    fcast_nc_radar *radar = &dataset->radar;
    *radar = (fcast_nc_radar){.azimuth = azimuth, .elevation = elevation, .range = range};
    radar->longitude = find_site(dataset, "longitude lon");
    radar->latitude = find_site(dataset, "latitude lat");
    if (!radar->longitude || !radar->latitude ||
        fcast_nc_size(&radar->longitude->shape) != fcast_nc_size(&radar->latitude->shape))
        radar->longitude = radar->latitude = NULL;
    radar->altitude = find_site(dataset, "altitude alt");
    radar->first_range = find_like(dataset, "ray_start_range", azimuth);
    radar->gate_spacing = find_like(dataset, "ray_gate_spacing", azimuth);
    const double metres = fcast_metres_in(table->columns[range - dataset->variables].label.units);
    radar->range_metres = metres > 0 ? metres : 1;

    fcast_nc_shape gates;
    FCAST_TRY(find_gates(dataset, &gates, error));
    if (set_others_aside(dataset, table, &gates) == 0) {
        *radar = (fcast_nc_radar){0};
        return FCAST_OK;
    }
    FCAST_TRY(link_sweeps(dataset, error));
    FCAST_TRY(add_axes(dataset, table, &gates, error));
    return set_projection(dataset, table, error);
}

// ---- Placing the gates ----

// The radar's variables, read. Those that it lacks are NULL.
typedef struct geometry {
    const fcast_nc_radar *radar;
    double *azimuth, *elevation, *range, *longitude, *latitude, *altitude, *first_range, *gate_spacing;
    fcast_nc_run *runs;
    bool own_ranges; // rays differ in their gates, so the range variable does not hold for all
    bool moves;
    double origin[2];
} geometry;

// What is the same for all the gates of a ray.
typedef struct beam {
    fcast_nc_run gates;
    double east, north, sine, cosine; // the direction over the ground, and of the elevation
    double antenna[3];
} beam;

static bool varies(const double *numbers, size_t count) {
    for (size_t i = 1; i < count; i++)
        if (fabs(numbers[i] - numbers[0]) > 0)
            return true;
    return false;
}

static fcast_status read_geometry(const fcast_nc_dataset *dataset, geometry *scan, fcast_error *error) {
    const fcast_nc_radar *radar = scan->radar;
    const struct {
        const fcast_nc_variable *variable;
        double **values;
    } parts[] = {{radar->azimuth, &scan->azimuth},
                 {radar->elevation, &scan->elevation},
                 {radar->range, &scan->range},
                 {radar->longitude, &scan->longitude},
                 {radar->latitude, &scan->latitude},
                 {radar->altitude, &scan->altitude},
                 {radar->first_range, &scan->first_range},
                 {radar->gate_spacing, &scan->gate_spacing}};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        if (parts[i].variable)
            FCAST_TRY(fcast_nc_read_values(dataset, parts[i].variable, parts[i].values, error));
    const size_t rays = radar->azimuth->shape.lengths[0];
    scan->own_ranges = scan->first_range && scan->gate_spacing &&
                       (varies(scan->first_range, rays) || varies(scan->gate_spacing, rays));
    scan->moves = first_position(radar, scan->longitude, scan->latitude, scan->origin) &&
                  fcast_nc_size(&radar->longitude->shape) > 1;
    return radar->rays ? fcast_nc_read_runs(dataset, radar->rays, &scan->runs, error) : FCAST_OK;
}

static void free_geometry(geometry *scan) {
    void *const arrays[] = {scan->azimuth,     scan->elevation,    scan->range,
                            scan->longitude,   scan->latitude,     scan->altitude,
                            scan->first_range, scan->gate_spacing, scan->runs};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        free(arrays[i]);
}

// Metres east and north in the azimuthal equidistant projection about the origin.
static void offset_from(const double origin[2], double longitude, double latitude, double offset[2]) {
    const double from = origin[1] * RADIANS, to = latitude * RADIANS,
                 turn = (longitude - origin[0]) * RADIANS;
    const double east = cos(to) * sin(turn), north = cos(from) * sin(to) - sin(from) * cos(to) * cos(turn);
    const double sine = hypot(east, north), cosine = sin(from) * sin(to) + cos(from) * cos(to) * cos(turn);
    const double scale = FCAST_EARTH_RADIUS * (sine > 0 ? atan2(sine, cosine) / sine : 1);
    offset[0] = fabs(latitude) <= 90 ? scale * east : NAN;
    offset[1] = scale * north;
}

static beam beam_of(const geometry *scan, size_t ray) {
    const size_t gates = scan->radar->range->shape.lengths[0];
    const double azimuth = scan->azimuth[ray] * RADIANS, elevation = scan->elevation[ray] * RADIANS;
    beam made = {.gates = scan->runs ? scan->runs[ray] : (fcast_nc_run){ray * gates, gates},
                 .east = sin(azimuth),
                 .north = cos(azimuth),
                 .sine = sin(elevation),
                 .cosine = cos(elevation)};
    if (scan->moves)
        offset_from(scan->origin, scan->longitude[ray], scan->latitude[ray], made.antenna);
    if (scan->altitude && fcast_nc_size(&scan->radar->altitude->shape) > 1)
        made.antenna[2] = scan->altitude[ray];
    else if (scan->altitude && !isnan(scan->altitude[0]))
        made.antenna[2] = scan->altitude[0];
    return made;
}

static double range_of(const geometry *scan, size_t ray, size_t gate) {
    if (scan->own_ranges)
        return scan->first_range[ray] + (double)gate * scan->gate_spacing[ray];
    return gate < scan->radar->range->shape.lengths[0] ? scan->range[gate] * scan->radar->range_metres : NAN;
}

// Within 850 km of the antenna the series is good to micrometres, and much quicker than asin().
static double arc_sine(double sine) {
    const double square = sine * sine;
    if (square > 0.01)
        return asin(sine);
    return sine *
           (1 + square * (1.0 / 6 + square * (3.0 / 40 + square * (15.0 / 336 + square * 105.0 / 3456))));
}

static void place(const beam *ray, double range, size_t row, double *const axes[3]) {
    const double from_centre =
        sqrt(range * (range + 2 * EFFECTIVE_RADIUS * ray->sine) + EFFECTIVE_RADIUS * EFFECTIVE_RADIUS);
    const double ground = EFFECTIVE_RADIUS * arc_sine(range * ray->cosine / from_centre);
    if (axes[0])
        axes[0][row] = ray->antenna[0] + ground * ray->east;
    if (axes[1])
        axes[1][row] = ray->antenna[1] + ground * ray->north;
    if (axes[2])
        axes[2][row] = ray->antenna[2] + (from_centre - EFFECTIVE_RADIUS);
}

// Rows and rays both ascend, so one pass pairs them. A gate that no ray owns has no position.
static void place_rows(const geometry *scan, const fcast_nc_rows *rows, double *const axes[3]) {
    size_t row = 0;
    for (size_t ray = 0; ray < scan->radar->azimuth->shape.lengths[0] && row < rows->count; ray++) {
        const beam current = beam_of(scan, ray);
        const size_t start = current.gates.start, end = start + current.gates.count;
        for (; row < rows->count; row++) {
            const size_t element = rows->elements ? (size_t)rows->elements[row] : row;
            if (element >= end)
                break;
            place(&current, element < start ? NAN : range_of(scan, ray, element - start), row, axes);
        }
    }
    for (const beam none = {0}; row < rows->count; row++)
        place(&none, NAN, row, axes);
}

fcast_status fcast_nc_place_gates(const fcast_nc_dataset *dataset, const fcast_nc_rows *rows,
                                  double *const axes[3], fcast_error *error) {
    geometry scan = {.radar = &dataset->radar};
    const fcast_status status = read_geometry(dataset, &scan, error);
    if (status == FCAST_OK)
        place_rows(&scan, rows, axes);
    free_geometry(&scan);
    return status;
}
