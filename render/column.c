// The field's column at one place, plotted on a card with its error band and the nearest profiles.
#include "render/annotations.h"
#include "render/nearby.h"
#include "render/scales.h"
#include "render/sounding.h"

#include <stdio.h>

enum { LEVELS = 160 };
static const fcast_rgba profile_inks[FCAST_NEARBY] = {0xd9622bff, 0x3b86d9ff, 0xa567c9ff};

typedef struct plot {
    const fcast_page *page;
    double place[2]; // in the box
    fcast_ruler ruler;
    float values[LEVELS], errors[LEVELS]; // evenly down the ruler
    bool is_doubtful[LEVELS];
    fcast_nearby nearby;
    double range[2];
    fcast_xy low, high; // of the area, in pixels
} plot;

// ---- The numbers ----

static double down_of(const plot *p, double z) {
    return fcast_ruler_down(&p->ruler, fcast_box_fraction(&p->page->scene->subject->box, 2, z));
}

static void widen(plot *p, double value, double margin) {
    p->range[0] = fmin(p->range[0], value - margin);
    p->range[1] = fmax(p->range[1], value + margin);
}

static void sound_column(plot *p) {
    const fcast_scene *scene = p->page->scene;
    const fcast_view *view = p->page->view;
    const fcast_sounder sounder = fcast_sounder_of(scene);
    for (int i = 0; i < LEVELS; i++) {
        const double point[3] = {p->place[0], p->place[1],
                                 fcast_ruler_fraction(&p->ruler, i / (LEVELS - 1.0))};
        const fcast_sounding sounding = fcast_sound(&sounder, point);
        p->values[i] = fcast_value_at(scene, &sounder, point);
        p->errors[i] =
            view->layer == FCAST_LAYER_VALUE ? fcast_sounded(&sounding, sounder.volume->errors) : NAN;
        p->is_doubtful[i] = fcast_sounded(&sounding, fcast_doubts_of(scene->solid, view)) > view->trust_limit;
        widen(p, p->values[i], fmax(p->errors[i], 0));
    }
}

static void find_range(plot *p) {
    const fcast_profiles *profiles = &p->page->scene->subject->profiles;
    for (int i = 0; i < p->nearby.count; i++)
        for (size_t k = profiles->first[p->nearby.profiles[i]];
             k < profiles->first[p->nearby.profiles[i] + 1]; k++)
            if (fabs(down_of(p, profiles->readings[k].z) - 0.5) <= 0.5)
                widen(p, profiles->readings[k].value, 0);
    if (!(p->range[1] - p->range[0] > 1e-6 * fabs(p->range[1])))
        memcpy(p->range, p->page->view->range, sizeof p->range);
    const double margin = 0.04 * (p->range[1] - p->range[0]);
    p->range[0] -= margin;
    p->range[1] += margin;
}

// ---- The plot ----

static fcast_xy pixel_of(const plot *p, double value, double down) {
    return (fcast_xy){p->low.x + (float)((value - p->range[0]) / (p->range[1] - p->range[0])) *
                                     (p->high.x - p->low.x),
                      p->low.y + (float)down * (p->high.y - p->low.y)};
}

static void draw_scales(const plot *p) {
    const fcast_page *page = p->page;
    const fcast_box *box = &page->scene->subject->box;
    const float scale = page->layout.scale;
    const fcast_ticks across = fcast_ticks_between(p->range[0], p->range[1], 4.5);
    for (int i = 0; i < across.count; i++) {
        const fcast_xy foot = pixel_of(p, fcast_tick(&across, i), 1);
        fcast_canvas_line(page->canvas, (fcast_xy){foot.x, p->low.y}, foot, 0.7f * scale, page->inks.rule);
        fcast_canvas_text(page->canvas,
                          fcast_tick_words(fcast_tick(&across, i), across.step, FCAST_SCALE_PLAIN).text,
                          (fcast_xy){foot.x, foot.y + 5 * scale},
                          &(fcast_type){10 * scale, page->inks.muted, {0.5f, 0}, 0});
    }
    const fcast_tick_list down = fcast_ticks_down(box, &p->ruler, 6);
    for (int i = 0; i < down.count; i++) {
        const fcast_xy left = pixel_of(p, p->range[0], down_of(p, down.values[i]));
        fcast_canvas_line(page->canvas, left, (fcast_xy){p->high.x, left.y}, 0.7f * scale, page->inks.rule);
        fcast_canvas_text(page->canvas, fcast_axis_tick_words(box, 2, down.values[i], down.step).text,
                          (fcast_xy){left.x - 4 * scale, left.y},
                          &(fcast_type){10 * scale, page->inks.muted, {1, 0.5f}, 0});
    }
}

// One standard deviation to each side.
static void draw_band(const plot *p) {
    for (int i = 0; i + 1 < LEVELS; i++) {
        fcast_xy corners[4];
        for (int k = 0; k < 4; k++) {
            const int level = i + k / 2;
            corners[k] =
                pixel_of(p, p->values[level] + (k == 1 || k == 2 ? p->errors[level] : -p->errors[level]),
                         level / (LEVELS - 1.0));
        }
        if (!isnan(corners[0].x + corners[2].x))
            fcast_canvas_quad(p->page->canvas, corners, fcast_with_alpha(p->page->inks.accent, 70));
    }
}

static void draw_profile(const plot *p, int rank) {
    const fcast_profiles *profiles = &p->page->scene->subject->profiles;
    const size_t profile = p->nearby.profiles[rank];
    const float scale = p->page->layout.scale;
    fcast_xy before = {NAN, NAN};
    for (size_t k = profiles->first[profile]; k < profiles->first[profile + 1]; k++) {
        const double down = down_of(p, profiles->readings[k].z);
        const fcast_xy at = pixel_of(p, profiles->readings[k].value, fabs(down - 0.5) <= 0.501 ? down : NAN);
        fcast_canvas_line(p->page->canvas, before, at, 0.9f * scale, profile_inks[rank]);
        if (!isnan(at.y) && fcast_profile_length(profiles, profile) < 40)
            fcast_canvas_ring(p->page->canvas, at, 0, 3 * scale, profile_inks[rank]);
        before = at;
    }
}

// Dashed where it is doubtful.
static void draw_curve(const plot *p) {
    for (int i = 0; i + 1 < LEVELS; i++)
        if (!p->is_doubtful[i] || i % 5 < 3)
            fcast_canvas_line(p->page->canvas, pixel_of(p, p->values[i], i / (LEVELS - 1.0)),
                              pixel_of(p, p->values[i + 1], (i + 1) / (LEVELS - 1.0)),
                              1.8f * p->page->layout.scale, p->page->inks.accent);
}

static void draw_words(const plot *p) {
    const fcast_page *page = p->page;
    const fcast_box *box = &page->scene->subject->box;
    const fcast_label *label = fcast_shown_label(page->scene);
    const float scale = page->layout.scale, middle = (p->low.x + p->high.x) / 2, left = p->low.x - 44 * scale;
    const fcast_type small = {10 * scale, page->inks.text, {0.5f, 0}, 0};
    fcast_canvas_text(page->canvas, fcast_place_words(box, page->view->column).text,
                      (fcast_xy){left, p->low.y - 20 * scale},
                      &(fcast_type){11 * scale, page->inks.text, {0, 0}, 0});
    fcast_canvas_text(page->canvas, fcast_label_words(label->name, label->units).text,
                      (fcast_xy){middle, p->high.y + 19 * scale}, &small);
    fcast_canvas_text(page->canvas, fcast_axis_name(box, 2).text,
                      (fcast_xy){left, (p->low.y + p->high.y) / 2},
                      &(fcast_type){10 * scale, page->inks.text, {0.5f, 0}, (float)-M_PI_2});
    for (int i = 0; i < p->nearby.count; i++) {
        char text[128];
        snprintf(text, sizeof text, "profile %.80s away",
                 fcast_length_words(p->nearby.distances[i], fcast_box_length_units(box)).text);
        fcast_canvas_text(page->canvas, text, (fcast_xy){left, p->high.y + (36 + 13 * (float)i) * scale},
                          &(fcast_type){10 * scale, profile_inks[i], {0, 0}, 0});
    }
}

// In the bottom right corner, clear of the colour bars.
static void draw_card(plot *p) {
    const fcast_page *page = p->page;
    const float scale = page->layout.scale;
    const fcast_xy high = {roundf(page->layout.width - 124 * scale),
                           roundf(page->layout.height - 16 * scale)};
    p->high = (fcast_xy){high.x - 12 * scale, high.y - (40 + 13 * (float)p->nearby.count) * scale};
    p->low = (fcast_xy){p->high.x - 150 * scale, p->high.y - 210 * scale};
    const fcast_xy low = {roundf(p->low.x - 56 * scale), roundf(p->low.y - 30 * scale)};
    fcast_canvas_rectangle(page->canvas, low, high, fcast_with_alpha(page->inks.wall, 250));
    fcast_canvas_rectangle(page->canvas, low, (fcast_xy){low.x + 2.5f * scale, high.y}, page->inks.accent);
    draw_scales(p);
    draw_band(p);
    for (int rank = p->nearby.count; rank-- > 0;)
        draw_profile(p, rank);
    draw_curve(p);
    draw_words(p);
}

// ---- Where it stands ----

static void draw_plumb_line(const plot *p, float extra, fcast_rgba color) {
    const float top[3] = {(float)p->place[0], (float)p->place[1], (float)p->ruler.top},
                bottom[3] = {top[0], top[1], (float)p->ruler.bottom};
    fcast_xy at;
    if (fcast_page_point(p->page, top, &at))
        fcast_draw_line(p->page, top, bottom, 1.3f + extra, color);
    fcast_draw_ring(p->page, top, 4.5f, 2 + extra, color);
}

void fcast_draw_column(const fcast_page *page) {
    const fcast_view *view = page->view;
    const fcast_box *box = &page->scene->subject->box;
    if (!isfinite(view->column[0] + view->column[1]) || !page->scene->solid)
        return;
    double low[3], high[3];
    fcast_box_clip(box, view->clip, low, high);
    plot p = {
        .page = page,
        .place = {fcast_box_fraction(box, 0, view->column[0]), fcast_box_fraction(box, 1, view->column[1])},
        .ruler = fcast_ruler_of(view, low[2], high[2]),
        .range = {INFINITY, -INFINITY}};
    draw_plumb_line(&p, 1.6f, fcast_with_alpha(page->inks.paper, 170));
    draw_plumb_line(&p, 0, page->inks.accent);
    if (view->labels == FCAST_LABELS_NONE || !(low[2] < high[2]))
        return;
    sound_column(&p);
    if (view->layer == FCAST_LAYER_VALUE)
        p.nearby = fcast_profiles_near(page->scene, view->column);
    for (int i = 0; i < p.nearby.count && i < FCAST_NEARBY; i++) {
        const fcast_column *axes = page->scene->subject->profiles.map->axes;
        const float place[3] = {(float)fcast_box_fraction(box, 0, axes[0].data[p.nearby.profiles[i]]),
                                (float)fcast_box_fraction(box, 1, axes[1].data[p.nearby.profiles[i]]),
                                (float)p.ruler.top};
        fcast_draw_ring(page, place, 4, 1.6f, profile_inks[i]);
    }
    find_range(&p);
    draw_card(&p);
}
