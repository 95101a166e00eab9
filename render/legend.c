// The heading and the colour bars.
#include "render/annotations.h"
#include "render/choices.h"
#include "src/base/number.h"
#include "src/model/field.h"
#include "src/space/metric.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>

#define MARGIN 28.0f
#define BAR_WIDTH 13.0f

// ---- The heading ----

static fcast_words title_of(const fcast_page *page) {
    const fcast_samples *samples = page->scene->subject->data.samples;
    const fcast_label *label = fcast_scene_label(page->scene);
    const char *given = page->view->title,
               *name = label->long_name && *label->long_name ? label->long_name : label->standard_name;
    fcast_words words;
    if (strcmp(given, "auto") != 0 || (samples && samples->variable_count == 0)) {
        snprintf(words.text, sizeof words.text, "%s",
                 strcmp(given, "auto") != 0 ? given : page->scene->title);
        return words;
    }
    snprintf(words.text, sizeof words.text, "%s", name ? name : label->name);
    for (char *at = words.text; name && (at = strchr(at, '_'));)
        *at = ' ';
    if (name && islower((unsigned char)words.text[0]) && islower((unsigned char)words.text[1]))
        words.text[0] = (char)toupper(words.text[0]);
    return words;
}

static void add_fact(fcast_words *facts, const char *first, const char *second) {
    const size_t used = strlen(facts->text);
    snprintf(facts->text + used, sizeof facts->text - used, "%s%.100s%.100s", used ? "   ·   " : "", first,
             second);
}

static void add_method(const fcast_scene *scene, const fcast_field_options *settings, fcast_words *facts) {
    char name[32], reach[300] = "";
    snprintf(name, sizeof name, "%s", fcast_method_name(settings->method));
    name[0] = (char)toupper(name[0]);
    if (settings->by_beam == FCAST_ON)
        snprintf(name, sizeof name, "By beam");
    else if (settings->neighbors > 0)
        snprintf(reach, sizeof reach, ", %d neighbours", settings->neighbors);
    else if (settings->radius > 0)
        snprintf(
            reach, sizeof reach, ", radius %s",
            fcast_length_words(settings->radius, fcast_distance_units(scene->subject->data.samples)).text);
    add_fact(facts, name, reach);
}

// What a reader needs in order to judge the picture.
static fcast_words facts_of(const fcast_page *page) {
    const fcast_scene *scene = page->scene;
    const fcast_view *view = page->view;
    const fcast_subject *subject = scene->subject;
    fcast_words facts = {""};
    char text[128];
    if (subject->count > 0) {
        add_fact(&facts, fcast_count_words(subject->count).text,
                 subject->count == 1 ? " sample" : " samples");
        if (subject->outside > 0)
            add_fact(&facts, fcast_count_words(subject->outside).text, " outside the box");
    } else {
        const size_t *size = subject->data.volume.grid.size;
        snprintf(text, sizeof text, "%zu × %zu × %zu", size[0], size[1], size[2]);
        add_fact(&facts, text, " nodes");
    }
    if (view->mode != FCAST_MODE_NONE && fcast_scene_settings(scene))
        add_method(scene, fcast_scene_settings(scene), &facts);
    const char *units = fcast_scene_label(scene)->units;
    if (view->mode == FCAST_MODE_VOLUME && view->contours > 0)
        add_fact(&facts, "surfaces every ", fcast_amount_words(fcast_contour_step(view), 6, units).text);
    if (view->mode == FCAST_MODE_ISOSURFACE)
        add_fact(&facts, "surface at ", fcast_amount_words(view->iso, 6, units).text);
    if (view->mode == FCAST_MODE_MAXIMUM)
        add_fact(&facts, "greatest value along each ray", "");
    if (view->mode != FCAST_MODE_NONE && isfinite(view->fade))
        add_fact(&facts, "faded far from samples", "");
    if (view->exaggeration != 1 && subject->box.to_scale && !subject->box.flat[2])
        add_fact(&facts, "vertical scale × ", fcast_amount_words(view->exaggeration, 3, NULL).text);
    return facts;
}

// Shrinks the text to the page's width, on a patch of paper for when the data has been moved under it.
static void draw_heading_line(const fcast_page *page, const char *text, float top, float size,
                              fcast_rgba color) {
    const float scale = page->layout.scale, room = page->layout.width - 2 * MARGIN * scale;
    fcast_type type = {size * scale, color, {0, 0}, 0};
    const float width = fcast_canvas_text_width(page->canvas, text, type.size);
    type.size *= fminf(room / width, 1);
    const fcast_xy at = {MARGIN * scale, top * scale};
    fcast_canvas_rectangle(
        page->canvas, (fcast_xy){at.x - 8 * scale, at.y - 6 * scale},
        (fcast_xy){at.x + fminf(width, room) + 8 * scale, at.y + (FCAST_CAP_HEIGHT * size + 6) * scale},
        fcast_with_alpha(page->inks.paper, 200));
    fcast_canvas_text(page->canvas, text, at, &type);
}

// ---- Colour bars ----

typedef struct bar {
    fcast_coloring coloring;
    float left, right, top, bottom;
} bar;

static float height_at(const bar *at, double fraction) {
    return at->bottom + (float)fraction * (at->top - at->bottom);
}

// An end is pointed where values lie beyond it.
static void fill_bar(const fcast_page *page, const bar *at) {
    const fcast_palette palette = fcast_palette_of(at->coloring.map);
    for (int i = 0; i < FCAST_PALETTE_SIZE; i++)
        fcast_canvas_rectangle(page->canvas,
                               (fcast_xy){at->left, height_at(at, (i + 1.0) / FCAST_PALETTE_SIZE)},
                               (fcast_xy){at->right, height_at(at, (double)i / FCAST_PALETTE_SIZE)},
                               fcast_rgba_of(palette.colors[i]));
    const double beyond[2] = {-fcast_coloring_fraction(&at->coloring, at->coloring.spread->min),
                              fcast_coloring_fraction(&at->coloring, at->coloring.spread->max) - 1};
    for (int end = 0; end < 2; end++) {
        if (beyond[end] < 1e-3)
            continue;
        const float y = height_at(at, end), width = at->right - at->left;
        const fcast_xy tip = {at->left + width / 2, end ? y - 0.8f * width : y + 0.8f * width};
        const fcast_xy corners[4] = {{at->left + 0.5f, y}, {at->right - 0.5f, y}, tip, tip};
        const fcast_rgba color = fcast_rgba_of(fcast_palette_at(&palette, end));
        fcast_canvas_quad(page->canvas, corners, color);
        fcast_canvas_line(page->canvas, corners[0], tip, 1, color);
        fcast_canvas_line(page->canvas, corners[1], tip, 1, color);
    }
}

// Returns the width of the widest label.
static float draw_bar_ticks(const fcast_page *page, const bar *at) {
    const float scale = page->layout.scale;
    const bool logarithmic = at->coloring.logarithmic;
    const double *range = at->coloring.range, room = (at->bottom - at->top) / (30 * scale);
    const double decades = logarithmic ? log10(range[1] / range[0]) : 0;
    const fcast_ticks ticks =
        logarithmic ? fcast_ticks_between(log10(range[0]), log10(range[1]), fmin(room, round(decades)))
                    : fcast_ticks_between(range[0], range[1], room);
    const fcast_type type = {12 * scale, page->inks.muted, {0, 0.5f}, 0};
    float widest = 0;
    for (int i = 0; i < ticks.count; i++) {
        const double value = logarithmic ? pow(10, fcast_tick(&ticks, i)) : fcast_tick(&ticks, i);
        const float y = height_at(at, fcast_coloring_fraction(&at->coloring, value));
        const fcast_words words =
            fcast_tick_words(value, logarithmic ? value : ticks.step, FCAST_SCALE_PLAIN);
        fcast_canvas_line(page->canvas, (fcast_xy){at->right, y}, (fcast_xy){at->right + 4 * scale, y},
                          0.9f * scale, page->inks.edge);
        fcast_canvas_text(page->canvas, words.text, (fcast_xy){at->right + 8 * scale, y}, &type);
        widest = fmaxf(widest, fcast_canvas_text_width(page->canvas, words.text, type.size));
    }
    return widest;
}

// Bar `index` of `count`, which stand one above the other.
static void draw_bar(const fcast_page *page, const fcast_coloring *coloring, int index, int count) {
    const fcast_page_layout *layout = &page->layout;
    const float scale = layout->scale, slot = (layout->high.y - layout->low.y) / (float)count;
    const float middle = layout->low.y + ((float)index + 0.5f) * slot,
                half = fminf(0.36f * slot, 165 * scale);
    const float left = roundf(layout->width - 108 * scale);
    const bar at = {*coloring, left, left + roundf(BAR_WIDTH * scale), roundf(middle - half),
                    roundf(middle + half)};
    fcast_canvas_rectangle(page->canvas, (fcast_xy){left - 10 * scale, at.top - 20 * scale},
                           (fcast_xy){layout->width - 8 * scale, at.bottom + 20 * scale},
                           fcast_with_alpha(page->inks.paper, 200));
    fill_bar(page, &at);
    const float widest = draw_bar_ticks(page, &at);
    fcast_type type = {13 * scale, page->inks.text, {0.5f, 0}, (float)-M_PI_2};
    type.size *= fminf(slot / fcast_canvas_text_width(page->canvas, coloring->label.text, type.size), 1);
    fcast_canvas_text(page->canvas, coloring->label.text,
                      (fcast_xy){fminf(at.right + 20 * scale + widest, layout->width - 16 * scale), middle},
                      &type);
}

void fcast_draw_legend(const fcast_page *page) {
    const fcast_view *view = page->view;
    const bool points = view->points != FCAST_POINTS_NONE;
    const bool values = view->mode != FCAST_MODE_NONE || (points && view->point_color == FCAST_COLOR_VALUE);
    const bool scores = points && fcast_color_is_diagnostic(view->point_color);
    if (values) {
        const fcast_coloring coloring = fcast_value_coloring(view, page->scene);
        draw_bar(page, &coloring, 0, 1 + scores);
    }
    if (scores) {
        const fcast_coloring coloring = fcast_score_coloring(page->scene);
        draw_bar(page, &coloring, values, 1 + values);
    }
    if (*view->title) {
        draw_heading_line(page, title_of(page).text, MARGIN, 19, page->inks.text);
        draw_heading_line(page, facts_of(page).text, MARGIN + 26, 12, page->inks.muted);
    }
}
