// One sample, picked out: its neighbours and its reach. Each call looks at every sample once.
#ifndef FCAST_RENDER_SELECTION_H
#define FCAST_RENDER_SELECTION_H

#include "render/camera.h"
#include "render/scene.h"

typedef struct fcast_selection {
    bool found;
    size_t sample;
    int count;
    size_t neighbors[FCAST_MAX_POINT_NEIGHBORS]; // nearest first
    double reach;                                // the search radius there, in stretched units
    float radii[3];                              // of that sphere, in box coordinates
} fcast_selection;

// Views are resolved. The row of the input that is drawn at a pixel, or infinity.
double fcast_pick(const fcast_scene *scene, const fcast_view *view, fcast_xy pixel);

// The sample that view->select names.
fcast_selection fcast_select(const fcast_scene *scene, const fcast_view *view);

#endif
