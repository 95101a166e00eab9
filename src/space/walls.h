// Triangles that no path crosses, in a hierarchy of boxes.
#ifndef FCAST_SRC_SPACE_WALLS_H
#define FCAST_SRC_SPACE_WALLS_H

#include "src/base/error.h"

enum { FCAST_MOST_TRIANGLES = 1 << 21 };

typedef struct fcast_triangle {
    double corners[3][3];
} fcast_triangle;

// Box i holds boxes 2 i + 1 and 2 i + 2, each with half of its triangles.
typedef struct fcast_wall_box {
    double min[3], max[3];
} fcast_wall_box;

typedef struct fcast_walls {
    size_t count;
    fcast_triangle *triangles;
    fcast_wall_box *boxes; // the first is around them all
} fcast_walls;

// Takes over at least one finite triangle, on failure too.
fcast_status fcast_walls_build(fcast_triangle *triangles, size_t count, fcast_walls **walls,
                               fcast_error *error);
void fcast_walls_free(fcast_walls *walls);

// Whether the line touches no triangle. One that lies in a triangle's plane passes.
bool fcast_walls_see(const fcast_walls *walls, const double from[3], const double to[3]);

// These take up to 64 ascending levels. Bit i is set where the line between two places on the map passes at
// levels[i]; and where the upright line at a place passes from levels[i] to levels[i + 1].
uint64_t fcast_walls_open_levels(const fcast_walls *walls, const double from[2], const double to[2],
                                 const double *levels, size_t count);
uint64_t fcast_walls_open_rises(const fcast_walls *walls, const double place[2], const double *levels,
                                size_t count);

#endif
