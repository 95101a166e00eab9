// One table on its way to samples: loading.c fetches its columns, and rows.c sifts their rows.
#ifndef FCAST_IO_READ_SIFTING_H
#define FCAST_IO_READ_SIFTING_H

#include "io/read/adjusted.h"
#include "io/read/plan.h"

// A value is counted under the first of these that applies.
typedef enum reason {
    KEPT,
    MISSING_VALUE,
    INVALID_VALUE,
    MISSING_POSITION,
    INVALID_POSITION,
    MISSING_TIME,
    INVALID_TIME,
    FILTERED,
    FLAGGED_POSITION,
    FLAGGED_VALUE,
    REASONS
} reason;

typedef struct sifting {
    fcast_table *table;
    const fcast_read_request *request;
    const fcast_read_plan *plan;
    fcast_samples *samples;
    fcast_flag_list *flags; // of the three axes, then of each variable
    fcast_flag_list time_flags;
    size_t *uses;      // for each of the table's columns, how many parts it has yet to play
    double **cells;    // for each, its rows; NULL where it is not loaded or has been handed on
    size_t count;      // of rows
    uint8_t *reasons;  // for each row, why it is lost to all variables
    fcast_twin *twins; // for each column, its adjusted twin where that is loaded
    size_t *wanted;    // the columns to load
    size_t wanted_count;
    size_t skipped[REASONS]; // rows that the format left out
} sifting;

// Finds the flags and the twins that the plan's columns have, and loads them all into `cells`.
fcast_status fcast_load_columns(sifting *job, fcast_error *error);

// Once the rows' reasons are known, warns where --adjusted would change a variable.
void fcast_warn_of_raw_values(const sifting *job);

#endif
