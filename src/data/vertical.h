// What a z means as a height above the sea's surface.
#ifndef FCAST_SRC_DATA_VERTICAL_H
#define FCAST_SRC_DATA_VERTICAL_H

#include <stdbool.h>

// At most one of the two is not 0. Both are for an air pressure, which stands for no one height.
typedef struct fcast_vertical {
    double metres;   // of height in one unit; negative for a depth
    double decibars; // of sea pressure in one unit
} fcast_vertical;

// Units that are absent or unknown are taken for metres.
fcast_vertical fcast_vertical_of(const char *units, bool z_down);

static inline bool fcast_has_heights(fcast_vertical vertical) {
    return vertical.metres != 0 || vertical.decibars != 0;
}

// Between z and metres up, at a latitude in degrees. A sea pressure is that of the standard ocean (Fofonoff
// and Millard, UNESCO 1983).
double fcast_height_of(fcast_vertical vertical, double z, double latitude);
double fcast_z_of(fcast_vertical vertical, double height, double latitude);

#endif
