// Loading a text file in which each line is a row.
#ifndef FCAST_IO_TEXT_ROWS_H
#define FCAST_IO_TEXT_ROWS_H

#include "io/text/reader.h"

// As load() in fcast_table_format.
fcast_status fcast_text_load_rows(fcast_table *table, const size_t *columns, size_t count, double **data,
                                  size_t *row_count, fcast_error *error);

#endif
