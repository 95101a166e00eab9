// Radar volumes in HDF5 that keep each sweep in a group. Every function here needs the library's lock.
#ifndef FCAST_IO_NETCDF_SWEEP_FILES_H
#define FCAST_IO_NETCDF_SWEEP_FILES_H

#include "io/netcdf/dataset.h"
#include "io/radar/polar.h"

// Their dataset has a table, a path and a file, but no catalog.
typedef struct fcast_nc_sweep_file {
    fcast_table_format format;
    bool (*claims)(int file);
    fcast_status (*add_sweeps)(const fcast_nc_dataset *file, fcast_error *error);
    // As fcast_polar's, for the dataset. It takes the lock itself.
    fcast_status (*read)(void *file, const fcast_cut *cut, const char *field, double *gates,
                         fcast_error *error);
} fcast_nc_sweep_file;

extern const fcast_nc_sweep_file fcast_nc_odim, fcast_nc_cfradial2;

// ---- groups.c ----

typedef struct fcast_nc_groups {
    int *ids; // for free()
    size_t count;
} fcast_nc_groups;

// In the order of the numbers that end their names.
fcast_status fcast_nc_list_groups(const fcast_nc_dataset *file, int parent, fcast_nc_groups *groups,
                                  fcast_error *error);

// A group's own variable, which borrows its name. False where it has none, or none of numbers.
bool fcast_nc_numbers_in(int group, const char *name, fcast_nc_variable *variable);

#endif
