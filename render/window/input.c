// The mouse and the keys, and the overlay that explains them.
#include "kernels/engine.h"
#include "render/cursor.h"
#include "render/faces.h"
#include "render/selection.h"
#include "render/window/ui.h"
#include "render/window/viewer.h"

#define DEGREES_ACROSS 240 // of orbit, for a drag across the picture's height
#define ZOOM_STEP 1.15
#define REACH_STEP 1.25

// ---- Flat pictures, which move by their clipping box ----

// Scales one axis about a fraction of the box, and then shifts it, as far as the box goes.
static void move_clip(fcast_viewer *viewer, int axis, double about, double factor, double shift) {
    const fcast_box *box = &viewer->scene->subject->box;
    double low[3], high[3], *clip = &viewer->view.clip[2 * axis];
    fcast_box_clip(box, isnan(clip[0]) ? viewer->shown.clip : viewer->view.clip, low, high);
    const double width = fmin(fmax((high[axis] - low[axis]) * factor, 1.0 / FCAST_MAX_ZOOM), 1);
    const double first = fmin(fmax(about + (low[axis] - about) * factor + shift, 0), 1 - width);
    clip[0] = first > 1e-9 ? fcast_box_coordinate(box, axis, first) : INFINITY;
    clip[1] = first + width < 1 - 1e-9 ? fcast_box_coordinate(box, axis, first + width) : INFINITY;
}

// A section moves along z alone.
static void move_flat(fcast_viewer *viewer, double factor, fcast_xy pixels) {
    fcast_faces faces;
    fcast_faces_of(viewer->scene, &viewer->shown, &faces);
    if (faces.count == 0)
        return;
    const fcast_xy ends[2] = {{viewer->pointer.x - pixels.x, viewer->pointer.y - pixels.y}, viewer->pointer};
    double points[2][3];
    for (int end = 0; end < 2; end++) {
        const fcast_xy at = fcast_quad_place(&faces.quads[0], ends[end]);
        fcast_face_point(&faces.faces[0], at.x, at.y, points[end]);
    }
    for (int axis = 0; axis < 3; axis++)
        if ((axis == 2) == faces.faces[0].is_upright)
            move_clip(viewer, axis, fmin(fmax(points[1][axis], 0), 1), factor,
                      points[0][axis] - points[1][axis]);
}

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
    if (fcast_is_flat(&viewer->shown)) {
        move_flat(viewer, 1, (fcast_xy){8 * (float)across, -8 * (float)up});
        return;
    }
    fcast_view *view = take_camera(viewer);
    view->azimuth = remainder(view->azimuth + across, 360);
    view->elevation = fmin(fmax(view->elevation + up, -90), 90);
}

static void zoom(fcast_viewer *viewer, double steps) {
    if (fcast_is_flat(&viewer->shown)) {
        move_flat(viewer, pow(ZOOM_STEP, -steps), (fcast_xy){0, 0});
        return;
    }
    fcast_view *view = take_camera(viewer);
    view->zoom = fmin(fmax(view->zoom * pow(ZOOM_STEP, steps), FCAST_MIN_ZOOM), FCAST_MAX_ZOOM);
}

static void pan(fcast_viewer *viewer, fcast_xy pixels) {
    if (fcast_is_flat(&viewer->shown)) {
        move_flat(viewer, 1, pixels);
        return;
    }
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
        viewer->drag = fcast_is_flat(&viewer->shown) ? FCAST_DRAG_PAN : FCAST_DRAG_ORBIT;
        from = viewer->pressed_at;
    }
    const double degrees = DEGREES_ACROSS / viewer->shown.resolution[1];
    if (viewer->drag == FCAST_DRAG_ORBIT)
        orbit(viewer, degrees * (from.x - to.x), degrees * (to.y - from.y));
    if (viewer->drag == FCAST_DRAG_PAN)
        pan(viewer, (fcast_xy){to.x - from.x, to.y - from.y});
}

// On a sample it selects that, and on a slice or a face it plots the column there.
static void click(fcast_viewer *viewer) {
    const fcast_view *shown = &viewer->shown;
    fcast_view *view = &viewer->view;
    double point[3];
    view->select = fcast_pick(viewer->scene, shown, viewer->pointer);
    const bool plots = isinf(view->select) && (shown->mode == FCAST_MODE_SLICES || fcast_has_faces(shown)) &&
                       fcast_point_under(viewer->scene, shown, viewer->pointer, point);
    for (int axis = 0; axis < 2; axis++)
        view->column[axis] =
            plots ? fcast_box_coordinate(&viewer->scene->subject->box, axis, point[axis]) : INFINITY;
}

// Each click with Ctrl on a map adds a place to the line of the section.
static void draw_section(fcast_viewer *viewer) {
    fcast_faces faces;
    fcast_faces_of(viewer->scene, &viewer->shown, &faces);
    fcast_curve *path = &viewer->drawn_section;
    fcast_xy at;
    double point[3];
    if (fcast_face_under(&faces, viewer->pointer, &at) < 0 || path->count == FCAST_MAX_KNOTS)
        return;
    fcast_face_point(&faces.faces[0], at.x, at.y, point);
    for (int axis = 0; axis < 2; axis++)
        path->knots[path->count][axis] =
            fcast_box_coordinate(&viewer->scene->subject->box, axis, point[axis]);
    path->count++;
    if (fcast_route_of(&viewer->scene->subject->box, path).count > 0)
        viewer->view.section = *path;
    fcast_viewer_say(viewer, false,
                     path->count == 1 ? "the section starts here; Ctrl + click where it goes"
                                      : "press 8 for the section");
}

static void press_button(fcast_viewer *viewer, const SDL_MouseButtonEvent *event) {
    move_pointer(viewer, event->x, event->y);
    if (event->state == SDL_PRESSED && is_over_picture(viewer)) {
        viewer->drag =
            event->button == SDL_BUTTON_LEFT && !viewer->shifted ? FCAST_DRAG_UNDECIDED : FCAST_DRAG_PAN;
        viewer->pressed_at = viewer->pointer;
    } else if (event->state == SDL_RELEASED) {
        if (viewer->drag == FCAST_DRAG_UNDECIDED && viewer->controlled &&
            viewer->shown.mode == FCAST_MODE_MAP) {
            viewer->view.mode = FCAST_MODE_MAP;
            draw_section(viewer);
        } else if (viewer->drag == FCAST_DRAG_UNDECIDED) {
            click(viewer);
        }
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
    if (key == SDLK_r && fcast_is_flat(&viewer->shown))
        fcast_view_set(&viewer->view, fcast_setting_named("clip"), "auto", NULL);
}

static void press_time_key(fcast_viewer *viewer, SDL_Keycode key) {
    viewer->is_playing ^= key == SDLK_SPACE;
    if (key == SDLK_PAGEDOWN || key == SDLK_PAGEUP)
        fcast_viewer_move_time(viewer, key == SDLK_PAGEDOWN ? 1 : -1);
}

static void press_key(fcast_viewer *viewer, SDL_Keycode key) {
    fcast_view *view = &viewer->view;
    press_camera_key(viewer, key);
    press_time_key(viewer, key);
    if (key >= SDLK_1 && key <= SDLK_8)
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
        view->select = view->column[0] = view->column[1] = INFINITY;
    viewer->shows_help =
        key == SDLK_h || key == SDLK_F1 ? !viewer->shows_help : viewer->shows_help && key != SDLK_ESCAPE;
    viewer->hides_panel ^= key == SDLK_TAB;
    viewer->wants_picture |= key == SDLK_s;
    viewer->wants_view |= key == SDLK_v;
    viewer->wants_grid |= key == SDLK_e;
    viewer->wants_to_quit |= key == SDLK_q;
}

void fcast_viewer_take_event(fcast_viewer *viewer, const SDL_Event *event) {
    if (event->type == SDL_KEYDOWN || event->type == SDL_KEYUP) {
        viewer->shifted = (event->key.keysym.mod & KMOD_SHIFT) != 0;
        viewer->controlled = (event->key.keysym.mod & KMOD_CTRL) != 0;
        if (!viewer->controlled)
            memset(&viewer->drawn_section, 0, sizeof viewer->drawn_section);
    }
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
    static const char *const rows[][2] = {{"Drag, arrows", "Orbit, or move a flat picture"},
                                          {"Right drag, Shift + drag", "Pan"},
                                          {"Wheel, + and −", "Zoom"},
                                          {"R", "Reset the camera"},
                                          {"Click, Esc", "Select a sample or plot a column, or neither"},
                                          {"Ctrl + clicks on a map", "Draw the line of a section"},
                                          {"1 to 5", "Volume, maximum, isosurface, slices, none"},
                                          {"6, 7, 8", "Cutaway, map, section"},
                                          {"Space, Page Down and Up", "Play; next and previous time step"},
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
        fcast_ui_pair(rows[i][0], rows[i][1], 200);
    fcast_ui_end();
}
