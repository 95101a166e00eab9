#include "render/cursor.h"

#include "render/faces.h"
#include "render/scales.h"
#include "render/sounding.h"

#include <cglm/cglm.h>
#include <stdio.h>

enum { STEPS = 1024 };
#define LEAST_SEEN 0.02 // of opacity

// The part of a pixel's ray that is in the clipped box.
typedef struct ray {
    const fcast_scene *scene;
    const fcast_view *view;
    fcast_sounder sounder;
    double start[3], span[3];
    double length; // in longest sides
} ray;

static bool aim(fcast_xy pixel, ray *made) {
    const fcast_box *box = &made->scene->subject->box;
    const fcast_frame frame = fcast_camera_frame(box, made->view);
    fcast_lens lens = fcast_lens_of(&frame);
    mat4 to_box;
    vec4 ends[2];
    glm_mat4_inv(lens.box_to_clip, to_box);
    for (int end = 0; end < 2; end++) {
        glm_mat4_mulv(
            to_box,
            (vec4){2 * pixel.x / lens.width - 1, 1 - 2 * pixel.y / lens.height, end ? 1.0f : -1.0f, 1},
            ends[end]);
        glm_vec4_divs(ends[end], ends[end][3], ends[end]);
    }
    double low[3], high[3], enter = 0, leave = 1;
    fcast_box_clip(box, made->view->clip, low, high);
    for (int axis = 0; axis < 3; axis++) {
        const double course = (double)ends[1][axis] - ends[0][axis];
        const double one = (low[axis] - ends[0][axis]) / course,
                     other = (high[axis] - ends[0][axis]) / course;
        enter = fmax(enter, fmin(one, other));
        leave = fmin(leave, fmax(one, other));
    }
    float sides[3];
    fcast_box_sides(box, made->view->exaggeration, sides);
    for (int axis = 0; axis < 3; axis++) {
        made->start[axis] = ends[0][axis] + enter * ((double)ends[1][axis] - ends[0][axis]);
        made->span[axis] = (leave - enter) * ((double)ends[1][axis] - ends[0][axis]);
        made->length = hypot(made->length, made->span[axis] * sides[axis]);
    }
    return enter <= leave;
}

static float value_along(const ray *r, double share, double point[3]) {
    for (int axis = 0; axis < 3; axis++)
        point[axis] = r->start[axis] + share * r->span[axis];
    return fcast_value_at(r->scene, &r->sounder, point);
}

// Each gives the share of the ray at which it finds what is drawn, or infinity.

static double first_slice(const ray *r) {
    double first = INFINITY, point[3];
    for (int axis = 0; axis < 3; axis++) {
        const double share =
            (fcast_box_fraction(&r->scene->subject->box, axis, r->view->slices[axis]) - r->start[axis]) /
            r->span[axis];
        if (share > -1e-4 && share < fmin(first, 1 + 1e-4) && !isnan(value_along(r, share, point)))
            first = share;
    }
    return first;
}

static double first_crossing(const ray *r) {
    double before = NAN, point[3];
    for (int i = 0; i <= STEPS; i++) {
        const double here = value_along(r, (double)i / STEPS, point) - r->view->iso;
        if (before * here <= 0 && before != here)
            return (i - here / (here - before)) / STEPS;
        before = here;
    }
    return INFINITY;
}

static double greatest(const ray *r) {
    double most = -INFINITY, found = INFINITY, point[3];
    for (int i = 0; i <= STEPS; i++) {
        const double here = value_along(r, (double)i / STEPS, point);
        found = here > most ? (double)i / STEPS : found;
        most = fmax(most, here);
    }
    return found;
}

static double half_seen(const ray *r) {
    const fcast_coloring coloring = fcast_coloring_of(r->view);
    double opacities[STEPS + 1], depth = 0, point[3];
    for (int i = 0; i <= STEPS; i++) {
        const double value = value_along(r, (double)i / STEPS, point);
        depth +=
            isnan(value) ? 0 : fcast_curve_at(&r->view->opacity, fcast_coloring_fraction(&coloring, value));
        opacities[i] = -expm1(-depth * r->view->extinction * r->length / STEPS);
    }
    int half = 0;
    while (opacities[half] < opacities[STEPS] / 2)
        half++;
    return opacities[STEPS] > LEAST_SEEN ? (double)half / STEPS : INFINITY;
}

static bool point_on_faces(const ray *r, fcast_xy pixel, double point[3]) {
    fcast_faces faces;
    fcast_faces_of(r->scene, r->view, &faces);
    fcast_xy at;
    const int face = fcast_face_under(&faces, pixel, &at);
    if (face >= 0)
        fcast_face_point(&faces.faces[face], at.x, at.y, point);
    return face >= 0 && !isnan(fcast_value_at(r->scene, &r->sounder, point));
}

bool fcast_point_under(const fcast_scene *scene, const fcast_view *view, fcast_xy pixel, double point[3]) {
    static double (*const finders[FCAST_MODE_NONE])(const ray *) = {[FCAST_MODE_VOLUME] = half_seen,
                                                                    [FCAST_MODE_MAXIMUM] = greatest,
                                                                    [FCAST_MODE_ISOSURFACE] = first_crossing,
                                                                    [FCAST_MODE_SLICES] = first_slice};
    if (view->mode == FCAST_MODE_NONE)
        return false;
    ray r = {.scene = scene, .view = view, .sounder = fcast_sounder_of(scene)};
    if (fcast_has_faces(view))
        return point_on_faces(&r, pixel, point);
    const double share = aim(pixel, &r) ? finders[view->mode](&r) : INFINITY;
    return isfinite(share) && !isnan(value_along(&r, share, point));
}

fcast_readout fcast_read_out(const fcast_scene *scene, const fcast_view *view, fcast_xy pixel) {
    fcast_readout found = {.value = NAN};
    double *point = found.place;
    if (!fcast_point_under(scene, view, pixel, point))
        return found;
    const fcast_box *box = &scene->subject->box;
    const fcast_volume *volume = &scene->solid->shown;
    const fcast_sounder sounder = fcast_sounder_of(scene);
    const fcast_sounding sounding = fcast_sound(&sounder, point);
    const float error = view->layer == FCAST_LAYER_VALUE ? fcast_sounded(&sounding, volume->errors) : NAN;
    for (int axis = 0; axis < 3; axis++)
        point[axis] = fcast_box_coordinate(box, axis, point[axis]);
    found.value = fcast_sounded(&sounding, volume->values);
    snprintf(found.words.text, sizeof found.words.text, "%.60s%s%.40s   at %.80s, %.40s",
             fcast_amount_words(found.value, 4, isnan(error) ? volume->label.units : NULL).text,
             isnan(error) ? "" : " ± ",
             isnan(error) ? "" : fcast_amount_words(error, 2, volume->label.units).text,
             fcast_place_words(box, point).text, fcast_coordinate_words(box, 2, point[2]).text);
    return found;
}
