// The automatic choices that make a first picture worth looking at.
#ifndef FCAST_RENDER_CHOICES_H
#define FCAST_RENDER_CHOICES_H

#include "render/color_choices.h"

// The view with every automatic choice made, and with nothing that the scene cannot show.
fcast_view fcast_view_resolve(const fcast_view *view, const fcast_scene *scene);

// Gives a view the colours, opacity and shape that another was resolved to, so that they stay while time
// moves on. The ends of the range only widen to hold that one's.
void fcast_view_hold(fcast_view *view, const fcast_view *resolved);

// Of the variable, or the layer in its place. The view is resolved.
fcast_key fcast_value_key(const fcast_view *view, const fcast_scene *scene);

#endif
