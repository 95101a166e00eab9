// The panel beside the picture. A widget shows the resolved view, and writes into the user's.
#include "render/window/ui.h"
#include "render/window/viewer.h"
#include "src/base/number.h"
#include "src/model/field.h"
#include "src/space/metric.h"

enum { MAX_CHOICES = 16 };

// ---- Widgets for a view's settings ----

// Offers the setting's own words, but for "auto".
static void choose(fcast_viewer *viewer, const char *label, const char *name) {
    const fcast_setting *setting = fcast_setting_named(name);
    char words[128], *rest = words;
    snprintf(words, sizeof words, "%s", setting->placeholder);
    const char *items[MAX_CHOICES] = {""};
    int count = 0;
    while (rest && count < MAX_CHOICES)
        items[count++] = strsep(&rest, "|");
    int chosen = *(const int *)((const char *)&viewer->shown + setting->offset);
    if (fcast_ui_choice(label, items, strcmp(items[0], "auto") == 0, count, &chosen))
        fcast_view_set(&viewer->view, setting, items[chosen], NULL);
}

// Three significant digits, which a saved view and a caption show as the user saw them.
static double tidy(double value) {
    char text[32];
    fcast_format(text, sizeof text, "%.3g", value);
    fcast_parse_number(text, &value);
    return value;
}

// `member` is one of viewer->view's numbers.
static void slide(fcast_viewer *viewer, const char *label, double *member, fcast_ui_range range) {
    double value = *(const double *)((const char *)&viewer->shown + ((char *)member - (char *)&viewer->view));
    if (fcast_ui_slider(label, &value, 1, range))
        *member = strcmp(range.format, "%.0f") == 0 ? round(value) : range.logarithmic ? tidy(value) : value;
}

static fcast_ui_range around(double middle, double factor) {
    return (fcast_ui_range){middle / factor, middle * factor, true, "%.4g"};
}

static fcast_ui_range along(const fcast_box *box, int axis) {
    return (fcast_ui_range){box->min[axis], box->max[axis], false, "%.5g"};
}

// ---- Reconstruction ----

static void choose_method(fcast_viewer *viewer) {
    fcast_field_options *wanted = &viewer->recipe.options;
    const char *names[MAX_CHOICES];
    int count = 0, method = (int)wanted->method;
    for (; count < MAX_CHOICES && fcast_method_name((fcast_method)count); count++)
        names[count] = fcast_method_name((fcast_method)count);
    if (fcast_ui_choice("Method", names, 0, count, &method)) {
        fcast_settings_drop_kriging(wanted);
        wanted->method = (fcast_method)method;
        wanted->power = 0;
    }
}

static void choose_reach(fcast_viewer *viewer, const fcast_field_options *used) {
    fcast_field_options *wanted = &viewer->recipe.options;
    const fcast_field_options *now = wanted->radius > 0 || wanted->neighbors > 0 ? wanted : used;
    const fcast_box *box = &viewer->scene->subject->box;
    const double usual = viewer->first_settings.radius > 0
                             ? viewer->first_settings.radius
                             : fmax(fmax(box->lengths[0], box->lengths[1]), 1e-30) / 10;
    const bool in_km =
        usual >= 2000 && fcast_metres_in(fcast_distance_units(viewer->scene->subject->data.samples)) == 1;
    const double unit = in_km ? 1000 : 1;

    double radius = now->radius / unit, neighbors = now->neighbors;
    fcast_ui_range range = around(usual / unit, 8);
    range.format = radius == 0 ? "no limit" : in_km ? "%.4g km" : "%.4g";
    if (fcast_ui_slider("Radius", &radius, 1, range)) {
        fcast_viewer_pin_settings(viewer);
        wanted->radius = tidy(radius) * unit;
    }
    if (fcast_ui_slider("Neighbours", &neighbors, 1,
                        (fcast_ui_range){0, 128, false, neighbors == 0 ? "all in the radius" : "%.0f"})) {
        fcast_viewer_pin_settings(viewer);
        wanted->neighbors = neighbors < 0.5 ? 0 : (int)fmax(round(neighbors), wanted->min_samples);
        wanted->radius = wanted->radius > 0 || wanted->neighbors > 0 ? wanted->radius : usual;
    }
}

static void choose_weights(fcast_viewer *viewer, const fcast_field_options *used) {
    fcast_field_options *wanted = &viewer->recipe.options;
    double power = wanted->power > 0 ? wanted->power : used->power;
    if (wanted->method == FCAST_SHEPARD &&
        fcast_ui_slider("Power", &power, 1, (fcast_ui_range){0.5, 8, false, "%.1f"}))
        wanted->power = round(10 * power) / 10;

    double stretch = (wanted->stretch[0] > 0 ? wanted : used)->stretch[2];
    if (fcast_ui_slider("Stretch z", &stretch, 1, around(viewer->first_settings.stretch[2], 30))) {
        fcast_viewer_pin_settings(viewer);
        wanted->stretch[2] = tidy(stretch);
    }
    const fcast_field_options *now = wanted->radius > 0 || wanted->neighbors > 0 ? wanted : used;
    bool balance = now->balance, detrend = now->detrend;
    const bool changed = fcast_ui_check("Balance", &balance);
    fcast_ui_same_row();
    if (fcast_ui_check("Detrend", &detrend) || changed) {
        fcast_viewer_pin_settings(viewer);
        wanted->balance = balance;
        wanted->detrend = detrend;
    }
    fcast_ui_same_row();
    if (fcast_ui_buttons((const char *[]){"Automatic"}, 1) == 0) {
        wanted->radius = wanted->power = wanted->neighbors = 0;
        wanted->balance = wanted->detrend = false;
        wanted->by_level = wanted->average_repeats = wanted->by_beam = FCAST_AUTO;
        memset(wanted->stretch, 0, sizeof wanted->stretch);
    }
}

static void show_progress(const fcast_viewer *viewer) {
    const fcast_solid *solid = viewer->scene->solid;
    const size_t *size = solid->volume->grid.size;
    char text[128];
    if (viewer->worker.busy)
        snprintf(text, sizeof text, "%s… %d%%", viewer->exporting ? "Exporting" : "Reconstructing",
                 viewer->worker.percent);
    else
        snprintf(text, sizeof text, "%zu × %zu × %zu nodes in %.0f ms", size[0], size[1], size[2],
                 1e3 * solid->seconds);
    fcast_ui_hint(text);
}

static void reconstruction_section(fcast_viewer *viewer) {
    const fcast_field_options *used = fcast_scene_settings(viewer->scene);
    if (!used || !fcast_ui_section("Reconstruction"))
        return;
    choose_method(viewer);
    choose_reach(viewer, used);
    choose_weights(viewer, used);
    show_progress(viewer);
}

// ---- The picture ----

static void choose_range(fcast_viewer *viewer) {
    const fcast_scene *scene = viewer->scene;
    const fcast_distribution *spread = scene->solid ? &scene->solid->spread : &scene->subject->spread;
    double range[2] = {viewer->shown.range[0], viewer->shown.range[1]};
    const double margin = 0.25 * (spread->max - spread->min);
    const fcast_ui_range limits = {fmin(spread->min - margin, range[0]), fmax(spread->max + margin, range[1]),
                                   false, "%.4g"};
    if (fcast_ui_slider("Range", range, 2, limits) && range[0] < range[1])
        memcpy(viewer->view.range, range, sizeof range);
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
    if ((viewer->scene->subject->count > 0 || solid->volume->nearest) &&
        fcast_ui_check("Fade far from samples", &fades))
        viewer->view.fade = fades ? NAN : INFINITY;
    if (fades && isfinite(viewer->shown.fade))
        slide(viewer, "Distance", &viewer->view.fade, around(solid->typical_gap, 6));
}

static void grid_section(fcast_viewer *viewer) {
    fcast_view *view = &viewer->view;
    const fcast_view *shown = &viewer->shown;
    if (!fcast_ui_section("Grid"))
        return;
    choose(viewer, "Mode", "mode");
    choose(viewer, "Colours", "colormap");
    choose_range(viewer);
    if (shown->mode == FCAST_MODE_VOLUME) {
        fcast_viewer_opacity_editor(viewer);
        slide(viewer, "Extinction", &view->extinction, around(30, 30));
        slide(viewer, "Contours", &view->contours, (fcast_ui_range){0, 40, false, "%.0f"});
    }
    if (shown->mode == FCAST_MODE_ISOSURFACE)
        slide(viewer, "Surface at", &view->iso,
              (fcast_ui_range){shown->range[0], shown->range[1], false, "%.4g"});
    if (shown->mode == FCAST_MODE_SLICES)
        choose_slices(viewer);
    if (shown->mode != FCAST_MODE_NONE)
        choose_fade(viewer);
    if (fcast_ui_buttons((const char *[]){"Automatic colours and opacity"}, 1) == 0)
        fcast_view_reset_values(view);
}

static void samples_section(fcast_viewer *viewer) {
    if (viewer->scene->subject->count == 0 || !fcast_ui_section("Samples"))
        return;
    choose(viewer, "Draw as", "points");
    choose(viewer, "Colour by", "point-color");
    slide(viewer, "Size", &viewer->view.point_size, around(1, 5));
    slide(viewer, "Nearest k", &viewer->view.point_neighbors,
          (fcast_ui_range){3, FCAST_MAX_POINT_NEIGHBORS, false, "%.0f"});
}

static void choose_clip(fcast_viewer *viewer, int axis) {
    const fcast_box *box = &viewer->scene->subject->box;
    double *clip = &viewer->view.clip[2 * axis];
    double ends[2] = {isfinite(clip[0]) ? clip[0] : box->min[axis],
                      isfinite(clip[1]) ? clip[1] : box->max[axis]};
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
    slide(viewer, "Exaggerate z", &viewer->view.exaggeration,
          around(fcast_box_exaggeration(&viewer->scene->subject->box), 20));
    slide(viewer, "Field of view", &viewer->view.fov, (fcast_ui_range){0, 90, false, "%.0f"});
    choose(viewer, "Up", "up");
    choose(viewer, "Labels", "labels");
    choose(viewer, "Theme", "theme");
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
    reconstruction_section(viewer);
    grid_section(viewer);
    samples_section(viewer);
    box_section(viewer);
    fcast_ui_end();
}
