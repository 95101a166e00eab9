#include "render/color_choices.h"

#include "src/space/metric.h"

#define WEAKEST_ECHO 0.0 // dBZ at the ends of the radar map
#define STRONGEST_ECHO 70.0
#define LONG_TAIL 0.015 // of the values
#define SKEWED 30.0     // times the median: positive values that reach this get a log scale

static bool mentions(const char *text, const char *word) {
    return text && strcasestr(text, word);
}

// ---- The variable ----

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

// Whole powers of ten, from the least positive number that is not rare.
static void decades(const fcast_distribution *spread, double range[2]) {
    const double high = fcast_distribution_at(spread, 0.99);
    range[1] = high > 0 ? pow(10, ceil(log10(high))) : 1;
    range[0] = pow(10, floor(log10(fmax(fcast_distribution_at(spread, 0.01), 1e-8 * range[1]))));
    range[0] = fmin(range[0], range[1] / 10);
}

bool fcast_is_reflectivity(const fcast_label *label) {
    return mentions(label->units, "dBZ") || mentions(label->standard_name, "reflectivity_factor");
}

static bool is_temperature(const fcast_label *label) {
    return mentions(label->name, "temp") || mentions(label->standard_name, "temperature") ||
           mentions(label->name, "ctdtmp") || strcmp(fcast_unit_words(label->units).text, "°C") == 0;
}

static bool is_departure(const fcast_label *label) {
    const char *const names[] = {label->name, label->long_name, label->standard_name};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (mentions(names[i], "anom") || mentions(names[i], "differen") || mentions(names[i], "tendency"))
            return true;
    return false;
}

// A decibel's zero, like a degree's, is only a convention.
static bool has_a_true_zero(const fcast_label *label) {
    const char *units = label->units ? label->units : "";
    const bool is_logarithm =
        strncmp(units, "dB", 2) == 0 || strncmp(units, "lg", 2) == 0 || mentions(units, "log");
    return is_departure(label) || !(is_logarithm || is_temperature(label) || fcast_is_reflectivity(label));
}

// Velocities and anomalies, whose sign matters.
static bool is_signed(const fcast_label *label, const double range[2], bool is_early) {
    return (is_early ? !fcast_is_reflectivity(label) && !is_temperature(label) : has_a_true_zero(label)) &&
           fmin(-range[0], range[1]) > 0.25 * (range[1] - range[0]);
}

bool fcast_has_long_tail(const fcast_label *label, const fcast_distribution *spread) {
    const double usual = fcast_distribution_at(spread, 0.5) - spread->min,
                 bulk = fcast_distribution_at(spread, 1 - LONG_TAIL) - spread->min;
    return spread->min >= 0 && !is_temperature(label) && usual > 0.15 * bulk && usual < 0.5 * bulk &&
           fcast_distribution_at(spread, 0.9997) - spread->min > 2 * bulk;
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

static bool wants_log(const fcast_scene *scene, const fcast_distribution *spread, const fcast_view *view) {
    const fcast_field_options *settings = fcast_scene_settings(scene);
    const bool is_value = !scene->solid || scene->solid->layer == FCAST_LAYER_VALUE;
    return is_value && scene->solid && spread->min > 0 && !(view->range[0] <= 0) && !(view->range[1] <= 0) &&
           ((settings && settings->transform == FCAST_TRANSFORM_LOG && spread->max > 10 * spread->min) ||
            fcast_distribution_at(spread, 0.99) > SKEWED * fcast_distribution_at(spread, 0.5));
}

// From the least positive value that is not rare.
static void positive_range(const fcast_distribution *spread, double range[2]) {
    size_t first = 0;
    while (first < spread->count && spread->sorted[first] <= 0)
        first++;
    const double skipped = (double)first / fmax((double)spread->count, 1);
    const double low = fcast_distribution_at(spread, skipped + 0.01 * (1 - skipped)),
                 high = fcast_distribution_at(spread, 0.9997);
    range[1] = high > 0 ? fcast_round_step(high) : 1;
    range[0] = fmin(fmax(low > 0 ? 1 / fcast_round_step(1 / low) : 0, 1e-8 * range[1]), range[1] / 2);
}

// Beside one given end, the other keeps its distance.
static void complete_range(const double automatic[2], bool logarithmic, double range[2]) {
    const double width = automatic[1] - automatic[0], ratio = automatic[1] / automatic[0];
    for (int end = 0; end < 2; end++)
        range[end] = logarithmic && range[end] <= 0 ? NAN : range[end];
    if (isnan(range[0]))
        range[0] = !(range[1] <= automatic[0]) ? automatic[0]
                   : logarithmic               ? range[1] / ratio
                                               : range[1] - fmax(width, 1e-6 * fabs(range[1]));
    if (isnan(range[1]))
        range[1] = range[0] < automatic[1] ? automatic[1]
                   : logarithmic           ? range[0] * ratio
                                           : range[0] + fmax(width, 1e-6 * fabs(range[0]));
}

// Returns whether the range is centred, for a diverging map.
static bool choose_linear_range(const fcast_label *label, const fcast_distribution *spread, bool is_early,
                                double range[2]) {
    robust_range(spread, 3e-4, range);
    if (!is_early && fcast_has_long_tail(label, spread)) // which would leave all the rest in one colour
        robust_range(spread, LONG_TAIL, range);
    const bool about_zero = is_signed(label, range, is_early);
    const bool about_median = is_early && is_temperature(label) && has_a_background(spread, range);
    const double step = fcast_round_step((range[1] - range[0]) / 100);
    if (about_zero || about_median)
        centre_range(about_zero ? 0 : step * round(fcast_distribution_at(spread, 0.5) / step), range);
    return about_zero || about_median;
}

static fcast_colormap choose_map(const fcast_scene *scene, const fcast_view *view, bool is_centred) {
    const fcast_label *label = fcast_shown_label(scene);
    if (scene->solid && scene->solid->layer != FCAST_LAYER_VALUE)
        return FCAST_VIRIDIS;
    if (is_centred)
        return FCAST_COOLWARM;
    if (fcast_is_reflectivity(label))
        return view->is_early ? FCAST_PLASMA : FCAST_RADAR;
    return is_temperature(label) ? FCAST_THERMAL : FCAST_VIRIDIS;
}

void fcast_choose_colors(const fcast_scene *scene, const fcast_distribution *spread, fcast_view *view) {
    const fcast_label *label = fcast_shown_label(scene);
    if (view->color_scale == FCAST_COLORS_AUTO)
        view->color_scale = wants_log(scene, spread, view) ? FCAST_COLORS_LOG : FCAST_COLORS_LINEAR;
    const bool logarithmic = view->color_scale == FCAST_COLORS_LOG;
    double range[2];
    if (logarithmic)
        positive_range(spread, range);
    const bool is_centred = !logarithmic && choose_linear_range(label, spread, view->is_early, range);
    if (view->colormap == FCAST_COLORMAP_AUTO)
        view->colormap = (int)choose_map(scene, view, is_centred);
    const bool is_radar = view->colormap == FCAST_RADAR && fcast_is_reflectivity(label) && !logarithmic;
    complete_range(is_radar && spread->max > STRONGEST_ECHO / 4 ? (double[]){WEAKEST_ECHO, STRONGEST_ECHO}
                                                                : range,
                   logarithmic, view->range);
    if (isnan(view->bands))
        view->bands = is_radar && fcast_is_flat(view) ? 14 : 0;
}

// ---- The scores ----

fcast_key fcast_score_key(const fcast_scene *scene) {
    const fcast_distribution *spread = &scene->scores->spread;
    fcast_key key = {.coloring.map = FCAST_PLASMA, .least = spread->min, .most = spread->max};
    switch (scene->recipe.point_color) {
    case FCAST_COLOR_SPACING:
        key.label = fcast_label_words("Sample spacing", fcast_distance_units(scene->subject->data.samples));
        robust_range(spread, 0.01, key.coloring.range);
        break;
    case FCAST_COLOR_DENSITY:
        key.label = fcast_label_words("Sample density", NULL);
        key.coloring.logarithmic = true;
        decades(spread, key.coloring.range);
        break;
    case FCAST_COLOR_RESIDUAL:
        key.label = fcast_label_words("Residual", fcast_scene_label(scene)->units);
        key.coloring.map = FCAST_COOLWARM;
        robust_range(spread, 0.01, key.coloring.range);
        centre_range(0, key.coloring.range);
        break;
    default:
        key.label = fcast_label_words("Outlier score", NULL);
        robust_range(spread, 0.001, key.coloring.range);
    }
    return key;
}
