// The ground inside a volume, as an opaque layer. Views are resolved.
#ifndef FCAST_RENDER_TERRAIN_H
#define FCAST_RENDER_TERRAIN_H

#include "render/layer.h"
#include "render/scene.h"

typedef struct fcast_terrain fcast_terrain;

static inline bool fcast_has_terrain(const fcast_scene *scene, const fcast_view *view) {
    return view->place == FCAST_PLACE_ALL && scene->subject->ground.floors.numbers &&
           !scene->subject->box.flat[2];
}

// As layer.h says. A NULL *terrain is made.
fcast_status fcast_terrain_draw(fcast_terrain **terrain, const fcast_scene *scene, const fcast_view *view,
                                const fcast_frame *frame, bool is_draft, fcast_error *error);
void fcast_terrain_free(fcast_terrain *terrain);

#endif
