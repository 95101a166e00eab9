// The window's loop. It sleeps until something happens, answers a change with a quick draft, and then refines
// the picture a strip at a time.
#include "render/choices.h"
#include "render/cursor.h"
#include "render/gl.h"
#include "render/window/ui.h"
#include "render/window/viewer.h"
#include "src/base/clock.h"

#define FRAME_SECONDS 0.05 // that a frame with a draft aims at
#define STRIP_SECONDS 0.04
#define SETTLE_SECONDS 0.12 // that a held pointer must rest before refining begins
enum { WIDTH = 1130, HEIGHT = 880, UI_FRAMES = 3, IDLE_MILLISECONDS = 100, PLAY_MILLISECONDS = 10 };

typedef struct event_loop {
    fcast_viewer viewer;
    fcast_window_result *result;
    fcast_view followed;  // the user's view when the picture was started
    uint64_t revision;    // of the scene in the picture
    double effort, share; // of a draft and of a strip, as far as they have been found to fit their time
    double changed_at, ui_at;
    int ui_frames;       // still owed: ImGui takes a few to settle after an event
    SDL_Event postponed; // to the next frame; its type is 0 where there is none
    fcast_words title;
} event_loop;

// ---- Events ----

static bool is_unfinished(const event_loop *loop) {
    return fcast_renderer_passes_done(loop->viewer.renderer) < loop->viewer.shown.passes;
}

static bool is_held(const event_loop *loop) {
    return loop->viewer.drag != FCAST_DRAG_NONE || fcast_ui_is_held();
}

static bool should_refine(const event_loop *loop) {
    return is_unfinished(loop) && (!is_held(loop) || fcast_now() > loop->changed_at + SETTLE_SECONDS);
}

// Whether the panel would look different for this event.
static bool concerns_ui(const event_loop *loop, const SDL_Event *event, bool was_over_panel) {
    const fcast_viewer *viewer = &loop->viewer;
    if (event->type != SDL_MOUSEMOTION)
        return true;
    return viewer->drag == FCAST_DRAG_NONE &&
           (was_over_panel || viewer->pointer.x >= viewer->shown.resolution[0] || fcast_ui_is_held() ||
            fcast_ui_has_popup());
}

static bool next_event(event_loop *loop, int wait, SDL_Event *event) {
    *event = loop->postponed;
    loop->postponed.type = 0;
    return event->type != 0 || loop->viewer.display.sdl.WaitEventTimeout(event, wait);
}

// ImGui sees only the state at each frame, and frames can be slow. It must see where a widget was dragged to
// before it is let go, and must have laid out a list before that is clicked.
static bool comes_too_soon(const event_loop *loop, const SDL_Event *event, bool follows_another) {
    if (event->type == SDL_MOUSEBUTTONUP)
        return follows_another && fcast_ui_is_held();
    return event->type == SDL_MOUSEBUTTONDOWN && fcast_ui_has_popup() && loop->ui_frames > 0;
}

// Stops after a button or a key, so that each press and each release gets a frame of the panel.
static void take_events(event_loop *loop) {
    fcast_viewer *viewer = &loop->viewer;
    const int wait = loop->ui_frames > 0 || should_refine(loop) ? 0
                     : viewer->is_playing                       ? PLAY_MILLISECONDS
                                                                : IDLE_MILLISECONDS;
    SDL_Event event;
    for (int taken = 0; next_event(loop, taken ? 0 : wait, &event); taken++) {
        if (comes_too_soon(loop, &event, taken > 0)) {
            loop->postponed = event;
            break;
        }
        const bool was_over_panel = viewer->pointer.x >= viewer->shown.resolution[0];
        fcast_ui_take_event(&event, viewer->display.density);
        fcast_viewer_take_event(viewer, &event);
        loop->ui_frames = concerns_ui(loop, &event, was_over_panel) ? UI_FRAMES : loop->ui_frames;
        if (event.type == SDL_MOUSEBUTTONDOWN || event.type == SDL_MOUSEBUTTONUP ||
            event.type == SDL_KEYDOWN || event.type == SDL_KEYUP)
            break;
    }
}

// The panel's progress moves on, and a message goes away, with no event.
static void follow_clock(event_loop *loop) {
    fcast_viewer *viewer = &loop->viewer;
    if (viewer->worker.busy)
        loop->ui_frames = SDL_max(loop->ui_frames, fcast_now() > loop->ui_at + 0.2);
    if (*viewer->message.message && fcast_now() > viewer->message_end) {
        *viewer->message.message = '\0';
        loop->ui_frames = UI_FRAMES;
    }
}

// A picture without labels has no readout either.
static void follow_pointer(event_loop *loop) {
    fcast_viewer *viewer = &loop->viewer;
    fcast_readout readout = {.value = NAN};
    if (viewer->drag == FCAST_DRAG_NONE && viewer->shown.labels != FCAST_LABELS_NONE &&
        viewer->pointer.x < viewer->shown.resolution[0] && loop->revision == viewer->scene->revision)
        readout = fcast_read_out(viewer->scene, &viewer->shown, viewer->pointer);
    if (strcmp(readout.words.text, viewer->readout.text) != 0)
        loop->ui_frames = SDL_max(loop->ui_frames, 2);
    viewer->readout = readout.words;
    loop->result->pointer = readout;
}

// ---- The panel ----

// The window may have moved to a screen of another density.
static fcast_status scale_ui(fcast_viewer *viewer, fcast_error *error) {
    const float scale = (float)viewer->display.desktop_scale * viewer->display.density;
    if (fabsf(scale - viewer->ui_scale) < 0.05f)
        return FCAST_OK;
    if (viewer->ui_scale > 0)
        fcast_ui_close();
    viewer->ui_scale = fcast_ui_open(scale) ? scale : 0;
    if (viewer->ui_scale == 0)
        return fcast_fail(error, FCAST_ERROR_DEVICE,
                          "Dear ImGui cannot use this OpenGL; install libgl1, or use 'fieldcast render'");
    return FCAST_OK;
}

static void run_ui(event_loop *loop) {
    fcast_viewer *viewer = &loop->viewer;
    const double now = fcast_now();
    fcast_ui_begin_frame(viewer->display.width, viewer->display.height, now - loop->ui_at,
                         viewer->view.theme == FCAST_THEME_DARK);
    loop->ui_at = now;
    if (!viewer->hides_panel)
        fcast_viewer_panel(viewer);
    if (viewer->shows_help)
        fcast_viewer_help(viewer);
    if (*viewer->message.message) {
        fcast_ui_begin_overlay("message", 16 * viewer->ui_scale,
                               (float)viewer->display.height - 16 * viewer->ui_scale, 0, 1);
        fcast_ui_text(viewer->message.message);
        fcast_ui_end();
    }
    if (*viewer->readout.text) {
        fcast_ui_begin_overlay("readout", (float)viewer->shown.resolution[0] - 16 * viewer->ui_scale,
                               8 * viewer->ui_scale, 1, 0);
        fcast_ui_text(viewer->readout.text);
        fcast_ui_end();
    }
    fcast_ui_end_frame();
}

static void update_title(event_loop *loop) {
    const fcast_viewer *viewer = &loop->viewer;
    const char *state = viewer->worker.busy ? " (working)" : is_unfinished(loop) ? " (drawing)" : "";
    fcast_words title;
    snprintf(title.text, sizeof title.text, "%.200s - fieldcast%s", viewer->host->source->title, state);
    if (strcmp(title.text, loop->title.text) != 0)
        viewer->display.sdl.SetWindowTitle(viewer->display.window, title.text);
    loop->title = title;
}

// ---- The picture ----

static void on_warning(void *viewer, bool warning, const char *text) {
    fcast_viewer_say(viewer, warning, text);
}

// Starts a new picture where the view or the scene has changed, and sets *changed if so.
static fcast_status follow_view(event_loop *loop, bool *changed, fcast_error *error) {
    fcast_viewer *viewer = &loop->viewer;
    const double panel =
        viewer->hides_panel
            ? 0
            : round(FCAST_PANEL_WIDTH * viewer->display.desktop_scale * viewer->display.density);
    viewer->view.resolution[0] = fmax(viewer->display.width - panel, FCAST_MIN_PIXELS);
    viewer->view.resolution[1] = fmax(viewer->display.height, FCAST_MIN_PIXELS);
    if (loop->revision == viewer->scene->revision && fcast_view_equal(&viewer->view, &loop->followed))
        return FCAST_OK;
    loop->followed = viewer->view;
    loop->revision = viewer->scene->revision;
    loop->changed_at = fcast_now();
    viewer->shown = fcast_view_resolve(&viewer->view, viewer->scene);
    *changed = true;
    return fcast_renderer_start(viewer->renderer, viewer->scene, &viewer->shown,
                                &(fcast_monitor){.note = on_warning, .user = viewer}, error);
}

static void present(event_loop *loop) {
    fcast_viewer *viewer = &loop->viewer;
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    fcast_renderer_compose(viewer->renderer);
    fcast_ui_draw();
    viewer->display.sdl.GL_SwapWindow(viewer->display.window);
    loop->result->frames++;
}

// Moves an amount of work towards what fits the time allowed, by steps that one slow frame cannot spoil.
static double adapt(double amount, double allowed, double taken, double least) {
    return fmin(fmax(amount * fmin(fmax(allowed / fmax(taken, 1e-6), 0.4), 1.6), least), 1);
}

static fcast_status present_draft(event_loop *loop, double frame_start, fcast_error *error) {
    const double start = fcast_now();
    FCAST_TRY(fcast_renderer_draft(loop->viewer.renderer, loop->effort, error));
    glFinish();
    const double drafted = fcast_now();
    present(loop);
    const double end = fcast_now();
    if (!fcast_has_faces(&loop->viewer.shown)) // which say nothing of what rays cost
        loop->effort = adapt(loop->effort, fmax(FRAME_SECONDS - (end - drafted), FRAME_SECONDS / 4),
                             drafted - start, 1e-3);
    if (loop->viewer.drag != FCAST_DRAG_NONE) {
        loop->result->drag_frames++;
        loop->result->drag_seconds += end - frame_start;
    }
    if (loop->viewer.took_from_reel) {
        loop->result->cached_steps++;
        loop->result->cached_step_seconds += end - frame_start;
    }
    return FCAST_OK;
}

static fcast_status refine(event_loop *loop, fcast_error *error) {
    const double start = fcast_now();
    FCAST_TRY(fcast_renderer_refine(loop->viewer.renderer, loop->share, error));
    glFinish();
    // Strips above and below the box cost nothing, which says nothing of those that cross it.
    const double taken = fcast_now() - start;
    loop->share = fmin(adapt(loop->share, STRIP_SECONDS, taken, 0.01), fmax(4 * loop->effort, 0.05));
    return FCAST_OK;
}

static fcast_status turn(event_loop *loop, fcast_error *error) {
    fcast_viewer *viewer = &loop->viewer;
    const double start = fcast_now();
    bool changed = false;
    fcast_display_measure(&viewer->display);
    FCAST_TRY(scale_ui(viewer, error));
    fcast_viewer_play(viewer);
    if (fcast_viewer_tend_worker(viewer, fcast_ui_is_held()))
        loop->ui_frames = UI_FRAMES;
    FCAST_TRY(follow_view(loop, &changed, error));
    const bool owed = loop->ui_frames > 0;
    if (owed || changed) {
        run_ui(loop);
        loop->ui_frames -= owed;
        // A step that the panel has just asked for may be on the reel.
        if (!viewer->took_from_reel && fcast_viewer_tend_worker(viewer, fcast_ui_is_held()))
            loop->ui_frames = UI_FRAMES;
        FCAST_TRY(follow_view(loop, &changed, error));
        fcast_viewer_save(viewer);
    }
    if (changed && is_unfinished(loop))
        return present_draft(loop, start, error);

    const int passes = fcast_renderer_passes_done(viewer->renderer);
    if (!owed && should_refine(loop))
        FCAST_TRY(refine(loop, error));
    if (owed || changed || fcast_renderer_passes_done(viewer->renderer) > passes)
        present(loop);
    return FCAST_OK;
}

// ---- From opening to closing ----

static fcast_status open_window(fcast_viewer *viewer, fcast_error *error) {
    const fcast_host *host = viewer->host;
    FCAST_TRY(fcast_display_connect(host->ui_scale, &viewer->display, error));
    const double scale = viewer->display.desktop_scale, *asked = viewer->view.resolution;
    const double width = (host->sized ? asked[0] : WIDTH * scale) + round(FCAST_PANEL_WIDTH * scale);
    FCAST_TRY(fcast_display_open(&viewer->display, (int)width, (int)(host->sized ? asked[1] : HEIGHT * scale),
                                 error));
    FCAST_TRY(fcast_renderer_create(&viewer->renderer, error));
    fcast_set_error(&viewer->message, FCAST_OK, "Press H for the keys");
    viewer->message_end = fcast_now() + 4;
    return FCAST_OK;
}

static fcast_status run_loop(event_loop *loop, fcast_error *error) {
    const fcast_viewer *viewer = &loop->viewer;
    while (!viewer->wants_to_quit) {
        if (viewer->host->interrupted())
            return fcast_fail(error, FCAST_CANCELLED, "cancelled");
        FCAST_TRY(turn(loop, error));
        update_title(loop);
        take_events(loop);
        follow_clock(loop);
        follow_pointer(loop);
    }
    return FCAST_OK;
}

fcast_status fcast_window_run(const fcast_host *host, fcast_scene *scene, const fcast_view *view,
                              fcast_window_result *result, fcast_error *error) {
    *result = (fcast_window_result){.pointer.value = NAN};
    event_loop loop = {.viewer = {.host = host,
                                  .scene = scene,
                                  .view = *view,
                                  .recipe = scene->recipe,
                                  .attempted = scene->recipe},
                       .result = result,
                       .effort = 0.03,
                       .share = 0.05,
                       .ui_frames = UI_FRAMES,
                       .ui_at = fcast_now()};
    fcast_viewer *viewer = &loop.viewer;
    viewer->worker.wake = fcast_display_wake;
    viewer->worker.user = &viewer->display;
    fcast_status status = open_window(viewer, error);
    if (status == FCAST_OK)
        status = run_loop(&loop, error);
    // The worker stops only between slabs, and the user need not watch it do so.
    if (viewer->worker.busy)
        viewer->display.sdl.HideWindow(viewer->display.window);
    fcast_viewer_stop_worker(viewer);
    result->shown = viewer->shown;
    if (viewer->ui_scale > 0)
        fcast_ui_close();
    fcast_renderer_free(viewer->renderer);
    fcast_display_close(&viewer->display);
    return status;
}
