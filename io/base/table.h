// What a format's reader implements. It lists a file's columns and hands over those that are asked for;
// choosing coordinates and variables, filtering, and dropping and counting rows are done once, for all.
#ifndef FCAST_IO_BASE_TABLE_H
#define FCAST_IO_BASE_TABLE_H

#include "src/data/samples.h"

#include <string.h>

#define FCAST_MAX_ROWS ((size_t)INT32_MAX) // in one file, and in all the files of a run
enum {
    FCAST_MAX_COLUMNS = 16384,
    FCAST_HEAD_BYTES = 4096 // how much of a file its format is recognised by
};

typedef enum fcast_column_kind {
    FCAST_COLUMN_NUMBER = 0,
    FCAST_COLUMN_AUXILIARY, // numbers that can be named, but are no likely variable: row numbers, flags
    FCAST_COLUMN_TIME,      // numbers in units of "UNIT since DATE"; src/data/dates.h turns dates into such
    FCAST_COLUMN_TEXT       // handed over as fcast_text_code() of each cell; only filters can use it
} fcast_column_kind;

typedef struct fcast_table_column {
    fcast_label label;
    fcast_column_kind kind;
    fcast_storage storage;
    char axis;    // 'x', 'y' or 'z' where the file or its format says so; 0 leaves it to names and units
    int positive; // of a vertical: 1 up, -1 down; 0 leaves it to the name and units

    // Flat formats leave the rest zero.
    size_t size;             // how many elements it has
    bool is_dimension;       // it labels a dimension of the other columns
    fcast_attributes hints;  // CF attributes as text: coordinates, calendar, flag_meanings and the like
    bool range_excludes_all; // load() ignored valid_range, since no value lies inside it
    double valid_range[2];
} fcast_table_column;

// The hint whose text is a warning for whoever takes its column as a coordinate without naming it.
#define FCAST_HINT_CAVEAT "caveat"
// The hint of a longitude or a latitude about a rotated pole, which is no place on the earth by itself.
#define FCAST_HINT_ROTATED "rotated"

// A test that every row must pass. A format may apply it to a vast frame, so as not to load what is lost.
typedef struct fcast_table_screen {
    size_t column; // one of those that are loaded
    bool (*passes)(const void *rule, double cell);
    const void *rule;
    // A filter comes before all else, and no NaN passes it. Any other screen is for the rows that have a
    // value, and is worth applying only where many fail.
    bool is_filter;
    size_t skipped; // how many rows the format left out for it
} fcast_table_screen;

// Starts zeroed. The caller frees all but the state.
typedef struct fcast_table {
    const char *path; // set before open(), like the monitor and the format
    const fcast_monitor *monitor;
    const struct fcast_table_format *format;
    const fcast_read_options *options; // what the user asked for, set likewise; may be NULL
    const fcast_input *memory;         // likewise: arrays in place of the file, which the path only names
    fcast_table_column *columns;
    size_t column_count;
    fcast_attributes grid_mapping; // CF attributes, such as crs_wkt, where x and y are projected
    void *state;                   // the format's own

    // May be set before load(): a column that nobody asked for, whose faults must stay silent.
    const fcast_table_column *glimpsed;

    // Flat formats ignore the rest.
    char *conventions;     // what the file says of its origin, for flags that declare no meaning
    size_t frame;          // set before load(): the column whose elements are the rows
    size_t variable_count; // set before load(): it may skip rows that so many leading columns all lack
    size_t skipped;        // how many it skipped for that
    int64_t *source_index; // where it skipped any, each row's place in the frame

    fcast_table_screen *screens; // may be set before load(); borrowed
    size_t screen_count;
} fcast_table;

static inline bool fcast_asks_for_time(const fcast_read_options *options) {
    return options->timed == FCAST_ON || options->time;
}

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

    // Whether each element of column `from` has one of `column`. NULL for a flat format, where all do.
    bool (*reaches)(const fcast_table *table, size_t column, size_t from);

    // Where a file may have several grid mappings, sets the table's to that of these variables over the
    // column x. May be NULL.
    fcast_status (*choose_mapping)(fcast_table *table, size_t x, const size_t *variables, size_t count,
                                   fcast_error *error);

    // After load(), sets *scan, which starts NULL, where the column is a radar's field. May be NULL.
    fcast_status (*scan)(fcast_table *table, size_t column, fcast_scan **scan, fcast_error *error);
} fcast_table_format;

// In the order that they are tried. Delimited text takes what no other format recognises.
extern const fcast_table_format fcast_netcdf_format, fcast_level2_format;
extern const fcast_table_format fcast_las_format, fcast_ply_format, fcast_foam_format, fcast_text_format;
extern const fcast_table_format fcast_columns_format; // in memory

// Appends a column of float64 numbers with copies of the strings; units may be NULL. Where column is not
// NULL it is pointed at the new column, until the next call, so that other members can be set.
fcast_status fcast_table_add(fcast_table *table, const char *name, const char *units,
                             fcast_table_column **column, fcast_error *error);

// Frees all but the state.
void fcast_table_free(fcast_table *table);

// Refuses `count` elements of `bytes` each where they pass FCAST_MAX_ROWS or the machine's memory. Headers
// can lie, so this comes before the allocation.
fcast_status fcast_table_check_size(const char *path, size_t count, double bytes, fcast_error *error);

// Bytes of physical memory; infinity where that is not known.
double fcast_physical_memory(void);

// The format's reaches(), and true in a flat format.
bool fcast_table_reaches(const fcast_table *table, size_t column, size_t from);

#define FCAST_NO_COLUMN SIZE_MAX

// The column that the user means by a name. Letter case and groups may be left out, or the long name given,
// where only one column fits. `option` says where the name came from, for the message.
fcast_status fcast_table_find(const fcast_table *table, const char *name, const char *option, size_t *column,
                              fcast_error *error);

// The text of one of a column's hints, or NULL.
const char *fcast_table_hint(const fcast_table_column *column, const char *name);

static inline bool fcast_is_cell_blank(char letter) {
    return letter == ' ' || letter == '\t' || letter == '\0';
}

// A number that stands for the text, without its surrounding blanks: NaN for none, its value where it
// is all digits, its time in FCAST_EPOCH_UNITS where it is a date, and otherwise a hash that is at most
// FCAST_TEXT_CODE_MAX.
double fcast_text_code(const char *text, size_t length);
#define FCAST_TEXT_CODE_MAX (-0x1p52)

// A loaded cell that lay outside its valid range is this NaN, so that it is counted apart from a missing one.
#define FCAST_OUT_OF_RANGE_BITS UINT64_C(0x7ff8000000000bad)

static inline double fcast_out_of_range(void) {
    const uint64_t bits = FCAST_OUT_OF_RANGE_BITS;
    double cell;
    memcpy(&cell, &bits, sizeof cell);
    return cell;
}

static inline bool fcast_is_out_of_range(double cell) {
    uint64_t bits;
    memcpy(&bits, &cell, sizeof bits);
    return bits == FCAST_OUT_OF_RANGE_BITS;
}

#endif
