// The automatic opacity of a volume.
#include "render/color_choices.h"

enum { KNOTS = 13 };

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
static fcast_curve rising_shape(const fcast_coloring *coloring, const fcast_distribution *spread) {
    static const double knots[][2] = {
        {-45, 0}, {-35, 0.015}, {-22, 0.07}, {-10, 0.35}, {0, 1}}; // dB from a core
    if (coloring->map != FCAST_RADAR)
        return (fcast_curve){6, {{0, 0}, {0.2, 0.003}, {0.45, 0.02}, {0.6, 0.06}, {0.72, 0.3}, {0.85, 1}}};
    const double core = fmin(fcast_distribution_at(spread, 0.999), 50);
    fcast_curve curve = {0};
    for (size_t i = 0; i < sizeof knots / sizeof *knots; i++)
        add_knot(&curve, fmin(fmax(fcast_coloring_fraction(coloring, core + knots[i][0]), 0), 1),
                 knots[i][1]);
    return curve;
}

// Only the highest values, as a shell around an ore body shows them.
static fcast_curve tail_shape(const fcast_coloring *coloring, const fcast_distribution *spread) {
    const double start =
        fmin(fmax(fcast_coloring_fraction(coloring, fcast_distribution_at(spread, 0.8)), 0), 0.9);
    fcast_curve curve = {0};
    add_knot(&curve, start, 0);
    add_knot(&curve, (start + 1) / 2, 0.35);
    add_knot(&curve, 1, 1);
    return curve;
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

static fcast_curve choose_shape(const fcast_scene *scene, const fcast_view *view,
                                const fcast_coloring *coloring, const float shares[KNOTS]) {
    const fcast_distribution *spread = &scene->solid->spread;
    if (fcast_is_reflectivity(fcast_shown_label(scene)))
        return rising_shape(coloring, spread);
    if (fcast_shows_swarms(scene, view))
        return (fcast_curve){2, {{0, 1}, {1, 1}}};
    if (!view->is_early && fcast_has_long_tail(fcast_shown_label(scene), spread))
        return tail_shape(coloring, spread);
    const double low = fcast_coloring_fraction(coloring, fcast_distribution_at(spread, 0.2));
    const double high = fcast_coloring_fraction(coloring, fcast_distribution_at(spread, 0.8));
    if (high - low < 0.12 && low >= 0 && high <= 1 &&
        fcast_coloring_fraction(coloring, spread->max) - fcast_coloring_fraction(coloring, spread->min) >
            0.25)
        return valley_shape(low > 0.1 ? low - 0.01 : 0, high < 0.9 ? high + 0.01 : 1);
    return rarity_shape(shares);
}

// The shape, made as dense as lets a typical ray still see well into the data.
void fcast_choose_opacity(const fcast_scene *scene, fcast_view *view) {
    float shares[KNOTS];
    const fcast_distribution *spread = &scene->solid->spread;
    const fcast_coloring coloring = fcast_coloring_of(view);
    fcast_distribution_histogram(spread, &coloring, KNOTS, shares);
    fcast_curve curve = choose_shape(scene, view, &coloring, shares);
    double mean = 1e-9, most = 1e-9;
    for (int i = 0; i < KNOTS; i++)
        mean += shares[i] * fcast_curve_at(&curve, (double)i / (KNOTS - 1));
    for (int i = 0; i < curve.count; i++)
        most = fmax(most, curve.knots[i][1]);
    const size_t *size = scene->solid->shown.grid.size;
    const double filled = (double)spread->total / ((double)size[0] * (double)size[1] * (double)size[2]);
    const double wanted = 0.1 / (mean * sqrt(filled) + 1e-9), scale = fmin(wanted, 1 / most);
    for (int i = 0; i < curve.count; i++)
        curve.knots[i][1] = round(1e4 * scale * curve.knots[i][1]) / 1e4;
    // Small features need more than the usual extinction to be seen at all.
    const double extinction =
        fcast_is_reflectivity(fcast_shown_label(scene)) ? 150 : fmin(fmax(5 * wanted / scale, 20), 60);
    view->extinction = fcast_or_else(view->extinction, round(extinction));
    view->opacity = view->opacity.count > 0 ? view->opacity : curve;
}
