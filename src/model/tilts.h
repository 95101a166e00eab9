// What one radar volume says of a column. Over a place on the map each tilt has a height, a share of echo and
// a mean of that echo, and a level takes the tilts below and above it. So no one sweep can fill the reach.
#ifndef FCAST_SRC_MODEL_TILTS_H
#define FCAST_SRC_MODEL_TILTS_H

#include "src/model/radars.h"

enum { FCAST_ECHO_LEVELS = 64 };

// Over all the volumes: weights of what was measured and of what had an echo, the values times the latter,
// and the gates.
typedef struct fcast_echo_sums {
    double seen, echo, value, count;
} fcast_echo_sums;

typedef struct fcast_echo_column {
    double at[2];    // in the samples' coordinates
    const double *z; // ascending
    size_t count;
    double span; // of the samples' values
    fcast_echo_sums sums[FCAST_ECHO_LEVELS];
} fcast_echo_column;

void fcast_tilts_add(const fcast_radar_volume *volume, fcast_echo_column *column);

#endif
