// Reading a list of files as one set of samples.
#ifndef FCAST_IO_READ_FILES_H
#define FCAST_IO_READ_FILES_H

#include "io/read/plan.h"

// The first file that has samples sets the variables, their units and the coordinate system. Of several, one
// that has nothing to give is skipped with a warning. `error` is not NULL. Free the whole after a failure
// too.
fcast_status fcast_read_files(const char *const *paths, size_t count, const fcast_read_request *request,
                              fcast_part *whole, fcast_error *error);

#endif
