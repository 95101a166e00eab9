// A caller's arrays as a NetCDF file in memory, so that one reader knows CF.
#ifndef FCAST_IO_NETCDF_ARRAYS_H
#define FCAST_IO_NETCDF_ARRAYS_H

#include "src/base/error.h"

// Of any NetCDF type that has one.
fcast_element fcast_element_of(int type);

// Copies them into a file that touches no disk, for nc_close(). Hold NetCDF's lock. `name` is for messages.
fcast_status fcast_netcdf_of_arrays(const char *name, const fcast_input *input, int *file,
                                    fcast_error *error);

#endif
