// The frame of a map or a section, with its ticks.
#include "render/annotations.h"
#include "render/scales.h"
#include "src/data/units.h"

#define STRAIGHT                                                                                             \
    0.15 // a route that strays less than this share of its length across an axis is ticked along that

// Those of one side: the bottom, or the left.
typedef struct side {
    fcast_words name, words[FCAST_MAX_TICKS];
    fcast_time_text dates[FCAST_MAX_TICKS]; // in a second row; may be empty
    bool has_dates;
    float places[FCAST_MAX_TICKS]; // from 0 to 1 along it
    int count;
} side;

static double room_along(const fcast_page *page, const fcast_face *face, int way) {
    return fminf(face->size[way] / ((way ? 46.0f : 88.0f) * page->layout.scale), 12);
}

// The axis runs from one of the box's fractions to another.
static void tick_axis(const fcast_box *box, int axis, double from, double to, double intervals, side *ticks) {
    const double ends[2] = {fcast_box_coordinate(box, axis, from), fcast_box_coordinate(box, axis, to)};
    const double slack = 0.002 * fabs(ends[1] - ends[0]);
    const fcast_tick_list list =
        fcast_tick_list_of(fcast_ticks_on(fcast_scale_of(box, axis), fmin(ends[0], ends[1]) - slack,
                                          fmax(ends[0], ends[1]) + slack, intervals));
    ticks->name = fcast_axis_name(box, axis);
    for (ticks->count = 0; !box->flat[axis] && ticks->count < list.count; ticks->count++) {
        ticks->words[ticks->count] = fcast_axis_tick_words(box, axis, list.values[ticks->count], list.step);
        ticks->places[ticks->count] = (float)((list.values[ticks->count] - ends[0]) / (ends[1] - ends[0]));
    }
}

static void tick_depths(const fcast_box *box, const fcast_ruler *ruler, double intervals, side *ticks) {
    const fcast_tick_list list = fcast_ticks_down(box, ruler, intervals);
    ticks->name = fcast_axis_name(box, 2);
    for (ticks->count = 0; !box->flat[2] && ticks->count < list.count; ticks->count++) {
        const double z = list.values[ticks->count];
        ticks->words[ticks->count] = fcast_axis_tick_words(box, 2, z, list.step);
        ticks->places[ticks->count] = (float)(1 - fcast_ruler_down(ruler, fcast_box_fraction(box, 2, z)));
    }
}

static void tick_distance(const fcast_box *box, const fcast_route *route, double intervals, side *ticks) {
    const char *units = fcast_box_length_units(box);
    const bool in_km = fcast_metres_in(units) == 1 && route->length >= 4000;
    const double length = route->length / (in_km ? 1000 : 1);
    const fcast_tick_list list = fcast_tick_list_of(fcast_ticks_between(0, length, intervals));
    ticks->name = fcast_label_words("Distance along the section", in_km ? "km" : units);
    for (ticks->count = 0; ticks->count < list.count; ticks->count++) {
        ticks->words[ticks->count] =
            fcast_tick_words(list.values[ticks->count], list.step, FCAST_SCALE_PLAIN);
        ticks->places[ticks->count] = (float)(list.values[ticks->count] / length);
    }
}

static void tick_route(const fcast_box *box, const fcast_route *route, double intervals, side *ticks) {
    const double *from = route->knots[0], *to = route->knots[route->count - 1];
    for (int axis = 0; route->count == 2 && axis < 2; axis++)
        if (fabs(to[!axis] - from[!axis]) * box->lengths[!axis] < STRAIGHT * route->length) {
            tick_axis(box, axis, from[axis], to[axis], intervals, ticks);
            return;
        }
    tick_distance(box, route, intervals, ticks);
}

// A slow survey's section changes with the seasons as well as along its way. A place that it came back to
// much later gets no date.
static void date_ticks(const fcast_subject *subject, side *ticks) {
    const double span = subject->period.max - subject->period.min;
    for (int i = 0; span > 2 * FCAST_DAY && subject->data.clock.elapsed_unit == 0 && i < ticks->count; i++) {
        const long own = lroundf(fminf(fmaxf(ticks->places[i], 0), 1) * (FCAST_TRACK_PARTS - 1));
        const fcast_summary *part = &subject->passages[own];
        for (long near = own - 1; part->count == 0 && near <= own + 1; near += 2)
            part = near >= 0 && near < FCAST_TRACK_PARTS ? &subject->passages[near] : part;
        const bool is_dated = part->count > 0 && part->max - part->min < span / 8;
        if (is_dated)
            ticks->dates[i] = fcast_clock_text(
                subject->data.clock, FCAST_DAY * floor((part->min + part->max) / (2 * FCAST_DAY)), true);
        ticks->has_dates |= is_dated;
    }
}

// `way` is 0 for the bottom and 1 for the left. The far side gets bare ticks.
static void draw_side(const fcast_page *page, int way, const side *ticks) {
    const fcast_quad *quad = &page->faces->quads[0];
    const float scale = page->layout.scale;
    const fcast_xy out = {way ? -scale : 0, way ? 0 : scale};
    const fcast_type type = {FCAST_TICK_SIZE * scale, page->inks.muted, {way ? 1 : 0.5f, way ? 0.5f : 0}, 0};
    float depth = FCAST_CAP_HEIGHT * type.size;
    for (int i = 0; i < 2 * ticks->count; i++) {
        const float along = ticks->places[i / 2], across = (float)(i % 2), length = i % 2 ? -3.0f : 4.5f;
        const fcast_xy at =
            fcast_quad_pixel(quad, way ? (fcast_xy){across, along} : (fcast_xy){along, across});
        fcast_canvas_line(page->canvas, at, (fcast_xy){at.x + length * out.x, at.y + length * out.y},
                          0.9f * scale, page->inks.edge);
        if (i % 2 == 0)
            fcast_canvas_text(page->canvas, ticks->words[i / 2].text,
                              (fcast_xy){at.x + 9 * out.x, at.y + 9 * out.y}, &type);
        if (i % 2 == 0)
            fcast_canvas_text(page->canvas, ticks->dates[i / 2].text, (fcast_xy){at.x, at.y + 24 * scale},
                              &(fcast_type){10 * scale, page->inks.muted, {0.5f, 0}, 0});
        if (way)
            depth = fmaxf(depth, fcast_canvas_text_width(page->canvas, ticks->words[i / 2].text, type.size));
    }
    const fcast_xy middle = fcast_quad_pixel(quad, way ? (fcast_xy){0, 0.5f} : (fcast_xy){0.5f, 0});
    const float distance = depth / scale + (ticks->has_dates ? 38.0f : 26.0f);
    fcast_canvas_text(
        page->canvas, ticks->name.text, (fcast_xy){middle.x + distance * out.x, middle.y + distance * out.y},
        &(fcast_type){FCAST_NAME_SIZE * scale, page->inks.text, {0.5f, 0.5f}, way ? (float)-M_PI_2 : 0});
}

void fcast_draw_flat_axes(const fcast_page *page) {
    const fcast_box *box = &page->scene->subject->box;
    const fcast_face *face = &page->faces->faces[0];
    for (int way = 0; page->faces->count > 0 && way < 2; way++) {
        side ticks = {0};
        if (!face->is_upright)
            tick_axis(box, way, face->low[way], face->high[way], room_along(page, face, way), &ticks);
        else if (way == 0)
            tick_route(box, &face->route, room_along(page, face, way), &ticks);
        else
            tick_depths(box, &face->ruler, room_along(page, face, way), &ticks);
        if (way == 0 && face->is_track && page->scene->subject->track.width > 0)
            date_ticks(page->scene->subject, &ticks);
        draw_side(page, way, &ticks);
    }
}
