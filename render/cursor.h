// The part of the field that a pixel shows. Nothing here needs OpenGL.
#ifndef FCAST_RENDER_CURSOR_H
#define FCAST_RENDER_CURSOR_H

#include "render/camera.h"
#include "render/scene.h"

// Views are resolved. In a volume it is where the ray has gathered half of its opacity. False over no value.
bool fcast_point_under(const fcast_scene *scene, const fcast_view *view, fcast_xy pixel, double point[3]);

typedef struct fcast_readout {
    double place[3], value; // in the data's coordinates; the value is NaN over none
    fcast_words words;      // those, and the error where it is known; empty over no value
} fcast_readout;

fcast_readout fcast_read_out(const fcast_scene *scene, const fcast_view *view, fcast_xy pixel);

#endif
