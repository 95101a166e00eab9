// The few far samples that would leave all the others in a corner of the grid.
#ifndef FCAST_SRC_CHOOSE_FAR_SAMPLES_H
#define FCAST_SRC_CHOOSE_FAR_SAMPLES_H

#include "src/data/samples.h"

// Where there are such, warns with the bounds that leave them out. min and max are the samples' bounds.
fcast_status fcast_warn_of_far_samples(const fcast_samples *samples, const double min[3], const double max[3],
                                       const fcast_monitor *monitor, fcast_error *error);

#endif
