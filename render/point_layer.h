// The samples, as dots or as splats. Views are resolved.
#ifndef FCAST_RENDER_POINT_LAYER_H
#define FCAST_RENDER_POINT_LAYER_H

#include "render/layer.h"
#include "render/scene.h"

typedef struct fcast_point_layer fcast_point_layer;

fcast_status fcast_point_layer_create(fcast_point_layer **layer, fcast_error *error);
void fcast_point_layer_free(fcast_point_layer *layer);

// Draws at most about `limit` samples, as layer.h says.
fcast_status fcast_point_layer_draw(fcast_point_layer *layer, const fcast_scene *scene,
                                    const fcast_view *view, const fcast_frame *frame, size_t limit,
                                    fcast_error *error);

// In units of line width.
float fcast_dot_diameter(const fcast_subject *subject, const fcast_view *view);

#endif
