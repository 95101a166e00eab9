// The mouse and the keys, and the overlay that explains them.
#include "kernels/engine.h"
#include "render/selection.h"
#include "render/window/ui.h"
#include "render/window/viewer.h"

#define DEGREES_ACROSS 240 // of orbit, for a drag across the picture's height
#define ZOOM_STEP 1.15
#define REACH_STEP 1.25

// ---- The camera ----

// Once the user moves the camera, it no longer fits itself to the box.
static fcast_view *take_camera(fcast_viewer *viewer) {
    fcast_view *view = &viewer->view;
    const fcast_view *shown = &viewer->shown;
    view->azimuth = isnan(view->azimuth) ? shown->azimuth : view->azimuth;
    view->elevation = isnan(view->elevation) ? shown->elevation : view->elevation;
    view->zoom = isnan(view->zoom) ? shown->zoom : view->zoom;
    for (int axis = 0; axis < 3; axis++)
        view->pan[axis] = isnan(view->pan[axis]) ? shown->pan[axis] : view->pan[axis];
    return view;
}

static void orbit(fcast_viewer *viewer, double across, double up) {
    fcast_view *view = take_camera(viewer);
    view->azimuth = remainder(view->azimuth + across, 360);
    view->elevation = fmin(fmax(view->elevation + up, -90), 90);
}

static void zoom(fcast_viewer *viewer, double steps) {
    fcast_view *view = take_camera(viewer);
    view->zoom = fmin(fmax(view->zoom * pow(ZOOM_STEP, steps), FCAST_MIN_ZOOM), FCAST_MAX_ZOOM);
}

static void pan(fcast_viewer *viewer, fcast_xy pixels) {
    fcast_view *view = take_camera(viewer), moved = viewer->shown;
    memcpy(moved.pan, view->pan, sizeof moved.pan);
    fcast_camera_pan(&viewer->scene->subject->box, &moved, pixels);
    memcpy(view->pan, moved.pan, sizeof moved.pan);
}

// ---- The mouse ----

static bool is_over_picture(const fcast_viewer *viewer) {
    return viewer->pointer.x < viewer->shown.resolution[0] && !fcast_ui_has_popup();
}

static void move_pointer(fcast_viewer *viewer, int x, int y) {
    const fcast_xy to = {viewer->display.density * (float)x, viewer->display.density * (float)y};
    fcast_xy from = viewer->pointer;
    viewer->pointer = to;
    if (viewer->drag == FCAST_DRAG_UNDECIDED &&
        hypotf(to.x - viewer->pressed_at.x, to.y - viewer->pressed_at.y) > 3 * viewer->ui_scale) {
        viewer->drag = FCAST_DRAG_ORBIT;
        from = viewer->pressed_at;
    }
    const double degrees = DEGREES_ACROSS / viewer->shown.resolution[1];
    if (viewer->drag == FCAST_DRAG_ORBIT)
        orbit(viewer, degrees * (from.x - to.x), degrees * (to.y - from.y));
    if (viewer->drag == FCAST_DRAG_PAN)
        pan(viewer, (fcast_xy){to.x - from.x, to.y - from.y});
}

static void press_button(fcast_viewer *viewer, const SDL_MouseButtonEvent *event) {
    move_pointer(viewer, event->x, event->y);
    if (event->state == SDL_PRESSED && is_over_picture(viewer)) {
        viewer->drag =
            event->button == SDL_BUTTON_LEFT && !viewer->shifted ? FCAST_DRAG_UNDECIDED : FCAST_DRAG_PAN;
        viewer->pressed_at = viewer->pointer;
    } else if (event->state == SDL_RELEASED) {
        if (viewer->drag == FCAST_DRAG_UNDECIDED)
            viewer->view.select = fcast_pick(viewer->scene, &viewer->shown, viewer->pointer);
        viewer->drag = FCAST_DRAG_NONE;
    }
}

// ---- The keys ----

static void widen_reach(fcast_viewer *viewer, int direction) {
    fcast_field_options *options = &viewer->recipe.options;
    const double factor = pow(REACH_STEP, direction);
    fcast_viewer_pin_settings(viewer);
    options->radius *= factor;
    if (options->neighbors > 0)
        options->neighbors = (int)fmin(
            fmax((direction > 0 ? ceil : floor)(options->neighbors * factor), fmax(options->min_samples, 1)),
            FCAST_MAX_NEIGHBORS);
}

static void press_camera_key(fcast_viewer *viewer, SDL_Keycode key) {
    const int across = (key == SDLK_LEFT) - (key == SDLK_RIGHT), up = (key == SDLK_DOWN) - (key == SDLK_UP);
    const int in = (key == SDLK_PLUS || key == SDLK_EQUALS || key == SDLK_KP_PLUS) -
                   (key == SDLK_MINUS || key == SDLK_KP_MINUS);
    if (across || up)
        orbit(viewer, 5 * across, 5 * up);
    if (in)
        zoom(viewer, in);
    if (key == SDLK_r)
        fcast_view_reset_camera(&viewer->view);
}

static void press_key(fcast_viewer *viewer, SDL_Keycode key) {
    fcast_view *view = &viewer->view;
    press_camera_key(viewer, key);
    if (key >= SDLK_1 && key <= SDLK_5)
        view->mode = FCAST_MODE_VOLUME + (key - SDLK_1);
    if (key == SDLK_p)
        view->points = viewer->shown.points != FCAST_POINTS_NONE ? FCAST_POINTS_NONE
                       : viewer->scene->subject->data.is_surface ? FCAST_POINTS_SPLATS
                                                                 : FCAST_POINTS_DOTS;
    if (key == SDLK_f)
        view->fade = isinf(view->fade) ? NAN : INFINITY;
    if (key == SDLK_t)
        view->theme = view->theme == FCAST_THEME_DARK ? FCAST_THEME_LIGHT : FCAST_THEME_DARK;
    if (key == SDLK_n)
        viewer->recipe.variable = (viewer->recipe.variable + 1) % viewer->host->source->count;
    if (key == SDLK_COMMA || key == SDLK_PERIOD)
        widen_reach(viewer, key == SDLK_PERIOD ? 1 : -1);
    if (key == SDLK_ESCAPE && !viewer->shows_help)
        view->select = INFINITY;
    viewer->shows_help =
        key == SDLK_h || key == SDLK_F1 ? !viewer->shows_help : viewer->shows_help && key != SDLK_ESCAPE;
    viewer->hides_panel ^= key == SDLK_TAB;
    viewer->wants_picture |= key == SDLK_s;
    viewer->wants_view |= key == SDLK_v;
    viewer->wants_grid |= key == SDLK_e;
    viewer->wants_to_quit |= key == SDLK_q;
}

void fcast_viewer_take_event(fcast_viewer *viewer, const SDL_Event *event) {
    if (event->type == SDL_KEYDOWN || event->type == SDL_KEYUP)
        viewer->shifted = (event->key.keysym.mod & KMOD_SHIFT) != 0;
    if (event->type == SDL_QUIT)
        viewer->wants_to_quit = true;
    else if (event->type == SDL_MOUSEMOTION)
        move_pointer(viewer, event->motion.x, event->motion.y);
    else if (event->type == SDL_MOUSEBUTTONDOWN || event->type == SDL_MOUSEBUTTONUP)
        press_button(viewer, &event->button);
    else if (event->type == SDL_MOUSEWHEEL && is_over_picture(viewer))
        zoom(viewer, event->wheel.y);
    else if (event->type == SDL_KEYDOWN && !fcast_ui_is_typing() &&
             !(event->key.keysym.mod & (KMOD_ALT | KMOD_GUI)))
        press_key(viewer, event->key.keysym.sym);
}

void fcast_viewer_help(const fcast_viewer *viewer) {
    static const char *const rows[][2] = {{"Drag, arrows", "Orbit"},
                                          {"Right drag, Shift + drag", "Pan"},
                                          {"Wheel, + and −", "Zoom"},
                                          {"R", "Reset the camera"},
                                          {"Click, Esc", "Select a sample, or none"},
                                          {"1 to 5", "Volume, maximum, isosurface, slices, none"},
                                          {"P", "Show or hide the samples"},
                                          {"F", "Fade the grid far from samples"},
                                          {"N", "Next variable"},
                                          {"Comma, full stop", "Smaller or larger radius"},
                                          {"S, V, E", "Save the picture, the view, the grid"},
                                          {"T, Tab", "Switch the theme, hide the panel"},
                                          {"Ctrl + click on a slider", "Type a number"},
                                          {"H, Q", "This help, quit"}};
    fcast_ui_begin_overlay("help", (float)viewer->shown.resolution[0] / 2,
                           (float)viewer->shown.resolution[1] / 2, 0.5f, 0.5f);
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        fcast_ui_pair(rows[i][0], rows[i][1], 180);
    fcast_ui_end();
}
