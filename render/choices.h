// The automatic choices that make a first picture worth looking at.
#ifndef FCAST_RENDER_CHOICES_H
#define FCAST_RENDER_CHOICES_H

#include "render/colormap.h"
#include "render/scene.h"
#include "render/ticks.h"

// The view with every automatic choice made, and with nothing that the scene cannot show.
fcast_view fcast_view_resolve(const fcast_view *view, const fcast_scene *scene);

// How numbers become colours, and what the colour bar says of them.
typedef struct fcast_coloring {
    fcast_colormap map;
    double range[2];
    bool logarithmic;
    const fcast_distribution *spread;
    fcast_words label;
} fcast_coloring;

// Of the variable, and of the scene's scores. The view is resolved.
fcast_coloring fcast_value_coloring(const fcast_view *view, const fcast_scene *scene);
fcast_coloring fcast_score_coloring(const fcast_scene *scene);

// From 0 to 1 across the range.
double fcast_coloring_fraction(const fcast_coloring *coloring, double value);

// The values between neighbouring contours of a resolved view that has some.
double fcast_contour_step(const fcast_view *view);

#endif
