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
    fcast_words station[2]; // what the file calls its float or station, and its name; may be empty
    fcast_time_text date;   // likewise
} fcast_selection;

// Views are resolved. The row of the input that is drawn at a pixel, or infinity.
double fcast_pick(const fcast_scene *scene, const fcast_view *view, fcast_xy pixel);

// The sample that view->select names. Finding its station reads the files again, unless `known` is of the
// same one.
fcast_selection fcast_select(const fcast_scene *scene, const fcast_view *view, const fcast_selection *known);

#endif
