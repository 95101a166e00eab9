// The writers of tables.
#ifndef FCAST_IO_WRITE_TABLE_FORMAT_H
#define FCAST_IO_WRITE_TABLE_FORMAT_H

#include "io/write/table_writer.h"

fcast_table_writer fcast_netcdf_table_write, fcast_csv_table_write, fcast_foam_table_write;

// How many numbers each row has.
static inline size_t fcast_column_width(const fcast_result_column *column) {
    return column->width > 0 ? column->width : 1;
}

#endif
