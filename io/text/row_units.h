// A column whose unit is given row by row.
#ifndef FCAST_IO_TEXT_ROW_UNITS_H
#define FCAST_IO_TEXT_ROW_UNITS_H

#include "io/text/reader.h"

enum { FCAST_MAX_ROW_UNITS = 32 };

// Starts zeroed.
typedef struct fcast_row_units {
    fcast_cell_text names[FCAST_MAX_ROW_UNITS];
    size_t count;
    bool has_more;
    uint8_t *of_row; // for free(): which name each row has, or FCAST_MAX_ROW_UNITS for none
} fcast_row_units;

// Notes a row's unit. of_row must have room for it.
void fcast_row_units_take(fcast_row_units *units, size_t row, fcast_cell cell);

// Brings the values into one unit and labels the column with it, or else warns. Where the user filters on the
// unit, the values stay as they are.
fcast_status fcast_row_units_apply(const fcast_row_units *units, fcast_table *table, size_t column,
                                   bool is_filtered, double *values, size_t rows, fcast_error *error);

#endif
