// Each gate's position, from its ray's angles and its range.
#include "io/netcdf/radar.h"

#include "io/radar/columns.h"
#include "io/radar/platform.h"
#include "kernels/memory.h"
#include "src/space/beam.h"

#include <math.h>
#include <stdlib.h>

// The radar's variables for each ray, in degrees and metres. Those that it lacks are NULL.
typedef struct geometry {
    const fcast_nc_radar *radar;
    double *azimuth, *elevation, *longitude, *latitude, *altitude, *first_range, *gate_spacing;
    double *sweep, *time, *nyquist, *transition; // a sweep is known by its first ray
    double *ranges;                              // one list of them, or one for each sweep
    int64_t *range_list;                         // which of those each ray takes; NULL where there is one
    double range_metres;                         // in one of their units
    bool own_ranges; // rays differ in their gates, so the range variable does not hold for all
    double origin[2];
} geometry;

static bool varies(const double *numbers, size_t count) {
    for (size_t i = 1; i < count; i++)
        if (fabs(numbers[i] - numbers[0]) > 0)
            return true;
    return false;
}

// ---- Reading ----

static const char *units_of(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable) {
    return variable ? fcast_nc_column(dataset, variable)->label.units : NULL;
}

static double metres_in(const fcast_nc_dataset *dataset, const fcast_nc_variable *length) {
    return length ? fcast_nc_metres_in(dataset, length->name, units_of(dataset, length)) : 1;
}

static double degrees_in(const fcast_nc_dataset *dataset, const fcast_nc_variable *angle) {
    return fcast_nc_degrees_in(units_of(dataset, angle));
}

static void read_setting(void *dataset, const char *name, char *text, size_t size) {
    fcast_nc_read_setting(dataset, name, text, size);
}

static fcast_status read_numbers(void *dataset, const char *names, double **numbers, fcast_error *error) {
    const fcast_nc_variable *found = fcast_nc_find_for_rays(dataset, names);
    return fcast_nc_read_for_rays(dataset, found, degrees_in(dataset, found), numbers, error);
}

static fcast_status read_sweeps(fcast_nc_dataset *dataset, geometry *scan, fcast_error *error) {
    FCAST_TRY(read_numbers(dataset, "sweep_start_ray_index", &scan->sweep, error));
    FCAST_TRY(read_numbers(dataset, "nyquist_velocity nyquist", &scan->nyquist, error));
    FCAST_TRY(read_numbers(dataset, "time", &scan->time, error));
    if (scan->time && !fcast_nc_epoch_times(units_of(dataset, fcast_nc_find_for_rays(dataset, "time")),
                                            scan->time, scan->radar->azimuth->shape.lengths[0])) {
        free(scan->time);
        scan->time = NULL;
    }
    return fcast_nc_read_for_rays(dataset,
                                  fcast_drops_flagged(dataset->table) ? scan->radar->transitions : NULL, 1,
                                  &scan->transition, error);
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
    } parts[] = {{radar->azimuth, &scan->azimuth, degrees_in},
                 {radar->elevation, &scan->elevation, degrees_in},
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
        fcast_warn_of_no_altitude(dataset->table);
        memset(scan->altitude, 0, rays * sizeof *scan->altitude);
    }
    FCAST_TRY(read_site(dataset, scan, error));
    FCAST_TRY(read_ranges(dataset, scan, error));
    FCAST_TRY(read_sweeps(dataset, scan, error));
    FCAST_TRY(fcast_level_rays(dataset->table,
                               &(fcast_platform_source){dataset, read_setting, read_numbers, rays},
                               scan->azimuth, scan->elevation, error));
    return radar->rays ? fcast_nc_read_runs(dataset, radar->rays, error) : FCAST_OK;
}

static void free_geometry(geometry *scan) {
    void *const arrays[] = {scan->azimuth,    scan->elevation, scan->ranges,      scan->longitude,
                            scan->latitude,   scan->altitude,  scan->first_range, scan->gate_spacing,
                            scan->range_list, scan->sweep,     scan->time,        scan->nyquist,
                            scan->transition};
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

static double item_of(const double *items, size_t ray, double otherwise) {
    return items ? items[ray] : otherwise;
}

static fcast_beam beam_of(const geometry *scan, size_t ray) {
    fcast_beam beam =
        fcast_beam_of(scan->azimuth[ray], scan->elevation[ray], item_of(scan->altitude, ray, 0));
    if (!isnan(scan->origin[0]) && (fcast_nc_size(&scan->radar->longitude->shape) > 1 ||
                                    fcast_nc_size(&scan->radar->latitude->shape) > 1))
        fcast_beam_move(&beam, scan->origin, scan->longitude[ray], scan->latitude[ray]);
    return beam;
}

static double range_of(const geometry *scan, size_t ray, size_t gate) {
    if (scan->own_ranges)
        return scan->first_range[ray] + (double)gate * scan->gate_spacing[ray];
    const fcast_nc_shape *shape = &scan->radar->range->shape;
    const size_t count = shape->lengths[shape->rank - 1];
    const int64_t list = scan->range_list ? scan->range_list[ray] : 0;
    return gate < count && list >= 0 ? scan->ranges[(size_t)list * count + gate] * scan->range_metres : NAN;
}

// Rows and rays both ascend, so one pass pairs them. A gate that no ray owns has no position.
static void place_rows(const geometry *scan, fcast_nc_gates gates, double *const axes[3]) {
    size_t row = 0;
    for (size_t ray = 0; ray < scan->radar->azimuth->shape.lengths[0] && row < gates.count; ray++) {
        const fcast_beam current = beam_of(scan, ray);
        const fcast_nc_run run = fcast_nc_gates_of(scan->radar, ray);
        const size_t start = run.start, end = start + run.count;
        for (; row < gates.count; row++) {
            const size_t element = fcast_nc_gate(gates, row);
            if (element >= end)
                break;
            fcast_beam_place(&current, element < start ? NAN : range_of(scan, ray, element - start), row,
                             axes);
        }
    }
    for (const fcast_beam none = {0}; row < gates.count; row++)
        fcast_beam_place(&none, NAN, row, axes);
}

// ---- The scan ----

static fcast_status add_sweep(const geometry *scan, size_t first, size_t end, fcast_scan **made,
                              fcast_error *error) {
    const fcast_nc_run start = fcast_nc_gates_of(scan->radar, first),
                       last = fcast_nc_gates_of(scan->radar, end - 1);
    const size_t steps = start.count > 1 ? start.count - 1 : 1;
    const fcast_sweep sweep = {
        .first = (int64_t)start.start,
        .gate_count = last.start + last.count - start.start,
        .ray_count = end - first,
        .rays = calloc(end - first, sizeof(fcast_ray)),
        .site = {item_of(scan->longitude, first, NAN), item_of(scan->latitude, first, NAN),
                 item_of(scan->altitude, first, 0)},
        .first_range = range_of(scan, first, 0),
        .spacing = (range_of(scan, first, steps) - range_of(scan, first, 0)) / (double)steps,
        .time = scan->time ? fcast_summarise(scan->time + first, end - first).min : NAN};
    for (size_t ray = first; sweep.rays && ray < end; ray++) {
        const fcast_nc_run run = fcast_nc_gates_of(scan->radar, ray);
        sweep.rays[ray - first] =
            (fcast_ray){run.start - start.start, run.count,
                        item_of(scan->transition, ray, 0) == 1 ? NAN : (float)scan->azimuth[ray],
                        (float)scan->elevation[ray], (float)item_of(scan->nyquist, ray, NAN)};
    }
    return fcast_scan_add(made, sweep, error);
}

// The rays between two sweeps make one of their own.
static fcast_status make_scan(const geometry *scan, fcast_scan **made, fcast_error *error) {
    const size_t rays = scan->radar->azimuth->shape.lengths[0];
    for (size_t first = 0, end = 1; end <= rays; end++)
        if (end == rays ||
            fmax(item_of(scan->sweep, end, 0), -1) != fmax(item_of(scan->sweep, first, 0), -1)) {
            FCAST_TRY(add_sweep(scan, first, end, made, error));
            first = end;
        }
    return FCAST_OK;
}

fcast_status fcast_nc_place_gates(fcast_nc_dataset *dataset, fcast_nc_gates gates, double *const axes[3],
                                  fcast_error *error) {
    geometry scan = {.radar = &dataset->radar};
    fcast_status status = read_geometry(dataset, &scan, error);
    if (status == FCAST_OK) {
        place_rows(&scan, gates, axes);
        status = make_scan(&scan, &dataset->radar.scan, error);
    }
    free_geometry(&scan);
    return status;
}
