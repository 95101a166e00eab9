// The grid's numbers at any point of the box. Nothing here needs OpenGL.
#ifndef FCAST_RENDER_SOUNDING_H
#define FCAST_RENDER_SOUNDING_H

#include "render/scene.h"

// From the box's coordinates to the grid's nodes.
typedef struct fcast_sounder {
    const fcast_volume *volume;
    double scale[3], offset[3];
    bool meets_ground; // values run on between the wet nodes and the dry ones, for a finer floor to cut off
} fcast_sounder;

// The scene has a solid.
fcast_sounder fcast_sounder_of(const fcast_scene *scene);

// The nodes around a point that hold a value, with weights that add up to 1.
typedef struct fcast_sounding {
    int count;
    size_t nodes[8];
    float weights[8];
    float presence; // their share of the weight of all that are not dry; there is data above one half
} fcast_sounding;

fcast_sounding fcast_sound(const fcast_sounder *sounder, const double point[3]);

// NaN where no node holds a value, or the layer is NULL.
static inline float fcast_sounded(const fcast_sounding *sounding, const float *layer) {
    float sum = layer && sounding->count > 0 ? 0 : NAN;
    for (int i = 0; layer && i < sounding->count; i++)
        sum += sounding->weights[i] * layer[sounding->nodes[i]];
    return sum;
}

// The layer that a resolved view's trust goes by, or NULL.
static inline const float *fcast_doubts_of(const fcast_solid *solid, const fcast_view *view) {
    return view->trust == FCAST_TRUST_DISTANCE ? solid->remoteness
           : view->trust == FCAST_TRUST_ERROR  ? solid->shown.errors
                                               : NULL;
}

// The value that is drawn at a point; NaN in a gap, or under a mask.
float fcast_value_at(const fcast_scene *scene, const fcast_sounder *sounder, const double point[3]);

#endif
