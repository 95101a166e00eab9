#include "render/faces.h"

#include <cglm/cglm.h>

#define CORRIDOR 0.025 // of a route's length, or of a cutaway's longer side
#define SKIN 0.03      // of the box's height: a cutaway's top shows the surface if that is this near

// ---- Coordinates ----

void fcast_face_point(const fcast_face *face, double u, double v, double point[3]) {
    if (!face->is_upright) {
        point[0] = face->low[0] + u * (face->high[0] - face->low[0]);
        point[1] = face->low[1] + v * (face->high[1] - face->low[1]);
        point[2] = face->z[0];
        return;
    }
    fcast_route_at(&face->route, u, point);
    const double first = fcast_ruler_down(&face->ruler, face->z[0]);
    point[2] =
        fcast_ruler_fraction(&face->ruler, first + v * (fcast_ruler_down(&face->ruler, face->z[1]) - first));
}

double fcast_face_locate(const fcast_box *box, const fcast_face *face, const float point[3], fcast_xy *at) {
    if (!face->is_upright) {
        *at = (fcast_xy){(float)((point[0] - face->low[0]) / (face->high[0] - face->low[0])),
                         (float)((point[1] - face->low[1]) / (face->high[1] - face->low[1]))};
        return 0;
    }
    double distance;
    const double first = fcast_ruler_down(&face->ruler, face->z[0]);
    at->x = (float)fcast_route_nearest(box, &face->route, (double[]){point[0], point[1]}, &distance);
    at->y = (float)((fcast_ruler_down(&face->ruler, point[2]) - first) /
                    (fcast_ruler_down(&face->ruler, face->z[1]) - first));
    return distance;
}

fcast_xy fcast_quad_pixel(const fcast_quad *quad, fcast_xy at) {
    vec4 clip;
    for (int i = 0; i < 4; i++)
        clip[i] = quad->corner[i] + at.x * quad->sides[0][i] + at.y * quad->sides[1][i];
    if (!(clip[2] + clip[3] > 0))
        return (fcast_xy){NAN, NAN};
    return (fcast_xy){(1 + clip[0] / clip[3]) * quad->width / 2, (1 - clip[1] / clip[3]) * quad->height / 2};
}

fcast_xy fcast_quad_place(const fcast_quad *quad, fcast_xy pixel) {
    const float device[2] = {2 * pixel.x / quad->width - 1, 1 - 2 * pixel.y / quad->height};
    float rows[2][3]; // of a u + b v + c = 0
    for (int i = 0; i < 2; i++) {
        rows[i][0] = quad->sides[0][i] - device[i] * quad->sides[0][3];
        rows[i][1] = quad->sides[1][i] - device[i] * quad->sides[1][3];
        rows[i][2] = quad->corner[i] - device[i] * quad->corner[3];
    }
    vec3 solution;
    glm_vec3_cross(rows[0], rows[1], solution);
    const fcast_xy at = {solution[0] / solution[2], solution[1] / solution[2]};
    return isnan(fcast_quad_pixel(quad, at).x) ? (fcast_xy){NAN, NAN} : at;
}

int fcast_face_under(const fcast_faces *faces, fcast_xy pixel, fcast_xy *at) {
    for (int i = faces->count; i-- > 0;)
        if (faces->quads[i].is_seen && fcast_is_on_face(*at = fcast_quad_place(&faces->quads[i], pixel)))
            return i;
    return -1;
}

// ---- Flat pictures ----

// In the middle of the layout, with v upward.
static void lay_flat(const fcast_page_layout *layout, fcast_faces *faces) {
    const float *size = faces->faces[0].size;
    const float left = roundf((layout->low.x + layout->high.x - size[0]) / 2),
                bottom = roundf((layout->low.y + layout->high.y + size[1]) / 2);
    faces->quads[faces->count++] =
        (fcast_quad){{2 * left / layout->width - 1, 1 - 2 * bottom / layout->height, 0, 1},
                     {{2 * roundf(size[0]) / layout->width}, {0, 2 * roundf(size[1]) / layout->height}},
                     layout->width,
                     layout->height,
                     true,
                     false};
}

static void shape_map(const fcast_box *box, const fcast_view *view, const double low[3], const double high[3],
                      fcast_face *face) {
    double sides[2];
    for (int axis = 0; axis < 2; axis++) {
        face->low[axis] = low[axis];
        face->high[axis] = high[axis];
        face->z[axis] = fcast_box_fraction(box, 2, view->level);
        sides[axis] = fmax(box->lengths[axis] * (high[axis] - low[axis]), 1e-300);
    }
    const double aspect = fmin(fmax(sides[0] / sides[1], 0.05), 20);
    face->size[0] = (float)fmax(fmin(face->size[0], face->size[1] * aspect), 1);
    face->size[1] = (float)fmax(face->size[0] / aspect, 1);
}

// A section along the survey's own track marks all of its samples.
static void shape_section(const fcast_subject *subject, const fcast_view *view, fcast_face *face) {
    const fcast_curve track = fcast_route_path(&subject->box, &subject->track.route);
    face->is_track =
        track.count == view->section.count &&
        fcast_same_bytes(track.knots, view->section.knots, (size_t)track.count * sizeof track.knots[0]);
    face->is_upright = true;
    face->route = fcast_route_of(&subject->box, &view->section);
    face->z[0] = face->ruler.bottom;
    face->z[1] = face->ruler.top;
    face->reach = fmax(CORRIDOR * face->route.length, face->is_track ? 1.001 * subject->track.width : 0);
}

// ---- Cutaways ----

// A block with the corner towards the camera cut out. Each axis has three stops: far, cut and near.
typedef struct block {
    const fcast_scene *scene;
    fcast_lens lens;
    double stops[3][3];
    float pixels[3]; // along each side of the box
} block;

static void place_quad(const block *b, double corners[3][3], fcast_quad *quad) {
    vec4 clip[3];
    for (int i = 0; i < 3; i++)
        fcast_lens_clip(&b->lens, (vec3){(float)corners[i][0], (float)corners[i][1], (float)corners[i][2]},
                        clip[i]);
    glm_vec4_copy(clip[0], quad->corner);
    glm_vec4_sub(clip[1], clip[0], quad->sides[0]);
    glm_vec4_sub(clip[2], clip[0], quad->sides[1]);
    quad->width = b->lens.width;
    quad->height = b->lens.height;
}

static void shape_face(const block *b, int normal, double corners[3][3], fcast_face *face) {
    const fcast_box *box = &b->scene->subject->box;
    const double surface = b->scene->solid->surface;
    face->is_upright = normal < 2;
    face->ruler = b->lens.ruler;
    face->reach = CORRIDOR * fmax(box->lengths[0], box->lengths[1]);
    if (face->is_upright)
        face->route = fcast_route_between(box, corners[0], corners[1]);
    for (int i = 0; i < 2; i++) {
        face->low[i] = corners[0][i];
        face->high[i] = corners[1 + i][i];
        const double z = corners[2 * i][2];
        face->z[i] = !face->is_upright && z == face->ruler.top && fabs(z - surface) < SKIN ? surface : z;
    }
}

// `ends` are the first and last stop along each axis, which are the same along its normal.
static void add_face(const block *b, int normal, int ends[3][2], fcast_faces *faces) {
    const int along[2] = {normal == 0, normal == 2 ? 1 : 2};
    double corners[3][3];
    for (int i = 0; i < 3; i++)
        for (int axis = 0; axis < 3; axis++) {
            const double one = b->stops[axis][ends[axis][0]], other = b->stops[axis][ends[axis][1]];
            corners[i][axis] = i > 0 && axis == along[i - 1] ? fmax(one, other) : fmin(one, other);
        }
    fcast_face *face = &faces->faces[faces->count];
    fcast_quad *quad = &faces->quads[faces->count];
    memset(face, 0, sizeof *face);
    shape_face(b, normal, corners, face);
    for (int i = 0; i < 2; i++) {
        const double from = corners[0][along[i]], to = corners[1 + i][along[i]];
        face->size[i] =
            b->pixels[along[i]] * (float)fabs(along[i] < 2 ? to - from
                                                           : fcast_ruler_down(&face->ruler, to) -
                                                                 fcast_ruler_down(&face->ruler, from));
    }
    if (!(face->size[0] > 0 && face->size[1] > 0) || (face->is_upright && face->route.count == 0))
        return;
    place_quad(b, corners, quad);
    const float *eye = b->lens.eye;
    const double drawn = normal == 2 ? fabs(face->ruler.top - fcast_ruler_down(&face->ruler, corners[0][2]))
                                     : corners[0][normal];
    quad->is_seen = (eye[normal] - drawn * eye[3]) * (b->stops[normal][2] - b->stops[normal][0]) > 0;
    quad->is_cut = ends[normal][0] == 1;
    faces->count++;
}

static block block_of(const fcast_scene *scene, const fcast_view *view, const double low[3],
                      const double high[3]) {
    const fcast_box *box = &scene->subject->box;
    const fcast_frame frame = fcast_camera_frame(box, view);
    block b = {.scene = scene, .lens = fcast_lens_of(&frame)};
    const bool is_whole = isinf(view->slices[0]) && isinf(view->slices[1]) && isinf(view->slices[2]);
    fcast_box_sides(box, view->exaggeration, b.pixels);
    for (int axis = 0; axis < 3; axis++) {
        const bool is_high = b.lens.eye[axis] > (low[axis] + high[axis]) / 2 * b.lens.eye[3];
        double *stops = b.stops[axis];
        stops[0] = is_high ? low[axis] : high[axis];
        stops[2] = is_high ? high[axis] : low[axis];
        stops[1] = isfinite(view->slices[axis])
                       ? fmin(fmax(fcast_box_fraction(box, axis, view->slices[axis]), low[axis]), high[axis])
                       : stops[is_whole ? 2 : 0];
        b.pixels[axis] *= 0.6f * fminf((float)view->resolution[0], 1.6f * (float)view->resolution[1]);
    }
    return b;
}

static void cut_block(const block *b, fcast_faces *faces) {
    // Along the normal and the two axes after it: the face of the cut, and then the two parts of the outer
    // one.
    static const int parts[3][3][2] = {
        {{1, 1}, {1, 2}, {1, 2}}, {{2, 2}, {0, 1}, {0, 2}}, {{2, 2}, {1, 2}, {0, 1}}};
    for (int part = 0; part < 3; part++)
        for (int normal = 0; normal < 3; normal++) {
            int ends[3][2];
            for (int i = 0; i < 3; i++)
                memcpy(ends[(normal + i) % 3], parts[part][i], sizeof ends[0]);
            if (part > 0 || b->stops[normal][1] != b->stops[normal][0])
                add_face(b, normal, ends, faces);
        }
    for (int ridge = 0; ridge < 3; ridge++)
        for (int i = 0; i < 6; i++)
            faces->ridges[ridge][i / 3][i % 3] = (float)b->stops[i % 3][i % 3 == ridge ? i / 3 : 2];
}

void fcast_faces_of(const fcast_scene *scene, const fcast_view *view, fcast_faces *faces) {
    memset(faces, 0, sizeof *faces); // with the padding, so that faces can be compared as bytes
    double low[3], high[3];
    fcast_box_clip(&scene->subject->box, view->clip, low, high);
    if (!fcast_has_faces(view) || !(low[0] < high[0] && low[1] < high[1] && low[2] < high[2]))
        return;
    if (view->mode == FCAST_MODE_CUTAWAY) {
        const block b = block_of(scene, view, low, high);
        cut_block(&b, faces);
        return;
    }
    const fcast_page_layout layout = fcast_page_layout_of(view);
    fcast_face *face = &faces->faces[0];
    face->ruler = fcast_ruler_of(view, low[2], high[2]);
    face->size[0] = fmaxf(layout.high.x - layout.low.x, 1);
    face->size[1] = fmaxf(layout.high.y - layout.low.y, 1);
    if (view->mode == FCAST_MODE_MAP)
        shape_map(&scene->subject->box, view, low, high, face);
    else
        shape_section(scene->subject, view, face);
    if (!face->is_upright || face->route.count > 0)
        lay_flat(&layout, faces);
}
