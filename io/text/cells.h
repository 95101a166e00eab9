// What the text of one cell means.
#ifndef FCAST_IO_TEXT_CELLS_H
#define FCAST_IO_TEXT_CELLS_H

#include "io/text/source.h"

#define FCAST_UTF8_MARK "\xef\xbb\xbf"

// The ways to read a number, as bits: "1.5" allows the first, "1,5" the second, and "15" or "1,234" both.
typedef enum fcast_marks {
    FCAST_NOT_A_NUMBER = 0,
    FCAST_DECIMAL_POINT = 1,
    FCAST_DECIMAL_COMMA = 2,
    FCAST_EITHER_MARK = 3
} fcast_marks;

typedef struct fcast_cell_number {
    fcast_marks marks;
    double with_point, with_comma; // the readings that `marks` allows
} fcast_cell_number;

// Accepts separators between thousands, a typographic minus and Fortran's D exponent.
fcast_cell_number fcast_cell_as_number(fcast_cell cell);

// An ISO date, or one such as 2024/01/04, in FCAST_EPOCH_UNITS.
bool fcast_cell_as_date(fcast_cell cell, double *seconds);

// Whether it is empty, or one of the usual words for a missing value.
bool fcast_cell_is_missing(fcast_cell cell);

bool fcast_cell_has_digit(fcast_cell cell);

// Whether a digit comes first, or after one sign or bracket.
static inline bool fcast_cell_looks_numeric(fcast_cell cell) {
    cell.at += cell.at < cell.end && (*cell.at == '-' || *cell.at == '(' || *cell.at == '<');
    return cell.at < cell.end && *cell.at >= '0' && *cell.at <= '9';
}

// Removes blanks from both ends, no-break spaces among them.
void fcast_cell_trim(fcast_cell *cell);

// Whether it is ASCII or other UTF-8, as opposed to a code page's bytes.
bool fcast_cell_is_utf8(fcast_cell cell);

typedef struct fcast_cell_text {
    char text[256];
} fcast_cell_text;

// As much as fits, as one line of UTF-8. A cell that is not UTF-8 is taken for Windows-1252.
fcast_cell_text fcast_cell_as_text(fcast_cell cell);

#endif
