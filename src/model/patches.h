// Kriging is solved once for each patch, and a node blends the patches that it lies in.
//
// The samples' box is halved along its longest side until a cell is small beside the distance to the sites
// that it will take. So cells are small where the samples crowd and large where there are none, and depend on
// the samples alone. Only those that a target touches are ever made. A cell's weight fades out past
// its sides.
#ifndef FCAST_SRC_MODEL_PATCHES_H
#define FCAST_SRC_MODEL_PATCHES_H

#include "src/model/vicinity.h"

// In the samples' units, with phases for times.
typedef struct fcast_cell {
    double centre[FCAST_AXES], half[FCAST_AXES]; // a half of 0 spans its axis
    size_t first, count; // of a target of points: those that it touches, in the patches' `points`
    uint32_t post;       // round barriers: the lookout that it belongs to
    int rung;
} fcast_cell;

typedef struct fcast_tiling {
    fcast_cell root;
    double periods[FCAST_AXES]; // 0 where an axis does not wrap
    const fcast_vicinity *vicinity;
    fcast_quota quota;
    int near;       // how many sites a cell must be small beside
    double overlap; // below 1, in half sides: a weight falls from 1 that far inside its cell to 0 that far
                    // outside
} fcast_tiling;

fcast_tiling fcast_tiling_of(const fcast_samples *sites, fcast_cycle cycle, const fcast_vicinity *vicinity,
                             fcast_quota quota, double overlap);

// One axis's factor of a cell's weight, from 0 to 1. Beyond the root it is what it is at the root's side.
double fcast_cell_weight(const fcast_tiling *tiling, const fcast_cell *cell, int axis, double coordinate);

// A run of a lattice's nodes along one axis.
typedef struct fcast_span {
    size_t first, end;
} fcast_span;

// The first run of nodes with a weight that starts at or after `from`; empty where there is none.
fcast_span fcast_cell_span(const fcast_tiling *tiling, const fcast_cell *cell, const fcast_target *lattice,
                           int axis, size_t from);

typedef struct fcast_patches {
    size_t count, point_count;
    fcast_cell *cells;
    uint32_t *points;
} fcast_patches;

// Those that touch a target, whose times are phases. They are halved from the root, or from some cells that
// it takes over. Free them on failure too.
fcast_status fcast_patches_find(const fcast_tiling *tiling, const fcast_target *target,
                                const fcast_patches *from, fcast_patches *patches, fcast_error *error);
void fcast_patches_free(fcast_patches *patches);

// The sites of some cells, as fcast_vicinity_list gives them.
fcast_status fcast_patches_list(const fcast_tiling *tiling, const fcast_cell *cells, size_t count,
                                uint32_t *rows, fcast_error *error);

#endif
