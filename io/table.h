// What a format's reader implements. It lists a file's columns and hands over those that are asked for;
// choosing coordinates and variables, filtering, and dropping and counting rows are done once, for all.
#ifndef FCAST_IO_TABLE_H
#define FCAST_IO_TABLE_H

#include "src/samples.h"

#define FCAST_MAX_ROWS ((size_t)INT32_MAX) // in one file, and in all the files of a run
enum {
    FCAST_MAX_COLUMNS = 16384,
    FCAST_HEAD_BYTES = 4096 // how much of a file its format is recognised by
};

typedef enum fcast_column_kind {
    FCAST_COLUMN_NUMBER = 0,
    FCAST_COLUMN_AUXILIARY, // numbers that can be named, but are no likely variable: row numbers, flags
    FCAST_COLUMN_TIME,      // numbers in units of "UNIT since DATE"; io/calendar.h turns dates into such
    FCAST_COLUMN_TEXT       // handed over as fcast_text_code() of each cell; only filters can use it
} fcast_column_kind;

typedef struct fcast_table_column {
    fcast_label label;
    fcast_column_kind kind;
    fcast_storage storage;
    char axis;    // 'x', 'y' or 'z' where the file or its format says so; 0 leaves it to names and units
    int positive; // of a vertical: 1 up, -1 down; 0 leaves it to the name and units
} fcast_table_column;

// Starts zeroed. The caller frees all but the state.
typedef struct fcast_table {
    const char *path; // set before open(), like the monitor
    const fcast_monitor *monitor;
    fcast_table_column *columns;
    size_t column_count;
    fcast_attributes grid_mapping; // CF attributes, such as crs_wkt, where x and y are projected
    void *state;                   // the format's own
} fcast_table;

// Messages name table->path.
typedef struct fcast_table_format {
    const char *name; // for people: "PLY"

    // Whether a file that starts with these 1 to FCAST_HEAD_BYTES bytes is of this format.
    bool (*recognise)(const unsigned char *head, size_t size);

    // Lists the columns with fcast_table_add().
    fcast_status (*open)(fcast_table *table, fcast_error *error);

    // Called at most once, with distinct columns. Sets each data[i], which starts NULL, to *row_count
    // doubles of column columns[i], NaN where a cell is missing. The arrays come from fcast_allocate() or
    // malloc(), and the caller frees them, after a failure too.
    fcast_status (*load)(fcast_table *table, const size_t *columns, size_t count, double **data,
                         size_t *row_count, fcast_error *error);

    // Frees the state. Called where it is not NULL, after a failed open() too.
    void (*close)(void *state);
} fcast_table_format;

// In the order that they are tried, after NetCDF. Delimited text takes what no other format recognises.
extern const fcast_table_format fcast_las_format, fcast_ply_format, fcast_foam_format, fcast_text_format;

// Appends a column of float64 numbers with copies of the strings; units may be NULL. Where column is not
// NULL it is pointed at the new column, until the next call, so that other members can be set.
fcast_status fcast_table_add(fcast_table *table, const char *name, const char *units,
                             fcast_table_column **column, fcast_error *error);

// Frees all but the state.
void fcast_table_free(fcast_table *table);

// A number that stands for the text, without its surrounding blanks; NaN for blank text.
double fcast_text_code(const char *text, size_t length);

#endif
