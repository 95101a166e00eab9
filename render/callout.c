// The selected sample: lines to its neighbours, its search sphere, and a card with its numbers.
#include "render/annotations.h"
#include "render/choices.h"
#include "src/space/metric.h"

#include <math.h>

enum { SEGMENTS = 72, MAX_ROWS = 10 };

typedef struct card {
    int count;
    fcast_words names[MAX_ROWS], values[MAX_ROWS];
} card;

// Three great circles.
static void draw_sphere(const fcast_page *page, const float centre[3], const float radii[3], float width,
                        fcast_rgba color) {
    for (int axis = 0; axis < 3; axis++) {
        const int u = (axis + 1) % 3, v = (axis + 2) % 3;
        for (int i = 0; i < SEGMENTS; i++) {
            float ends[2][3];
            for (int end = 0; end < 2; end++) {
                const float angle = 2 * (float)M_PI * (float)(i + end) / SEGMENTS;
                ends[end][axis] = centre[axis];
                ends[end][u] = centre[u] + radii[u] * cosf(angle);
                ends[end][v] = centre[v] + radii[v] * sinf(angle);
            }
            fcast_draw_line(page, ends[0], ends[1], width, color);
        }
    }
}

// `extra` widens every stroke.
static void draw_marks(const fcast_page *page, const fcast_selection *selection, float extra,
                       fcast_rgba color) {
    const float *positions = page->scene->subject->positions, *centre = &positions[3 * selection->sample];
    if (!fcast_has_faces(page->view))
        draw_sphere(page, centre, selection->radii, 0.8f + extra, color);
    for (int i = 0; i < selection->count; i++) {
        const float *neighbor = &positions[3 * selection->neighbors[i]];
        fcast_draw_line(page, centre, neighbor, 1.3f + extra, color);
        fcast_draw_ring(page, neighbor, 3.5f, 1.3f + extra, color);
    }
    fcast_draw_ring(page, centre, 6.5f, 2 + extra, color);
}

static void add_row(card *rows, const char *name, fcast_words value) {
    rows->names[rows->count] = fcast_label_words(name, NULL);
    rows->values[rows->count++] = value;
}

static card card_of(const fcast_page *page, const fcast_selection *selection) {
    const fcast_scene *scene = page->scene;
    const fcast_samples *samples = scene->subject->data.samples;
    const size_t sample = selection->sample;
    card rows = {0};
    add_row(&rows, "Row", fcast_amount_words(page->view->select, 15, NULL));
    if (*selection->station[0].text && !page->view->is_early)
        add_row(&rows, selection->station[0].text, selection->station[1]);
    if (*selection->date.text && !page->view->is_early)
        add_row(&rows, "Date", fcast_label_words(selection->date.text, NULL));
    if (samples->variable_count > 0) {
        const fcast_column *variable = &samples->variables[0];
        add_row(&rows, variable->label.name,
                fcast_amount_words(variable->data[sample], 6, variable->label.units));
    }
    for (int axis = 0; axis < 3; axis++) {
        const fcast_column *column = &samples->axes[axis];
        add_row(&rows, column->label.name,
                fcast_amount_words(column->data[sample], 7,
                                   samples->geographic && axis < 2 ? "°" : column->label.units));
    }
    if (scene->scores)
        add_row(&rows, fcast_score_key(scene).label.text,
                fcast_amount_words(scene->scores->values[sample], 3, NULL));
    const fcast_field_options *settings = fcast_scene_settings(scene);
    const bool is_round = !settings || (settings->stretch[0] == 1 && settings->stretch[1] == 1);
    add_row(&rows, is_round ? "Search radius" : "Stretched radius",
            fcast_length_words(selection->reach, fcast_distance_units(samples)));
    return rows;
}

static void draw_card(const fcast_page *page, const card *rows) {
    const float scale = page->layout.scale, size = 12 * scale, pitch = 18 * scale, padding = 11 * scale;
    float names = 0, values = 0;
    for (int i = 0; i < rows->count; i++) {
        names = fmaxf(names, fcast_canvas_text_width(page->canvas, rows->names[i].text, size));
        values = fmaxf(values, fcast_canvas_text_width(page->canvas, rows->values[i].text, size));
    }
    // In the top right corner, clear of the colour bars and of a caption that runs that far.
    const fcast_view *view = page->view;
    const bool is_lowered =
        *view->title && !view->is_early &&
        (fcast_has_faces(view) || view->trust != FCAST_TRUST_NONE || page->scene->subject->period.count > 0);
    const float right = roundf(page->layout.width - 124 * scale),
                top = roundf((is_lowered ? 84.0f : 20.0f) * scale);
    const fcast_xy low = {roundf(right - names - values - 3.5f * padding), top};
    const fcast_xy high = {right, roundf(top + (float)rows->count * pitch + padding)};
    fcast_canvas_rectangle(page->canvas, low, high, fcast_with_alpha(page->inks.floor, 240));
    fcast_canvas_rectangle(page->canvas, low, (fcast_xy){low.x + 2.5f * scale, high.y}, page->inks.accent);
    for (int i = 0; i < rows->count; i++) {
        const float y = low.y + padding / 2 + ((float)i + 0.5f) * pitch;
        fcast_canvas_text(page->canvas, rows->names[i].text, (fcast_xy){low.x + 1.2f * padding, y},
                          &(fcast_type){size, page->inks.muted, {0, 0.5f}, 0});
        fcast_canvas_text(page->canvas, rows->values[i].text, (fcast_xy){high.x - padding, y},
                          &(fcast_type){size, page->inks.text, {1, 0.5f}, 0});
    }
}

void fcast_draw_selection(const fcast_page *page, const fcast_selection *selection) {
    // A halo keeps the marks legible over any colour.
    draw_marks(page, selection, 1.6f, fcast_with_alpha(page->inks.paper, 170));
    draw_marks(page, selection, 0, page->inks.accent);
    if (page->view->labels == FCAST_LABELS_NONE)
        return;
    const card rows = card_of(page, selection);
    draw_card(page, &rows);
}
