#include "render/choices.h"

#include "render/camera.h"
#include "src/space/metric.h"

#include <math.h>
#include <stdio.h>

#define THIN_SIDE 0.03f // of the longest
enum { KNOTS = 13, MOST_CONTOURS = 14, MOST_DOTS = 300000, MOST_DISTINCT_DOTS = 30000 };

static double or_else(double given, double automatic) {
    return isnan(given) ? automatic : given;
}

static bool mentions(const char *text, const char *word) {
    return text && strcasestr(text, word);
}

// ---- Colours ----

// Round numbers around all but the share `tail` at each end, which a few wild values cannot stretch.
static void robust_range(const fcast_distribution *spread, double tail, double range[2]) {
    double low = fcast_distribution_at(spread, tail), high = fcast_distribution_at(spread, 1 - tail);
    const double width = high - low;
    low = width == 0 || low - spread->min < 0.1 * width ? spread->min : low;
    high = width == 0 || spread->max - high < 0.1 * width ? spread->max : high;
    // Differences in the last digits of a float are a constant, not a pattern.
    const double least = 1e-5 * fmax(fabs(low), fabs(high));
    if (high - low <= least) {
        const double margin = least > 0 ? 1e4 * least : 1;
        low -= margin;
        high += margin;
    }
    const double step = fcast_round_step((high - low) / 50);
    range[0] = step * floor(low / step + 1e-3);
    range[1] = step * ceil(high / step - 1e-3);
}

static bool is_reflectivity(const fcast_label *label) {
    return mentions(label->units, "dBZ") || mentions(label->standard_name, "reflectivity_factor");
}

static bool is_temperature(const fcast_label *label) {
    return mentions(label->name, "temp") || mentions(label->standard_name, "temperature") ||
           strcmp(fcast_unit_words(label->units).text, "°C") == 0;
}

// Velocities and anomalies, whose sign matters.
static bool is_signed(const fcast_label *label, const double range[2]) {
    return !is_reflectivity(label) && !is_temperature(label) &&
           fmin(-range[0], range[1]) > 0.25 * (range[1] - range[0]);
}

// One common value, with rare departures to both sides.
static bool has_a_background(const fcast_distribution *spread, const double range[2]) {
    const double width = range[1] - range[0],
                 middle = (fcast_distribution_at(spread, 0.5) - range[0]) / width;
    return fabs(middle - 0.5) < 0.08 &&
           fcast_distribution_at(spread, 0.75) - fcast_distribution_at(spread, 0.25) < 0.2 * width;
}

// Widens the range until a diverging map has its palest colour on `middle`.
static void centre_range(double middle, double range[2]) {
    const double half = fmax(middle - range[0], range[1] - middle);
    range[0] = middle - half;
    range[1] = middle + half;
}

static void choose_colors(const fcast_label *label, const fcast_distribution *spread, fcast_view *view) {
    double range[2];
    robust_range(spread, 3e-4, range);
    const bool about_zero = is_signed(label, range);
    const bool about_median = is_temperature(label) && has_a_background(spread, range);
    const double step = fcast_round_step((range[1] - range[0]) / 100);
    if (about_zero || about_median)
        centre_range(about_zero ? 0 : step * round(fcast_distribution_at(spread, 0.5) / step), range);
    // Beside one given end, the other keeps its distance.
    const double width = range[1] - range[0];
    if (isnan(view->range[0]))
        view->range[0] =
            view->range[1] <= range[0] ? view->range[1] - fmax(width, 1e-6 * fabs(view->range[1])) : range[0];
    if (isnan(view->range[1]))
        view->range[1] =
            view->range[0] >= range[1] ? view->range[0] + fmax(width, 1e-6 * fabs(view->range[0])) : range[1];

    if (view->colormap != FCAST_COLORMAP_AUTO)
        return;
    if (about_zero || about_median)
        view->colormap = FCAST_COOLWARM;
    else if (is_reflectivity(label))
        view->colormap = FCAST_PLASMA;
    else
        view->colormap = is_temperature(label) ? FCAST_THERMAL : FCAST_VIRIDIS;
}

fcast_coloring fcast_value_coloring(const fcast_view *view, const fcast_scene *scene) {
    const fcast_label *label = fcast_scene_label(scene);
    return (fcast_coloring){.map = (fcast_colormap)view->colormap,
                            .range = {view->range[0], view->range[1]},
                            .spread = scene->solid ? &scene->solid->spread : &scene->subject->spread,
                            .label = fcast_label_words(label->name, label->units)};
}

// Whole powers of ten, from the least positive score that is not rare.
static void decades(const fcast_distribution *spread, double range[2]) {
    const double high = fcast_distribution_at(spread, 0.99);
    range[1] = high > 0 ? pow(10, ceil(log10(high))) : 1;
    range[0] = pow(10, floor(log10(fmax(fcast_distribution_at(spread, 0.01), 1e-8 * range[1]))));
    range[0] = fmin(range[0], range[1] / 10);
}

fcast_coloring fcast_score_coloring(const fcast_scene *scene) {
    const fcast_distribution *spread = &scene->scores->spread;
    fcast_coloring coloring = {.map = FCAST_PLASMA, .spread = spread};
    switch (scene->recipe.point_color) {
    case FCAST_COLOR_SPACING:
        coloring.label =
            fcast_label_words("Sample spacing", fcast_distance_units(scene->subject->data.samples));
        robust_range(spread, 0.01, coloring.range);
        break;
    case FCAST_COLOR_DENSITY:
        coloring.label = fcast_label_words("Sample density", NULL);
        coloring.logarithmic = true;
        decades(spread, coloring.range);
        break;
    case FCAST_COLOR_RESIDUAL:
        coloring.label = fcast_label_words("Residual", fcast_scene_label(scene)->units);
        coloring.map = FCAST_COOLWARM;
        robust_range(spread, 0.01, coloring.range);
        centre_range(0, coloring.range);
        break;
    default:
        coloring.label = fcast_label_words("Outlier score", NULL);
        robust_range(spread, 0.001, coloring.range);
    }
    return coloring;
}

double fcast_coloring_fraction(const fcast_coloring *coloring, double value) {
    const double *range = coloring->range;
    if (coloring->logarithmic)
        return log(value / range[0]) / log(range[1] / range[0]);
    return (value - range[0]) / (range[1] - range[0]);
}

// ---- Opacity ----

// How rare the values at each knot are: 0 for the commonest, towards 1 for those that hardly occur.
static void find_rarity(const float shares[KNOTS], double rarity[KNOTS]) {
    double smooth[KNOTS], most = 1e-9;
    for (int i = 0; i < KNOTS; i++) {
        // An end knot gathers only half as wide a band.
        const double own = i == 0 || i == KNOTS - 1 ? 2 * shares[i] : shares[i];
        smooth[i] =
            0.6 * own + 0.2 * (i > 0 ? shares[i - 1] : own) + 0.2 * (i < KNOTS - 1 ? shares[i + 1] : own);
        most = fmax(most, smooth[i]);
    }
    for (int i = 0; i < KNOTS; i++)
        rarity[i] = log(1.01 / (smooth[i] / most + 0.01)) / log(101);
}

static void add_knot(fcast_curve *curve, double fraction, double opacity) {
    curve->knots[curve->count][0] = round(1e3 * fraction) / 1e3;
    curve->knots[curve->count++][1] = opacity;
}

// Weak echoes are as rare as strong ones, and of no interest.
static fcast_curve rising_shape(void) {
    return (fcast_curve){6, {{0, 0}, {0.2, 0.003}, {0.45, 0.02}, {0.6, 0.06}, {0.72, 0.3}, {0.85, 1}}};
}

// The background, between two fractions of the range, is quite clear, which also lets rays leap over it.
static fcast_curve valley_shape(double low, double high) {
    const double reach = fmax(low, 1 - high), offsets[] = {0, 0.15, 0.4, 1};
    fcast_curve curve = {0};
    for (int i = 3; i >= 0; i--)
        add_knot(&curve, low * (1 - offsets[i]), pow(offsets[i] * low / reach, 1.2));
    curve.count = low > 0 ? curve.count : 0;
    for (int i = 0; i < (high < 1 ? 4 : 0); i++)
        add_knot(&curve, high + (1 - high) * offsets[i], pow(offsets[i] * (1 - high) / reach, 1.2));
    return curve;
}

// Common values are thin and rare ones dense.
static fcast_curve rarity_shape(const float shares[KNOTS]) {
    double rarity[KNOTS];
    find_rarity(shares, rarity);
    fcast_curve curve = {0};
    for (int i = 0; i < KNOTS; i++)
        add_knot(&curve, (double)i / (KNOTS - 1), 0.06 + rarity[i] * rarity[i]);
    return curve;
}

static fcast_curve choose_shape(const fcast_scene *scene, const double range[2], const float shares[KNOTS]) {
    const fcast_distribution *spread = &scene->solid->spread;
    if (is_reflectivity(fcast_scene_label(scene)))
        return rising_shape();
    const double low = (fcast_distribution_at(spread, 0.2) - range[0]) / (range[1] - range[0]);
    const double high = (fcast_distribution_at(spread, 0.8) - range[0]) / (range[1] - range[0]);
    if (high - low < 0.12 && low >= 0 && high <= 1 &&
        spread->max - spread->min > 0.25 * (range[1] - range[0]))
        return valley_shape(low > 0.1 ? low - 0.01 : 0, high < 0.9 ? high + 0.01 : 1);
    return rarity_shape(shares);
}

// The shape, made as dense as lets a typical ray still see well into the data.
static void choose_opacity(const fcast_scene *scene, fcast_view *view) {
    float shares[KNOTS];
    const fcast_distribution *spread = &scene->solid->spread;
    fcast_distribution_histogram(spread, view->range, KNOTS, shares);
    fcast_curve curve = choose_shape(scene, view->range, shares);
    double mean = 1e-9, most = 1e-9;
    for (int i = 0; i < KNOTS; i++)
        mean += shares[i] * fcast_curve_at(&curve, (double)i / (KNOTS - 1));
    for (int i = 0; i < curve.count; i++)
        most = fmax(most, curve.knots[i][1]);
    const size_t *size = scene->solid->volume->grid.size;
    const double filled = (double)spread->total / ((double)size[0] * (double)size[1] * (double)size[2]);
    const double wanted = 0.1 / (mean * sqrt(filled) + 1e-9), scale = fmin(wanted, 1 / most);
    for (int i = 0; i < curve.count; i++)
        curve.knots[i][1] = round(1e4 * scale * curve.knots[i][1]) / 1e4;
    // Small features need more than the usual extinction to be seen at all.
    const double extinction =
        is_reflectivity(fcast_scene_label(scene)) ? 150 : fmin(fmax(5 * wanted / scale, 20), 60);
    view->extinction = or_else(view->extinction, round(extinction));
    view->opacity = view->opacity.count > 0 ? view->opacity : curve;
}

double fcast_contour_step(const fcast_view *view) {
    return fcast_round_step((view->range[1] - view->range[0]) / view->contours);
}

// ---- What is drawn ----

// A round value halfway from the median to the farther end of the range.
static double choose_iso(const fcast_distribution *spread, const double range[2]) {
    const double median = fmin(fmax(fcast_distribution_at(spread, 0.5), range[0]), range[1]);
    const double end = range[1] - median >= 0.7 * (median - range[0]) ? range[1] : range[0];
    const double step = fcast_round_step((range[1] - range[0]) / 25);
    return step * round((0.6 * median + 0.4 * end) / step);
}

// The axis across a grid that is too thin to be seen as a volume, such as one ship's section; or else -1.
static int axis_across_sheet(const fcast_scene *scene) {
    const fcast_box *box = &scene->subject->box;
    float sides[3];
    fcast_box_sides(box, fcast_box_exaggeration(box), sides);
    for (int axis = 2; axis >= 0; axis--)
        if (scene->solid->volume->grid.size[axis] == 1)
            return axis;
    return sides[0] < THIN_SIDE ? 0 : sides[1] < THIN_SIDE ? 1 : -1;
}

// As many as a ray can pass through and still tell apart.
static double choose_contours(const fcast_scene *scene, const double range[2]) {
    if (is_reflectivity(fcast_scene_label(scene)))
        return 0;
    const double ranges_crossed = scene->solid->variation / (range[1] - range[0]);
    return round(fmin(fmax(MOST_CONTOURS / ranges_crossed, MOST_CONTOURS / 2.0), MOST_CONTOURS));
}

static void choose_solid(const fcast_scene *scene, fcast_view *view) {
    const fcast_solid *solid = scene->solid;
    const fcast_box *box = &scene->subject->box;
    if (!solid || (view->mode == FCAST_MODE_AUTO && scene->subject->data.is_surface))
        view->mode = FCAST_MODE_NONE;
    if (!solid)
        return;
    const size_t *size = solid->volume->grid.size;
    const int across = axis_across_sheet(scene);
    if (view->mode == FCAST_MODE_AUTO)
        view->mode = across >= 0 ? FCAST_MODE_SLICES : FCAST_MODE_VOLUME;
    choose_opacity(scene, view);
    // Each pass samples other parts of the steps, so together they still miss no cell.
    const bool fine = size[0] > 128 || size[1] > 128 || size[2] > 128;
    view->step = or_else(view->step, fine && view->mode == FCAST_MODE_VOLUME && view->passes >= 4 ? 2 : 1);
    view->contours = or_else(view->contours, choose_contours(scene, view->range));
    view->iso = or_else(view->iso, choose_iso(&solid->spread, view->range));
    for (int axis = 0; axis < 3; axis++) {
        // A section lies at the far side of its box, behind its samples.
        const double fraction = axis != across ? 0.5 : axis == 0 ? 0.02 : 0.98;
        const double at =
            size[axis] > 1 ? fcast_box_coordinate(box, axis, fraction) : solid->volume->grid.min[axis];
        view->slices[axis] = or_else(view->slices[axis], across < 0 || axis == across ? at : INFINITY);
    }
    view->fade = solid->typical_gap > 0 ? or_else(view->fade, solid->typical_gap) : INFINITY;
}

static void choose_points(const fcast_scene *scene, fcast_view *view) {
    const fcast_subject *subject = scene->subject;
    const fcast_data *data = &subject->data;
    const bool alone = view->mode == FCAST_MODE_NONE, asked = view->point_color != FCAST_COLOR_AUTO;
    if (subject->count == 0)
        view->points = FCAST_POINTS_NONE;
    else if (view->points == FCAST_POINTS_AUTO && alone && data->is_surface)
        view->points = FCAST_POINTS_SPLATS;
    else if (view->points == FCAST_POINTS_AUTO) // too many would hide the volume
        view->points =
            alone || asked || (subject->count <= MOST_DOTS && subject->distinct <= MOST_DISTINCT_DOTS)
                ? FCAST_POINTS_DOTS
                : FCAST_POINTS_NONE;

    const bool unavailable = (view->point_color == FCAST_COLOR_RGB && !data->rgb) ||
                             (fcast_color_is_diagnostic(view->point_color) && !scene->scores);
    if (asked && !unavailable)
        return;
    const bool bare_model =
        subject->count > 0 && data->samples->variable_count == 0 && data->up != FCAST_UP_AUTO;
    view->point_color = data->rgb ? FCAST_COLOR_RGB : bare_model ? FCAST_COLOR_PLAIN : FCAST_COLOR_VALUE;
}

// ---- The camera ----

static void choose_camera(const fcast_scene *scene, fcast_view *view) {
    const fcast_box *box = &scene->subject->box;
    const fcast_data *data = &scene->subject->data;
    if (view->up == FCAST_UP_AUTO)
        view->up = data->up != FCAST_UP_AUTO ? (int)data->up : box->z_down ? FCAST_UP_MINUS_Z : FCAST_UP_Z;
    view->exaggeration =
        or_else(view->exaggeration,
                data->is_surface && box->to_scale && !box->geographic ? 1 : fcast_box_exaggeration(box));
    // The longer side runs across the picture.
    const bool deep = fcast_upright_axis(view) == 2 && box->lengths[1] > 1.5 * box->lengths[0];
    view->azimuth = or_else(view->azimuth, deep ? 62 : 28);
    // The flatter the box, the more it is seen from above.
    float sides[3];
    fcast_box_sides(box, view->exaggeration, sides);
    const float height = sides[fcast_upright_axis(view)];
    view->elevation = or_else(view->elevation, height < THIN_SIDE ? 50 : height < 0.15f ? 42 : 24);
    fcast_camera_fit(box, view);
}

fcast_view fcast_view_resolve(const fcast_view *view, const fcast_scene *scene) {
    fcast_view resolved = *view;
    choose_colors(fcast_scene_label(scene), scene->solid ? &scene->solid->spread : &scene->subject->spread,
                  &resolved);
    choose_solid(scene, &resolved);
    choose_points(scene, &resolved);
    choose_camera(scene, &resolved);
    return resolved;
}
