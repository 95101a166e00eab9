// Moving through time.
#include "render/choices.h"
#include "render/moment.h"
#include "render/window/viewer.h"
#include "src/base/clock.h"

#define STEP_SECONDS 0.25 // that each step stays while they are played

size_t fcast_viewer_step(const fcast_viewer *viewer) {
    const fcast_data *data = &viewer->scene->subject->data;
    double time = viewer->scene->time;
    fcast_moment_of(data, viewer->view.show_time, &time, NULL);
    return fcast_nearest_step(&data->steps, time);
}

// Colours that followed each step would hide the very change that the user is looking for.
void fcast_viewer_go_to_step(fcast_viewer *viewer, size_t step) {
    const fcast_data *data = &viewer->scene->subject->data;
    if (isnan(viewer->view.range[0]) && isnan(viewer->view.range[1])) {
        viewer->holds_look = true;
        fcast_view_hold(&viewer->view, &viewer->shown);
    }
    fcast_view_show_time(&viewer->view, data, data->steps.times[step]);
}

void fcast_viewer_keep_look(fcast_viewer *viewer) {
    const fcast_solid *solid = viewer->scene->solid;
    if (!viewer->holds_look || isnan(viewer->view.range[0]) || (solid && solid->filled == 0))
        return;
    fcast_view open = viewer->view;
    open.range[0] = open.range[1] = NAN;
    const fcast_view own = fcast_view_resolve(&open, viewer->scene);
    fcast_view_hold(&viewer->view, &own);
}

void fcast_viewer_move_time(fcast_viewer *viewer, int steps) {
    const long count = (long)viewer->scene->subject->data.steps.count;
    if (count > 1)
        fcast_viewer_go_to_step(viewer, (size_t)(((long)fcast_viewer_step(viewer) + steps + count) % count));
}

void fcast_viewer_play(fcast_viewer *viewer) {
    viewer->is_playing &= viewer->scene->subject->data.steps.count > 1;
    if (viewer->is_playing && !viewer->worker.busy &&
        strcmp(viewer->view.show_time, viewer->scene->recipe.time) == 0 &&
        fcast_now() > viewer->stepped_at + STEP_SECONDS)
        fcast_viewer_move_time(viewer, 1);
}
