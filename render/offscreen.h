// An OpenGL 3.3 context that needs no display, through EGL.
#ifndef FCAST_RENDER_OFFSCREEN_H
#define FCAST_RENDER_OFFSCREEN_H

#include "src/base/error.h"

typedef struct fcast_offscreen {
    void *display, *context;
    const char *name; // of the renderer, until the context is closed
} fcast_offscreen;

// Makes the context current on this thread. It prefers a graphics card to a software renderer.
fcast_status fcast_offscreen_open(fcast_offscreen *offscreen, fcast_error *error);
void fcast_offscreen_close(fcast_offscreen *offscreen);

#endif
