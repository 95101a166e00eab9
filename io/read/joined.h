// The format that wraps a log's own once positions.c has added a table's columns to it. So the variables, the
// filters and the flags are chosen and applied just as in one file.
#ifndef FCAST_IO_READ_JOINED_H
#define FCAST_IO_READ_JOINED_H

#include "io/read/keys.h"

typedef struct fcast_joined {
    fcast_table_format format; // the wrapper
    const fcast_table_format *log_format;
    void *log_state;
    size_t log_columns;
    fcast_table places;
    fcast_read_options place_options;
    size_t axes[3]; // in the places, or FCAST_NO_COLUMN
    fcast_keys keys;
    size_t anchor;   // the log's key column that the added ones are shaped like
    size_t *sources; // for each column of the whole, the places' that it is; FCAST_NO_COLUMN for the log's
} fcast_joined;

// Makes `self`, from malloc(), the table's state, and its format the table's. Closing the table frees it,
// however little of it is filled.
void fcast_joined_wrap(fcast_table *table, fcast_joined *self);

#endif
