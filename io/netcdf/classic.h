// How long a classic NetCDF file ought to be. NetCDF-C reads a truncated one as zeros, without an error.
#ifndef FCAST_IO_NETCDF_CLASSIC_H
#define FCAST_IO_NETCDF_CLASSIC_H

#include "src/base/error.h"

#include <stdio.h>

// Walks the header of a CDF-1, CDF-2 or CDF-5 stream of `size` bytes, from its start. Refuses a header
// that is malformed or that describes more than the stream holds.
fcast_status fcast_classic_check(FILE *stream, uint64_t size, const char *path, fcast_error *error);

#endif
