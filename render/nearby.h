// The profiles nearest to a place on the map. Nothing here needs OpenGL.
#ifndef FCAST_RENDER_NEARBY_H
#define FCAST_RENDER_NEARBY_H

#include "render/scene.h"

enum { FCAST_NEARBY = 3 };

// Nearest first.
typedef struct fcast_nearby {
    int count;
    size_t profiles[FCAST_NEARBY];
    double distances[FCAST_NEARBY]; // not stretched
} fcast_nearby;

// Among those of the scene's time. The place is in the data's coordinates.
fcast_nearby fcast_profiles_near(const fcast_scene *scene, const double place[2]);

#endif
