// Reading a finished grid: a NetCDF variable over three evenly spaced coordinate variables.
#ifndef FCAST_IO_NETCDF_GRID_READER_H
#define FCAST_IO_NETCDF_GRID_READER_H

#include "src/model/volume.h"

typedef struct fcast_grid_variables {
    char **names;
    size_t count;
} fcast_grid_variables;

// Lists the gridded variables, without the quality layers. A count of 0 means that the file is not a finished
// grid, for whatever reason: give it to fcast_read, which reads it as samples or says what is wrong.
fcast_status fcast_grid_list(const char *path, fcast_grid_variables *variables, fcast_error *error);
void fcast_grid_variables_free(fcast_grid_variables *variables);

// Appends a copy of a name.
fcast_status fcast_grid_variables_add(fcast_grid_variables *variables, const char *name, fcast_error *error);

// Reads the variable `name` (NULL: the first), with ascending axes, and its quality layers where the file has
// them. Of time it takes the given step; of any further dimension the first, and notes that.
fcast_status fcast_grid_read(const char *path, const char *name, size_t step, const fcast_monitor *monitor,
                             fcast_volume *volume, fcast_error *error);

#endif
