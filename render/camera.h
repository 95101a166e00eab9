// From the box to pixels. World coordinates have the box's centre at 0, its longest side 1 long, and z up.
#ifndef FCAST_RENDER_CAMERA_H
#define FCAST_RENDER_CAMERA_H

#include "render/box.h"
#include "render/canvas.h"
#include "render/layer.h"
#include "render/view.h"

// Where things go in a picture, in pixels from its top left corner.
typedef struct fcast_page_layout {
    float width, height;
    float scale;        // pixels in one unit of type size or line width
    fcast_xy low, high; // the part that the box may fill
} fcast_page_layout;

// A view has no automatic choice left in it, here and below.
fcast_page_layout fcast_page_layout_of(const fcast_view *view);

fcast_frame fcast_camera_frame(const fcast_box *box, const fcast_view *view);

// Chooses the zoom and the pan, where they are automatic, so that the box fills the layout.
void fcast_camera_fit(const fcast_box *box, fcast_view *view);

// The same so that the box stays in the layout through a whole turn.
void fcast_camera_fit_turn(const fcast_box *box, fcast_view *view);

// Moves the picture by so many pixels.
void fcast_camera_pan(const fcast_box *box, fcast_view *view, fcast_xy pixels);

// The box's axis that is drawn upright.
static inline int fcast_upright_axis(const fcast_view *view) {
    return view->up == FCAST_UP_Y || view->up == FCAST_UP_MINUS_Y ? 1 : 2;
}

// Over the part of the box between two fractions of z.
static inline fcast_ruler fcast_ruler_of(const fcast_view *view, double low, double high) {
    const bool falls = view->up == FCAST_UP_MINUS_Z;
    return (fcast_ruler){falls ? low : high, falls ? high : low, view->z_scale == FCAST_Z_ROOT};
}

// Projects points of the box.
typedef struct fcast_lens {
    mat4 box_to_clip;
    vec4 eye; // in box coordinates; a direction, with w = 0, where the view is orthographic
    float width, height;
    fcast_ruler ruler;
} fcast_lens;

fcast_lens fcast_lens_of(const fcast_frame *frame);

void fcast_lens_clip(const fcast_lens *lens, const float point[3], vec4 clip);

// False for a point behind the camera. `depth`, which grows away from the camera, may be NULL.
bool fcast_lens_point(const fcast_lens *lens, const float point[3], fcast_xy *pixel, float *depth);

// The part of a line that is in front of the camera; false where there is none.
bool fcast_lens_line(const fcast_lens *lens, const float from[3], const float to[3], fcast_xy ends[2]);

// The rectangle around the box's corners; false where one is behind the camera.
bool fcast_lens_outline(const fcast_lens *lens, fcast_xy *low, fcast_xy *high);

#endif
