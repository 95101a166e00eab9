// A layer of lit, oriented discs, fitted to the points that one view shows. See layer.h for the rules.
#ifndef FCAST_RENDER_SPLATS_H
#define FCAST_RENDER_SPLATS_H

#include "render/layer.h"
#include "src/base/error.h"

typedef struct fcast_splats fcast_splats;

// Every call needs the same current OpenGL context.
fcast_status fcast_splats_create(fcast_splats **splats, fcast_error *error);
void fcast_splats_free(fcast_splats *splats);

// Fits a disc to each visible dot and its k (3 to 64) nearest visible neighbours, and draws them. `size`
// multiplies the radii, which at 1 just close a surface. Passes that differ only in jitter share one fit.
fcast_status fcast_splats_draw(fcast_splats *splats, const fcast_frame *frame, const fcast_dots *dots, int k,
                               float size, fcast_error *error);

#endif
