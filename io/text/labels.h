// The text behind a column's codes. Each function does nothing to a table that is not delimited text.
#ifndef FCAST_IO_TEXT_LABELS_H
#define FCAST_IO_TEXT_LABELS_H

#include "io/base/table.h"

// Has a column of numbers loaded as text, for one that names things: sensors 1, 2 and "2b".
void fcast_text_as_labels(fcast_table *table, size_t column);

// Reads the file again, up to the first cell of the column whose fcast_text_code() this is. False where there
// is none.
bool fcast_text_spell(const fcast_table *table, size_t column, double code, char *text, size_t size);

// The first of a text column's early cells that has a digit and yet is no number. False where there is none.
bool fcast_text_odd_cell(const fcast_table *table, size_t column, char *text, size_t size);

#endif
