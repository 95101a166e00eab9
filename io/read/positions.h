// A log of readings with the coordinates of a table of sensors, as one table.
#ifndef FCAST_IO_READ_POSITIONS_H
#define FCAST_IO_READ_POSITIONS_H

#include "io/base/table.h"

// Adds the columns of the file options->positions to an open table, which is then loaded and closed as
// before. Each of options->axes that is NULL is pointed at the name of that file's coordinate, where it has
// one; the table owns the name.
fcast_status fcast_positions_attach(fcast_table *table, fcast_read_options *options, fcast_error *error);

#endif
