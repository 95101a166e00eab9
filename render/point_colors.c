#include "render/point_colors.h"

#include "render/color_choices.h"

fcast_point_colors fcast_point_colors_of(const fcast_scene *scene, const fcast_view *view) {
    const bool pale = view->points == FCAST_POINTS_SPLATS || view->theme == FCAST_THEME_DARK;
    fcast_point_colors brush = {.plain = {pale ? 214 : 58, pale ? 206 : 64, pale ? 194 : 76}};
    if (view->point_color == FCAST_COLOR_RGB)
        brush.rgb = scene->subject->data.rgb;
    if (view->point_color == FCAST_COLOR_RGB || view->point_color == FCAST_COLOR_PLAIN)
        return brush;
    const bool scored = scene->scores && fcast_color_is_diagnostic(view->point_color);
    brush.numbers = scored ? scene->scores->values : scene->subject->values;
    brush.coloring = scored ? fcast_score_key(scene).coloring : fcast_coloring_of(view);
    brush.palette = fcast_palette_of(brush.coloring.map);
    return brush;
}

const uint8_t *fcast_point_color_of(const fcast_point_colors *brush, size_t sample) {
    if (brush->numbers && !isnan(brush->numbers[sample]))
        return fcast_color_at(&brush->coloring, &brush->palette,
                              fcast_coloring_fraction(&brush->coloring, brush->numbers[sample]));
    return brush->rgb ? &brush->rgb[3 * sample] : brush->plain;
}
