// What was asked for and cannot be shown is refused, not left out in silence.
#include "cli/viewer/checks.h"

#include "render/choices.h"
#include "render/selection.h"

fcast_status cli_check_view(const cli_stage *stage, fcast_error *error) {
    const fcast_request *job = stage->job;
    const fcast_view *view = &stage->view;
    const fcast_data *data = &stage->source.first;
    const bool has_values = !data->samples || data->samples->variable_count > 0;
    if (!data->samples && ((fcast_given(job, "points") && view->points != FCAST_POINTS_NONE &&
                            view->points != FCAST_POINTS_AUTO) ||
                           (fcast_given(job, "point-color") && view->point_color != FCAST_COLOR_AUTO) ||
                           (fcast_given(job, "select") && isfinite(view->select))))
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "%s is a finished grid, which has no samples to draw; open the file that it was made from",
            job->files.items[0]);
    if (!data->samples && !data->volume.nearest && fcast_given(job, "fade") && !isinf(view->fade))
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "--fade needs the distances to the samples, which %s lacks; make the grid with "
                          "--quality, or open the samples",
                          job->files.items[0]);
    if (fcast_given(job, "point-color") && view->point_color == FCAST_COLOR_RGB && !data->rgb)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "--point-color rgb needs variables named red, green and blue, and no --var");
    const bool needs_values =
        (fcast_given(job, "mode") && view->mode != FCAST_MODE_AUTO && view->mode != FCAST_MODE_NONE) ||
        (fcast_given(job, "point-color") &&
         (view->point_color == FCAST_COLOR_RESIDUAL || view->point_color == FCAST_COLOR_OUTLIER));
    if (needs_values && !has_values)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "this --mode or --point-color needs a variable; name one with --var");
    return FCAST_OK;
}

static fcast_status check_quality(const cli_stage *stage, fcast_error *error) {
    const fcast_request *job = stage->job;
    const fcast_view *view = &stage->view;
    const fcast_solid *solid = stage->scene.solid;
    const int trust = fcast_given(job, "trust") ? view->trust : FCAST_TRUST_AUTO;
    const bool lacks_layer =
        fcast_given(job, "layer") && view->layer != (solid ? (int)solid->layer : FCAST_LAYER_VALUE);
    if (!lacks_layer && !(solid && ((trust == FCAST_TRUST_ERROR && !solid->shown.errors) ||
                                    (trust == FCAST_TRUST_DISTANCE && !solid->remoteness))))
        return FCAST_OK;
    const char *name = lacks_layer ? "layer" : "trust";
    const fcast_setting_text word = fcast_view_get(view, fcast_setting_named(name));
    const bool is_error = strcmp(word.text, "error") == 0;
    if (stage->scene.subject->count == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "--%s %s needs a layer that %s lacks; make the grid with --quality%s", name,
                          word.text, job->files.items[0], is_error ? " and --method kriging" : "");
    return fcast_fail(error, FCAST_ERROR_ARGUMENT, "--%s %s %s", name, word.text,
                      !solid     ? "needs a grid; give a --var and a --mode"
                      : is_error ? "needs --method kriging; add that"
                                 : "means nothing by beam; add --no-by-beam");
}

static bool is_beyond(const fcast_box *box, int axis, double coordinate) {
    return isfinite(coordinate) && fabs(fcast_box_fraction(box, axis, coordinate) - 0.5) > 0.5 + 1e-6;
}

static bool misses_box(const fcast_box *box, const fcast_curve *path) {
    const fcast_route route = fcast_route_of(box, path);
    for (int i = 0; route.count > 0 && i <= 1000; i++) {
        double place[2];
        fcast_route_at(&route, i / 1000.0, place);
        if ((box->flat[0] || fabs(place[0] - 0.5) < 0.501) && (box->flat[1] || fabs(place[1] - 0.5) < 0.501))
            return false;
    }
    return true;
}

// A picture of nothing is no answer.
static fcast_status check_places(const cli_stage *stage, fcast_error *error) {
    const fcast_request *job = stage->job;
    const fcast_view *view = &stage->view;
    const fcast_box *box = &stage->scene.subject->box;
    const fcast_view shown = fcast_view_resolve(view, &stage->scene);
    const bool has_level = fcast_given(job, "level") && !isnan(view->level),
               has_line = fcast_given(job, "section") && view->section.count > 0;
    if ((has_level && shown.mode != FCAST_MODE_MAP) || (has_line && shown.mode != FCAST_MODE_SECTION))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--level belongs to --mode map, and --section to --mode section; give that mode");
    const char *name = shown.mode == FCAST_MODE_MAP && is_beyond(box, 2, shown.level)             ? "level"
                       : shown.mode == FCAST_MODE_SECTION && misses_box(box, &shown.section)      ? "section"
                       : is_beyond(box, 0, view->column[0]) || is_beyond(box, 1, view->column[1]) ? "column"
                                                                                                  : NULL;
    if (name)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "the %s lies outside the box %g,%g,%g,%g,%g,%g; give a --%s inside it%s", name,
                          box->min[0], box->max[0], box->min[1], box->max[1], box->min[2], box->max[2], name,
                          stage->scene.subject->count > 0 ? ", or wider --bounds" : "");
    return FCAST_OK;
}

fcast_status cli_check_scene(const cli_stage *stage, fcast_error *error) {
    const fcast_request *job = stage->job;
    const fcast_view *view = &stage->view;
    const fcast_data *data = &stage->scene.subject->data;
    if (fcast_given(job, "select") && isfinite(view->select) &&
        !fcast_select(&stage->scene, view, NULL).found)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "row %.0f of the input is not among the samples; --select takes a source_index "
                          "that 'fieldcast diagnose' lists",
                          view->select);
    if (fcast_given(job, "show-time") && strcmp(view->show_time, "auto") != 0 && data->steps.count == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s has no time steps; leave out --show-time, or make the grid with --time",
                          job->files.items[0]);
    if (fcast_given(job, "color-scale") && view->color_scale == FCAST_COLORS_LOG &&
        (view->range[0] <= 0 || view->range[1] <= 0) && fcast_given(job, "range"))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "--color-scale log needs a --range above 0");
    if (!data->samples && data->steps.count > 1)
        fcast_note(&job->field.monitor, "showing %s of the %s; --show-time chooses another",
                   fcast_clock_text(data->clock, stage->scene.time, true).text,
                   fcast_steps_describe(data->clock, data->steps.times, data->steps.count).text);
    FCAST_TRY(check_quality(stage, error));
    return check_places(stage, error);
}
