// Profiles made into the curves that interpolation by level blends.
#ifndef FCAST_SRC_MODEL_CURVES_H
#define FCAST_SRC_MODEL_CURVES_H

#include "kernels/levels/levels.h"
#include "src/data/profiles.h"

// Where a survey's profiles lie along z. It decides where each fades.
typedef struct fcast_depths {
    double least, most;
    double span;       // of one of the longer profiles; above 0
    double margins[2]; // a profile that ends this near to `least` or to `most`, in spans, counts up to there
} fcast_depths;

fcast_status fcast_depths_of(const fcast_profiles *profiles, fcast_depths *depths, fcast_error *error);

// The same curve in float64, through some readings, where it passes from reading i to the next.
double fcast_curve_between(fcast_reading *readings, size_t count, size_t i, double z);

// The z of the kernels.
float fcast_curve_z(const fcast_depths *depths, double z);

// A knot's value is (value - offset) / scale, and every mass is 1. Stepwise curves keep every reading as it
// is. Free the curves on failure too.
fcast_status fcast_curves_fit(const fcast_profiles *profiles, const fcast_depths *depths, bool stepwise,
                              double offset, double scale, fcast_curves *curves, fcast_error *error);
void fcast_curves_free(fcast_curves *curves);

#endif
