// The state of the text reader. format.c opens a file: a declared header (header.h) or a guessed layout gives
// the columns, survey.c their kinds, and links.h the columns that belong together. rows.c then loads them.
#ifndef FCAST_IO_TEXT_READER_H
#define FCAST_IO_TEXT_READER_H

#include "io/base/table.h"
#include "io/text/dates.h"
#include "io/text/layout.h"

// Where a column's values come from.
typedef enum fcast_origin {
    FCAST_FROM_NUMBER = 0,
    FCAST_FROM_TEXT,
    FCAST_FROM_DATE,
    FCAST_FROM_POINT,       // one number of a point in well-known text
    FCAST_FROM_ANGLE_PARTS, // degrees, with minutes, seconds or a hemisphere in other cells
    FCAST_FROM_TIME_PARTS,  // a day and a time of day, in several cells
    FCAST_FROM_HEADER       // one number for the whole file
} fcast_origin;

// What other cells of the row add to a value.
typedef enum fcast_cell_part {
    FCAST_PART_DATE, // as text, or as the digits yyyymmdd
    FCAST_PART_YEAR,
    FCAST_PART_MONTH,
    FCAST_PART_DAY,
    FCAST_PART_DAY_OF_YEAR,
    FCAST_PART_CLOCK, // as text, or as the digits hhmm or hhmmss
    FCAST_PART_HOUR,
    FCAST_PART_MINUTE, // of time or of arc, like the second
    FCAST_PART_SECOND,
    FCAST_PART_HALF_DAY, // AM or PM
    FCAST_PART_ZONE,
    FCAST_PART_HEMISPHERE,
    FCAST_PART_UNIT,
    FCAST_CELL_PARTS
} fcast_cell_part;

enum { FCAST_MAX_MARKERS = 8 };

// What a header says of a column's numbers. Markers and the range are those of the file, before scaling.
typedef struct fcast_text_coding {
    double missing[FCAST_MAX_MARKERS];
    size_t missing_count;
    double beyond_detection[2]; // the markers for a reading below and above an instrument's limits, or NaN
    double valid[2];
    double scale, offset;
} fcast_text_coding;

// How to get a column's value from a record.
typedef struct fcast_recipe {
    fcast_origin origin;
    size_t cell;
    size_t parts[FCAST_CELL_PARTS]; // cells, or FCAST_NO_COLUMN
    bool is_declared;               // the header fixed the origin and the column's kind
    bool is_carried;                // it is written only on the first row of each station
    bool is_optional;               // nothing asked for it, so a cell that cannot be read stops nothing

    fcast_marks marks; // the decimal mark, or FCAST_EITHER_MARK until a cell shows which
    fcast_text_coding coding;
    bool owns_unit;          // its FCAST_PART_UNIT is surely its own
    const char *hemispheres; // "NS" or "EW" where a cell may be an angle such as 33°30'S; else NULL
    bool is_packed;          // the digits are ddmm.mm for an angle, and hhmmss rather than hhmm for a clock

    unsigned orders; // of a date: those that its heading allows
    fcast_date_order order;
    bool has_order;
    bool is_all_fixed; // no date was seen whose form left the order open
    double zone;       // seconds ahead of UTC, for times that name none

    int axis;        // of a point
    double constant; // from the header
} fcast_recipe;

// What shows that the last line is whole.
typedef struct fcast_text_ending {
    size_t rows;                         // that were looked at
    size_t least_length, least_decimals; // of their last cells
    size_t declared_rows;                // 0 where the header does not count them
    const char *mark;                    // the line that ends the table, or NULL
} fcast_text_ending;

typedef struct fcast_text_reader {
    fcast_text_source source;
    fcast_text_layout layout;
    fcast_text_ending ending;
    const struct fcast_text_header *header; // NULL where the layout is guessed
    size_t station_cells;                   // so many empty cells start a row that continues a station
    fcast_recipe *recipes;                  // of each column; the first layout.width are the cells themselves
    double *headings; // fcast_cell_code() of each cell of the header, to know it if it recurs; may be NULL
    void *names;      // a tsearch() tree that borrows the columns' names while they are being added
} fcast_text_reader;

static inline fcast_recipe *fcast_recipe_of(const fcast_table *table, size_t column) {
    return &((fcast_text_reader *)table->state)->recipes[column];
}

// fcast_text_code() of the cell's text.
static inline double fcast_cell_code(fcast_cell cell) {
    const fcast_cell_text plain = fcast_cell_as_text(cell);
    return fcast_text_code(plain.text, strlen(plain.text));
}

#endif
