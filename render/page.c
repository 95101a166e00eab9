#include "render/annotations.h"

bool fcast_page_point(const fcast_page *page, const float point[3], fcast_xy *pixel) {
    if (!fcast_is_flat(page->view))
        return fcast_lens_point(&page->lens, point, pixel, NULL);
    if (page->faces->count == 0)
        return false;
    fcast_xy at;
    const fcast_face *face = &page->faces->faces[0];
    const double distance = fcast_face_locate(&page->scene->subject->box, face, point, &at);
    *pixel = fcast_quad_pixel(&page->faces->quads[0], at);
    return fcast_is_on_face(at) && distance <= face->reach;
}

// Cuts a line on a face down to the part that is on it; false where there is none.
static bool trim_to_face(fcast_xy ends[2]) {
    const float from[2] = {ends[0].x, ends[0].y}, span[2] = {ends[1].x - ends[0].x, ends[1].y - ends[0].y};
    float enter = 0, leave = 1;
    for (int axis = 0; axis < 2; axis++) {
        if (span[axis] == 0 && (from[axis] < -1e-5f || from[axis] > 1 + 1e-5f))
            return false;
        enter = span[axis] == 0 ? enter : fmaxf(enter, ((float)(span[axis] < 0) - from[axis]) / span[axis]);
        leave = span[axis] == 0 ? leave : fminf(leave, ((float)(span[axis] > 0) - from[axis]) / span[axis]);
    }
    ends[0] = (fcast_xy){from[0] + enter * span[0], from[1] + enter * span[1]};
    ends[1] = (fcast_xy){from[0] + leave * span[0], from[1] + leave * span[1]};
    return enter < leave;
}

static bool flatten_line(const fcast_page *page, const float from[3], const float to[3], fcast_xy ends[2]) {
    if (page->faces->count == 0)
        return false;
    fcast_face_locate(&page->scene->subject->box, &page->faces->faces[0], from, &ends[0]);
    fcast_face_locate(&page->scene->subject->box, &page->faces->faces[0], to, &ends[1]);
    const bool is_there = trim_to_face(ends);
    for (int end = 0; end < 2; end++)
        ends[end] = fcast_quad_pixel(&page->faces->quads[0], ends[end]);
    return is_there;
}

void fcast_draw_line(const fcast_page *page, const float from[3], const float to[3], float width,
                     fcast_rgba color) {
    fcast_xy ends[2];
    if (fcast_is_flat(page->view) ? flatten_line(page, from, to, ends)
                                  : fcast_lens_line(&page->lens, from, to, ends))
        fcast_canvas_line(page->canvas, ends[0], ends[1], width * page->layout.scale, color);
}

void fcast_draw_ring(const fcast_page *page, const float point[3], float radius, float width,
                     fcast_rgba color) {
    fcast_xy at;
    if (fcast_page_point(page, point, &at))
        fcast_canvas_ring(page->canvas, at, radius * page->layout.scale, width * page->layout.scale, color);
}

bool fcast_take_place(const fcast_page *page, fcast_crowd *crowd, fcast_xy centre, fcast_xy half) {
    const float gap = 3 * page->layout.scale;
    const fcast_xy low = {centre.x - half.x, centre.y - half.y},
                   high = {centre.x + half.x, centre.y + half.y};
    bool free = crowd->count < FCAST_MAX_LABELS && low.x >= 0 && low.y >= 0 && high.x <= page->layout.width &&
                high.y <= page->layout.height;
    for (int i = 0; i < crowd->count; i++)
        free = free && (low.x > crowd->high[i].x + gap || high.x < crowd->low[i].x - gap ||
                        low.y > crowd->high[i].y + gap || high.y < crowd->low[i].y - gap);
    if (free) {
        crowd->low[crowd->count] = low;
        crowd->high[crowd->count++] = high;
    }
    return free;
}
