// The automatic mode, cuts and camera.
#ifndef FCAST_RENDER_GEOMETRY_CHOICES_H
#define FCAST_RENDER_GEOMETRY_CHOICES_H

#include "render/scene.h"

// Resolves what is up, the mode, and where the grid is cut and clipped.
void fcast_choose_geometry(const fcast_scene *scene, fcast_view *view);

// Once all else is resolved.
void fcast_choose_camera(const fcast_scene *scene, fcast_view *view);

#endif
