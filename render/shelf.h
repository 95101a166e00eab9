// The grid's texture, and those of the other times that were drawn. Views are resolved.
#ifndef FCAST_RENDER_SHELF_H
#define FCAST_RENDER_SHELF_H

#include "render/gl.h"
#include "render/scene.h"
#include "render/texels.h"

typedef struct fcast_packed_grid {
    uint64_t revision; // of its solid; 0 for an empty place
    uint64_t used_at, packed_at;
    GLuint texture;
    fcast_texel_request request;
    fcast_texels texels; // without their nodes
} fcast_packed_grid;

enum { FCAST_SHELF_PLACES = 128 };

// Zero is empty.
typedef struct fcast_shelf {
    uint64_t clock;
    fcast_packed_grid places[FCAST_SHELF_PLACES];
} fcast_shelf;

// Finds or makes the texture that the view needs, and warns where a new grid must be reduced.
fcast_status fcast_shelf_take(fcast_shelf *shelf, const fcast_scene *scene, const fcast_view *view,
                              const fcast_monitor *monitor, const fcast_packed_grid **grid,
                              fcast_error *error);
void fcast_shelf_free(fcast_shelf *shelf);

#endif
