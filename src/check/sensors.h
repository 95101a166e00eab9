// Fixed sensors as each other's judges. A sensor that drifts agrees with its own log, so only the others can
// tell.
#ifndef FCAST_SRC_CHECK_SENSORS_H
#define FCAST_SRC_CHECK_SENSORS_H

#include "src/check/diagnostics.h"
#include "src/data/places.h"
#include "src/data/profiles.h"

typedef struct fcast_network {
    const fcast_samples *samples; // borrowed; with times, and without gaps
    fcast_profiles logs;          // a reading's value is its row
    fcast_places sensors;
    int k; // of each sensor's nearest others, itself among them
    uint32_t *nearest;
    float *distances;
} fcast_network;

// For lists of up to k neighbours. Of the settings it uses stretch, backend and threads. Free it on failure
// too.
fcast_status fcast_network_open(const fcast_samples *samples, const fcast_field_options *settings, int k,
                                fcast_network *network, fcast_error *error);
void fcast_network_free(fcast_network *network);

// Lists for each reading those that the nearest other sensors took at its time. Distances are in space alone.
void fcast_network_neighbors(const fcast_network *network, int threads, fcast_diagnostics *lists);

// The values less each sensor's usual offset from its neighbours, for free(); NULL when memory is short.
double *fcast_network_anomalies(const fcast_network *network, const fcast_diagnostics *lists,
                                const double *values);

#endif
