// The state of the delimited-text reader: columns.c lists the columns, and rows.c loads them.
#ifndef FCAST_IO_TEXT_READER_H
#define FCAST_IO_TEXT_READER_H

#include "io/base/table.h"
#include "io/text/cells.h"
#include "io/text/layout.h"

typedef struct fcast_text_reader {
    fcast_text_source source;
    fcast_text_layout layout;
    fcast_marks *marks; // of each column: the decimal mark, or FCAST_EITHER_MARK until a cell shows which
    double *headings;   // of each column: fcast_cell_code() of its heading, to know the header if it recurs
    void *names;        // a tsearch() tree that borrows the columns' names while they are being added
} fcast_text_reader;

// fcast_text_code() of the cell's text.
static inline double fcast_cell_code(fcast_cell cell) {
    const fcast_cell_text plain = fcast_cell_as_text(cell);
    return fcast_text_code(plain.text, strlen(plain.text));
}

// False for a line among the rows that is no sample: a remark, or the header again.
bool fcast_text_is_row(const fcast_record *record, size_t width);

fcast_status fcast_text_load(fcast_table *table, const size_t *columns, size_t count, double **data,
                             size_t *row_count, fcast_error *error);

#endif
