// Kriging round barriers. A covariance of paths need not be positive definite, so none is used. Instead each
// post of the roads is a lookout with patches of its own, in which a site is the noisier the longer its
// detour to that post. A node blends the lookouts that it sees.
#ifndef FCAST_SRC_MODEL_LOOKOUTS_H
#define FCAST_SRC_MODEL_LOOKOUTS_H

#include "src/model/kriging.h"

// Makes the tiling that of the roads' box.
void fcast_lookouts_tile(const fcast_kriging *kriging, fcast_tiling *tiling);

// A cell for each lookout that a target may touch. Free them on failure too.
fcast_status fcast_lookouts_find(const fcast_kriging *kriging, const fcast_target *target,
                                 fcast_patches *cells, fcast_error *error);

// Sets the desk's shares to the lookout's weight at each of the piece's nodes, and leaves the piece only the
// nearest sites that have a way there. False where that leaves nothing to do.
bool fcast_lookout_prepare(const fcast_kriging *kriging, fcast_piece *piece, fcast_desk *desk);

// Adds to each site's noise, in units of the sill, what its detour at this z is worth: FCAST_ABSENT where it
// has no way. The system has been placed.
void fcast_lookout_blur(const fcast_kriging *kriging, const fcast_piece *piece, const fcast_system *system,
                        fcast_desk *desk, double *noise);

// Sets the desk's detours to those at this z, as shares of the reach.
void fcast_lookout_measure(const fcast_kriging *kriging, const fcast_piece *piece, double z,
                           fcast_desk *desk);

#endif
