// What the text of one cell means.
#ifndef FCAST_IO_TEXT_CELLS_H
#define FCAST_IO_TEXT_CELLS_H

#include <stdbool.h>
#include <stddef.h>

#define FCAST_UTF8_MARK "\xef\xbb\xbf"

// Without its quotes and surrounding blanks. It has no terminator.
typedef struct fcast_cell {
    const char *at, *end;
    bool quoted; // so a doubled quote in it stands for one
} fcast_cell;

static inline size_t fcast_cell_length(fcast_cell cell) {
    return (size_t)(cell.end - cell.at);
}

// In any letter case.
bool fcast_cell_starts_with(fcast_cell cell, const char *start);

bool fcast_cell_holds(fcast_cell cell, const char *text);

// Each takes what comes before the next line end or separator off the front of the text, and trims it.
fcast_cell fcast_cell_take_line(fcast_cell *text);
fcast_cell fcast_cell_take_item(fcast_cell *text, char separator);

// How many plain numbers the text holds between commas or blanks; 0 where it holds anything else. Stores as
// many as fit.
size_t fcast_cell_numbers(fcast_cell text, double *numbers, size_t capacity);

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

// The cell without the L or uL that ends a long integer.
fcast_cell fcast_cell_untyped(fcast_cell cell);

// How many bytes follow the last decimal mark, and one for the mark itself; 0 for a cell that is no number.
size_t fcast_cell_decimals(fcast_cell cell);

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
