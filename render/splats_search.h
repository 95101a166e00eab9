// The k nearest neighbours among the points that one view shows, found in screen space with no
// preprocessing, after Schoerkhuber (2016). It needs no OpenGL.
#ifndef FCAST_RENDER_SPLATS_SEARCH_H
#define FCAST_RENDER_SPLATS_SEARCH_H

#include "kernels/cloud/layout.h"
#include "render/layer.h"
#include "src/base/error.h"

// The front point of each pixel. Zero is an empty one.
typedef struct fcast_screen {
    size_t count;
    fcast_site *points; // in eye space, and in the Z order of their pixels
    uint32_t *dots;     // where each came from
    // Where the points of each 2 x 2 pixels start, in Z order. A node of the quadtree is a run of these, so
    // this one array is the whole counting pyramid.
    uint32_t *starts;
    int levels;            // the quadtree spans 2^levels of those cells each way
    float to_pixels[3][4]; // from eye space to x w, y w and w
    float width, height;
} fcast_screen;

// Replaces the screen's contents. Points just outside the picture count too, since their splats reach in.
fcast_status fcast_screen_fill(fcast_screen *screen, const fcast_dots *dots, const fcast_frame *frame,
                               fcast_error *error);
void fcast_screen_free(fcast_screen *screen);

// The length in eye space that one pixel covers at a point.
float fcast_screen_pixel_size(const fcast_screen *screen, size_t point);

// Lists up to k (at most FCAST_PATCH_NEIGHBORS) other points, nearest first, and returns how many. They
// are exactly the nearest; the list is short where the search gave up before its radius held k.
uint32_t fcast_screen_neighbors(const fcast_screen *screen, size_t point, uint32_t k, uint32_t *neighbors);

#endif
