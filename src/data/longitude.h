// Longitudes, which repeat with each turn.
#ifndef FCAST_SRC_DATA_LONGITUDE_H
#define FCAST_SRC_DATA_LONGITUDE_H

#include <math.h>

// The longitude, give or take whole turns, that lies within half a turn of `near`.
static inline double fcast_longitude_near(double longitude, double near) {
    return fabs(longitude - near) <= 180 ? longitude : longitude - 360 * round((longitude - near) / 360);
}

#endif
