// The warning that samples change with time, for those who have not made it a coordinate.
#ifndef FCAST_SRC_CHOOSE_TIME_WARNING_H
#define FCAST_SRC_CHOOSE_TIME_WARNING_H

#include "src/data/samples.h"

// The samples have times, of which any may be missing.
fcast_status fcast_warn_of_time(const fcast_samples *samples, const fcast_monitor *monitor,
                                fcast_error *error);

#endif
