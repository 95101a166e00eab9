// The reading job.
#ifndef FCAST_JOBS_READ_H
#define FCAST_JOBS_READ_H

#include "io/read/reader.h"

// fcast_read for jobs that can use time: where the options leave it open, it warns if time should be a
// coordinate.
fcast_status fcast_read_minding_time(const char *const *paths, size_t path_count,
                                     const fcast_read_request *request, fcast_samples **samples,
                                     fcast_error *error);

#endif
