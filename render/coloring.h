// How numbers become colours, and the round values at which bands and contours lie.
#ifndef FCAST_RENDER_COLORING_H
#define FCAST_RENDER_COLORING_H

#include "render/colormap.h"
#include "render/view.h"

#include <math.h>

// Ascending, and strictly inside a range. The step is 0 on a log scale, where they are not even.
typedef struct fcast_levels {
    int count;
    double values[FCAST_MAX_LEVELS + 1], step;
} fcast_levels;

// The range is positive where it is logarithmic.
typedef struct fcast_coloring {
    fcast_colormap map;
    double range[2];
    bool logarithmic, reversed;
    fcast_levels bands; // where they part; none for smooth colours
} fcast_coloring;

// Views are resolved.
fcast_coloring fcast_coloring_of(const fcast_view *view);

// Those that part the range into at most `parts`.
fcast_levels fcast_levels_in(const fcast_coloring *coloring, double parts);

// A value as the scale spaces it. What a log scale cannot place lies far below its range.
static inline double fcast_scaled(bool logarithmic, double value) {
    return logarithmic && !isnan(value) ? log10(value > 1e-300 ? value : 1e-300) : value;
}

// From 0 to 1 across the range.
double fcast_coloring_fraction(const fcast_coloring *coloring, double value);

// The colour at a fraction of the range. The palette is that of the coloring's map.
const uint8_t *fcast_color_at(const fcast_coloring *coloring, const fcast_palette *palette, double fraction);

// The scaled values between the contours that a shader draws, for a view that has some.
double fcast_contour_step(const fcast_view *view);

#endif
