// What says where a picture is: coasts, walls, and the sites and range rings of radars.
#include "render/annotations.h"
#include "render/scales.h"
#include "src/space/metric.h"

enum { RING_SEGMENTS = 144, MOST_FILLED_TRIANGLES = 4000, MOST_RINGS = 12 };
#define LEAST_STEP 2.0f // between the points of a coast that are drawn, in the layout's units

typedef struct window {
    double low[3], high[3];
} window;

static window window_of(const fcast_page *page) {
    window part;
    fcast_box_clip(&page->scene->subject->box, page->view->clip, part.low, part.high);
    return part;
}

// Draws the part of a line that is in the clipped box.
static void draw_within(const fcast_page *page, const window *part, const float from[3], const float to[3],
                        float width, fcast_rgba color) {
    double enter = 0, leave = 1;
    for (int axis = 0; axis < 3; axis++) {
        const double span = (double)to[axis] - from[axis];
        const double one = (part->low[axis] - 1e-4 - from[axis]) / span,
                     other = (part->high[axis] + 1e-4 - from[axis]) / span;
        enter = fmax(enter, fmin(one, other));
        leave = fmin(leave, fmax(one, other));
    }
    float ends[2][3];
    for (int axis = 0; axis < 3; axis++) {
        ends[0][axis] = from[axis] + (float)enter * (to[axis] - from[axis]);
        ends[1][axis] = from[axis] + (float)leave * (to[axis] - from[axis]);
    }
    if (enter < leave)
        fcast_draw_line(page, ends[0], ends[1], width, color);
}

static bool faces_camera(const fcast_page *page, float z) {
    return (page->lens.eye[2] - z * page->lens.eye[3]) * (z - 0.5f) > 0;
}

// ---- Coasts ----

static void draw_coast(const fcast_page *page, const window *part, const fcast_xy *points, size_t count,
                       float z) {
    float from[3] = {points[0].x, points[0].y, z};
    const float least = LEAST_STEP / 700 / (float)page->view->zoom;
    for (size_t i = 1; i < count; i++) {
        const float to[3] = {points[i].x, points[i].y, z};
        if (i + 1 < count && fabsf(to[0] - from[0]) + fabsf(to[1] - from[1]) < least)
            continue;
        draw_within(page, part, from, to, 0.7f, page->inks.coast);
        memcpy(from, to, sizeof from);
    }
}

static void draw_coasts(const fcast_page *page, const window *part, bool in_front) {
    const fcast_ground *ground = &page->scene->subject->ground;
    const float z = (float)fmin(fmax(ground->sea_level, part->low[2]), part->high[2]);
    const bool is_on_a_side = z == (float)part->low[2] || z == (float)part->high[2];
    for (size_t i = 0; in_front == (!is_on_a_side || faces_camera(page, z)) && i < ground->coasts.count; i++)
        draw_coast(page, part, &ground->coasts.points[ground->coasts.items[i].first],
                   ground->coasts.items[i].count, z);
}

// ---- Walls ----

static void corners_of(const fcast_box *box, const fcast_triangle *triangle, float corners[3][3]) {
    for (int i = 0; i < 9; i++)
        corners[i / 3][i % 3] = (float)fcast_box_fraction(box, i % 3, triangle->corners[i / 3][i % 3]);
}

// As tinted glass behind the field, which they would otherwise hide.
static void fill_walls(const fcast_page *page, const window *part, const fcast_walls *walls) {
    for (size_t i = 0; walls->count <= MOST_FILLED_TRIANGLES && i < walls->count; i++) {
        float corners[3][3];
        fcast_xy pixels[4];
        bool is_seen = true;
        corners_of(&page->scene->subject->box, &walls->triangles[i], corners);
        for (int k = 0; k < 4; k++) {
            float *corner = corners[k % 3];
            for (int axis = 0; axis < 3; axis++)
                corner[axis] = (float)fmin(fmax(corner[axis], part->low[axis]), part->high[axis]);
            is_seen &= fcast_page_point(page, corner, &pixels[k]);
        }
        if (is_seen)
            fcast_canvas_quad(page->canvas, pixels, fcast_with_alpha(page->inks.edge, 60));
    }
}

// Where a triangle passes through a plane, given how far each corner lies to one side of that.
static bool cut_triangle(float corners[3][3], const double sides[3], float ends[2][3]) {
    int found = 0;
    for (int i = 0; i < 3; i++) {
        const int next = (i + 1) % 3;
        if ((sides[i] > 0) == (sides[next] > 0))
            continue;
        for (int axis = 0; axis < 3; axis++)
            ends[found % 2][axis] = corners[i][axis] + (float)(sides[i] / (sides[i] - sides[next])) *
                                                           (corners[next][axis] - corners[i][axis]);
        found++;
    }
    return found == 2;
}

// The part of the box that a level face, or one leg of an upright one, lies in.
static window window_of_leg(const fcast_face *face, int leg) {
    window part = {{face->low[0], face->low[1], fmin(face->z[0], face->z[1])},
                   {face->high[0], face->high[1], fmax(face->z[0], face->z[1])}};
    for (int axis = 0; face->is_upright && axis < 2; axis++) {
        part.low[axis] = fmin(face->route.knots[leg][axis], face->route.knots[leg + 1][axis]);
        part.high[axis] = fmax(face->route.knots[leg][axis], face->route.knots[leg + 1][axis]);
    }
    return part;
}

static void cut_walls(const fcast_page *page, const fcast_face *face, int leg, const fcast_walls *walls) {
    const double *from = face->route.knots[leg], *to = face->route.knots[leg + 1];
    const window part = window_of_leg(face, leg);
    const double level = fmin(fmax(face->z[0], 1e-5), 1 - 1e-5); // a wall that ends on the box still counts
    for (size_t i = 0; i < walls->count; i++) {
        float corners[3][3], ends[2][3];
        double sides[3];
        corners_of(&page->scene->subject->box, &walls->triangles[i], corners);
        for (int k = 0; k < 3; k++)
            sides[k] = face->is_upright ? (corners[k][0] - from[0]) * (to[1] - from[1]) -
                                              (corners[k][1] - from[1]) * (to[0] - from[0])
                                        : corners[k][2] - level;
        if (cut_triangle(corners, sides, ends))
            draw_within(page, &part, ends[0], ends[1], 2.5f, page->inks.text);
    }
}

static void draw_walls(const fcast_page *page, const window *part, const fcast_walls *walls, bool in_front) {
    const fcast_creases *creases = &page->scene->subject->creases;
    for (int i = 0; in_front && i < page->faces->count; i++)
        for (int leg = 0;
             page->faces->quads[i].is_seen && (leg == 0 || leg + 1 < page->faces->faces[i].route.count);
             leg++)
            cut_walls(page, &page->faces->faces[i], leg, walls);
    if (fcast_has_faces(page->view))
        return;
    if (!in_front && page->view->place == FCAST_PLACE_ALL)
        fill_walls(page, part, walls);
    for (size_t i = 0; in_front && i < creases->count; i++)
        draw_within(page, part, creases->ends[i][0], creases->ends[i][1], 1,
                    fcast_with_alpha(page->inks.coast, 170));
}

// ---- Radars ----

static void point_on_ring(const fcast_box *box, const float site[3], double range, double turn,
                          float point[3]) {
    point[1] = site[1] + (float)(range * cos(2 * M_PI * turn) / box->lengths[1]);
    double narrowing = 1;
    if (box->geographic)
        narrowing = fcast_parallel_share(fcast_box_coordinate(box, 1, (site[1] + point[1]) / 2)) /
                    fcast_parallel_share(fcast_box_coordinate(box, 1, 0.5));
    point[0] = site[0] + (float)(range * sin(2 * M_PI * turn) / (box->lengths[0] * narrowing));
    point[2] = site[2];
}

// At the first of a few bearings that is in the picture, from the south-east on.
static void label_ring(const fcast_page *page, const window *part, const float site[3], double range) {
    const fcast_box *box = &page->scene->subject->box;
    const window inner = {{part->low[0] + 0.04, part->low[1] + 0.04, -1},
                          {part->high[0] - 0.04, part->high[1] - 0.04, 2}};
    for (int i = 0; i < 8; i++) {
        float point[3];
        fcast_xy at;
        point_on_ring(box, site, range, 0.42 - i / 8.0, point);
        if (!fcast_is_within(point, inner.low, inner.high) || !fcast_page_point(page, point, &at))
            continue;
        fcast_canvas_text(page->canvas, fcast_length_words(range, fcast_box_length_units(box)).text, at,
                          &(fcast_type){10 * page->layout.scale, page->inks.muted, {-0.1f, -0.4f}, 0});
        return;
    }
}

static void draw_radar(const fcast_page *page, const window *part, const float site[3], int rings,
                       bool is_labelled) {
    const fcast_box *box = &page->scene->subject->box;
    const double step = fcast_round_step(fmax(box->lengths[0] * (part->high[0] - part->low[0]),
                                              box->lengths[1] * (part->high[1] - part->low[1])) /
                                         12);
    for (int ring = 1; ring <= rings; ring++) {
        float ends[2][3];
        point_on_ring(box, site, ring * step, 0, ends[0]);
        for (int i = 1; i <= RING_SEGMENTS; i++) {
            point_on_ring(box, site, ring * step, (double)i / RING_SEGMENTS, ends[i % 2]);
            draw_within(page, part, ends[0], ends[1], 0.7f, fcast_with_alpha(page->inks.edge, 200));
        }
        if (is_labelled && ring % 2 == 0 && page->view->labels != FCAST_LABELS_NONE)
            label_ring(page, part, site, ring * step);
    }
}

// A mosaic has room for few rings around each site.
static void draw_radars(const fcast_page *page, const window *part, const fcast_samples *sites,
                        bool in_front) {
    const fcast_box *box = &page->scene->subject->box;
    const float z = (float)(box->z_down ? part->high[2] : part->low[2]);
    for (size_t i = 0; box->lengths[0] * box->lengths[1] > 0 && i < sites->count; i++) {
        const float site[3] = {(float)fcast_box_fraction(box, 0, sites->axes[0].data[i]),
                               (float)fcast_box_fraction(box, 1, sites->axes[1].data[i]), z};
        if (in_front == (page->view->mode == FCAST_MODE_MAP || faces_camera(page, z)))
            draw_radar(page, part, site, sites->count == 1 ? MOST_RINGS : 2, i == 0);
        if (in_front && fcast_is_within(site, part->low, part->high)) {
            fcast_draw_ring(page, site, 0, 8, page->inks.paper);
            fcast_draw_ring(page, site, 0, 5.5f, page->inks.text);
        }
    }
}

// Faces have their own coasts.
void fcast_draw_landmarks(const fcast_page *page, bool in_front) {
    const fcast_data *data = &page->scene->subject->data;
    const window part = window_of(page);
    if (page->view->place == FCAST_PLACE_NONE)
        return;
    if (!fcast_has_faces(page->view))
        draw_coasts(page, &part, in_front);
    if (data->domain && data->domain->walls)
        draw_walls(page, &part, data->domain->walls, in_front);
    if (data->sites && (!fcast_has_faces(page->view) || page->view->mode == FCAST_MODE_MAP))
        draw_radars(page, &part, data->sites, in_front);
}
