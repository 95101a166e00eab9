// A radial velocity folds at the Nyquist velocity: +10 and -10 m/s may be the same wind, and their mean is
// none. Nor is it one quantity from two radars.
#ifndef FCAST_IO_RADAR_FOLDS_H
#define FCAST_IO_RADAR_FOLDS_H

#include "src/data/samples.h"

// For the samples of one file, whose source indices ascend.
void fcast_warn_of_folds(const fcast_samples *samples, const fcast_monitor *monitor);

// For those of all the files.
void fcast_warn_of_mixed_radials(const fcast_samples *samples, const fcast_monitor *monitor);

#endif
