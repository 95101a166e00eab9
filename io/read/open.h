// From a file's name to its table, in whichever format it is.
#ifndef FCAST_IO_READ_OPEN_H
#define FCAST_IO_READ_OPEN_H

#include "io/base/table.h"

// The options and the monitor may be NULL, and must outlive the table. Close it after a failure too.
fcast_status fcast_table_open(const char *path, const fcast_read_options *options,
                              const fcast_monitor *monitor, fcast_table *table, fcast_error *error);
// The same for arrays, which `name` stands for in messages.
fcast_status fcast_table_open_memory(const char *name, const fcast_input *memory,
                                     const fcast_read_options *options, fcast_table *table,
                                     fcast_error *error);
void fcast_table_close(fcast_table *table);

// Whether a table failed to open since its file is empty, or has a header and no rows.
bool fcast_table_was_blank(const fcast_error *failure);

// Adds to the failure to find a column of numbers which cell made that column text, where one did. A note has
// said so, but the error may be all that the user sees. Returns `status`.
fcast_status fcast_table_explain(const fcast_table *table, fcast_status status, fcast_error *error);

#endif
