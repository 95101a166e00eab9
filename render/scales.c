#include "render/scales.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

fcast_tick_list fcast_tick_list_of(fcast_ticks ticks) {
    fcast_tick_list list = {.step = ticks.step};
    for (; list.count < ticks.count && list.count < FCAST_MAX_TICKS; list.count++)
        list.values[list.count] = fcast_tick(&ticks, list.count);
    return list;
}

fcast_scale fcast_scale_of(const fcast_box *box, int axis) {
    if (!box->geographic || axis == 2)
        return FCAST_SCALE_PLAIN;
    return axis == 0 ? FCAST_SCALE_LONGITUDE : FCAST_SCALE_LATITUDE;
}

static double z_at(const fcast_box *box, const fcast_ruler *ruler, double down) {
    return fcast_box_coordinate(box, 2, fcast_ruler_fraction(ruler, down));
}

fcast_tick_list fcast_ticks_down(const fcast_box *box, const fcast_ruler *ruler, double intervals) {
    const double top = z_at(box, ruler, -0.003), bottom = z_at(box, ruler, 1.003),
                 way = bottom > top ? 1 : -1;
    if (!ruler->is_root || !(fabs(bottom - top) > 1e-9 * fabs(top)))
        return fcast_tick_list_of(fcast_ticks_between(fmin(top, bottom), fmax(top, bottom), intervals));
    const double room = 0.7 / fmax(intervals, 1);
    fcast_tick_list list = {.step = INFINITY};
    for (double down = -0.003; list.count < FCAST_MAX_TICKS;) {
        const double from = z_at(box, ruler, down),
                     step = fcast_round_step(0.6 * fabs(z_at(box, ruler, down + room) - from));
        const double value = way * step * ceil(way * from / step);
        if (!(way * value <= way * bottom))
            break;
        list.values[list.count++] = value;
        list.step = fmin(list.step, step);
        down = fcast_ruler_down(ruler, fcast_box_fraction(box, 2, value)) + room;
    }
    return list;
}

// Long distances in metres are written in kilometres.
static double unit_of(const fcast_box *box, int axis) {
    const bool in_metres = strcmp(fcast_unit_words(box->labels[axis]->units).text, "m") == 0;
    return in_metres && box->max[axis] - box->min[axis] >= 8000 ? 1000 : 1;
}

fcast_words fcast_axis_tick_words(const fcast_box *box, int axis, double value, double step) {
    return fcast_tick_words(value / unit_of(box, axis), step / unit_of(box, axis), fcast_scale_of(box, axis));
}

fcast_words fcast_axis_name(const fcast_box *box, int axis) {
    const fcast_label *label = box->labels[axis];
    const fcast_scale kind = fcast_scale_of(box, axis);
    if (kind != FCAST_SCALE_PLAIN)
        return fcast_label_words(kind == FCAST_SCALE_LONGITUDE ? "Longitude" : "Latitude", NULL);
    return fcast_label_words(label->name, unit_of(box, axis) > 1 ? "km" : label->units);
}

fcast_words fcast_coordinate_words(const fcast_box *box, int axis, double value) {
    const int widest =
        box->geographic && axis < 2 ? box->max[1] - box->min[1] > box->max[0] - box->min[0] : axis;
    const double step = pow(10, floor(log10((box->max[widest] - box->min[widest]) / 100)));
    if (fcast_scale_of(box, axis) != FCAST_SCALE_PLAIN)
        return fcast_axis_tick_words(box, axis, value, step);
    const double fine = axis == 2 ? step / 10 : step,
                 shown = box->flat[axis] ? value : fine * round(value / fine);
    return fcast_amount_words(shown / unit_of(box, axis), 9,
                              unit_of(box, axis) > 1 ? "km" : box->labels[axis]->units);
}

fcast_words fcast_place_words(const fcast_box *box, const double place[2]) {
    const fcast_words x = fcast_coordinate_words(box, 0, place[0]),
                      y = fcast_coordinate_words(box, 1, place[1]);
    fcast_words words;
    if (box->geographic)
        snprintf(words.text, sizeof words.text, "%.100s %.100s", y.text, x.text);
    else
        snprintf(words.text, sizeof words.text, "(%.100s, %.100s)", x.text, y.text);
    return words;
}

const char *fcast_box_length_units(const fcast_box *box) {
    return box->geographic ? "m" : box->labels[0]->units;
}
