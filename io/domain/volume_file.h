// A finished grid of any shape, ours or a model's, as even volumes: one for each step of its time.
#ifndef FCAST_IO_DOMAIN_VOLUME_FILE_H
#define FCAST_IO_DOMAIN_VOLUME_FILE_H

#include "io/netcdf/grid_reader.h"
#include "src/space/steps.h"

// Zero is the empty list. Free it after a failure too.
typedef struct fcast_volume_file {
    const char *path;
    fcast_grid_variables variables; // without the quality layers; none where the file is no finished grid
    size_t even_count;              // so many of the first are read as they are, and the rest resampled
} fcast_volume_file;

fcast_status fcast_volume_file_open(const char *path, fcast_volume_file *file, fcast_error *error);

// A variable without time has no steps. Steps that have no usable times are numbered from 0.
fcast_status fcast_volume_file_steps(const fcast_volume_file *file, const char *name, fcast_steps *steps,
                                     fcast_clock *clock, fcast_error *error);

// The caller frees the volume, after a failure too.
fcast_status fcast_volume_file_read(const fcast_volume_file *file, const char *name, size_t step,
                                    const fcast_monitor *monitor, fcast_volume *volume, fcast_error *error);

#endif
