// The box: walls behind the data, and edges with ticks in the data's coordinates.
#include "render/annotations.h"
#include "render/ticks.h"

#include <math.h>

#define TICK_SIZE 12.0f
#define NAME_SIZE 13.0f
enum { MAX_LABELS = 48 };

// An edge along `axis`, from the corner `from`.
typedef struct edge {
    int axis;
    float from[3];
    int faces_in_front; // of its two: 1 on the box's outline
    bool visible;
    fcast_xy ends[2];
} edge;

// The rectangles of the labels so far, which later ones keep out of.
typedef struct crowd {
    int count;
    fcast_xy low[MAX_LABELS], high[MAX_LABELS];
} crowd;

void fcast_draw_line(const fcast_page *page, const float from[3], const float to[3], float width,
                     fcast_rgba color) {
    fcast_xy ends[2];
    if (fcast_lens_line(&page->lens, from, to, ends))
        fcast_canvas_line(page->canvas, ends[0], ends[1], width * page->layout.scale, color);
}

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

static fcast_scale scale_of(const fcast_box *box, int axis) {
    if (!box->geographic || axis == 2)
        return FCAST_SCALE_PLAIN;
    return axis == 0 ? FCAST_SCALE_LONGITUDE : FCAST_SCALE_LATITUDE;
}

// Long distances in metres are written in kilometres.
static double unit_of(const fcast_box *box, int axis) {
    const bool in_metres = strcmp(fcast_unit_words(box->labels[axis]->units).text, "m") == 0;
    return in_metres && box->max[axis] - box->min[axis] >= 8000 ? 1000 : 1;
}

static fcast_words tick_words(const fcast_box *box, int axis, double value, double step) {
    return fcast_tick_words(value / unit_of(box, axis), step / unit_of(box, axis), scale_of(box, axis));
}

// As many as have room along the edge.
static fcast_ticks ticks_of(const fcast_page *page, const edge *line) {
    const fcast_box *box = &page->scene->subject->box;
    const int axis = line->axis;
    if (box->flat[axis])
        return (fcast_ticks){0};
    // Samples seldom quite reach the round number that bounds them.
    const double slack = 0.003 * (box->max[axis] - box->min[axis]), low = box->min[axis] - slack,
                 high = box->max[axis] + slack;
    const fcast_ticks rough = fcast_ticks_between(low, high, 8);
    if (!line->visible || rough.count == 0 || length_of(line) < 1)
        return rough;
    const fcast_words widest =
        tick_words(box, axis, fmax(fabs(box->min[axis]), fabs(box->max[axis])), rough.step);
    const float width = fcast_canvas_text_width(page->canvas, widest.text, TICK_SIZE) + 22;
    const float across = fabsf(line->ends[1].x - line->ends[0].x) / width,
                down = fabsf(line->ends[1].y - line->ends[0].y) / 26;
    return fcast_ticks_between(low, high, fminf(fmaxf(across, down) / page->layout.scale, 10));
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
    const fcast_ticks ticks = ticks_of(page, &line);
    for (int face = 0; face < 4; face++) {
        const int normal = (axis + 1 + face / 2) % 3, along = 3 - axis - normal;
        float from[3], to[3];
        from[normal] = to[normal] = (float)(face % 2);
        from[along] = 0;
        to[along] = 1;
        for (int i = 0; i < ticks.count && !is_in_front(page, normal, from[normal]); i++) {
            from[axis] = to[axis] =
                (float)fcast_box_fraction(&page->scene->subject->box, axis, fcast_tick(&ticks, i));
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

void fcast_draw_walls(const fcast_page *page) {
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

static bool take_place(const fcast_page *page, crowd *others, fcast_xy low, fcast_xy high) {
    const float gap = 3 * page->layout.scale;
    bool free = others->count < MAX_LABELS && low.x >= 0 && low.y >= 0 && high.x <= page->layout.width &&
                high.y <= page->layout.height;
    for (int i = 0; i < others->count; i++)
        free = free && (low.x > others->high[i].x + gap || high.x < others->low[i].x - gap ||
                        low.y > others->high[i].y + gap || high.y < others->low[i].y - gap);
    if (free) {
        others->low[others->count] = low;
        others->high[others->count++] = high;
    }
    return free;
}

// Returns how far from the edge the label reaches.
static float draw_tick(const fcast_page *page, const edge *line, double value, double step, crowd *others) {
    const fcast_box *box = &page->scene->subject->box;
    const float scale = page->layout.scale;
    float point[3] = {line->from[0], line->from[1], line->from[2]};
    point[line->axis] = (float)fcast_box_fraction(box, line->axis, value);
    fcast_xy at;
    if (!fcast_lens_point(&page->lens, point, &at, NULL))
        return 0;
    const fcast_xy outward = outward_of(page, line);
    fcast_canvas_line(page->canvas, at, moved(at, outward, 4.5f * scale), 0.9f * scale, page->inks.edge);

    const fcast_words words = tick_words(box, line->axis, value, step);
    const fcast_type type = {TICK_SIZE * scale, page->inks.muted, {0.5f, 0.5f}, 0};
    const fcast_xy half = {fcast_canvas_text_width(page->canvas, words.text, type.size) / 2,
                           FCAST_CAP_HEIGHT * type.size / 2};
    const float depth = fabsf(outward.x) * half.x + fabsf(outward.y) * half.y;
    const fcast_xy centre = moved(at, outward, 8 * scale + depth);
    if (take_place(page, others, moved(centre, half, -1), moved(centre, half, 1)))
        fcast_canvas_text(page->canvas, words.text, centre, &type);
    return 8 * scale + 2 * depth;
}

static void draw_name(const fcast_page *page, const edge *line, float distance) {
    const fcast_box *box = &page->scene->subject->box;
    const fcast_label *label = box->labels[line->axis];
    const fcast_scale kind = scale_of(box, line->axis);
    const fcast_words words =
        kind == FCAST_SCALE_PLAIN
            ? fcast_label_words(label->name, unit_of(box, line->axis) > 1 ? "km" : label->units)
            : fcast_label_words(kind == FCAST_SCALE_LONGITUDE ? "Longitude" : "Latitude", NULL);
    // It runs from left to right, or upward where the edge is nearly upright.
    float angle = atan2f(line->ends[1].y - line->ends[0].y, line->ends[1].x - line->ends[0].x);
    angle = remainderf(angle + 0.25f, (float)M_PI) - 0.25f;
    const fcast_type type = {NAME_SIZE * page->layout.scale, page->inks.text, {0.5f, 0.5f}, angle};
    const fcast_xy middle = {(line->ends[0].x + line->ends[1].x) / 2,
                             (line->ends[0].y + line->ends[1].y) / 2};
    fcast_canvas_text(page->canvas, words.text,
                      moved(middle, outward_of(page, line), distance + 1.2f * type.size), &type);
}

static void draw_scale(const fcast_page *page, int axis, crowd *others) {
    const fcast_box *box = &page->scene->subject->box;
    const edge line = ticked_edge(page, axis);
    if (!line.visible || box->flat[axis] || length_of(&line) < 14 * page->layout.scale)
        return;
    const fcast_ticks ticks = ticks_of(page, &line);
    float distance = 0;
    for (int i = 0; i < ticks.count; i++)
        distance = fmaxf(distance, draw_tick(page, &line, fcast_tick(&ticks, i), ticks.step, others));
    draw_name(page, &line, distance);
}

void fcast_draw_axes(const fcast_page *page) {
    draw_edges(page, 2, 0.7f, fcast_with_alpha(page->inks.edge, 90));
    draw_edges(page, 1, 0.9f, page->inks.edge);
    crowd others = {0};
    for (int axis = 2; axis >= 0; axis--)
        draw_scale(page, axis, &others);
}
