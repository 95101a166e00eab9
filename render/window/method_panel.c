// The panel's section on how the samples are reconstructed.
#include "render/window/widgets.h"
#include "src/model/field.h"
#include "src/space/metric.h"

static void choose_method(fcast_viewer *viewer) {
    fcast_field_options *wanted = &viewer->recipe.options;
    const char *names[FCAST_MAX_CHOICES];
    int count = 0, method = (int)wanted->method;
    for (; count < FCAST_MAX_CHOICES && fcast_method_name((fcast_method)count); count++)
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
    fcast_ui_range range = fcast_range_around(usual / unit, 8);
    range.format = radius == 0 ? "no limit" : in_km ? "%.4g km" : "%.4g";
    if (fcast_ui_slider("Radius", &radius, 1, range)) {
        fcast_viewer_pin_settings(viewer);
        wanted->radius = fcast_tidy(radius) * unit;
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
    if (fcast_ui_slider("Stretch z", &stretch, 1,
                        fcast_range_around(viewer->first_settings.stretch[2], 30))) {
        fcast_viewer_pin_settings(viewer);
        wanted->stretch[2] = fcast_tidy(stretch);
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
        wanted->by_sensor = FCAST_AUTO;
        wanted->time_scale = 0;
        memset(wanted->stretch, 0, sizeof wanted->stretch);
    }
}

static void show_progress(const fcast_viewer *viewer) {
    const fcast_solid *solid = viewer->scene->solid;
    const size_t *size = solid->shown.grid.size;
    char text[128];
    if (viewer->worker.busy)
        snprintf(text, sizeof text, "%s… %d%%", viewer->exporting ? "Exporting" : "Reconstructing",
                 viewer->worker.percent);
    else
        snprintf(text, sizeof text, "%zu × %zu × %zu nodes in %.0f ms", size[0], size[1], size[2],
                 1e3 * solid->seconds);
    fcast_ui_hint(text);
}

void fcast_viewer_reconstruction_section(fcast_viewer *viewer) {
    const fcast_field_options *used = fcast_scene_settings(viewer->scene);
    if (!used || !fcast_ui_section("Reconstruction"))
        return;
    choose_method(viewer);
    choose_reach(viewer, used);
    choose_weights(viewer, used);
    show_progress(viewer);
}
