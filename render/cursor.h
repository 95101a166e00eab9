// The part of the field that a pixel shows. Nothing here needs OpenGL.
#ifndef FCAST_RENDER_CURSOR_H
#define FCAST_RENDER_CURSOR_H

#include "render/camera.h"
#include "render/scene.h"

// Views are resolved. In a volume it is where the ray has gathered half of its opacity. False over no value.
bool fcast_point_under(const fcast_scene *scene, const fcast_view *view, fcast_xy pixel, double point[3]);

// The value there, its error where that is known, and its place; empty over no value.
fcast_words fcast_readout(const fcast_scene *scene, const fcast_view *view, fcast_xy pixel);

#endif
