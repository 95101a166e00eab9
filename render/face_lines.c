// What is drawn on a face in lines and type: labelled contours, the coast or the floor, and the samples.
#include "render/annotations.h"
#include "render/point_colors.h"

// In the layout's units.
#define LEAST_LINE 22.0f // a shorter contour is noise
#define LEAST_LABELLED 90.0f
#define LABEL_SIZE 10.0f
#define LEAST_STEP 2.0f // between the points that are drawn

typedef struct stroke {
    const fcast_page *page;
    const fcast_quad *quad;
    const fcast_xy *points;
    size_t count;
    float width;
    fcast_rgba color;
    size_t gap[2]; // the points between which a label stands
} stroke;

static fcast_xy pixel_of(const stroke *line, size_t i) {
    return fcast_quad_pixel(line->quad, line->points[i]);
}

static float distance_between(fcast_xy a, fcast_xy b) {
    return sqrtf((b.x - a.x) * (b.x - a.x) + (b.y - a.y) * (b.y - a.y));
}

static float length_of(const stroke *line, size_t first, size_t last) {
    float length = 0;
    for (size_t i = first; i < last; i += 2)
        length += distance_between(pixel_of(line, i), pixel_of(line, i + 2 < last ? i + 2 : last));
    return length;
}

static void draw_run(const stroke *line, size_t first, size_t last) {
    const float scale = line->page->layout.scale;
    fcast_xy from = pixel_of(line, first);
    for (size_t i = first + 1; i <= last; i++) {
        const fcast_xy to = pixel_of(line, i);
        if (i < last && distance_between(from, to) < LEAST_STEP * scale)
            continue;
        fcast_canvas_line(line->page->canvas, from, to, line->width * scale, line->color);
        from = to;
    }
}

// ---- Labels ----

// Whether the label fits a straight stretch from this point on, clear of the face's edges and of other
// labels.
static bool try_label(stroke *line, size_t first, const char *text, fcast_crowd *labels) {
    const fcast_page *page = line->page;
    const float size = LABEL_SIZE * page->layout.scale,
                width = fcast_canvas_text_width(page->canvas, text, size) + 0.6f * size;
    const fcast_xy from = pixel_of(line, first);
    size_t last = first;
    while (last + 1 < line->count && distance_between(from, pixel_of(line, last)) < width)
        last++;
    const fcast_xy to = pixel_of(line, last), centre = {(from.x + to.x) / 2, (from.y + to.y) / 2};
    if (!(distance_between(from, to) >= width) ||
        length_of(line, first, last) > 1.12f * distance_between(from, to))
        return false;
    const fcast_xy half = {fabsf(to.x - from.x) / 2 + 0.4f * size, fabsf(to.y - from.y) / 2 + 0.4f * size};
    for (int i = 0; i < 4; i++)
        if (!fcast_is_on_face(
                fcast_quad_place(line->quad, (fcast_xy){centre.x + (i & 1 ? half.x : -half.x),
                                                        centre.y + (i & 2 ? half.y : -half.y)})))
            return false;
    if (!fcast_take_place(page, labels, centre, (fcast_xy){half.x + 0.6f * size, half.y}))
        return false;
    const float angle = remainderf(atan2f(to.y - from.y, to.x - from.x), (float)M_PI);
    fcast_canvas_text(page->canvas, text, centre,
                      &(fcast_type){size, fcast_with_alpha(line->color, 240), {0.5f, 0.5f}, angle});
    line->gap[0] = first;
    line->gap[1] = last;
    return true;
}

// From the middle outward.
static void label(stroke *line, const char *text, fcast_crowd *labels) {
    for (int i = 0; i < 15; i++) {
        const int away = (i + 1) / 2 * (i % 2 ? 1 : -1);
        if (try_label(line, (size_t)((double)line->count * (0.48 + 0.06 * away)), text, labels))
            return;
    }
}

// ---- Lines ----

static fcast_rgba ink_on(const uint8_t color[4]) {
    return 0.3 * color[0] + 0.6 * color[1] + 0.1 * color[2] < 105 ? 0xffffff90 : 0x10141c90;
}

static void draw_contours(const fcast_page *page, const fcast_quad *quad, const fcast_sheet *sheet,
                          fcast_crowd *labels) {
    const fcast_coloring coloring = fcast_coloring_of(page->view);
    const fcast_palette palette = fcast_palette_of(coloring.map);
    for (size_t i = 0; i < sheet->contours.count; i++) {
        const fcast_line *item = &sheet->contours.items[i];
        const double value = sheet->levels.values[item->tag];
        stroke line = {page,
                       quad,
                       &sheet->contours.points[item->first],
                       item->count,
                       0.65f,
                       ink_on(fcast_color_at(&coloring, &palette, fcast_coloring_fraction(&coloring, value))),
                       {0, 0}};
        const float length = length_of(&line, 0, line.count - 1) / page->layout.scale;
        const bool is_loop = distance_between(line.points[0], line.points[line.count - 1]) == 0;
        if (is_loop && length < LEAST_LINE)
            continue;
        if (length >= LEAST_LABELLED && page->view->labels != FCAST_LABELS_NONE)
            label(&line,
                  fcast_tick_words(value, sheet->levels.step > 0 ? sheet->levels.step : value,
                                   FCAST_SCALE_PLAIN)
                      .text,
                  labels);
        draw_run(&line, 0, line.gap[0]);
        draw_run(&line, line.gap[1], line.count - 1);
    }
}

void fcast_draw_face_lines(const fcast_page *page, const fcast_quad *quad, const fcast_sheet *sheet,
                           fcast_crowd *labels) {
    draw_contours(page, quad, sheet, labels);
    for (size_t i = 0; i < sheet->outlines.count; i++) {
        const fcast_line *item = &sheet->outlines.items[i];
        const stroke line = {
            page, quad, &sheet->outlines.points[item->first], item->count, 0.7f, page->inks.coast, {0, 0}};
        draw_run(&line, 0, line.count - 1);
    }
    static const fcast_xy corners[] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}};
    if (quad->is_cut || (fcast_is_flat(page->view) && page->view->labels != FCAST_LABELS_NONE))
        draw_run(
            &(stroke){page, quad, corners, 5, 0.9f, quad->is_cut ? page->inks.text : page->inks.edge, {0, 0}},
            0, 4);
}

// ---- Samples ----

void fcast_draw_marks(const fcast_page *page, const fcast_quad *quad, const fcast_face_marks *marks) {
    const fcast_view *view = page->view;
    const bool is_plain = view->point_color == FCAST_COLOR_PLAIN;
    const float scale = page->layout.scale;
    const float size = fcast_mark_diameter(view, marks);
    const fcast_point_colors colors = fcast_point_colors_of(page->scene, view);
    const fcast_rgba dark = 0x10141c00 | (!is_plain || marks->count < 2000 ? 235U
                                          : marks->count < 10000           ? 150U
                                                                           : 70U);
    for (size_t i = 0; i < marks->count; i++) {
        const fcast_xy at = fcast_quad_pixel(quad, marks->items[i].at);
        const uint8_t *color = fcast_point_color_of(&colors, marks->items[i].sample);
        if (size > 2.4f * scale)
            fcast_canvas_ring(page->canvas, at, 0, size + 1.3f * scale, is_plain ? 0xffffffc0 : dark);
        fcast_canvas_ring(page->canvas, at, 0, size,
                          is_plain ? dark : fcast_rgba_of((uint8_t[]){color[0], color[1], color[2], 255}));
    }
}
