// Each gate's position, from its ray's angles and its range.
#include "io/netcdf/radar.h"

#include "kernels/memory.h"
#include "src/base/number.h"
#include "src/data/units.h"
#include "src/space/metric.h"

#include <math.h>
#include <stdlib.h>

#define RADIANS (M_PI / 180)
// The standard atmosphere bends a beam as if it ran straight over an earth of 4/3 the radius.
#define EFFECTIVE_RADIUS (FCAST_EARTH_RADIUS * 4 / 3)

// The radar's variables for each ray, in degrees and metres. Those that it lacks are NULL.
typedef struct geometry {
    const fcast_nc_radar *radar;
    double *azimuth, *elevation, *longitude, *latitude, *altitude, *first_range, *gate_spacing;
    double *ranges;      // one list of them, or one for each sweep
    int64_t *range_list; // which of those each ray takes; NULL where there is one
    double range_metres; // in one of their units
    bool own_ranges;     // rays differ in their gates, so the range variable does not hold for all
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

// ---- Reading ----

// Writers that give no unit mean CfRadial's, the metre.
static double metres_in(const fcast_nc_dataset *dataset, const fcast_nc_variable *length) {
    const char *units = length ? fcast_nc_column(dataset, length)->label.units : NULL;
    if (!units)
        return 1;
    double metres = fcast_metres_in(units), offset;
    if (metres > 0 || fcast_units_convert(units, "m", &metres, &offset))
        return metres;
    char first[32]; // of "meters above sea level" or "km_MSL"
    fcast_format(first, sizeof first, "%.*s", (int)strcspn(units, " _("), units);
    if (fcast_metres_in(first) > 0)
        return fcast_metres_in(first);
    fcast_warn(dataset->table->monitor,
               "in %s, %s is in '%s', which is no length; it is taken to be in metres", dataset->path,
               length->name, units);
    return 1;
}

static fcast_status read_ranges(fcast_nc_dataset *dataset, geometry *scan, fcast_error *error) {
    const fcast_nc_shape *rays = &scan->radar->azimuth->shape, *ranges = &scan->radar->range->shape;
    scan->range_metres = metres_in(dataset, scan->radar->range);
    FCAST_TRY(fcast_nc_read_values(dataset, scan->radar->range, NULL, &scan->ranges, error));
    if (ranges->rank == 1 || ranges->lengths[0] == 1)
        return FCAST_OK;
    if (!(scan->range_list = fcast_allocate(rays->lengths[0], sizeof *scan->range_list)))
        return fcast_out_of_memory(error, "the rays");
    return fcast_nc_follow(dataset, rays->dimensions[0], ranges->dimensions[0],
                           (fcast_nc_run){0, rays->lengths[0]}, scan->range_list, error);
}

static fcast_status read_site(fcast_nc_dataset *dataset, geometry *scan, fcast_error *error) {
    const fcast_nc_radar *radar = &dataset->radar;
    FCAST_TRY(fcast_nc_read_for_rays(dataset, radar->longitude, 1, &scan->longitude, error));
    FCAST_TRY(fcast_nc_read_for_rays(dataset, radar->latitude, 1, &scan->latitude, error));
    scan->origin[0] = scan->origin[1] = NAN;
    for (size_t i = 0; scan->longitude && scan->latitude && i < radar->azimuth->shape.lengths[0]; i++)
        if (fabs(scan->longitude[i]) <= 360 && fabs(scan->latitude[i]) <= 90) {
            scan->origin[0] = scan->longitude[i];
            scan->origin[1] = scan->latitude[i];
            break;
        }
    return FCAST_OK;
}

static fcast_status read_geometry(fcast_nc_dataset *dataset, geometry *scan, fcast_error *error) {
    const fcast_nc_radar *radar = scan->radar;
    const struct {
        const fcast_nc_variable *variable;
        double **values;
        double (*unit)(const fcast_nc_dataset *, const fcast_nc_variable *);
    } parts[] = {{radar->azimuth, &scan->azimuth, fcast_nc_degrees_in},
                 {radar->elevation, &scan->elevation, fcast_nc_degrees_in},
                 {radar->altitude, &scan->altitude, metres_in},
                 {radar->first_range, &scan->first_range, metres_in},
                 {radar->gate_spacing, &scan->gate_spacing, metres_in}};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        FCAST_TRY(fcast_nc_read_for_rays(dataset, parts[i].variable,
                                         parts[i].unit(dataset, parts[i].variable), parts[i].values, error));
    const size_t rays = radar->azimuth->shape.lengths[0];
    scan->own_ranges = scan->first_range && scan->gate_spacing &&
                       (varies(scan->first_range, rays) || varies(scan->gate_spacing, rays));
    if (scan->altitude && fcast_summarise(scan->altitude, rays).count == 0) {
        fcast_warn(dataset->table->monitor, "%s gives the antenna no altitude, so z counts from the antenna",
                   dataset->path);
        memset(scan->altitude, 0, rays * sizeof *scan->altitude);
    }
    FCAST_TRY(read_site(dataset, scan, error));
    FCAST_TRY(read_ranges(dataset, scan, error));
    FCAST_TRY(fcast_nc_level_rays(dataset, scan->azimuth, scan->elevation, error));
    return radar->rays ? fcast_nc_read_runs(dataset, radar->rays, error) : FCAST_OK;
}

static void free_geometry(geometry *scan) {
    void *const arrays[] = {scan->azimuth,     scan->elevation,    scan->ranges,
                            scan->longitude,   scan->latitude,     scan->altitude,
                            scan->first_range, scan->gate_spacing, scan->range_list};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        free(arrays[i]);
}

fcast_status fcast_nc_radar_origin(fcast_nc_dataset *dataset, double origin[2], fcast_error *error) {
    geometry scan = {.radar = &dataset->radar};
    const fcast_status status = read_site(dataset, &scan, error);
    memcpy(origin, scan.origin, sizeof scan.origin);
    free_geometry(&scan);
    return status;
}

// ---- Placing ----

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
    const double azimuth = scan->azimuth[ray] * RADIANS, elevation = scan->elevation[ray] * RADIANS;
    beam made = {.gates = fcast_nc_gates_of(scan->radar, ray),
                 .east = sin(azimuth),
                 .north = cos(azimuth),
                 .sine = sin(elevation),
                 .cosine = cos(elevation),
                 .antenna[2] = scan->altitude ? scan->altitude[ray] : 0};
    if (!isnan(scan->origin[0]) && (fcast_nc_size(&scan->radar->longitude->shape) > 1 ||
                                    fcast_nc_size(&scan->radar->latitude->shape) > 1))
        offset_from(scan->origin, scan->longitude[ray], scan->latitude[ray], made.antenna);
    return made;
}

static double range_of(const geometry *scan, size_t ray, size_t gate) {
    if (scan->own_ranges)
        return scan->first_range[ray] + (double)gate * scan->gate_spacing[ray];
    const fcast_nc_shape *shape = &scan->radar->range->shape;
    const size_t count = shape->lengths[shape->rank - 1];
    const int64_t list = scan->range_list ? scan->range_list[ray] : 0;
    return gate < count && list >= 0 ? scan->ranges[(size_t)list * count + gate] * scan->range_metres : NAN;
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
static void place_rows(const geometry *scan, fcast_nc_gates gates, double *const axes[3]) {
    size_t row = 0;
    for (size_t ray = 0; ray < scan->radar->azimuth->shape.lengths[0] && row < gates.count; ray++) {
        const beam current = beam_of(scan, ray);
        const size_t start = current.gates.start, end = start + current.gates.count;
        for (; row < gates.count; row++) {
            const size_t element = fcast_nc_gate(gates, row);
            if (element >= end)
                break;
            place(&current, element < start ? NAN : range_of(scan, ray, element - start), row, axes);
        }
    }
    for (const beam none = {0}; row < gates.count; row++)
        place(&none, NAN, row, axes);
}

fcast_status fcast_nc_place_gates(fcast_nc_dataset *dataset, fcast_nc_gates gates, double *const axes[3],
                                  fcast_error *error) {
    fcast_note(dataset->table->monitor,
               "gates are placed by the 4/3-earth beam model; those without an echo are "
               "gaps, so a large --radius spreads echoes into clear air");
    geometry scan = {.radar = &dataset->radar};
    const fcast_status status = read_geometry(dataset, &scan, error);
    if (status == FCAST_OK)
        place_rows(&scan, gates, axes);
    free_geometry(&scan);
    return status;
}
