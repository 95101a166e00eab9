// What the window does beside drawing: reconstructing and saving.
#include "render/window/viewer.h"
#include "src/base/clock.h"
#include "src/model/settings.h"

#include <unistd.h>

#define PATIENCE 0.3 // seconds that a reconstruction may take before a moving slider settles for less

void fcast_viewer_say(fcast_viewer *viewer, bool warning, const char *text) {
    fcast_set_error(&viewer->message, FCAST_OK, "%s", text);
    viewer->message_end = fcast_now() + (warning ? 10 : 3);
    (warning ? fcast_warn : fcast_note)(&viewer->host->monitor, "%s", text);
}

static void report_saving(fcast_viewer *viewer, fcast_status status, const fcast_words *name,
                          const fcast_error *error) {
    char text[sizeof name->text + 8];
    snprintf(text, sizeof text, "wrote %s", name->text);
    fcast_viewer_say(viewer, status != FCAST_OK, status == FCAST_OK ? text : error->message);
}

void fcast_viewer_pin_settings(fcast_viewer *viewer) {
    const fcast_field_options *used = fcast_scene_settings(viewer->scene);
    fcast_field_options *wanted = &viewer->recipe.options;
    if (!used || used->by_beam == FCAST_ON) // which has no reach to keep
        return;
    if (wanted->stretch[0] == 0)
        memcpy(wanted->stretch, used->stretch, sizeof wanted->stretch);
    if (wanted->radius > 0 || wanted->neighbors > 0)
        return;
    wanted->radius = used->radius;
    wanted->neighbors = used->neighbors;
    wanted->balance = used->balance;
    wanted->detrend = used->detrend;
    wanted->by_level = used->by_level;
    wanted->average_repeats = used->average_repeats;
    wanted->power = wanted->method == FCAST_SHEPARD && wanted->power == 0 ? used->power : wanted->power;
}

// ---- On the worker's thread, which reads only what stays as it is while the worker is busy ----

static fcast_status build(void *argument, const fcast_monitor *monitor, fcast_error *error) {
    fcast_viewer *viewer = argument;
    return fcast_scene_build(viewer->host->source, &viewer->attempted, viewer->scene, monitor, &viewer->built,
                             error);
}

static fcast_status export_grid(void *argument, const fcast_monitor *monitor, fcast_error *error) {
    fcast_viewer *viewer = argument;
    return viewer->host->save_grid(viewer->host->user, viewer->scene, monitor, &viewer->exported, error);
}

// ---- On the window's thread ----

static void adopt_scene(fcast_viewer *viewer) {
    if (viewer->built.subject != viewer->scene->subject) {
        fcast_view_reset_values(&viewer->view);
        viewer->first_settings = fcast_field_defaults();
    }
    fcast_scene_free(viewer->scene, &viewer->built);
    *viewer->scene = viewer->built;
    viewer->built = (fcast_scene){0};
    if (*viewer->worker.warning.message)
        fcast_viewer_say(viewer, true, viewer->worker.warning.message);
}

static bool collect(fcast_viewer *viewer) {
    const fcast_worker *worker = &viewer->worker;
    if (!fcast_worker_collect(&viewer->worker))
        return false;
    if (viewer->exporting) {
        viewer->exporting = false;
        report_saving(viewer, worker->status, &viewer->exported, &worker->error);
    } else if (worker->status == FCAST_OK) {
        adopt_scene(viewer);
    } else if (worker->status == FCAST_CANCELLED) {
        viewer->attempted = viewer->scene->recipe;
    } else {
        // The panel goes back to what the picture shows.
        fcast_viewer_say(viewer, true, worker->error.message);
        viewer->recipe = viewer->scene->recipe;
    }
    return true;
}

static void take_measure(fcast_viewer *viewer) {
    const fcast_field_options *settings = fcast_scene_settings(viewer->scene);
    if (settings && viewer->first_settings.stretch[0] == 0)
        viewer->first_settings = *settings;
    if (settings && !viewer->scene->recipe.coarse)
        viewer->reconstruction_seconds = viewer->scene->solid->seconds;
}

static void start_export(fcast_viewer *viewer) {
    viewer->wants_grid = false;
    viewer->exporting = fcast_scene_settings(viewer->scene) != NULL;
    if (viewer->exporting)
        fcast_worker_start(&viewer->worker, export_grid, viewer);
    else
        fcast_viewer_say(viewer, true, "no grid has been reconstructed here, so there is none to export");
}

bool fcast_viewer_tend_worker(fcast_viewer *viewer, bool slider_is_held) {
    const bool collected = collect(viewer);
    take_measure(viewer);
    fcast_recipe *wanted = &viewer->recipe;
    fcast_recipe_serve(wanted, &viewer->view);
    wanted->coarse = slider_is_held && viewer->attempted.coarse;
    fcast_field_options *options = &viewer->recipe.options;
    if (options->by_beam == FCAST_ON &&
        fcast_beam_rival(options)) // a saved view's choice gives way to the panel's
        options->by_beam = FCAST_AUTO;
    const bool stale = !fcast_recipe_equal(wanted, &viewer->attempted);
    if (viewer->worker.busy) {
        // A quick one is left to finish, so that a moving slider is answered with pictures.
        if (stale && !viewer->exporting && fcast_now() - viewer->worker.started > 3 * PATIENCE)
            viewer->worker.cancelled = true;
    } else if (stale) {
        viewer->attempted = *wanted;
        viewer->attempted.coarse = slider_is_held && viewer->reconstruction_seconds > PATIENCE;
        fcast_worker_start(&viewer->worker, build, viewer);
    } else if (viewer->wants_grid) {
        start_export(viewer);
    }
    return collected;
}

static void save_picture(fcast_viewer *viewer) {
    fcast_picture picture;
    fcast_words name = {""};
    fcast_error error;
    fcast_status status = fcast_renderer_capture(viewer->renderer, NULL, &picture, &error);
    if (status == FCAST_OK)
        status = viewer->host->save_picture(&picture, &name, &error);
    fcast_picture_free(&picture);
    report_saving(viewer, status, &name, &error);
}

void fcast_viewer_save(fcast_viewer *viewer) {
    if (viewer->worker.busy && !viewer->exporting)
        return;
    if (viewer->wants_picture)
        save_picture(viewer);
    if (viewer->wants_view) {
        fcast_words name = {""};
        fcast_error error;
        report_saving(viewer, viewer->host->save_view(viewer->scene, &viewer->shown, &name, &error), &name,
                      &error);
    }
    viewer->wants_picture = viewer->wants_view = false;
}

void fcast_viewer_stop_worker(fcast_viewer *viewer) {
    fcast_worker *worker = &viewer->worker;
    while (worker->busy && !worker->finished) {
        worker->cancelled = !viewer->exporting || viewer->host->interrupted();
        usleep(5000);
    }
    if (viewer->exporting)
        collect(viewer);
    else if (fcast_worker_collect(worker))
        fcast_scene_free(&viewer->built, viewer->scene);
}
