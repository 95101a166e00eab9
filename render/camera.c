#include "render/camera.h"

#include <cglm/cglm.h>

#define NEAREST 2e-4f // of the far plane's distance: any nearer, and rays could not be told apart in float32
#define NARROWEST_FOV 1 // degrees; anything less is drawn orthographic

fcast_page_layout fcast_page_layout_of(const fcast_view *view) {
    const float width = (float)view->resolution[0], height = (float)view->resolution[1];
    const float natural = fminf(width / 1100, height / 690);
    // Type shrinks more slowly than a small picture does.
    const float scale = fmaxf(natural, fminf(1.6f * natural, 0.9f));
    fcast_page_layout layout = {width, height, scale, {0, 0}, {width, height}};
    if (view->labels == FCAST_LABELS_NONE)
        return layout;
    const bool ticks = view->labels == FCAST_LABELS_ALL;
    layout.low = (fcast_xy){scale * (ticks ? 104.0f : 28.0f), scale * (*view->title ? 84.0f : 28.0f)};
    layout.high =
        (fcast_xy){width - scale * (ticks ? 168.0f : 130.0f), height - scale * (ticks ? 60.0f : 28.0f)};
    return layout;
}

static void box_to_world(const float sides[3], int up, mat4 matrix) {
    glm_mat4_identity(matrix);
    if (up == FCAST_UP_Y || up == FCAST_UP_MINUS_Y)
        glm_rotate_x(matrix, up == FCAST_UP_Y ? GLM_PI_2f : -GLM_PI_2f, matrix);
    // Depth is a mirror image, not a turn: east and north stay where they are.
    glm_scale(matrix, (vec3){sides[0], sides[1], up == FCAST_UP_MINUS_Z ? -sides[2] : sides[2]});
    glm_translate(matrix, (vec3){-0.5f, -0.5f, -0.5f});
}

static void world_to_eye_turn(const fcast_view *view, mat4 turn) {
    glm_mat4_identity(turn);
    glm_rotate_x(turn, glm_rad((float)view->elevation - 90), turn);
    glm_rotate_z(turn, glm_rad((float)-view->azimuth), turn);
}

// The camera's distance from what it looks at, and the pixels that a world unit spans there.
typedef struct stance {
    float sides[3], radius, distance, pixels;
} stance;

static stance stance_of(const fcast_box *box, const fcast_view *view, const fcast_page_layout *layout) {
    stance at;
    fcast_box_sides(box, view->exaggeration, at.sides);
    at.radius = glm_vec3_norm(at.sides) / 2;
    const float half_angle = view->fov < NARROWEST_FOV ? 0 : glm_rad((float)view->fov) / 2;
    const float half_size = fminf(layout->high.x - layout->low.x, layout->high.y - layout->low.y) / 2;
    at.distance = half_angle > 0 ? at.radius / sinf(half_angle) / (float)view->zoom : 0;
    at.pixels = half_size * (float)view->zoom * cosf(half_angle) / at.radius;
    return at;
}

fcast_frame fcast_camera_frame(const fcast_box *box, const fcast_view *view) {
    const fcast_page_layout layout = fcast_page_layout_of(view);
    const stance at = stance_of(box, view, &layout);
    fcast_frame frame = {.width = (int)layout.width,
                         .height = (int)layout.height,
                         .pixel_scale = layout.scale,
                         .ruler = fcast_ruler_of(view, 0, 1)};

    mat4 to_world, to_eye;
    box_to_world(at.sides, view->up, to_world);
    world_to_eye_turn(view, to_eye);
    glm_translate(to_eye, (vec3){(float)-view->pan[0], (float)-view->pan[1], (float)-view->pan[2]});
    // An orthographic camera stands clear of the box.
    to_eye[3][2] = at.distance > 0 ? to_eye[3][2] - at.distance : -2 * at.radius;
    glm_mat4_mul(to_eye, to_world, frame.box_to_eye);

    const float far = fmaxf(1.1f * at.radius - to_eye[3][2], at.radius);
    const float near = fmaxf(-1.1f * at.radius - to_eye[3][2], NEAREST * far);
    const fcast_xy centre = {(layout.low.x + layout.high.x) / 2, (layout.low.y + layout.high.y) / 2};
    const float unit = (at.distance > 0 ? near / at.distance : 1) / at.pixels;
    (at.distance > 0 ? glm_frustum : glm_ortho)(-centre.x * unit, (layout.width - centre.x) * unit,
                                                (centre.y - layout.height) * unit, centre.y * unit, near, far,
                                                frame.eye_to_clip);
    return frame;
}

void fcast_camera_pan(const fcast_box *box, fcast_view *view, fcast_xy pixels) {
    const fcast_page_layout layout = fcast_page_layout_of(view);
    const stance at = stance_of(box, view, &layout);
    mat4 turn;
    world_to_eye_turn(view, turn);
    for (int axis = 0; axis < 3; axis++) {
        const double moved =
            view->pan[axis] + (pixels.y * turn[axis][1] - pixels.x * turn[axis][0]) / at.pixels;
        view->pan[axis] = fmin(fmax(moved, -FCAST_MAX_PAN), FCAST_MAX_PAN);
    }
}

static bool outline_of(const fcast_box *box, const fcast_view *view, fcast_xy *low, fcast_xy *high) {
    const fcast_frame frame = fcast_camera_frame(box, view);
    const fcast_lens lens = fcast_lens_of(&frame);
    return fcast_lens_outline(&lens, low, high);
}

static void centre_box(const fcast_box *box, const fcast_page_layout *layout, fcast_view *view) {
    fcast_xy low, high;
    if (outline_of(box, view, &low, &high))
        fcast_camera_pan(box, view,
                         (fcast_xy){(layout->low.x + layout->high.x - low.x - high.x) / 2,
                                    (layout->low.y + layout->high.y - low.y - high.y) / 2});
}

static bool fits(const fcast_box *box, const fcast_page_layout *layout, const fcast_view *view) {
    fcast_xy low, high;
    return outline_of(box, view, &low, &high) && low.x >= layout->low.x && low.y >= layout->low.y &&
           high.x <= layout->high.x && high.y <= layout->high.y;
}

static void set_zoom(const fcast_box *box, const fcast_page_layout *layout, double zoom,
                     const bool free_pan[3], fcast_view *view) {
    view->zoom = zoom;
    for (int axis = 0; axis < 3; axis++)
        view->pan[axis] = free_pan[axis] ? 0 : view->pan[axis];
    for (int round = 0; round < 3 && free_pan[0] && free_pan[1] && free_pan[2]; round++)
        centre_box(box, layout, view);
}

void fcast_camera_fit(const fcast_box *box, fcast_view *view) {
    const fcast_page_layout layout = fcast_page_layout_of(view);
    // A given zoom closes in on the box's centre.
    if (!isnan(view->zoom)) {
        for (int axis = 0; axis < 3; axis++)
            view->pan[axis] = isnan(view->pan[axis]) ? 0 : view->pan[axis];
        return;
    }
    const bool free_pan[3] = {isnan(view->pan[0]), isnan(view->pan[1]), isnan(view->pan[2])};
    double least = 0.5, most = 4;
    for (int round = 0; round < 12; round++) {
        set_zoom(box, &layout, (least + most) / 2, free_pan, view);
        *(fits(box, &layout, view) ? &least : &most) = view->zoom;
    }
    set_zoom(box, &layout, least, free_pan, view);
}

void fcast_camera_fit_turn(const fcast_box *box, fcast_view *view) {
    for (int axis = 0; axis < 3; axis++)
        view->pan[axis] = isnan(view->pan[axis]) ? 0 : view->pan[axis];
    double zoom = INFINITY;
    for (int azimuth = 0; azimuth < 360; azimuth += 5) {
        fcast_view turned = *view;
        turned.azimuth = azimuth;
        fcast_camera_fit(box, &turned);
        zoom = fmin(zoom, turned.zoom);
    }
    view->zoom = zoom;
}

fcast_lens fcast_lens_of(const fcast_frame *frame) {
    fcast_frame copy = *frame; // cglm takes nothing const
    fcast_lens lens = {.width = (float)frame->width, .height = (float)frame->height, .ruler = frame->ruler};
    glm_mat4_mul(copy.eye_to_clip, copy.box_to_eye, lens.box_to_clip);
    mat4 eye_to_box;
    glm_mat4_inv(copy.box_to_eye, eye_to_box);
    glm_vec4_copy(eye_to_box[copy.eye_to_clip[3][3] == 0 ? 3 : 2], lens.eye);
    return lens;
}

void fcast_lens_clip(const fcast_lens *lens, const float point[3], vec4 clip) {
    const fcast_ruler *ruler = &lens->ruler;
    const float z =
        ruler->is_root
            ? (float)(ruler->top + (ruler->bottom - ruler->top) * fcast_ruler_down(ruler, point[2]))
            : point[2];
    for (int i = 0; i < 4; i++)
        clip[i] = lens->box_to_clip[0][i] * point[0] + lens->box_to_clip[1][i] * point[1] +
                  lens->box_to_clip[2][i] * z + lens->box_to_clip[3][i];
}

static fcast_xy to_pixel(const fcast_lens *lens, const vec4 clip) {
    return (fcast_xy){(1 + clip[0] / clip[3]) * lens->width / 2, (1 - clip[1] / clip[3]) * lens->height / 2};
}

bool fcast_lens_point(const fcast_lens *lens, const float point[3], fcast_xy *pixel, float *depth) {
    vec4 clip;
    fcast_lens_clip(lens, point, clip);
    *pixel = to_pixel(lens, clip);
    if (depth)
        *depth = clip[2] / clip[3];
    return clip[2] + clip[3] > 0;
}

bool fcast_lens_line(const fcast_lens *lens, const float from[3], const float to[3], fcast_xy ends[2]) {
    vec4 clip[2];
    fcast_lens_clip(lens, from, clip[0]);
    fcast_lens_clip(lens, to, clip[1]);
    const float ahead[2] = {clip[0][2] + clip[0][3], clip[1][2] + clip[1][3]};
    if (!(ahead[0] > 0 || ahead[1] > 0))
        return false;
    if (ahead[0] < 0 || ahead[1] < 0)
        glm_vec4_lerp(clip[0], clip[1], ahead[0] / (ahead[0] - ahead[1]), clip[ahead[1] < 0]);
    ends[0] = to_pixel(lens, clip[0]);
    ends[1] = to_pixel(lens, clip[1]);
    return true;
}

bool fcast_lens_outline(const fcast_lens *lens, fcast_xy *low, fcast_xy *high) {
    *low = (fcast_xy){INFINITY, INFINITY};
    *high = (fcast_xy){-INFINITY, -INFINITY};
    for (int i = 0; i < 8; i++) {
        fcast_xy at;
        if (!fcast_lens_point(lens, (vec3){(float)(i & 1), (float)(i >> 1 & 1), (float)(i >> 2)}, &at, NULL))
            return false;
        *low = (fcast_xy){fminf(low->x, at.x), fminf(low->y, at.y)};
        *high = (fcast_xy){fmaxf(high->x, at.x), fmaxf(high->y, at.y)};
    }
    return true;
}
