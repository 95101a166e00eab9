// Writing results that have one row for each point.
#ifndef FCAST_IO_WRITE_TABLE_WRITER_H
#define FCAST_IO_WRITE_TABLE_WRITER_H

#include "io/base/output.h"
#include "src/data/samples.h"

// Borrows all that it points to. Gaps are NaN in floating-point columns.
typedef struct fcast_result_column {
    fcast_label label;
    const void *data;                   // row after row
    fcast_storage type;                 // of `data`
    size_t width;                       // 0: one number a row; k: a list of k, the same k in every column
    bool has_gaps;                      // of a FCAST_UINT32 column: UINT32_MAX is a gap
    fcast_storage storage;              // of a FCAST_FLOAT64 column: its type in the input, which PLY keeps
    bool is_time;                       // it holds the points' times, in their clock's units
    const fcast_attributes *attributes; // may be NULL
} fcast_result_column;

typedef struct fcast_result_table {
    // The rows' positions, with their labels, projection and any times; its variables are not written. To
    // write only some rows, use fcast_samples_select.
    const fcast_samples *points;
    const fcast_result_column *columns;
    size_t column_count;
    const char *history;       // the command line; may be NULL
    const char *const *inputs; // the files that were read, which nothing may replace
    size_t input_count;
    fcast_monitor monitor;
    const fcast_receiver *receiver; // NetCDF: in place of the file; may be NULL
} fcast_result_table;

// `format` is one of fcast_table_format_name's; NULL takes it from the path's ending. Names that the format
// cannot hold, or that collide, are changed with a note: the columns keep theirs before the axes do.
fcast_status fcast_table_write(const fcast_result_table *table, const char *path, const char *format,
                               fcast_error *error);

// Refuses, before the inputs are read, an unknown format (FCAST_ERROR_ARGUMENT) and what fcast_output_check
// refuses.
fcast_status fcast_table_check(const char *path, const char *format, const char *const *inputs,
                               size_t input_count, fcast_error *error);

// "netcdf", "csv", "openfoam" and so on; NULL past the last.
const char *fcast_table_format_name(size_t index);

// ---- For the formats ----

// Adds its files to `output`, which the caller finishes. The table's names are distinct.
typedef fcast_status fcast_table_writer(const fcast_result_table *table, const char *path,
                                        fcast_output *output, fcast_error *error);

// Number `index` of a column's data; NaN for a gap.
double fcast_table_number(const fcast_result_column *column, size_t index);

#endif
