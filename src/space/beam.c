#include "src/space/beam.h"

#define RADIANS (M_PI / 180)

fcast_beam fcast_beam_of(double azimuth, double elevation, double altitude) {
    return (fcast_beam){.east = sin(azimuth * RADIANS),
                        .north = cos(azimuth * RADIANS),
                        .sine = sin(elevation * RADIANS),
                        .cosine = cos(elevation * RADIANS),
                        .antenna[2] = altitude};
}

void fcast_beam_move(fcast_beam *beam, const double origin[2], double longitude, double latitude) {
    const double from = origin[1] * RADIANS, to = latitude * RADIANS,
                 turn = (longitude - origin[0]) * RADIANS;
    const double east = cos(to) * sin(turn), north = cos(from) * sin(to) - sin(from) * cos(to) * cos(turn);
    const double sine = hypot(east, north), cosine = sin(from) * sin(to) + cos(from) * cos(to) * cos(turn);
    const double scale = FCAST_EARTH_RADIUS * (sine > 0 ? atan2(sine, cosine) / sine : 1);
    beam->antenna[0] = fabs(latitude) <= 90 ? scale * east : NAN;
    beam->antenna[1] = scale * north;
}

fcast_bearing fcast_bearing_of(double east, double north) {
    const double ground = sqrt(east * east + north * north), azimuth = atan2(east, north) / RADIANS;
    return (fcast_bearing){azimuth < 0 ? azimuth + 360 : azimuth, ground, sin(ground / FCAST_BEAM_RADIUS),
                           cos(ground / FCAST_BEAM_RADIUS)};
}
