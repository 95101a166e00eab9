// The float, station or sensor that took a sample.
#ifndef FCAST_IO_READ_STATION_H
#define FCAST_IO_READ_STATION_H

#include "io/read/reader.h"

// Reads the files again, for the column that names platforms and its cell at a source index of the samples
// that this request gave. Each text has room for `size` bytes. False where the files do not say.
bool fcast_read_station(const char *const *paths, size_t path_count, const fcast_read_request *request,
                        size_t index, char *column, char *cell, size_t size);

#endif
