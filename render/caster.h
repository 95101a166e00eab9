// The ray caster: the grid's textures, and the shaders that march through them. Views are resolved.
#ifndef FCAST_RENDER_CASTER_H
#define FCAST_RENDER_CASTER_H

#include "render/gl.h"
#include "render/layer.h"
#include "render/scene.h"

typedef struct fcast_caster fcast_caster;

fcast_status fcast_caster_create(fcast_caster **caster, fcast_error *error);
void fcast_caster_free(fcast_caster *caster);

// Brings the textures up to date, and warns where the grid must be reduced. The scene has a solid.
fcast_status fcast_caster_prepare(fcast_caster *caster, const fcast_scene *scene, const fcast_view *view,
                                  const fcast_monitor *monitor, fcast_error *error);

typedef struct fcast_cast {
    const fcast_frame *frame;
    const fcast_framebuffer *layers; // the opaque geometry, of the frame's size; NULL where there is none
    float step;                      // in cells
    float phase;                     // from 0 to 1: where in their steps the rays take their samples
} fcast_cast;

// Draws the grid and the layers into the viewport, with premultiplied alpha. A vertex array must be bound.
fcast_status fcast_caster_draw(fcast_caster *caster, const fcast_scene *scene, const fcast_view *view,
                               const fcast_cast *cast, fcast_error *error);

#endif
