// Finds the rows of a frame that are worth loading: those that pass the table's screens, and have a value.
#ifndef FCAST_IO_NETCDF_SCREEN_H
#define FCAST_IO_NETCDF_SCREEN_H

#include "io/netcdf/source.h"

// The fuzzers shrink the sizes here and in load.c, so that their small files have many tiles.
#ifndef FCAST_NC_SHRINK
#define FCAST_NC_SHRINK 0
#endif

// Screens apply to frames of more elements than this. In a smaller one, every value is looked at, so that one
// that is missing is counted as such whatever else is wrong with its row.
enum { FCAST_NC_VAST = 1 << (22 - FCAST_NC_SHRINK) };

typedef struct fcast_nc_screening {
    fcast_nc_dataset *dataset;
    fcast_nc_source *sources; // of the columns that are loaded, the variables first
    size_t source_count;
    fcast_nc_shape frame;
    bool seems_full; // so that only the filters are worth applying to the next tile
} fcast_nc_screening;

// Shrinks the frame to a box that holds all the rows that can pass, by those screens that are cheap to read
// whole, such as a time axis. *share is the most of the box that does pass.
fcast_status fcast_nc_narrow(const fcast_nc_screening *job, fcast_nc_shape *box, double *share,
                             fcast_error *error);

// Sets keep[i] to whether row i of the tile is worth loading, and adds the others to the table's counts.
// Where *kept is all of the rows or none, keep is left undefined.
fcast_status fcast_nc_screen(const fcast_nc_screening *job, const fcast_nc_shape *tile, uint8_t *keep,
                             size_t *kept, fcast_error *error);

#endif
