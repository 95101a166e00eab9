#include "render/window/display.h"

#include "render/window/window.h"

#include <dlfcn.h>

#define USE_RENDER "'fieldcast render FILE -o picture.png' draws the same picture without one"

static bool is_set(const char *variable) {
    const char *value = getenv(variable);
    return value && *value;
}

fcast_status fcast_window_check(fcast_error *error) {
    if (is_set("DISPLAY") || is_set("WAYLAND_DISPLAY"))
        return FCAST_OK;
    return fcast_fail(error, FCAST_ERROR_DEVICE, "there is no display to open a window on; " USE_RENDER);
}

// The library stays loaded, since drivers behind it keep threads and exit handlers.
static bool load_sdl(fcast_display *display) {
    void *library = dlopen("libSDL2-2.0.so.0", RTLD_NOW);
    bool complete = library != NULL;
#define FIND(name) complete = complete && (*(void **)&display->sdl.name = dlsym(library, "SDL_" #name));
    FCAST_SDL_CALLS(FIND)
    return complete;
}

// The density that the desktop has set in the X server's resources, or 0. SDL has loaded Xlib by now.
static double desktop_dpi(void) {
    void *library = dlopen("libX11.so.6", RTLD_NOW), *(*connect)(const char *) = NULL;
    const char *(*resources_of)(void *) = NULL;
    int (*disconnect)(void *) = NULL;
    if (!library)
        return 0;
    *(void **)&connect = dlsym(library, "XOpenDisplay");
    *(void **)&resources_of = dlsym(library, "XResourceManagerString");
    *(void **)&disconnect = dlsym(library, "XCloseDisplay");
    void *server = connect && resources_of && disconnect ? connect(NULL) : NULL;
    const char *resources = server ? resources_of(server) : NULL,
               *line = resources ? strstr(resources, "Xft.dpi:") : NULL;
    const double dpi = line ? (double)strtol(line + strlen("Xft.dpi:"), NULL, 10) : 0;
    if (server)
        disconnect(server);
    dlclose(library);
    return dpi;
}

// X11 leaves it to each program to enlarge itself: as the desktop says, or else by the screen's own density.
static double desktop_scale(const fcast_display *display) {
    if (strcmp(display->sdl.GetCurrentVideoDriver(), "x11") != 0)
        return 1;
    const double chosen = desktop_dpi();
    float dpi = 0;
    if (chosen > 0)
        return fmin(fmax(chosen / 96, 1), 4);
    return display->sdl.GetDisplayDPI(0, NULL, &dpi, NULL) == 0
               ? fmin(fmax(floor(dpi / 48.0 + 0.25) / 2, 1), 3)
               : 1;
}

fcast_status fcast_display_connect(double scale, fcast_display *display, fcast_error *error) {
    *display = (fcast_display){0};
    if (!load_sdl(display)) {
        *display = (fcast_display){0};
        return fcast_fail(error, FCAST_ERROR_DEVICE,
                          "a window needs SDL2 (libsdl2-2.0-0 on Debian and Ubuntu); " USE_RENDER);
    }
    display->sdl.SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    display->sdl.SetHint(SDL_HINT_VIDEO_ALLOW_SCREENSAVER, "1");
    display->sdl.SetHint(SDL_HINT_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR, "0");
    display->sdl.SetHint(SDL_HINT_MOUSE_FOCUS_CLICKTHROUGH, "1");
    // Where no display answers, SDL falls back on one that nobody can see.
    const char *driver = display->sdl.Init(SDL_INIT_VIDEO) == 0 ? display->sdl.GetCurrentVideoDriver() : NULL;
    if (!driver || strcmp(driver, "offscreen") == 0 || strcmp(driver, "dummy") == 0)
        return fcast_fail(error, FCAST_ERROR_DEVICE,
                          "the display that DISPLAY or WAYLAND_DISPLAY names does not answer; " USE_RENDER);
    display->desktop_scale = scale > 0 ? scale : desktop_scale(display);
    return FCAST_OK;
}

fcast_status fcast_display_open(fcast_display *display, int width, int height, fcast_error *error) {
    SDL_Rect screen;
    if (display->sdl.GetDisplayUsableBounds(0, &screen) == 0) {
        width = SDL_min(width, screen.w);
        height = SDL_min(height, screen.h);
    }
    display->sdl.GL_SetAttribute(SDL_GL_CONTEXT_PROFILE_MASK, SDL_GL_CONTEXT_PROFILE_CORE);
    display->sdl.GL_SetAttribute(SDL_GL_CONTEXT_MAJOR_VERSION, 3);
    display->sdl.GL_SetAttribute(SDL_GL_CONTEXT_MINOR_VERSION, 3);
    display->sdl.GL_SetAttribute(SDL_GL_DEPTH_SIZE, 0);
    display->window =
        display->sdl.CreateWindow("fieldcast", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED, width, height,
                                  SDL_WINDOW_OPENGL | SDL_WINDOW_RESIZABLE | SDL_WINDOW_ALLOW_HIGHDPI);
    display->context = display->window ? display->sdl.GL_CreateContext(display->window) : NULL;
    if (!display->context)
        return fcast_fail(error, FCAST_ERROR_DEVICE, "cannot open a window with OpenGL 3.3 (%s); " USE_RENDER,
                          display->sdl.GetError());
    display->sdl.SetWindowMinimumSize(display->window, 480, 240);
    display->sdl.GL_SetSwapInterval(1);
    fcast_display_measure(display);
    return FCAST_OK;
}

void fcast_display_close(fcast_display *display) {
    if (display->context)
        display->sdl.GL_DeleteContext(display->context);
    if (display->window)
        display->sdl.DestroyWindow(display->window);
    // No SDL_Quit: it unloads the drivers, which then lose what their globals held.
    *display = (fcast_display){0};
}

void fcast_display_measure(fcast_display *display) {
    int width = 0;
    display->sdl.GetWindowSize(display->window, &width, NULL);
    display->sdl.GL_GetDrawableSize(display->window, &display->width, &display->height);
    display->density = width > 0 && display->width > 0 ? (float)display->width / (float)width : 1;
}

void fcast_display_wake(void *display) {
    ((fcast_display *)display)->sdl.PushEvent(&(SDL_Event){.type = SDL_USEREVENT});
}
