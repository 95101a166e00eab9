// Positions that a cell holds as more than a plain number.
#ifndef FCAST_IO_TEXT_PLACES_H
#define FCAST_IO_TEXT_PLACES_H

#include "io/text/cells.h"

typedef struct fcast_cell_angle {
    double degrees;  // negative to the south and the west
    char hemisphere; // 'N', 'S', 'E', 'W' or 0
    bool is_marked;  // by a sign for degrees, minutes or seconds
} fcast_cell_angle;

// "33.5S", "W 70 30.5", "33°30'15\"N", "-70:30:15" and the like.
bool fcast_cell_as_angle(fcast_cell cell, fcast_cell_angle *angle);

// 'N', 'S', 'E' or 'W' where the cell is that letter or its word, and otherwise 0.
char fcast_cell_as_hemisphere(fcast_cell cell);

typedef struct fcast_cell_point {
    double at[4]; // x, y, z and the measure; NaN for those that it lacks
    double srid;  // 0 where none is given
} fcast_cell_point;

// A point in well-known text: "POINT Z (1 2 3)", "SRID=4326;POINT(1 2)", "POINT EMPTY".
bool fcast_cell_as_point(fcast_cell cell, fcast_cell_point *point);

// How many coordinates the cell surely holds in these forms: 1 for an angle, 2 for a point, or 0.
size_t fcast_cell_coordinates(fcast_cell cell);

#endif
