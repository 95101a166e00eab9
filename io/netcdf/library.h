// Safe access to NetCDF-C, for readers and writers alike.
#ifndef FCAST_IO_NETCDF_LIBRARY_H
#define FCAST_IO_NETCDF_LIBRARY_H

#include "src/base/error.h"

// NetCDF-C is not thread-safe: hold this process-wide lock around every nc_* call and every function
// below. A thread may take it more than once.
void fcast_netcdf_lock(void);
void fcast_netcdf_unlock(void);

// Whether a file that starts with these bytes is classic NetCDF or HDF5.
bool fcast_netcdf_recognise(const unsigned char *head, size_t size);

// The same local file under a name that NetCDF-C cannot take for a URL, for free(); NULL when memory is
// short. Every path that goes to nc_create() passes through here.
char *fcast_netcdf_local_path(const char *path);

// Opens a local file to read, for nc_close(). Refuses one that is shorter than its header says.
fcast_status fcast_netcdf_open(const char *path, int *file, fcast_error *error);

// A text attribute of either type, for free(); *text is NULL where it is absent, blank or not text.
fcast_status fcast_netcdf_text(int group, int variable, const char *name, char **text, fcast_error *error);

// The same in a buffer, so that no allocation can fail. False, with "", where there is none that fits.
bool fcast_netcdf_short_text(int group, int variable, const char *name, char *text, size_t size);

// Reads a numeric attribute and returns its length; 0 where it is absent, text or longer than capacity.
size_t fcast_netcdf_numbers(int group, int variable, const char *name, double *numbers, size_t capacity);

#endif
