// A window with an OpenGL context, through SDL.
//
// SDL is loaded when a window opens, not with the program: it brings some fifty libraries for sound and
// input, which every other command would otherwise wait for.
#ifndef FCAST_RENDER_WINDOW_DISPLAY_H
#define FCAST_RENDER_WINDOW_DISPLAY_H

#include "src/base/error.h"

#include <SDL.h>

// clang-format off
#define FCAST_SDL_CALLS(X) \
    X(CreateWindow) X(DestroyWindow) X(GetCurrentVideoDriver) X(GetDisplayDPI) X(GetDisplayUsableBounds) \
    X(GetError) X(GetWindowSize) X(GL_CreateContext) X(GL_DeleteContext) X(GL_GetDrawableSize) \
    X(GL_SetAttribute) X(GL_SetSwapInterval) X(GL_SwapWindow) X(HideWindow) X(Init) X(PushEvent) \
    X(SetHint) X(SetWindowMinimumSize) X(SetWindowTitle) X(WaitEventTimeout)
// clang-format on

typedef struct fcast_display {
    struct {
#define FCAST_SDL_POINTER(name) __typeof__(SDL_##name) *name; // NOLINT(bugprone-macro-parentheses)
        FCAST_SDL_CALLS(FCAST_SDL_POINTER)
    } sdl;
    SDL_Window *window;
    SDL_GLContext context;
    double desktop_scale; // by which everything is enlarged, where the window system does not do so itself

    // fcast_display_measure sets these.
    int width, height; // pixels
    float density;     // pixels in one unit of the mouse's position
} fcast_display;

// The caller closes the display, also after a failure. `scale` is the desktop's; 0 finds it out.
fcast_status fcast_display_connect(double scale, fcast_display *display, fcast_error *error);

// Opens the window, no larger than the screen, and makes its context current.
fcast_status fcast_display_open(fcast_display *display, int width, int height, fcast_error *error);
void fcast_display_close(fcast_display *display);

void fcast_display_measure(fcast_display *display);

// Ends a wait for events. Any thread may call it.
void fcast_display_wake(void *display);

#endif
