#include "render/coloring.h"

#include "render/ticks.h"

fcast_coloring fcast_coloring_of(const fcast_view *view) {
    fcast_coloring coloring = {.map = (fcast_colormap)view->colormap,
                               .range = {view->range[0], view->range[1]},
                               .logarithmic = view->color_scale == FCAST_COLORS_LOG,
                               .reversed = view->color_order != 0};
    coloring.bands = fcast_levels_in(&coloring, view->bands);
    return coloring;
}

static void add_level(const fcast_coloring *coloring, double value, fcast_levels *levels) {
    const double fraction = fcast_coloring_fraction(coloring, value);
    if (fraction > 1e-6 && fraction < 1 - 1e-6 && levels->count <= FCAST_MAX_LEVELS)
        levels->values[levels->count++] = value;
}

// 1, 2 and 5 in each decade where there is room, then 1 and 3, and then whole decades.
static fcast_levels decades_in(const fcast_coloring *coloring, double parts) {
    static const double leads[][3] = {{1}, {1, 3}, {1, 2, 5}};
    const double low = log10(coloring->range[0]), high = log10(coloring->range[1]);
    const int each = (int)fmin(fmax(parts / (high - low), 1), 3), stride = (int)ceil((high - low) / parts);
    fcast_levels levels = {0};
    for (int decade = stride * (int)floor(low / stride); decade <= high; decade += stride)
        for (int i = 0; i < each; i++)
            add_level(coloring, leads[each - 1][i] * pow(10, decade), &levels);
    return levels;
}

fcast_levels fcast_levels_in(const fcast_coloring *coloring, double parts) {
    if (!(parts >= 1))
        return (fcast_levels){0};
    if (coloring->logarithmic && coloring->range[1] > 8 * coloring->range[0])
        return decades_in(coloring, parts);
    const fcast_ticks ticks = fcast_ticks_between(coloring->range[0], coloring->range[1], parts);
    fcast_levels levels = {.step = ticks.step};
    for (int i = 0; i < ticks.count; i++)
        add_level(coloring, fcast_tick(&ticks, i), &levels);
    return levels;
}

double fcast_coloring_fraction(const fcast_coloring *coloring, double value) {
    const bool logarithmic = coloring->logarithmic;
    const double low = fcast_scaled(logarithmic, coloring->range[0]);
    return (fcast_scaled(logarithmic, value) - low) / (fcast_scaled(logarithmic, coloring->range[1]) - low);
}

static double middle_of_band(const fcast_coloring *coloring, double fraction) {
    double below = 0;
    for (int i = 0; i < coloring->bands.count; i++) {
        const double above = fcast_coloring_fraction(coloring, coloring->bands.values[i]);
        if (fraction < above)
            return (below + above) / 2;
        below = above;
    }
    return (below + 1) / 2;
}

const uint8_t *fcast_color_at(const fcast_coloring *coloring, const fcast_palette *palette, double fraction) {
    if (coloring->bands.count > 0)
        fraction = middle_of_band(coloring, fraction);
    return fcast_palette_at(palette, coloring->reversed ? 1 - fraction : fraction);
}

double fcast_contour_step(const fcast_view *view) {
    const bool logarithmic = view->color_scale == FCAST_COLORS_LOG;
    return fcast_round_step(
        (fcast_scaled(logarithmic, view->range[1]) - fcast_scaled(logarithmic, view->range[0])) /
        view->contours);
}
