// The way from one map to another over a few hundred kilometres: a cubic through places known on both. So a
// model need not know which projections its samples have been through.
#ifndef FCAST_SRC_SPACE_WARP_H
#define FCAST_SRC_SPACE_WARP_H

#include <stdbool.h>
#include <stddef.h>

enum { FCAST_WARP_TERMS = 10 };

typedef struct fcast_tie {
    double from[2], to[2];
} fcast_tie;

typedef struct fcast_warp {
    double centre[2];
    double scale;  // of the second map's units in one of the first's
    double extent; // in the second's
    double weights[2][FCAST_WARP_TERMS];
} fcast_warp;

// Fits a warp that is to hold as far as `extent` from the ties, and returns its worst miss. What a few ties
// leave open is taken to be a mere shift and `scale`. There is at least one.
double fcast_warp_fit(const fcast_tie *ties, size_t count, double scale, double extent, fcast_warp *warp);

// False beyond its extent, where a cubic means nothing.
bool fcast_warp_apply(const fcast_warp *warp, const double from[2], double to[2]);

#endif
