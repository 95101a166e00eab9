// Several files as one set of samples.
#ifndef FCAST_IO_READ_JOIN_H
#define FCAST_IO_READ_JOIN_H

#include "io/read/plan.h"

// Appends a part with the same variables, converted to the whole's units and coordinate system. A variable
// without a name is one that its file lacks. The part's source indices go on from the whole's, and it is
// left to be freed.
fcast_status fcast_join(fcast_part *whole, fcast_part *part, bool needs_time, const fcast_monitor *monitor,
                        fcast_error *error);

// Only brings a part to the units of a whole that it was once joined to.
fcast_status fcast_conform(fcast_samples *whole, fcast_samples *part, fcast_error *error);

#endif
