// The panel beside the picture.
#include "render/window/widgets.h"

static fcast_ui_range along(const fcast_box *box, int axis) {
    return (fcast_ui_range){box->min[axis], box->max[axis], false, "%.5g"};
}

static void choose_range(fcast_viewer *viewer) {
    const fcast_scene *scene = viewer->scene;
    const fcast_distribution *spread = scene->solid ? &scene->solid->spread : &scene->subject->spread;
    double range[2] = {viewer->shown.range[0], viewer->shown.range[1]};
    const double margin = 0.25 * (spread->max - spread->min);
    const bool logarithmic = viewer->shown.color_scale == FCAST_COLORS_LOG;
    const fcast_ui_range limits = {
        fmin(logarithmic ? fmax(spread->min, 1e-6 * fabs(spread->max) + 1e-30) / 2 : spread->min - margin,
             range[0]),
        fmax(spread->max + margin, range[1]), logarithmic, "%.4g"};
    if (fcast_ui_slider("Range", range, 2, limits) && range[0] < range[1]) {
        memcpy(viewer->view.range, range, sizeof range);
        viewer->holds_look = false;
    }
}

static void choose_slices(fcast_viewer *viewer) {
    const fcast_box *box = &viewer->scene->subject->box;
    for (int axis = 0; axis < 3; axis++) {
        // The slider's left end takes the slice away.
        const double *shown = &viewer->shown.slices[axis];
        fcast_ui_range range = along(box, axis);
        range.min -= 0.05 * (range.max - range.min);
        range.format = isfinite(*shown) ? range.format : "none";
        double at = isfinite(*shown) ? *shown : range.min;
        if (fcast_ui_slider((const char *[]){"Slice x", "Slice y", "Slice z"}[axis], &at, 1, range))
            viewer->view.slices[axis] = at == range.min ? INFINITY : fmax(at, box->min[axis]);
    }
}

static void choose_fade(fcast_viewer *viewer) {
    const fcast_solid *solid = viewer->scene->solid;
    bool fades = !isinf(viewer->view.fade);
    if ((viewer->scene->subject->count > 0 || solid->shown.nearest) &&
        fcast_ui_check("Fade far from samples", &fades))
        viewer->view.fade = fades ? NAN : INFINITY;
    if (fades && isfinite(viewer->shown.fade))
        fcast_offer_slider(viewer, "Distance", &viewer->view.fade, fcast_range_around(solid->typical_gap, 6));
}

static void choose_section(fcast_viewer *viewer) {
    const fcast_box *box = &viewer->scene->subject->box;
    fcast_curve path = viewer->shown.section;
    bool moved = false;
    for (int i = 0; i < 4; i++)
        moved |= fcast_ui_slider((const char *[]){"From x", "From y", "To x", "To y"}[i],
                                 &path.knots[i < 2 ? 0 : path.count - 1][i % 2], 1, along(box, i % 2));
    if (moved && fcast_route_of(box, &path).count > 0)
        viewer->view.section = path;
    if (fcast_ui_buttons((const char *[]){"Along the survey"}, 1) == 0)
        fcast_view_set(&viewer->view, fcast_setting_named("section"), "auto", NULL);
}

static void choose_for_mode(fcast_viewer *viewer) {
    fcast_view *view = &viewer->view;
    const fcast_view *shown = &viewer->shown;
    if (shown->mode == FCAST_MODE_VOLUME) {
        fcast_viewer_opacity_editor(viewer);
        fcast_offer_slider(viewer, "Extinction", &view->extinction, fcast_range_around(30, 30));
    }
    if (shown->mode == FCAST_MODE_ISOSURFACE)
        fcast_offer_slider(viewer, "Surface at", &view->iso,
                           (fcast_ui_range){shown->range[0], shown->range[1], false, "%.4g"});
    if (shown->mode == FCAST_MODE_SLICES || shown->mode == FCAST_MODE_CUTAWAY)
        choose_slices(viewer);
    if (shown->mode == FCAST_MODE_MAP)
        fcast_offer_slider(viewer, "Level", &view->level, along(&viewer->scene->subject->box, 2));
    if (shown->mode == FCAST_MODE_SECTION)
        choose_section(viewer);
    if (shown->mode == FCAST_MODE_SECTION || shown->mode == FCAST_MODE_CUTAWAY)
        fcast_offer_choice(viewer, "z scale", "z-scale");
    if (shown->mode == FCAST_MODE_VOLUME || shown->mode == FCAST_MODE_SLICES || fcast_has_faces(shown))
        fcast_offer_slider(viewer, "Contours", &view->contours,
                           (fcast_ui_range){0, FCAST_MAX_LEVELS, false, "%.0f"});
}

static void grid_section(fcast_viewer *viewer) {
    if (!fcast_ui_section("Grid"))
        return;
    fcast_offer_choice(viewer, "Mode", "mode");
    fcast_offer_choice(viewer, "Colours", "colormap");
    choose_range(viewer);
    choose_for_mode(viewer);
    fcast_offer_choice(viewer, "Scale", "color-scale");
    fcast_offer_choice(viewer, "Order", "color-order");
    fcast_offer_slider(viewer, "Bands", &viewer->view.bands,
                       (fcast_ui_range){0, FCAST_MAX_LEVELS, false, "%.0f"});
    if (fcast_ui_buttons((const char *[]){"Automatic colours and opacity"}, 1) == 0)
        fcast_view_reset_values(&viewer->view);
}

static void choose_column(fcast_viewer *viewer) {
    const fcast_box *box = &viewer->scene->subject->box;
    double *column = viewer->view.column;
    bool plots = isfinite(column[0] + column[1]);
    const bool changed = fcast_ui_check("Plot a column", &plots);
    for (int axis = 0; axis < 2; axis++) {
        if (changed)
            column[axis] =
                plots ? fcast_box_coordinate(box, axis, viewer->scene->solid->middle[axis]) : INFINITY;
        if (plots)
            fcast_ui_slider(axis ? "Column y" : "Column x", &column[axis], 1, along(box, axis));
    }
}

static void trust_section(fcast_viewer *viewer) {
    const fcast_solid *solid = viewer->scene->solid;
    const int trust = viewer->shown.trust;
    if (viewer->shown.mode == FCAST_MODE_NONE || !fcast_ui_section("Trust"))
        return;
    fcast_offer_choice(viewer, "Show", "layer");
    const int asked = viewer->view.trust;
    fcast_offer_choice(viewer, "Doubt by", "trust");
    viewer->view.trust_limit = viewer->view.trust == asked ? viewer->view.trust_limit : NAN;
    if (!solid->shown.errors &&
        (viewer->view.layer == FCAST_LAYER_ERROR || viewer->view.trust == FCAST_TRUST_ERROR))
        fcast_ui_hint("Only kriging gives an error.");
    if (trust != FCAST_TRUST_NONE)
        fcast_offer_slider(
            viewer, "Beyond", &viewer->view.trust_limit,
            fcast_range_around(trust == FCAST_TRUST_ERROR ? solid->great_error : solid->far, 6));
    choose_fade(viewer);
    choose_column(viewer);
}

static void time_section(fcast_viewer *viewer) {
    const fcast_data *data = &viewer->scene->subject->data;
    if (data->steps.count < 2)
        return;
    const size_t asked = fcast_viewer_step(viewer);
    const fcast_time_text date = fcast_clock_text(data->clock, data->steps.times[asked], true);
    double step = (double)asked;
    if (fcast_ui_slider("Time", &step, 1,
                        (fcast_ui_range){0, (double)data->steps.count - 1, false, date.text}))
        fcast_viewer_go_to_step(viewer, (size_t)lround(step));
    const int pressed =
        fcast_ui_buttons((const char *[]){"Earlier", viewer->is_playing ? "Pause" : "Play", "Later"}, 3);
    viewer->is_playing ^= pressed == 1;
    if (pressed == 0 || pressed == 2)
        fcast_viewer_move_time(viewer, pressed - 1);
}

static void samples_section(fcast_viewer *viewer) {
    if (viewer->scene->subject->count == 0 || !fcast_ui_section("Samples"))
        return;
    fcast_offer_choice(viewer, "Draw as", "points");
    fcast_offer_choice(viewer, "Colour by", "point-color");
    fcast_offer_slider(viewer, "Size", &viewer->view.point_size, fcast_range_around(1, 5));
    fcast_offer_slider(viewer, "Nearest k", &viewer->view.point_neighbors,
                       (fcast_ui_range){3, FCAST_MAX_POINT_NEIGHBORS, false, "%.0f"});
}

static void choose_clip(fcast_viewer *viewer, int axis) {
    const fcast_box *box = &viewer->scene->subject->box;
    const double *shown = &viewer->shown.clip[2 * axis];
    double *clip = &viewer->view.clip[2 * axis];
    double ends[2] = {isfinite(shown[0]) ? shown[0] : box->min[axis],
                      isfinite(shown[1]) ? shown[1] : box->max[axis]};
    if (fcast_ui_slider((const char *[]){"Clip x", "Clip y", "Clip z"}[axis], ends, 2, along(box, axis)) &&
        ends[0] < ends[1]) {
        clip[0] = ends[0] > box->min[axis] ? ends[0] : INFINITY;
        clip[1] = ends[1] < box->max[axis] ? ends[1] : INFINITY;
    }
}

static void box_section(fcast_viewer *viewer) {
    if (!fcast_ui_section("Box and camera"))
        return;
    for (int axis = 0; axis < 3; axis++)
        choose_clip(viewer, axis);
    fcast_offer_slider(viewer, "Exaggerate z", &viewer->view.exaggeration,
                       fcast_range_around(fcast_box_exaggeration(&viewer->scene->subject->box), 20));
    fcast_offer_slider(viewer, "Field of view", &viewer->view.fov, (fcast_ui_range){0, 90, false, "%.0f"});
    fcast_offer_choice(viewer, "Up", "up");
    fcast_offer_choice(viewer, "Box", "box");
    fcast_offer_choice(viewer, "Place", "place");
    fcast_offer_choice(viewer, "Labels", "labels");
    fcast_offer_choice(viewer, "Theme", "theme");
}

void fcast_viewer_panel(fcast_viewer *viewer) {
    const fcast_source *source = viewer->host->source;
    const float left = (float)viewer->shown.resolution[0];
    fcast_ui_begin_panel(left, (float)viewer->display.width - left, (float)viewer->display.height);
    int variable = (int)viewer->recipe.variable;
    if (fcast_ui_choice("Variable", source->names, 0, (int)source->count, &variable))
        viewer->recipe.variable = (size_t)variable;
    const int pressed = fcast_ui_buttons((const char *[]){"Screenshot", "Save view", "Export grid"}, 3);
    viewer->wants_picture |= pressed == 0;
    viewer->wants_view |= pressed == 1;
    viewer->wants_grid |= pressed == 2;
    time_section(viewer);
    fcast_viewer_reconstruction_section(viewer);
    grid_section(viewer);
    trust_section(viewer);
    samples_section(viewer);
    box_section(viewer);
    fcast_ui_end();
}
