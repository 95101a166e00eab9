// A NetCDF-4 file being written: what the grid and table writers share.
//
// The first failure is kept and turns later calls into nothing, so a writer checks once after many calls.
// Each call takes the lock around NetCDF-C.
#ifndef FCAST_IO_WRITE_NETCDF_FILE_H
#define FCAST_IO_WRITE_NETCDF_FILE_H

#include "io/base/output.h"
#include "io/base/words.h"
#include "io/write/names.h"
#include "io/write/received.h"
#include "src/data/samples.h"

#include <netcdf.h>

// Starts zeroed.
typedef struct fcast_nc {
    const char *path;
    char *local; // the name that NetCDF-C knows it by
    bool is_open;
    int id;
    int descriptor;       // of the same file, to reserve space with
    int code;             // of the first failure: a NetCDF status, or an errno value
    uint64_t bytes_ahead; // of the metadata and uncompressed data defined so far
    bool compressed;
    fcast_received memory; // where its receiver is set before fcast_nc_create, there is no file
} fcast_nc;

// The file gets the CF convention, its source and its history. It will hold at least `bytes`.
fcast_status fcast_nc_create(fcast_nc *file, fcast_output *output, const char *path, uint64_t bytes,
                             const char *history, fcast_error *error);

int fcast_nc_dimension(fcast_nc *file, const char *name, size_t length);
// A compression above 0 is the deflate level of a variable whose last two dimensions are a layer's.
int fcast_nc_variable(fcast_nc *file, const char *name, nc_type type, int rank, const int *dimensions,
                      int compression);
// The same for a layer of a grid's variable, in floats. *memory is where a receiver holds it, or NULL.
int fcast_nc_layer(fcast_nc *file, const char *name, int rank, const int *dimensions, int compression,
                   size_t of_variable, float **memory);

// NULL text is left out. `fill` has the variable's type.
void fcast_nc_text(fcast_nc *file, int variable, const char *name, const char *text);
void fcast_nc_fill_value(fcast_nc *file, int variable, nc_type type, const void *fill);
void fcast_nc_attributes(fcast_nc *file, int variable, const fcast_attributes *attributes);
// Each gives a variable what CF asks of it: a long_name where it has no other description, and units in a
// spelling that UDUNITS reads rightly. The first is for one whose label is among its attributes.
void fcast_nc_describe(fcast_nc *file, int variable, const char *name, const fcast_attributes *attributes);
void fcast_nc_label(fcast_nc *file, int variable, const fcast_label *label);

// As in "T, S on a grid".
void fcast_nc_title(fcast_nc *file, const fcast_phrase *names, const char *where);

// Defines the samples' axis as a variable of doubles over some dimensions.
int fcast_nc_axis(fcast_nc *file, const fcast_samples *samples, int axis, const char *name, int rank,
                  const int *dimensions);
// Says that a variable holds times, in the clock's units.
void fcast_nc_time(fcast_nc *file, int variable, fcast_clock clock);
// Defines the variable that holds the samples' projection, and returns its name; NULL where there is none.
const char *fcast_nc_grid_mapping(fcast_nc *file, const fcast_samples *samples, fcast_names *names);
// A free name for a dimension or a variable of the writer's own.
const char *fcast_nc_claim(fcast_nc *file, fcast_names *names, const char *wanted);

void fcast_nc_end_definitions(fcast_nc *file);

// Stores `bytes` of the variable's own type. NULL start and count mean the whole variable.
void fcast_nc_put(fcast_nc *file, int variable, const size_t *start, const size_t *count, const void *data,
                  size_t bytes);

fcast_status fcast_nc_status(const fcast_nc *file, fcast_error *error);
// Returns `status` if that is a failure, and otherwise the file's own.
fcast_status fcast_nc_close(fcast_nc *file, fcast_status status, fcast_error *error);

#endif
