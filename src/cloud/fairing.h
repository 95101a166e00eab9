// Bilateral fairing: moves each sample along its normal, onto the surface that its neighbours describe.
#ifndef FCAST_SRC_CLOUD_FAIRING_H
#define FCAST_SRC_CLOUD_FAIRING_H

#include "src/data/samples.h"

enum { FCAST_FAIRING_LEAST_NEIGHBORS = 8, FCAST_FAIRING_MOST_NEIGHBORS = 64 };

// Lengths are in stretched units.
typedef struct fcast_fairing {
    int neighbors;
    double noise; // the samples' deviation from the surface; 0 estimates it

    // What the pass found.
    double noise_used, rms_move, largest_move;
    size_t without_plane; // samples that stay put because their neighbours lie on a line or a point
    const char *backend;
    double build_seconds, search_seconds, normal_seconds, fair_seconds;
} fcast_fairing;

// One pass, which changes the samples' axes and nothing else. The options are those of fcast_index_build.
fcast_status fcast_fair(fcast_samples *samples, const fcast_field_options *options, fcast_fairing *fairing,
                        fcast_error *error);

#endif
