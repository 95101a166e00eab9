// Which samples can reach a box of nodes. It may let in a few that cannot, and never keeps out one that can.
#ifndef FCAST_SRC_SPACE_CATCHMENT_H
#define FCAST_SRC_SPACE_CATCHMENT_H

#include "src/data/windows.h"
#include "src/space/target.h"

typedef struct fcast_catchment {
    double min[FCAST_AXES], max[FCAST_AXES]; // the times are infinite in a cycle
    bool wraps;                              // x is a longitude
    // In a cycle, a sample must also be in the window of one of the steps.
    fcast_window window;
    bool by_window; // else that is as wide as the radius reaches in time
    const double *steps;
    size_t step_count;
} fcast_catchment;

// For a lattice at some ascending steps, which it borrows. The settings are resolved, and have a radius or a
// window. A window is fitted to all its own samples, and so takes all of space. The samples give only their
// kind of coordinates.
fcast_catchment fcast_catchment_of(const fcast_samples *samples, const fcast_field_options *settings,
                                   const fcast_target *lattice, const double *steps, size_t step_count);

// Lists the rows that are in it, ascending, and returns how many. `rows` has room for all.
size_t fcast_catchment_rows(const fcast_catchment *catchment, const fcast_samples *samples, uint32_t *rows);

// Whether it overlaps a box as fcast_samples_bounds gives it, with a range of times.
bool fcast_catchment_meets(const fcast_catchment *catchment, const double min[FCAST_AXES],
                           const double max[FCAST_AXES]);

#endif
