// The opacity curve, drawn over the histogram. Its height is the square root of the opacity, since most of
// what matters happens near 0.
#include "render/choices.h"
#include "render/theme.h"
#include "render/window/ui.h"
#include "render/window/viewer.h"

enum { BINS = 56, SEGMENTS = 112 };
#define INSET 6.0f
#define STRIP 8.0f // of colours, under the plot

typedef struct plot {
    float left, bottom, width, height, scale;
} plot;

static fcast_xy place(const plot *area, double fraction, double opacity) {
    return (fcast_xy){area->left + (float)fraction * area->width,
                      area->bottom - (float)sqrt(opacity) * area->height};
}

static int knot_near(const plot *area, const fcast_curve *curve, fcast_xy mouse) {
    int nearest = -1;
    float least = 8 * area->scale;
    for (int i = 0; i < curve->count; i++) {
        const fcast_xy at = place(area, curve->knots[i][0], curve->knots[i][1]);
        const float distance = hypotf(at.x - mouse.x, at.y - mouse.y);
        nearest = distance < least ? i : nearest;
        least = fminf(distance, least);
    }
    return nearest;
}

// Returns its index, or -1 where the curve is full.
static int insert_knot(fcast_curve *curve, double fraction) {
    if (curve->count == FCAST_MAX_KNOTS)
        return -1;
    int at = curve->count++;
    for (; at > 0 && curve->knots[at - 1][0] > fraction; at--)
        memcpy(curve->knots[at], curve->knots[at - 1], sizeof curve->knots[at]);
    return at;
}

static void edit(fcast_viewer *viewer, const fcast_ui_area *input, const plot *area, fcast_curve *curve) {
    const int near = knot_near(area, curve, (fcast_xy){input->mouse_x, input->mouse_y});
    const double fraction = (input->mouse_x - area->left) / area->width;
    const double height = fmin(fmax((area->bottom - input->mouse_y) / area->height, 0), 1);
    if (input->right_pressed && !input->held && near >= 0 && curve->count > 2) {
        memmove(curve->knots[near], curve->knots[near + 1],
                (size_t)(--curve->count - near) * sizeof curve->knots[0]);
        viewer->view.opacity = *curve;
    }
    if (input->pressed)
        viewer->held_knot = near >= 0 ? near : insert_knot(curve, fraction);
    const int held = viewer->held_knot;
    if (!input->held || held < 0 || held >= curve->count)
        return;
    const double least = held > 0 ? curve->knots[held - 1][0] : 0,
                 most = held + 1 < curve->count ? curve->knots[held + 1][0] : 1;
    curve->knots[held][0] = fmin(fmax(round(1e3 * fraction) / 1e3, least), most);
    curve->knots[held][1] = round(1e4 * height * height) / 1e4;
    viewer->view.opacity = *curve;
}

// On a logarithmic scale, so that the rare values, which the picture is about, can be seen.
static void draw_histogram(const fcast_viewer *viewer, const plot *area) {
    const fcast_coloring coloring = fcast_coloring_of(&viewer->shown);
    const fcast_palette palette = fcast_palette_of(coloring.map);
    float shares[BINS], most = 1e-9f;
    fcast_distribution_histogram(&viewer->scene->solid->spread, &coloring, BINS, shares);
    for (int i = 0; i < BINS; i++)
        most = fmaxf(most, shares[i]);
    for (int i = 0; i < BINS; i++) {
        const float left = roundf(place(area, fmax(i - 0.5, 0) / (BINS - 1), 0).x),
                    right = roundf(place(area, fmin(i + 0.5, BINS - 1) / (BINS - 1), 0).x);
        const float top = area->bottom - area->height * log1pf(1000 * shares[i] / most) / log1pf(1000);
        fcast_ui_rectangle(left, top, right, area->bottom,
                           fcast_with_alpha(fcast_inks_of(&viewer->shown).edge, 70));
        fcast_ui_rectangle(left, area->bottom + 3 * area->scale, right,
                           area->bottom + (3 + STRIP) * area->scale,
                           fcast_rgba_of(fcast_color_at(&coloring, &palette, (double)i / (BINS - 1))));
    }
}

static void draw_curve(const fcast_viewer *viewer, const plot *area, const fcast_curve *curve) {
    const fcast_coloring coloring = fcast_coloring_of(&viewer->shown);
    const fcast_palette palette = fcast_palette_of(coloring.map);
    const fcast_rgba ink = fcast_inks_of(&viewer->shown).text;
    fcast_xy from = place(area, 0, fcast_curve_at(curve, 0));
    for (int i = 1; i <= SEGMENTS; i++) {
        const fcast_xy to = place(area, (double)i / SEGMENTS, fcast_curve_at(curve, (double)i / SEGMENTS));
        fcast_ui_line(from.x, from.y, to.x, to.y, 1.4f * area->scale, ink);
        from = to;
    }
    for (int i = 0; i < curve->count; i++) {
        const fcast_xy at = place(area, curve->knots[i][0], curve->knots[i][1]);
        fcast_ui_disc(at.x, at.y, 4.2f * area->scale, ink);
        fcast_ui_disc(at.x, at.y, 3 * area->scale,
                      fcast_rgba_of(fcast_color_at(&coloring, &palette, curve->knots[i][0])));
    }
}

void fcast_viewer_opacity_editor(fcast_viewer *viewer) {
    const fcast_ui_area input = fcast_ui_begin_area("opacity", 104);
    const float inset = INSET * input.scale, below = (INSET + STRIP + 2) * input.scale;
    const plot area = {input.left + inset, input.top + input.height - below, input.width - 2 * inset,
                       input.height - inset - below, input.scale};
    fcast_curve curve = viewer->view.opacity.count > 0 ? viewer->view.opacity : viewer->shown.opacity;
    edit(viewer, &input, &area, &curve);
    fcast_ui_rectangle(input.left, input.top, input.left + input.width, input.top + input.height,
                       fcast_inks_of(&viewer->shown).paper);
    draw_histogram(viewer, &area);
    draw_curve(viewer, &area, &curve);
}
