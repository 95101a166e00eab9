// The colour bars.
#include "render/annotations.h"
#include "render/choices.h"

#define BAR_WIDTH 13.0f

typedef struct bar {
    fcast_key key;
    float left, right, top, bottom;
} bar;

static float height_at(const bar *at, double fraction) {
    return at->bottom + (float)fraction * (at->top - at->bottom);
}

// An end is pointed where values lie beyond it.
static void fill_bar(const fcast_page *page, const bar *at) {
    const fcast_coloring *coloring = &at->key.coloring;
    const fcast_palette palette = fcast_palette_of(coloring->map);
    for (int i = 0; i < FCAST_PALETTE_SIZE; i++)
        fcast_canvas_rectangle(
            page->canvas, (fcast_xy){at->left, height_at(at, (i + 1.0) / FCAST_PALETTE_SIZE)},
            (fcast_xy){at->right, height_at(at, (double)i / FCAST_PALETTE_SIZE)},
            fcast_rgba_of(fcast_color_at(coloring, &palette, i / (FCAST_PALETTE_SIZE - 1.0))));
    const double beyond[2] = {-fcast_coloring_fraction(coloring, at->key.least),
                              fcast_coloring_fraction(coloring, at->key.most) - 1};
    for (int end = 0; end < 2; end++) {
        if (beyond[end] < 1e-3)
            continue;
        const float y = height_at(at, end), width = at->right - at->left;
        const fcast_xy tip = {at->left + width / 2, end ? y - 0.8f * width : y + 0.8f * width};
        const fcast_xy corners[4] = {{at->left + 0.5f, y}, {at->right - 0.5f, y}, tip, tip};
        const fcast_rgba color = fcast_rgba_of(fcast_color_at(coloring, &palette, end));
        fcast_canvas_quad(page->canvas, corners, color);
        fcast_canvas_line(page->canvas, corners[0], tip, 1, color);
        fcast_canvas_line(page->canvas, corners[1], tip, 1, color);
    }
}

// With the ends of the range, where those are round.
static fcast_levels ticks_of(fcast_coloring coloring, double room) {
    const double margin = coloring.logarithmic ? 0 : 2e-6 * (coloring.range[1] - coloring.range[0]);
    const double factor = coloring.logarithmic ? pow(coloring.range[1] / coloring.range[0], 2e-6) : 1;
    coloring.range[0] = coloring.range[0] / factor - margin;
    coloring.range[1] = coloring.range[1] * factor + margin;
    return fcast_levels_in(&coloring, fmax(room, 1) * (1 + 1e-5));
}

// Returns the width of the widest label.
static float draw_bar_ticks(const fcast_page *page, const bar *at) {
    const float scale = page->layout.scale;
    const fcast_levels ticks = ticks_of(at->key.coloring, (at->bottom - at->top) / (30 * scale));
    const fcast_type type = {12 * scale, page->inks.muted, {0, 0.5f}, 0};
    float widest = 0;
    for (int i = 0; i < ticks.count; i++) {
        const double value = ticks.values[i];
        const float y = height_at(at, fcast_coloring_fraction(&at->key.coloring, value));
        const fcast_words words =
            fcast_tick_words(value, ticks.step > 0 ? ticks.step : value, FCAST_SCALE_PLAIN);
        fcast_canvas_line(page->canvas, (fcast_xy){at->right, y}, (fcast_xy){at->right + 4 * scale, y},
                          0.9f * scale, page->inks.edge);
        fcast_canvas_text(page->canvas, words.text, (fcast_xy){at->right + 8 * scale, y}, &type);
        widest = fmaxf(widest, fcast_canvas_text_width(page->canvas, words.text, type.size));
    }
    return widest;
}

// Bar `index` of `count`, which stand one above the other.
static void draw_bar(const fcast_page *page, const fcast_key *key, int index, int count) {
    const fcast_page_layout *layout = &page->layout;
    const float scale = layout->scale, slot = (layout->high.y - layout->low.y) / (float)count;
    const float middle = layout->low.y + ((float)index + 0.5f) * slot,
                half = fminf(0.36f * slot, 165 * scale);
    const float left = roundf(layout->width - 108 * scale);
    const bar at = {*key, left, left + roundf(BAR_WIDTH * scale), roundf(middle - half),
                    roundf(middle + half)};
    fcast_canvas_rectangle(page->canvas, (fcast_xy){left - 10 * scale, at.top - 20 * scale},
                           (fcast_xy){layout->width - 8 * scale, at.bottom + 20 * scale},
                           fcast_with_alpha(page->inks.paper, 200));
    fill_bar(page, &at);
    const float widest = draw_bar_ticks(page, &at);
    fcast_type type = {13 * scale, page->inks.text, {0.5f, 0}, (float)-M_PI_2};
    type.size *= fminf(slot / fcast_canvas_text_width(page->canvas, key->label.text, type.size), 1);
    fcast_canvas_text(page->canvas, key->label.text,
                      (fcast_xy){fminf(at.right + 20 * scale + widest, layout->width - 16 * scale), middle},
                      &type);
}

void fcast_draw_legend(const fcast_page *page) {
    const fcast_view *view = page->view;
    const bool points = view->points != FCAST_POINTS_NONE;
    const bool values = view->mode != FCAST_MODE_NONE || (points && view->point_color == FCAST_COLOR_VALUE);
    const bool scores = points && fcast_color_is_diagnostic(view->point_color);
    if (values) {
        const fcast_key key = fcast_value_key(view, page->scene);
        draw_bar(page, &key, 0, 1 + scores);
    }
    if (scores) {
        const fcast_key key = fcast_score_key(page->scene);
        draw_bar(page, &key, values, 1 + values);
    }
}
