#include "src/data/vertical.h"

#include "src/data/units.h"

#include <math.h>

#define DECIBAR 1e4     // pascals; smaller units are the air's
#define DEEPEST 12000.0 // in decibars or metres, past which the formula is continued in proportion

fcast_vertical fcast_vertical_of(const char *units, bool z_down) {
    const double pascals = fcast_pascals_in(units), metres = fcast_metres_in(units);
    if (pascals > 0)
        return (fcast_vertical){.decibars = pascals >= DECIBAR ? pascals / DECIBAR : 0};
    return (fcast_vertical){.metres = (z_down ? -1 : 1) * (metres > 0 ? metres : 1)};
}

static double gravity_at(double latitude) {
    const double sine = sin(latitude * (M_PI / 180)), square = sine * sine;
    return 9.780318 * (1 + (5.2788e-3 + 2.36e-5 * square) * square);
}

static double metres_in_decibar(double decibars, double gravity) {
    const double p = decibars < 0 ? 0 : decibars < DEEPEST ? decibars : DEEPEST;
    return (9.72659 + p * (-2.2512e-5 + p * (2.279e-10 - 1.82e-15 * p))) / (gravity + 1.092e-6 * p);
}

double fcast_height_of(fcast_vertical vertical, double z, double latitude) {
    const double decibars = z * vertical.decibars;
    return vertical.decibars == 0 ? z * vertical.metres
                                  : -decibars * metres_in_decibar(decibars, gravity_at(latitude));
}

double fcast_z_of(fcast_vertical vertical, double height, double latitude) {
    if (vertical.decibars == 0)
        return height / vertical.metres;
    const double gravity = gravity_at(latitude);
    double decibars = -height;
    for (int i = 0; i < 4; i++) // each gains two digits
        decibars = -height / metres_in_decibar(decibars, gravity);
    return decibars / vertical.decibars;
}
