// The box: walls behind the data, and edges with ticks in the data's coordinates.
#include "render/annotations.h"
#include "render/scales.h"

#include <math.h>

// An edge along `axis`, from the corner `from`.
typedef struct edge {
    int axis;
    float from[3];
    int faces_in_front; // of its two: 1 on the box's outline
    bool visible;
    fcast_xy ends[2];
} edge;

// Whether the camera sees the outside of the face where `axis` is `side`.
static bool is_in_front(const fcast_page *page, int axis, float side) {
    const float *eye = page->lens.eye, size = fabsf(eye[0]) + fabsf(eye[1]) + fabsf(eye[2]);
    return (2 * side - 1) * (eye[axis] - side * eye[3]) > 1e-6f * size;
}

static edge edge_of(const fcast_page *page, int axis, int which) {
    edge made = {.axis = axis};
    for (int i = 0; i < 2; i++) {
        const int other = (axis + 1 + i) % 3;
        made.from[other] = (float)(which >> i & 1);
        made.faces_in_front += is_in_front(page, other, made.from[other]);
    }
    float to[3] = {made.from[0], made.from[1], made.from[2]};
    to[axis] = 1;
    made.visible = fcast_lens_line(&page->lens, made.from, to, made.ends);
    return made;
}

static float length_of(const edge *line) {
    return hypotf(line->ends[1].x - line->ends[0].x, line->ends[1].y - line->ends[0].y);
}

// The edge of the outline that carries an axis's ticks: the leftmost if it is upright, else the lowest.
static edge ticked_edge(const fcast_page *page, int axis) {
    edge best = {.axis = axis};
    float best_merit = -INFINITY;
    for (int which = 0; which < 4; which++) {
        const edge line = edge_of(page, axis, which);
        if (!line.visible || line.faces_in_front != 1)
            continue;
        const float x = line.ends[0].x + line.ends[1].x, y = line.ends[0].y + line.ends[1].y;
        const bool steep = fabsf(line.ends[1].x - line.ends[0].x) < 0.05f * length_of(&line);
        const float merit = axis == fcast_upright_axis(page->view) || steep ? -x : y;
        if (merit > best_merit) {
            best = line;
            best_merit = merit;
        }
    }
    return best;
}

// As many as have room along the edge.
static fcast_tick_list ticks_of(const fcast_page *page, const edge *line) {
    const fcast_box *box = &page->scene->subject->box;
    const int axis = line->axis;
    if (box->flat[axis])
        return (fcast_tick_list){0};
    // Samples seldom quite reach the round number that bounds them.
    const double slack = 0.003 * (box->max[axis] - box->min[axis]), low = box->min[axis] - slack,
                 high = box->max[axis] + slack;
    const fcast_scale scale = page->view->is_early ? FCAST_SCALE_PLAIN : fcast_scale_of(box, axis);
    const fcast_ticks rough = fcast_ticks_on(scale, low, high, 8);
    if (!line->visible || rough.count == 0 || length_of(line) < 1)
        return fcast_tick_list_of(rough);
    const fcast_words widest =
        fcast_axis_tick_words(box, axis, fmax(fabs(box->min[axis]), fabs(box->max[axis])), rough.step);
    const float width = fcast_canvas_text_width(page->canvas, widest.text, FCAST_TICK_SIZE) + 22;
    const float across = fabsf(line->ends[1].x - line->ends[0].x) / width,
                down = fabsf(line->ends[1].y - line->ends[0].y) / 26;
    const float intervals = fminf(fmaxf(across, down) / page->layout.scale, 10);
    return axis == 2 && page->lens.ruler.is_root
               ? fcast_ticks_down(box, &page->lens.ruler, intervals)
               : fcast_tick_list_of(fcast_ticks_on(scale, low, high, intervals));
}

// ---- Behind the data ----

static void fill_wall(const fcast_page *page, int axis, float side) {
    fcast_xy corners[4];
    for (int i = 0; i < 4; i++) {
        float corner[3];
        corner[axis] = side;
        corner[(axis + 1) % 3] = (float)(i == 1 || i == 2);
        corner[(axis + 2) % 3] = (float)(i >= 2);
        if (!fcast_lens_point(&page->lens, corner, &corners[i], NULL))
            return;
    }
    fcast_canvas_quad(page->canvas, corners,
                      axis == fcast_upright_axis(page->view) ? page->inks.floor : page->inks.wall);
}

// Rules the walls that an axis runs along, at its ticks.
static void rule_walls(const fcast_page *page, int axis) {
    const edge line = ticked_edge(page, axis);
    const fcast_tick_list ticks = ticks_of(page, &line);
    for (int face = 0; face < 4; face++) {
        const int normal = (axis + 1 + face / 2) % 3, along = 3 - axis - normal;
        float from[3], to[3];
        from[normal] = to[normal] = (float)(face % 2);
        from[along] = 0;
        to[along] = 1;
        for (int i = 0; i < ticks.count && !is_in_front(page, normal, from[normal]); i++) {
            from[axis] = to[axis] =
                (float)fcast_box_fraction(&page->scene->subject->box, axis, ticks.values[i]);
            fcast_draw_line(page, from, to, 0.7f, page->inks.rule);
        }
    }
}

static void draw_edges(const fcast_page *page, int faces_in_front, float width, fcast_rgba color) {
    for (int i = 0; i < 12; i++) {
        const edge line = edge_of(page, i / 4, i % 4);
        if (line.visible && line.faces_in_front == faces_in_front)
            fcast_canvas_line(page->canvas, line.ends[0], line.ends[1], width * page->layout.scale, color);
    }
}

void fcast_draw_backdrop(const fcast_page *page) {
    for (int face = 0; face < 6; face++)
        if (!is_in_front(page, face / 2, (float)(face % 2)))
            fill_wall(page, face / 2, (float)(face % 2));
    for (int axis = 0; axis < 3; axis++)
        rule_walls(page, axis);
    draw_edges(page, 0, 0.8f, fcast_with_alpha(page->inks.edge, 110));
}

// ---- In front of the data ----

static fcast_xy moved(fcast_xy at, fcast_xy direction, float distance) {
    return (fcast_xy){at.x + distance * direction.x, at.y + distance * direction.y};
}

// At right angles to the edge, away from the box.
static fcast_xy outward_of(const fcast_page *page, const edge *line) {
    const float length = length_of(line);
    const fcast_xy normal = {(line->ends[0].y - line->ends[1].y) / length,
                             (line->ends[1].x - line->ends[0].x) / length};
    fcast_xy centre;
    fcast_lens_point(&page->lens, (float[]){0.5f, 0.5f, 0.5f}, &centre, NULL);
    const bool inward = normal.x * (centre.x - line->ends[0].x) + normal.y * (centre.y - line->ends[0].y) > 0;
    return inward ? (fcast_xy){-normal.x, -normal.y} : normal;
}

// Returns how far from the edge the label reaches.
static float draw_tick(const fcast_page *page, const edge *line, double value, double step,
                       fcast_crowd *others) {
    const fcast_box *box = &page->scene->subject->box;
    const float scale = page->layout.scale;
    float point[3] = {line->from[0], line->from[1], line->from[2]};
    point[line->axis] = (float)fcast_box_fraction(box, line->axis, value);
    fcast_xy at;
    if (!fcast_lens_point(&page->lens, point, &at, NULL))
        return 0;
    const fcast_xy outward = outward_of(page, line);
    fcast_canvas_line(page->canvas, at, moved(at, outward, 4.5f * scale), 0.9f * scale, page->inks.edge);

    const fcast_words words = fcast_axis_tick_words(box, line->axis, value, step);
    const fcast_type type = {FCAST_TICK_SIZE * scale, page->inks.muted, {0.5f, 0.5f}, 0};
    const fcast_xy half = {fcast_canvas_text_width(page->canvas, words.text, type.size) / 2,
                           FCAST_CAP_HEIGHT * type.size / 2};
    const float depth = fabsf(outward.x) * half.x + fabsf(outward.y) * half.y;
    const fcast_xy centre = moved(at, outward, 8 * scale + depth);
    if (fcast_take_place(page, others, centre, half))
        fcast_canvas_text(page->canvas, words.text, centre, &type);
    return 8 * scale + 2 * depth;
}

static void draw_name(const fcast_page *page, const edge *line, float distance) {
    const fcast_words words = fcast_axis_name(&page->scene->subject->box, line->axis);
    // It runs from left to right, or upward where the edge is nearly upright.
    float angle = atan2f(line->ends[1].y - line->ends[0].y, line->ends[1].x - line->ends[0].x);
    angle = remainderf(angle + 0.25f, (float)M_PI) - 0.25f;
    const fcast_type type = {FCAST_NAME_SIZE * page->layout.scale, page->inks.text, {0.5f, 0.5f}, angle};
    fcast_xy middle = {(line->ends[0].x + line->ends[1].x) / 2, (line->ends[0].y + line->ends[1].y) / 2};
    // A name that is longer than the upright edge rises above it, clear of the next edge's ticks.
    if (line->axis == fcast_upright_axis(page->view) && !page->view->is_early)
        middle = moved(
            middle, (fcast_xy){cosf(angle), sinf(angle)},
            copysignf(
                fmaxf(fcast_canvas_text_width(page->canvas, words.text, type.size) - length_of(line), 0) / 2,
                -angle));
    fcast_canvas_text(page->canvas, words.text,
                      moved(middle, outward_of(page, line), distance + 1.2f * type.size), &type);
}

static void draw_scale(const fcast_page *page, int axis, fcast_crowd *others) {
    const fcast_box *box = &page->scene->subject->box;
    const edge line = ticked_edge(page, axis);
    if (!line.visible || box->flat[axis] || length_of(&line) < 14 * page->layout.scale)
        return;
    const fcast_tick_list ticks = ticks_of(page, &line);
    float distance = 0;
    for (int i = 0; i < ticks.count; i++)
        distance = fmaxf(distance, draw_tick(page, &line, ticks.values[i], ticks.step, others));
    draw_name(page, &line, distance);
}

void fcast_draw_axes(const fcast_page *page) {
    for (int i = 0; page->faces->count > 0 && i < 3; i++)
        fcast_draw_line(page, page->faces->ridges[i][0], page->faces->ridges[i][1], 0.9f, page->inks.edge);
    if (page->faces->count == 0)
        draw_edges(page, 2, 0.7f, fcast_with_alpha(page->inks.edge, 90));
    draw_edges(page, 1, 0.9f, page->inks.edge);
    fcast_crowd others = {0};
    for (int axis = 2; axis >= 0; axis--)
        draw_scale(page, axis, &others);
}
