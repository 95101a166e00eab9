// Numbers that stand for a missing value, whether a header declares them or not.
#ifndef FCAST_IO_TEXT_MARKERS_H
#define FCAST_IO_TEXT_MARKERS_H

#include "io/text/reader.h"

bool fcast_is_declared_marker(const fcast_text_coding *coding, double value);

// Drops a loaded column's declared markers, warns of those that it seems to have besides, and scales the
// rest.
void fcast_text_decode(fcast_table *table, size_t column, double *values, size_t rows);

#endif
