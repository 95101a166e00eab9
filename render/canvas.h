// Anti-aliased lines, shapes and text in pixels, from the top left corner of the viewport.
#ifndef FCAST_RENDER_CANVAS_H
#define FCAST_RENDER_CANVAS_H

#include "src/base/error.h"

typedef struct fcast_canvas fcast_canvas;

typedef struct fcast_xy {
    float x, y;
} fcast_xy;

typedef uint32_t fcast_rgba; // 0xRRGGBBAA

typedef struct fcast_type {
    float size; // of the em square
    fcast_rgba color;
    float anchor[2]; // the point of the text that is placed: from (0, 0), its top left, to (1, 1)
    float angle;     // radians clockwise
} fcast_type;

fcast_status fcast_canvas_create(fcast_canvas **canvas, fcast_error *error);
void fcast_canvas_free(fcast_canvas *canvas);

// What is drawn between these two is blended, in order, over the bound framebuffer.
void fcast_canvas_begin(fcast_canvas *canvas, int width, int height);
void fcast_canvas_end(fcast_canvas *canvas);

void fcast_canvas_line(fcast_canvas *canvas, fcast_xy from, fcast_xy to, float width, fcast_rgba color);
void fcast_canvas_ring(fcast_canvas *canvas, fcast_xy centre, float radius, float width, fcast_rgba color);

// Fills have hard edges, so that neighbours meet without a seam. The corners go round a convex shape.
void fcast_canvas_quad(fcast_canvas *canvas, const fcast_xy corners[4], fcast_rgba color);
void fcast_canvas_rectangle(fcast_canvas *canvas, fcast_xy low, fcast_xy high, fcast_rgba color);

// Text is UTF-8. Its height is that of the capitals, FCAST_CAP_HEIGHT times the size.
#define FCAST_CAP_HEIGHT 0.73f
float fcast_canvas_text_width(fcast_canvas *canvas, const char *text, float size);
void fcast_canvas_text(fcast_canvas *canvas, const char *text, fcast_xy at, const fcast_type *type);

#endif
