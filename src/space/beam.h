// The beam model of every radar format. The standard atmosphere bends a beam as if it ran straight over an
// earth of 4/3 the radius.
#ifndef FCAST_SRC_SPACE_BEAM_H
#define FCAST_SRC_SPACE_BEAM_H

#include "src/space/metric.h"

#include <math.h>

#define FCAST_BEAM_RADIUS (FCAST_EARTH_RADIUS * 4 / 3)

// What is the same for all the gates of a ray.
typedef struct fcast_beam {
    double east, north, sine, cosine; // the direction over the ground, and of the elevation
    double antenna[3];
} fcast_beam;

// From degrees, for an antenna at the origin.
fcast_beam fcast_beam_of(double azimuth, double elevation, double altitude);

// Moves the antenna to its place in the azimuthal equidistant projection about a longitude and latitude.
void fcast_beam_move(fcast_beam *beam, const double origin[2], double longitude, double latitude);

// Within 850 km of the antenna the series is good to micrometres, and much quicker than asin().
static inline double fcast_beam_arc(double sine) {
    const double square = sine * sine;
    if (square > 0.01)
        return asin(sine);
    return sine *
           (1 + square * (1.0 / 6 + square * (3.0 / 40 + square * (15.0 / 336 + square * 105.0 / 3456))));
}

// Sets one row of x, y and z, in metres. A NULL array is not filled.
static inline void fcast_beam_place(const fcast_beam *beam, double range, size_t row, double *const axes[3]) {
    const double from_centre =
        sqrt(range * (range + 2 * FCAST_BEAM_RADIUS * beam->sine) + FCAST_BEAM_RADIUS * FCAST_BEAM_RADIUS);
    const double ground = FCAST_BEAM_RADIUS * fcast_beam_arc(range * beam->cosine / from_centre);
    if (axes[0])
        axes[0][row] = beam->antenna[0] + ground * beam->east;
    if (axes[1])
        axes[1][row] = beam->antenna[1] + ground * beam->north;
    if (axes[2])
        axes[2][row] = beam->antenna[2] + (from_centre - FCAST_BEAM_RADIUS);
}

// A place on the map, as an antenna sees it.
typedef struct fcast_bearing {
    double azimuth;      // from 0 to 360 degrees
    double ground;       // metres
    double sine, cosine; // of the angle that those span at the centre of the larger earth
} fcast_bearing;

fcast_bearing fcast_bearing_of(double east, double north);

// The range at which a beam passes over the place, and its z there. Not positive where it never does.
static inline double fcast_beam_over(const fcast_beam *beam, const fcast_bearing *place, double *z) {
    const double scale = FCAST_BEAM_RADIUS / (beam->cosine * place->cosine - beam->sine * place->sine);
    *z = beam->antenna[2] + (scale * beam->cosine - FCAST_BEAM_RADIUS);
    return scale * place->sine;
}

// The range at which it rises through a z; NaN or negative where it never does.
static inline double fcast_beam_up_to(const fcast_beam *beam, double z) {
    const double height = z - beam->antenna[2], lift = FCAST_BEAM_RADIUS * beam->sine;
    return sqrt(lift * lift + height * (height + 2 * FCAST_BEAM_RADIUS)) - lift;
}

#endif
