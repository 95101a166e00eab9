// One variable of a NetCDF file with all its nodes, missing or not: a model's field, a relief or a mask.
#ifndef FCAST_IO_DOMAIN_GRIDDED_H
#define FCAST_IO_DOMAIN_GRIDDED_H

#include "io/netcdf/grid_reader.h"
#include "src/space/mesh.h"

typedef enum fcast_gridded_use {
    FCAST_FOR_LIKE = 0, // it needs a z
    FCAST_FOR_MASK,     // it may be a map, whose z is then 0
    FCAST_FOR_PICTURE   // likewise, and its columns must form a lattice, which may be bent
} fcast_gridded_use;

typedef struct fcast_gridded {
    fcast_mesh mesh;
    bool is_map;
    fcast_label label;
    int positive;  // as in fcast_table_column
    float *values; // one for each node; NaN where it is missing
} fcast_gridded;

// The FILE of "FILE" or "FILE:VAR", for free(); NULL when memory is short.
char *fcast_gridded_path(const char *name);

// Of a variable with time, it reads the first step. Free it on failure too.
fcast_status fcast_gridded_read(const char *name, fcast_gridded_use use, const fcast_monitor *monitor,
                                fcast_gridded *gridded, fcast_error *error);
void fcast_gridded_free(fcast_gridded *gridded);

// For a picture. It reads no values for the step FCAST_NO_VALUES.
#define FCAST_NO_VALUES SIZE_MAX
fcast_status fcast_gridded_read_step(const char *path, const char *variable, size_t step,
                                     const fcast_monitor *monitor, fcast_gridded *gridded,
                                     fcast_error *error);

// Adds the variables that it can read, those with levels first. A file that it cannot open has none.
fcast_status fcast_gridded_list(const char *path, fcast_grid_variables *variables, fcast_error *error);

// Brings the x and y of its columns into the samples' coordinates. *moved says whether that took more than a
// factor.
fcast_status fcast_gridded_align(fcast_samples *columns, const fcast_samples *samples, bool *moved,
                                 fcast_error *error);

#endif
