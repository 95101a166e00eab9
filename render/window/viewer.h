// The state that the window's parts share.
#ifndef FCAST_RENDER_WINDOW_VIEWER_H
#define FCAST_RENDER_WINDOW_VIEWER_H

#include "render/canvas.h"
#include "render/renderer.h"
#include "render/window/display.h"
#include "render/window/reel.h"
#include "render/window/window.h"
#include "render/window/worker.h"

#define FCAST_PANEL_WIDTH 310.0f

typedef enum fcast_drag {
    FCAST_DRAG_NONE = 0,
    FCAST_DRAG_UNDECIDED,
    FCAST_DRAG_ORBIT,
    FCAST_DRAG_PAN
} fcast_drag;

typedef struct fcast_viewer {
    const fcast_host *host;
    fcast_display display;
    fcast_renderer *renderer;
    float ui_scale;

    fcast_scene *scene;
    fcast_view view;                    // what the user has chosen
    fcast_view shown;                   // that, resolved for the scene
    fcast_recipe recipe;                // what the user has chosen
    fcast_field_options first_settings; // of the variable, which centre the sliders

    // tasks.c
    fcast_worker worker;
    fcast_recipe attempted, building; // the last is the worker's
    fcast_scene basis, built;         // the first is the worker's own hold on the scene that it started from
    bool exporting;
    fcast_words exported;
    double reconstruction_seconds; // of the latest at full size

    // timeline.c
    fcast_reel reel;
    bool is_playing;
    bool holds_look; // the colours were fixed when time first moved, and the range follows the steps that are
                     // seen
    bool took_from_reel;
    double stepped_at;

    // Wishes, which the loop carries out once the scene has caught up.
    bool wants_picture, wants_view, wants_grid, wants_to_quit;
    bool hides_panel, shows_help;
    fcast_error message; // shown over the picture until message_end
    double message_end;

    fcast_drag drag;
    fcast_xy pointer, pressed_at; // pixels
    bool shifted, controlled;
    fcast_curve drawn_section; // so far, while Ctrl is held
    fcast_words readout;       // of what is under the pointer
    int held_knot;             // of the opacity curve; -1 for none
} fcast_viewer;

// ---- input.c ----

void fcast_viewer_take_event(fcast_viewer *viewer, const SDL_Event *event);
void fcast_viewer_help(const fcast_viewer *viewer);

// ---- panel.c, and its sections ----

void fcast_viewer_panel(fcast_viewer *viewer);
void fcast_viewer_reconstruction_section(fcast_viewer *viewer);
void fcast_viewer_opacity_editor(fcast_viewer *viewer);

// ---- timeline.c ----

// The step that the user has asked for last. The data have steps.
size_t fcast_viewer_step(const fcast_viewer *viewer);
void fcast_viewer_go_to_step(fcast_viewer *viewer, size_t step);
// So many steps on, round the ends. It does nothing where there is no time.
void fcast_viewer_move_time(fcast_viewer *viewer, int steps);
// Moves on where it plays, and the last step has had its time in the picture.
void fcast_viewer_play(fcast_viewer *viewer);
// Widens the range for a step that is new.
void fcast_viewer_keep_look(fcast_viewer *viewer);

// ---- tasks.c ----

// Tells the user, in the window and through the host's monitor.
void fcast_viewer_say(fcast_viewer *viewer, bool warning, const char *text);

// Fixes the reach and the stretch at what was chosen automatically, before the user changes one.
void fcast_viewer_pin_settings(fcast_viewer *viewer);

// Takes over a scene that is ready, and starts what is wanted next. True where it took something over.
bool fcast_viewer_tend_worker(fcast_viewer *viewer, bool slider_is_held);

// Saves the picture or the view, where that is wished and the worker has nothing left to do.
void fcast_viewer_save(fcast_viewer *viewer);

// Cancels a reconstruction, but lets an export finish.
void fcast_viewer_stop_worker(fcast_viewer *viewer);

#endif
