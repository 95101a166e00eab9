// Diagnostics of samples with times: each is judged by those of its own time.
#ifndef FCAST_SRC_CHECK_IN_TIME_H
#define FCAST_SRC_CHECK_IN_TIME_H

#include "src/check/diagnostics.h"

// Fills the lists and all columns. The index has all the rows, and their times. Of the settings it uses
// by_sensor, the window and what the index was built with. `values` has no gaps, or is NULL.
fcast_status fcast_diagnose_in_time(const fcast_index *index, const fcast_samples *samples,
                                    const double *values, const fcast_field_options *settings,
                                    fcast_diagnostics *found, fcast_error *error);

#endif
