// The flat pieces that maps, sections and cutaways are made of. Nothing here needs OpenGL. Views are
// resolved.
#ifndef FCAST_RENDER_FACES_H
#define FCAST_RENDER_FACES_H

#include "render/camera.h"
#include "render/scene.h"

// Its own coordinates u and v run from 0 to 1, evenly as it is drawn. All else is in the box's.
typedef struct fcast_face {
    bool is_upright, is_track; // the last for a section along the survey's own
    fcast_route route;         // of an upright face, along which u runs
    double low[2], high[2];    // of a level one
    double z[2];               // at v = 0 and 1; the same for a level one
    fcast_ruler ruler;
    double reach;  // samples this near an upright face are marked on it
    float size[2]; // about how many pixels it spans
} fcast_face;

// Where a face is in the picture, in clip space.
typedef struct fcast_quad {
    vec4 corner, sides[2];
    float width, height;  // of the picture
    bool is_seen, is_cut; // the last for the faces inside a cutaway
} fcast_quad;

enum { FCAST_MAX_FACES = 9 };

// In the order that they are drawn.
typedef struct fcast_faces {
    int count;
    fcast_face faces[FCAST_MAX_FACES];
    fcast_quad quads[FCAST_MAX_FACES];
    float ridges[3][2][3]; // of a cutaway: what is left of the three edges that met at the corner
} fcast_faces;

// None for a mode that casts rays. Those of a flat picture need no camera.
void fcast_faces_of(const fcast_scene *scene, const fcast_view *view, fcast_faces *faces);

void fcast_face_point(const fcast_face *face, double u, double v, double point[3]);

// Where a point falls on a face, even beyond its edges. Returns its distance from an upright face's route.
double fcast_face_locate(const fcast_box *box, const fcast_face *face, const float point[3], fcast_xy *at);

static inline bool fcast_is_on_face(fcast_xy at) {
    return at.x >= -1e-5f && at.x <= 1 + 1e-5f && at.y >= -1e-5f && at.y <= 1 + 1e-5f;
}

// From a face's coordinates to pixels, and back. NaN stands for a place behind the camera.
fcast_xy fcast_quad_pixel(const fcast_quad *quad, fcast_xy at);
fcast_xy fcast_quad_place(const fcast_quad *quad, fcast_xy pixel);

// The face in front at a pixel, or -1.
int fcast_face_under(const fcast_faces *faces, fcast_xy pixel, fcast_xy *at);

#endif
