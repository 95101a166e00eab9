// Draws a scene, in a window and to a picture alike. Every call needs the OpenGL context to be current.
//
// A picture is the mean of view->passes passes. A window asks for them a strip at a time, so that it stays
// live, and shows a draft until the first is done.
#ifndef FCAST_RENDER_RENDERER_H
#define FCAST_RENDER_RENDERER_H

#include "render/picture.h"
#include "render/scene.h"

typedef struct fcast_renderer fcast_renderer;

// The caller frees the renderer, also after a failure.
fcast_status fcast_renderer_create(fcast_renderer **renderer, fcast_error *error);
void fcast_renderer_free(fcast_renderer *renderer);

// Starts a new picture of a resolved view. The scene is borrowed until the next call.
fcast_status fcast_renderer_start(fcast_renderer *renderer, const fcast_scene *scene, const fcast_view *view,
                                  const fcast_monitor *monitor, fcast_error *error);

// One rough pass for about `effort` (above 0, at most 1) of the work of a full one.
fcast_status fcast_renderer_draft(fcast_renderer *renderer, double effort, fcast_error *error);

// Goes on with the picture, by this share of a pass or to the end of the pass.
fcast_status fcast_renderer_refine(fcast_renderer *renderer, double share, fcast_error *error);
int fcast_renderer_passes_done(const fcast_renderer *renderer);

// Puts what there is so far, with its annotations, in the lower left corner of the bound framebuffer.
void fcast_renderer_compose(fcast_renderer *renderer);

// Finishes the picture and reads it back, into memory for fcast_picture_free.
fcast_status fcast_renderer_capture(fcast_renderer *renderer, const fcast_monitor *monitor,
                                    fcast_picture *picture, fcast_error *error);

#endif
