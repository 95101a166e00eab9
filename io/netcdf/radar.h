// CfRadial 1 radar and lidar volumes. Every function here needs the library's lock.
#ifndef FCAST_IO_NETCDF_RADAR_H
#define FCAST_IO_NETCDF_RADAR_H

#include "io/netcdf/dataset.h"

// Some of a volume's gates, ascending.
typedef struct fcast_nc_gates {
    const int64_t *elements; // NULL for the first `count`
    size_t count;
} fcast_nc_gates;

static inline size_t fcast_nc_gate(fcast_nc_gates gates, size_t row) {
    return gates.elements ? (size_t)gates.elements[row] : row;
}

// ---- rays.c ----

// The named variable where it has a value for each ray: its own, its sweep's or the volume's. Else NULL.
const fcast_nc_variable *fcast_nc_find_for_rays(const fcast_nc_dataset *dataset, const char *names);

// Such a variable's value for each ray, times the factor, for free(). NULL for a NULL variable.
fcast_status fcast_nc_read_for_rays(fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                                    double factor, double **values, fcast_error *error);

// Degrees in one of an angle's units, and metres in one of a length's. Either units may be NULL.
double fcast_nc_degrees_in(const char *units);
double fcast_nc_metres_in(const fcast_nc_dataset *dataset, const char *name, const char *units);

// Turns times into seconds since 1970; false where their units, which may be NULL, are no date's.
bool fcast_nc_epoch_times(const char *units, double *times, size_t count);

// Where a ray's gates lie among the volume's. Rays that differ in length need their runs read first.
fcast_nc_run fcast_nc_gates_of(const fcast_nc_radar *radar, size_t ray);

// ---- beams.c ----

// The antenna's first known longitude and latitude; NaN where there is none.
fcast_status fcast_nc_radar_origin(fcast_nc_dataset *dataset, double origin[2], fcast_error *error);

// Metres east and north of the origin and above sea level. A NULL array is not filled. It also makes the
// radar's scan.
fcast_status fcast_nc_place_gates(fcast_nc_dataset *dataset, fcast_nc_gates gates, double *const axes[3],
                                  fcast_error *error);

// ---- clear_air.c ----

// Reads a whole field as fcast_polar has its gates.
fcast_status fcast_nc_read_gates(const fcast_nc_dataset *dataset, const fcast_nc_variable *field,
                                 double *gates, fcast_error *error);

// A table format's scan().
fcast_status fcast_nc_scan_of(const fcast_nc_dataset *dataset, const fcast_nc_variable *field,
                              fcast_scan **scan, fcast_error *error);

// ---- radar.c ----

// Where the file is a volume, adds the columns x, y and z, and their projection.
fcast_status fcast_nc_find_radar(fcast_nc_dataset *dataset, fcast_error *error);

#endif
