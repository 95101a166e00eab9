#include "render/geometry_choices.h"

#include "render/camera.h"
#include "render/color_choices.h"

#define THIN_SIDE 0.03f // of the longest
#define SHALLOW 0.05    // of the longest side: a box that is no taller holds a layer of the sea, air or earth
// Shares of the box's height, set by eye on ocean profiles.
#define TOP_HEAVY 0.15       // with half of the change this near the top, z is drawn by its root
#define ALL_AT_TOP 0.15      // with nearly all of it, a section shows little more
enum { LEAST_SECTION = 12 }; // samples

// ---- The mode ----

// The axis across a grid that is too thin to be seen as a volume, such as one ship's section; or else -1.
static int axis_across_sheet(const fcast_scene *scene) {
    const fcast_box *box = &scene->subject->box;
    float sides[3];
    fcast_box_sides(box, fcast_box_exaggeration(box), sides);
    for (int axis = 2; axis >= 0; axis--)
        if (scene->solid->shown.grid.size[axis] == 1)
            return axis;
    return sides[0] < THIN_SIDE ? 0 : sides[1] < THIN_SIDE ? 1 : -1;
}

static bool is_shallow(const fcast_box *box) {
    return box->to_scale ? box->lengths[2] < SHALLOW * fmax(box->lengths[0], box->lengths[1])
                         : box->geographic;
}

static bool is_column(const fcast_box *box) {
    return box->flat[0] && box->flat[1];
}

static bool is_one_section(const fcast_subject *subject) {
    const fcast_track *track = &subject->track;
    return track->is_one_section && subject->count >= LEAST_SECTION &&
           track->width < 0.15 * track->route.length;
}

// Rays cannot see into a field in layers, of which the first hides the rest, so that is cut open.
static fcast_mode choose_mode(const fcast_scene *scene, const fcast_view *view) {
    const fcast_subject *subject = scene->subject;
    const fcast_box *box = &subject->box;
    const int across = axis_across_sheet(scene);
    if (!isnan(view->level) || view->section.count > 0)
        return isnan(view->level) ? FCAST_MODE_SECTION : FCAST_MODE_MAP;
    // Settings that only rays have ask for rays, and those of a camera for a picture with depth.
    const bool has_rays = view->opacity.count > 0 || !isnan(view->extinction) || !isnan(view->step);
    const bool may_be_flat = isnan(view->azimuth) && isnan(view->elevation) && isnan(view->zoom);
    if (view->is_early || has_rays || is_column(box) || (across >= 0 && !may_be_flat) ||
        (across == 2 && (box->flat[0] || box->flat[1])))
        return across >= 0 ? FCAST_MODE_SLICES : FCAST_MODE_VOLUME;
    if (across >= 0)
        return across == 2 ? FCAST_MODE_MAP : FCAST_MODE_SECTION;
    if (may_be_flat && is_one_section(subject))
        return FCAST_MODE_SECTION;
    if (!is_shallow(box) || fcast_is_reflectivity(fcast_scene_label(scene)))
        return FCAST_MODE_VOLUME;
    if (may_be_flat && subject->has_few_levels)
        return FCAST_MODE_MAP;
    return subject->profiles.map ||
                   scene->solid->filled > (subject->count == 0 && fcast_box_is_beneath(box) ? 0 : 0.7)
               ? FCAST_MODE_CUTAWAY
               : FCAST_MODE_VOLUME;
}

// ---- Where the grid is cut ----

// The roundest coordinate between two of the box's fractions, or as near to the first as there is one.
static double round_between(const fcast_box *box, int axis, double from, double to) {
    const double first = fcast_box_coordinate(box, axis, from), last = fcast_box_coordinate(box, axis, to);
    if (box->flat[axis] || !isnormal(last - first))
        return first;
    const double step = fcast_round_step(fabs(last - first) / 2.5);
    return step * (last > first ? ceil(first / step - 1e-6) : floor(first / step + 1e-6)) + 0.0;
}

static double choose_level(const fcast_scene *scene) {
    const fcast_box *box = &scene->subject->box;
    const double surface = scene->solid->surface;
    if (scene->solid->shown.grid.size[2] == 1)
        return scene->solid->shown.grid.min[2];
    return round_between(box, 2, surface, surface + (surface < 0.5 ? 0.01 : -0.01));
}

// A grid has no track, so it is cut along its longer side, through the middle of its values.
static fcast_curve choose_section(const fcast_scene *scene) {
    const fcast_box *box = &scene->subject->box;
    if (scene->subject->track.route.count > 0)
        return fcast_route_path(box, &scene->subject->track.route);
    const int along = box->lengths[1] > box->lengths[0];
    fcast_curve path = {.count = 2};
    for (int end = 0; end < 2; end++) {
        path.knots[end][along] = end ? box->max[along] : box->min[along];
        path.knots[end][!along] = fcast_box_coordinate(box, !along, scene->solid->middle[!along]);
    }
    return path;
}

static void choose_slices(const fcast_scene *scene, fcast_view *view) {
    const fcast_box *box = &scene->subject->box;
    const fcast_grid *grid = &scene->solid->shown.grid;
    const int across = axis_across_sheet(scene);
    for (int axis = 0; axis < 3; axis++) {
        // A section lies at the far side of its box, behind its samples.
        const double fraction = axis != across ? 0.5 : axis == 0 ? 0.02 : 0.98;
        const double at = grid->size[axis] > 1 ? fcast_box_coordinate(box, axis, fraction) : grid->min[axis];
        view->slices[axis] = fcast_or_else(view->slices[axis], across < 0 || axis == across ? at : INFINITY);
    }
}

// Through the middle of the values, and most of the way down.
static void choose_cut(const fcast_scene *scene, fcast_view *view) {
    const fcast_box *box = &scene->subject->box;
    const fcast_ruler ruler = fcast_ruler_of(view, 0, 1);
    for (int axis = 0; axis < 2; axis++) {
        const double middle = scene->solid->middle[axis];
        view->slices[axis] =
            fcast_or_else(view->slices[axis], round_between(box, axis, middle - 0.03, middle + 0.03));
    }
    view->slices[2] = fcast_or_else(view->slices[2], round_between(box, 2, fcast_ruler_fraction(&ruler, 0.82),
                                                                   fcast_ruler_fraction(&ruler, 0.62)));
}

// A section leaves out deep water in which nothing changes.
static void choose_depths(const fcast_scene *scene, fcast_view *view) {
    const fcast_box *box = &scene->subject->box;
    const bool may_root = (view->mode == FCAST_MODE_SECTION || view->mode == FCAST_MODE_CUTAWAY) &&
                          view->up == (box->z_down ? FCAST_UP_MINUS_Z : FCAST_UP_Z) &&
                          scene->solid->layer == FCAST_LAYER_VALUE;
    double *deep_end = &view->clip[box->z_down ? 5 : 4], low[3], high[3];
    if (view->mode == FCAST_MODE_SECTION && may_root && isnan(view->clip[4]) && isnan(view->clip[5]) &&
        fcast_box_is_beneath(box) && scene->solid->all_change < ALL_AT_TOP) {
        const double kept = 1.1 * scene->solid->all_change;
        *deep_end =
            round_between(box, 2, box->z_down ? kept : 1 - kept, box->z_down ? 1.4 * kept : 1 - 1.4 * kept);
    }
    for (int i = 0; i < 6; i++)
        view->clip[i] = fcast_or_else(view->clip[i], INFINITY);
    fcast_box_clip(box, view->clip, low, high);
    const bool has_top = box->z_down ? low[2] == 0 : high[2] == 1;
    if (view->z_scale == FCAST_Z_AUTO)
        view->z_scale = may_root && has_top && scene->solid->half_change < TOP_HEAVY * (high[2] - low[2])
                            ? FCAST_Z_ROOT
                            : FCAST_Z_LINEAR;
    if ((view->mode != FCAST_MODE_SECTION && view->mode != FCAST_MODE_CUTAWAY) ||
        fcast_upright_axis(view) != 2)
        view->z_scale = FCAST_Z_LINEAR;
}

void fcast_choose_geometry(const fcast_scene *scene, fcast_view *view) {
    const fcast_subject *subject = scene->subject;
    if (view->up == FCAST_UP_AUTO)
        view->up = subject->data.up != FCAST_UP_AUTO ? (int)subject->data.up
                   : subject->box.z_down             ? FCAST_UP_MINUS_Z
                                                     : FCAST_UP_Z;
    if (!scene->solid || (view->mode == FCAST_MODE_AUTO && subject->data.is_surface))
        view->mode = FCAST_MODE_NONE;
    if (view->mode == FCAST_MODE_AUTO)
        view->mode = (int)choose_mode(scene, view);
    choose_depths(scene, view);
    if (!scene->solid)
        return;
    if (view->mode == FCAST_MODE_MAP)
        view->level = fcast_or_else(view->level, choose_level(scene));
    if (view->mode == FCAST_MODE_SECTION && view->section.count == 0)
        view->section = choose_section(scene);
    (view->mode == FCAST_MODE_CUTAWAY ? choose_cut : choose_slices)(scene, view);
}

// ---- The camera ----

// Storms stand in a low box, so that they keep something of their shape.
static double choose_exaggeration(const fcast_scene *scene, const fcast_view *view) {
    const fcast_box *box = &scene->subject->box;
    if (scene->subject->data.is_surface && box->to_scale && !box->geographic)
        return 1;
    const bool is_low =
        !view->is_early && view->mode != FCAST_MODE_CUTAWAY && is_shallow(box) && !box->z_down;
    return is_low ? fcast_box_exaggeration_to(box, 0.16) : fcast_box_exaggeration(box);
}

void fcast_choose_camera(const fcast_scene *scene, fcast_view *view) {
    const fcast_box *box = &scene->subject->box;
    view->exaggeration = fcast_or_else(view->exaggeration, choose_exaggeration(scene, view));
    // The longer side runs across the picture.
    const bool deep = fcast_upright_axis(view) == 2 && box->lengths[1] > 1.5 * box->lengths[0];
    // A cutaway is opened where it has values, and not through land.
    const bool from_west = view->mode == FCAST_MODE_CUTAWAY && scene->solid->is_fuller_west;
    view->azimuth = fcast_or_else(view->azimuth, (deep ? 62 : 28) * (from_west ? -1 : 1));
    // The flatter the box, the more it is seen from above.
    float sides[3];
    fcast_box_sides(box, view->exaggeration, sides);
    const float height = sides[fcast_upright_axis(view)];
    const bool shows_map = view->mode == FCAST_MODE_CUTAWAY || (!view->is_early && height < 0.2f);
    view->elevation = fcast_or_else(view->elevation, height < THIN_SIDE ? 50
                                                     : height < 0.15f   ? 42
                                                     : shows_map        ? 32
                                                                        : 24);
    fcast_camera_fit(box, view);
}
