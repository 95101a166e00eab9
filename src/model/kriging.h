// What the parts of the kriging estimator share. over_patches.c walks the patches and blends their answers;
// krige_samples.c and krige_profiles.c each answer for one piece of a target within one patch.
#ifndef FCAST_SRC_MODEL_KRIGING_H
#define FCAST_SRC_MODEL_KRIGING_H

#include "src/model/estimator.h"
#include "src/model/patches.h"
#include "src/model/system.h"

typedef struct fcast_kriging {
    fcast_estimator base; // its index is of the sites, and only where there is a radius to keep
    fcast_covariance covariance;
    fcast_embedding embedding;
    fcast_field_options settings;
    fcast_samples *sites; // distinct places with their mean values, or a map of profiles
    float *counts;        // of the readings at each of those places
    fcast_curves curves;  // by level
    fcast_depths depths;
    fcast_vicinity vicinity;
    fcast_tiling tiling;
    // Round barriers.
    const fcast_paths *paths;
    const fcast_origin **origins; // of each site
    fcast_quota kept;             // of those that the tiling lists
} fcast_kriging;

// Part of a target within one patch: a box of a lattice's nodes, or in spans[2] some of the patch's points.
typedef struct fcast_piece {
    const fcast_cell *cell;
    const uint32_t *sites;
    size_t site_count;
    fcast_span spans[3];
    const fcast_target *target; // whose times are phases
    const uint32_t *points;     // NULL for a lattice
} fcast_piece;

static inline size_t fcast_span_size(fcast_span span) {
    return span.end - span.first;
}

static inline size_t fcast_piece_size(const fcast_piece *piece) {
    return fcast_span_size(piece->spans[0]) * fcast_span_size(piece->spans[1]) *
           fcast_span_size(piece->spans[2]);
}

// The coordinate of a piece's node or point with this index along its span.
static inline double fcast_piece_coordinate(const fcast_piece *piece, int axis, size_t index) {
    if (!piece->target->at[axis])
        return 0;
    return piece->target->at[axis][piece->points ? piece->points[index] : axis == FCAST_TIME ? 0 : index];
}

// One of each for each of a piece's nodes, x fastest. A gap's value is NaN.
typedef struct fcast_answers {
    float *values, *counts;
    float *errors; // may be NULL
    float *shares; // a factor on the patch's weight: as its last profiles fade out, or as barriers hide it
} fcast_answers;

enum { FCAST_PIECE_SIDE = 32, FCAST_MOST_QUERIES = FCAST_PIECE_SIDE * FCAST_PIECE_SIDE };

// A thread's own.
typedef struct fcast_desk {
    fcast_system systems[2]; // the second only between bands
    double sites[FCAST_MAX_FEATURES][FCAST_MAX_NEIGHBORS + FCAST_DENSE_PAD];
    double queries[FCAST_MAX_FEATURES][FCAST_MOST_QUERIES + FCAST_DENSE_PAD];
    double values[FCAST_MOST_QUERIES + FCAST_DENSE_PAD];
    double remoteness[2][FCAST_MOST_QUERIES]; // by level, for each system: from 0 among the profiles to 1 far
                                              // from all
    float coarse[(FCAST_PIECE_SIDE + 2) * (FCAST_PIECE_SIDE + 2) * (FCAST_PIECE_SIDE + 2)]; // variances
    fcast_answers answers;
    // Round barriers, for each site. Lengths are shares of the paths' reach.
    uint32_t kept[FCAST_MAX_NEIGHBORS];
    double distances[FCAST_MAX_NEIGHBORS], detours[FCAST_MAX_NEIGHBORS];
    double fades[FCAST_MAX_NEIGHBORS]; // noise in units of the sill, for those that nearly were not kept
    double moved[FCAST_MAX_FEATURES][FCAST_MAX_NEIGHBORS + FCAST_DENSE_PAD];
} fcast_desk;

static inline fcast_matrix fcast_desk_sites(fcast_desk *desk) {
    return (fcast_matrix){desk->sites[0], sizeof desk->sites[0] / sizeof(double)};
}

static inline fcast_matrix fcast_desk_queries(fcast_desk *desk) {
    return (fcast_matrix){desk->queries[0], sizeof desk->queries[0] / sizeof(double)};
}

// The desk has the features of the piece's sites. Values come in the estimator's offset and scale, as do
// errors.
typedef void fcast_piece_kriging(const fcast_kriging *kriging, const fcast_piece *piece, fcast_desk *desk);

// A piece has up to FCAST_PIECE_SIDE nodes along each axis, or FCAST_MOST_QUERIES points.
fcast_piece_kriging fcast_krige_samples;
// The same, but with any number of a lattice's levels.
fcast_piece_kriging fcast_krige_profiles;

enum { FCAST_SAMPLE_QUERIES = 64 }; // that fcast_krige_samples takes at once

#endif
