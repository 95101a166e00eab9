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
    if (wanted->time_scale == 0 && wanted->window == 0)
        wanted->time_scale = used->time_scale;
    if (wanted->radius > 0 || wanted->neighbors > 0)
        return;
    wanted->radius = used->radius;
    wanted->neighbors = used->neighbors;
    wanted->balance = used->balance;
    wanted->detrend = used->detrend;
    wanted->by_level = used->by_level;
    wanted->by_sensor = used->by_sensor;
    wanted->average_repeats = used->average_repeats;
    wanted->power = wanted->method == FCAST_SHEPARD && wanted->power == 0 ? used->power : wanted->power;
}

// ---- On the worker's thread, which reads only what stays as it is while the worker is busy ----

static fcast_status build(void *argument, const fcast_monitor *monitor, fcast_error *error) {
    fcast_viewer *viewer = argument;
    return fcast_scene_build(viewer->host->source, &viewer->building, &viewer->basis, monitor, &viewer->built,
                             error);
}

static fcast_status export_grid(void *argument, const fcast_monitor *monitor, fcast_error *error) {
    fcast_viewer *viewer = argument;
    return viewer->host->save_grid(viewer->host->user, &viewer->basis, monitor, &viewer->exported, error);
}

// ---- On the window's thread ----

static void show_scene(fcast_viewer *viewer, fcast_scene scene) {
    const fcast_recipe *before = &viewer->scene->recipe;
    if (scene.recipe.variable != before->variable)
        viewer->first_settings = fcast_field_defaults();
    if (scene.recipe.variable != before->variable || scene.recipe.layer != before->layer)
        fcast_view_reset_values(&viewer->view);
    fcast_reel_add(&viewer->reel, viewer->scene);
    fcast_scene_free(viewer->scene);
    *viewer->scene = scene;
    viewer->stepped_at = fcast_now();
}

// A step that the user has left meanwhile, for one on the reel, is only kept.
static void adopt_scene(fcast_viewer *viewer) {
    if (fcast_recipe_equal(&viewer->building, &viewer->attempted)) {
        show_scene(viewer, fcast_scene_share(&viewer->built));
        fcast_viewer_keep_look(viewer);
    }
    fcast_reel_add(&viewer->reel, &viewer->built);
    fcast_scene_free(&viewer->built);
    if (*viewer->worker.warning.message)
        fcast_viewer_say(viewer, true, viewer->worker.warning.message);
}

static bool take_from_reel(fcast_viewer *viewer) {
    const fcast_scene *found = fcast_reel_find(&viewer->reel, &viewer->recipe);
    if (!found)
        return false;
    fcast_scene scene = fcast_scene_share(found);
    scene.recipe = viewer->attempted = viewer->recipe;
    show_scene(viewer, scene);
    return true;
}

static void start_task(fcast_viewer *viewer, fcast_task *task) {
    viewer->basis = fcast_scene_share(viewer->scene);
    viewer->building = viewer->attempted;
    fcast_worker_start(&viewer->worker, task, viewer);
}

static bool collect(fcast_viewer *viewer) {
    const fcast_worker *worker = &viewer->worker;
    if (!fcast_worker_collect(&viewer->worker))
        return false;
    fcast_scene_free(&viewer->basis);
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
        viewer->is_playing = false;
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
        start_task(viewer, export_grid);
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
    viewer->took_from_reel = !fcast_recipe_equal(wanted, &viewer->attempted) && take_from_reel(viewer);
    const bool stale = !fcast_recipe_equal(wanted, &viewer->attempted);
    if (viewer->worker.busy) {
        // A quick one is left to finish, so that a moving slider is answered with pictures.
        if (stale && !viewer->exporting && fcast_now() - viewer->worker.started > 3 * PATIENCE)
            viewer->worker.cancelled = true;
    } else if (stale) {
        const bool only_time_moves = fcast_recipe_equal_but_time(wanted, &viewer->attempted);
        viewer->attempted = *wanted;
        viewer->attempted.coarse =
            slider_is_held && !only_time_moves && viewer->reconstruction_seconds > PATIENCE;
        start_task(viewer, build);
    } else if (viewer->wants_grid) {
        start_export(viewer);
    }
    return collected || viewer->took_from_reel;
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
        fcast_scene_free(&viewer->built);
    fcast_scene_free(&viewer->basis);
    fcast_reel_free(&viewer->reel);
}
