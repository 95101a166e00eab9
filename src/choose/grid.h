// How a partial request becomes a regular grid.
#ifndef FCAST_SRC_CHOOSE_GRID_H
#define FCAST_SRC_CHOOSE_GRID_H

#include "src/space/grid.h"

// Notes its automatic choices, and warns where a few far samples would leave the rest in a corner.
fcast_status fcast_grid_plan(const fcast_samples *given, const fcast_grid_options *request,
                             const fcast_monitor *monitor, fcast_grid *grid, fcast_error *error);

#endif
