// Draws the faces of a map, a section or a cutaway, and keeps their sheets for as long as they serve.
#ifndef FCAST_RENDER_PAINTER_H
#define FCAST_RENDER_PAINTER_H

#include "render/annotations.h"

typedef struct fcast_painter fcast_painter;

// Makes the sheets that are missing, unless a draft can do with those that it has. A NULL *painter is made.
fcast_status fcast_painter_prepare(fcast_painter **painter, const fcast_scene *scene, const fcast_view *view,
                                   const fcast_faces *faces, bool is_draft, fcast_error *error);
void fcast_painter_free(fcast_painter *painter);

// Whether the sheets are in full detail.
bool fcast_painter_is_finished(const fcast_painter *painter);

// Into the bound framebuffer, for the faces that were prepared.
void fcast_painter_draw(const fcast_painter *painter, const fcast_page *page);

#endif
