// The interactive viewer.
#ifndef FCAST_RENDER_WINDOW_WINDOW_H
#define FCAST_RENDER_WINDOW_WINDOW_H

#include "render/cursor.h"
#include "render/picture.h"
#include "render/scene.h"
#include "render/ticks.h"

// What the window needs from the program around it.
typedef struct fcast_host {
    const fcast_source *source;
    fcast_monitor monitor; // hears what the window tells the user
    double ui_scale;       // 0: from the display
    bool sized;            // the view's resolution is the size to open at
    bool (*interrupted)(void);

    // Each writes a new file, and gives its name. save_grid runs on a thread of its own.
    fcast_status (*save_picture)(const fcast_picture *picture, fcast_words *name, fcast_error *error);
    fcast_status (*save_view)(const fcast_scene *scene, const fcast_view *shown, fcast_words *name,
                              fcast_error *error);
    fcast_status (*save_grid)(const void *user, const fcast_scene *scene, const fcast_monitor *monitor,
                              fcast_words *name, fcast_error *error);
    const void *user;
} fcast_host;

typedef struct fcast_window_result {
    fcast_view shown; // as it was last drawn
    size_t frames;
    size_t drag_frames; // those drawn while the camera was dragged
    double drag_seconds;
    size_t cached_steps; // time steps that were shown again, each in the frame that asked for it
    double cached_step_seconds;
    fcast_readout pointer;
} fcast_window_result;

// Fails at once where the environment names no display.
fcast_status fcast_window_check(fcast_error *error);

// Returns when the window is closed. *scene is then the one that it showed last, and still the caller's.
fcast_status fcast_window_run(const fcast_host *host, fcast_scene *scene, const fcast_view *view,
                              fcast_window_result *result, fcast_error *error);

#endif
