// Reasons to doubt a vertical coordinate that was found rather than named.
#ifndef FCAST_IO_READ_VERTICAL_DOUBTS_H
#define FCAST_IO_READ_VERTICAL_DOUBTS_H

#include "io/base/table.h"

// Warns of each, and fails where the choice is surely wrong. The variable may be FCAST_NO_COLUMN.
fcast_status fcast_review_vertical(const fcast_table *table, size_t variable, size_t z, fcast_error *error);

#endif
