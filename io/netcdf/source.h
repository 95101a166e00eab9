// A column's numbers at the rows of one tile after another, whether it is stored or computed.
#ifndef FCAST_IO_NETCDF_SOURCE_H
#define FCAST_IO_NETCDF_SOURCE_H

#include "io/netcdf/dataset.h"

typedef struct fcast_nc_source {
    const fcast_nc_variable *variable;
    fcast_nc_coding coding;
    // The variable's own, and then its masks'; or those of a recipe's terms, for each side in turn.
    fcast_nc_part *parts;
    int part_count;
    fcast_nc_shape tile;
    bool is_at_tile;
    bool has_valid_value; // one was seen, though its row may have been left out
} fcast_nc_source;

// Free it after a failure too.
fcast_status fcast_nc_source_make(const fcast_nc_variable *variable, fcast_nc_source *source,
                                  fcast_error *error);
void fcast_nc_source_free(fcast_nc_source *source);

fcast_status fcast_nc_source_move(fcast_nc_dataset *dataset, fcast_nc_source *source,
                                  const fcast_nc_shape *tile, fcast_error *error);

// The rows' numbers, yet to be decoded by source->coding.
void fcast_nc_source_gather(const fcast_nc_source *source, fcast_nc_rows rows, double *numbers);

// Sets present[i] where the i-th row has a value, and leaves the others alone.
void fcast_nc_source_mark(const fcast_nc_source *source, fcast_nc_rows rows, uint8_t *present);

// Moves, gathers any number of rows, and frees what the next tile cannot use. NULL lists all the rows.
fcast_status fcast_nc_source_take(fcast_nc_dataset *dataset, fcast_nc_source *source,
                                  const fcast_nc_shape *tile, const int64_t *elements, size_t count,
                                  double *numbers, fcast_error *error);

#endif
