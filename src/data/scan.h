// How a radar took a variable's samples. Its gates without an echo are no samples, but they are evidence.
#ifndef FCAST_SRC_DATA_SCAN_H
#define FCAST_SRC_DATA_SCAN_H

#include "src/base/error.h"

#include <stdint.h>

#define FCAST_SAME_TILT 0.15 // degrees: sweeps that are closer repeat one elevation

typedef struct fcast_ray {
    size_t first, count;      // its gates, among its sweep's; they ascend from ray to ray
    float azimuth, elevation; // degrees; NaN where the ray is not to be used
    float nyquist;            // NaN where it is not known
} fcast_ray;

typedef struct fcast_sweep {
    int64_t first; // the source index of its first gate
    size_t gate_count, ray_count;
    fcast_ray *rays;
    uint8_t *unseen;             // a bit for each gate that measured nothing; may be NULL
    double site[3];              // the antenna's longitude, latitude and altitude; the first two may be NaN
    double first_range, spacing; // of the gates' middles, in metres
    double time;                 // of its start, in seconds since 1970; may be NaN
    double elevation;            // the rays' median, which fcast_scan_add finds
    size_t file;
} fcast_sweep;

// Its sweeps ascend by their first gates.
typedef struct fcast_scan {
    fcast_sweep *sweeps;
    size_t count;
} fcast_scan;

// Takes over the sweep's arrays, after a failure too. A NULL *scan is made.
fcast_status fcast_scan_add(fcast_scan **scan, fcast_sweep sweep, fcast_error *error);

// Adds copies of the sweeps of later files, whose source indices start at `offset`. `more` may be NULL.
fcast_status fcast_scan_append(fcast_scan **scan, const fcast_scan *more, int64_t offset, fcast_error *error);
void fcast_scan_free(fcast_scan *scan);

static inline size_t fcast_unseen_bytes(size_t gate_count) {
    return gate_count / 8 + 1;
}

static inline void fcast_mark_unseen(uint8_t *unseen, size_t gate) {
    unseen[gate / 8] |= (uint8_t)(1u << gate % 8);
}

static inline bool fcast_is_unseen(const fcast_sweep *sweep, size_t gate) {
    return sweep->unseen && (sweep->unseen[gate / 8] >> gate % 8 & 1);
}

typedef struct fcast_gate {
    size_t sweep, ray, along;
} fcast_gate;

// Finds the gate of a source index; false where there is none. *gate starts as zero or as the last answer,
// near which the search is quick.
bool fcast_scan_find(const fcast_scan *scan, int64_t index, fcast_gate *gate);

// Whether one antenna took both, give or take a ship's drift.
bool fcast_same_site(const fcast_sweep *a, const fcast_sweep *b);

// One radar's round of sweeps. Networks publish it as one file, or as a file for each sweep.
typedef struct fcast_round {
    const fcast_sweep *first; // in time
    size_t site;              // counted from 0, in the order of the files
} fcast_round;

typedef struct fcast_rounds {
    fcast_round *items; // those of a site are in order of time
    size_t count, site_count;
    size_t *of_sweep;
} fcast_rounds;

// They point into the scan. Free them after a failure too.
fcast_status fcast_rounds_find(const fcast_scan *scan, fcast_rounds *rounds, fcast_error *error);
void fcast_rounds_free(fcast_rounds *rounds);

#endif
