#include "render/choices.h"

#include "render/faces.h"
#include "render/geometry_choices.h"
#include "render/moment.h"
#include "render/sounding.h"

#include <stdlib.h>

enum { MOST_CONTOURS = 14, MOST_DOTS = 300000, MOST_DISTINCT_DOTS = 30000, PROBES = 96 };

// ---- The values ----

// Those that a flat picture shows; where it shows none, or the view is not flat, those of the whole grid.
// *room is for free().
static const fcast_distribution *spread_in(const fcast_scene *scene, const fcast_view *view,
                                           fcast_distribution **room) {
    *room = NULL;
    if (!scene->solid)
        return &scene->subject->spread;
    fcast_faces faces;
    if (!fcast_is_flat(view) || (fcast_faces_of(scene, view, &faces), faces.count == 0) ||
        !(*room = malloc(sizeof **room)))
        return &scene->solid->spread;
    const fcast_sounder sounder = fcast_sounder_of(scene);
    float values[PROBES * PROBES];
    for (int v = 0; v < PROBES; v++)
        for (int u = 0; u < PROBES; u++) {
            double point[3];
            fcast_face_point(&faces.faces[0], u / (PROBES - 1.0), v / (PROBES - 1.0), point);
            values[v * PROBES + u] = fcast_value_at(scene, &sounder, point);
        }
    fcast_distribution_of(values, (size_t)PROBES * PROBES, *room);
    return (*room)->total > 0 ? *room : &scene->solid->spread;
}

fcast_key fcast_value_key(const fcast_view *view, const fcast_scene *scene) {
    const fcast_label *label = fcast_shown_label(scene);
    fcast_distribution *room;
    const fcast_distribution *spread = spread_in(scene, view, &room), *samples = &scene->subject->spread;
    fcast_key key = {fcast_coloring_of(view), spread->min, spread->max,
                     fcast_label_words(label->name, label->units)};
    if (view->points != FCAST_POINTS_NONE && view->point_color == FCAST_COLOR_VALUE && !view->is_early) {
        key.least = fmin(key.least, samples->min);
        key.most = fmax(key.most, samples->max);
    }
    free(room);
    return key;
}

// A round value halfway from the median to the farther end of the range.
static double choose_iso(const fcast_distribution *spread, const double range[2]) {
    const double median = fmin(fmax(fcast_distribution_at(spread, 0.5), range[0]), range[1]);
    const double end = range[1] - median >= 0.7 * (median - range[0]) ? range[1] : range[0];
    const double step = fcast_round_step((range[1] - range[0]) / 25);
    return step * round((0.6 * median + 0.4 * end) / step);
}

// As many as a ray can pass through and still tell apart.
static double choose_contours(const fcast_scene *scene, const fcast_view *view) {
    if (fcast_is_reflectivity(fcast_shown_label(scene)) || scene->solid->layer == FCAST_LAYER_COUNT ||
        view->mode == FCAST_MODE_SLICES)
        return 0;
    const double ranges_crossed = scene->solid->variation / (view->range[1] - view->range[0]);
    if (view->bands > 0)
        return view->bands;
    if (fcast_has_faces(view))
        return ranges_crossed > 3 ? 8 : 16;
    if (view->mode == FCAST_MODE_VOLUME && fcast_shows_swarms(scene, view))
        return 0;
    return round(fmin(fmax(MOST_CONTOURS / ranges_crossed, MOST_CONTOURS / 2.0), MOST_CONTOURS));
}

static void choose_trust(const fcast_solid *solid, fcast_view *view) {
    const bool has_distance = solid->far > 0, has_error = solid->great_error > 0;
    const bool is_plain =
        solid->layer == FCAST_LAYER_VALUE && isinf(view->fade) && solid->settings.by_beam != FCAST_ON;
    if (view->trust == FCAST_TRUST_AUTO)
        view->trust = !is_plain ? FCAST_TRUST_NONE : has_error ? FCAST_TRUST_ERROR : FCAST_TRUST_DISTANCE;
    if (!(view->trust == FCAST_TRUST_ERROR ? has_error : has_distance) || view->mode == FCAST_MODE_MAXIMUM)
        view->trust = FCAST_TRUST_NONE;
    if (view->trust != FCAST_TRUST_NONE)
        view->trust_limit = fcast_or_else(view->trust_limit,
                                          view->trust == FCAST_TRUST_ERROR ? solid->great_error : solid->far);
}

static void choose_solid(const fcast_scene *scene, fcast_view *view) {
    const fcast_solid *solid = scene->solid;
    view->layer = solid ? (int)solid->layer : FCAST_LAYER_VALUE;
    if (!solid)
        return;
    const size_t *size = solid->shown.grid.size;
    fcast_choose_opacity(scene, view);
    // Each pass samples other parts of the steps, so together they still miss no cell.
    const bool fine = size[0] > 128 || size[1] > 128 || size[2] > 128;
    view->step =
        fcast_or_else(view->step, fine && view->mode == FCAST_MODE_VOLUME && view->passes >= 4 ? 2 : 1);
    view->contours = fcast_or_else(view->contours, choose_contours(scene, view));
    view->iso = fcast_or_else(view->iso, choose_iso(&solid->spread, view->range));
    view->fade = solid->typical_gap > 0 ? fcast_or_else(view->fade, solid->typical_gap) : INFINITY;
    choose_trust(solid, view);
}

// ---- The samples ----

static fcast_points_style choose_style(const fcast_subject *subject, const fcast_view *view) {
    const bool alone = view->mode == FCAST_MODE_NONE;
    if (alone && subject->data.is_surface)
        return FCAST_POINTS_SPLATS;
    // Too many would hide the volume. A face marks only those on it.
    const bool are_few =
        subject->count <= MOST_DOTS && (fcast_has_faces(view) || subject->distinct <= MOST_DISTINCT_DOTS);
    return alone || view->point_color != FCAST_COLOR_AUTO || are_few ||
                   (fcast_has_faces(view) && subject->profiles.map)
               ? FCAST_POINTS_DOTS
               : FCAST_POINTS_NONE;
}

static void choose_points(const fcast_scene *scene, fcast_view *view) {
    const fcast_subject *subject = scene->subject;
    const fcast_data *data = &subject->data;
    if (subject->count == 0 || view->points == FCAST_POINTS_AUTO)
        view->points = subject->count > 0 ? (int)choose_style(subject, view) : FCAST_POINTS_NONE;
    const bool has_own_bar = view->layer == FCAST_LAYER_VALUE;
    const bool unavailable = (view->point_color == FCAST_COLOR_RGB && !data->rgb) ||
                             (view->point_color == FCAST_COLOR_VALUE && !has_own_bar) ||
                             (fcast_color_is_diagnostic(view->point_color) && !scene->scores);
    if (view->point_color != FCAST_COLOR_AUTO && !unavailable)
        return;
    const bool bare_model =
        subject->count > 0 && data->samples->variable_count == 0 && data->up != FCAST_UP_AUTO;
    const bool is_plain = bare_model || fcast_has_faces(view) || !has_own_bar;
    view->point_color = data->rgb ? FCAST_COLOR_RGB : is_plain ? FCAST_COLOR_PLAIN : FCAST_COLOR_VALUE;
}

fcast_view fcast_view_resolve(const fcast_view *view, const fcast_scene *scene) {
    fcast_view resolved = *view;
    fcast_view_show_time(&resolved, &scene->subject->data, scene->time);
    fcast_choose_geometry(scene, &resolved);
    fcast_distribution *room;
    fcast_choose_colors(scene, spread_in(scene, &resolved, &room), &resolved);
    free(room);
    choose_solid(scene, &resolved);
    choose_points(scene, &resolved);
    fcast_choose_camera(scene, &resolved);
    return resolved;
}

void fcast_view_hold(fcast_view *view, const fcast_view *resolved) {
    view->range[0] = fmin(view->range[0], resolved->range[0]);
    view->range[1] = fmax(view->range[1], resolved->range[1]);
    static const char *const names[] = {"mode",       "level",    "section",     "slices",     "clip",
                                        "z-scale",    "colormap", "color-scale", "opacity",    "iso",
                                        "extinction", "contours", "trust",       "trust-limit"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const fcast_setting *setting = fcast_setting_named(names[i]);
        if (strncmp(fcast_view_get(view, setting).text, "auto", 4) == 0)
            fcast_view_set(view, setting, fcast_view_get(resolved, setting).text, NULL);
    }
}
