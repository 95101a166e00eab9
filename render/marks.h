// The samples that lie on a face, or near it. Nothing here needs OpenGL. Views are resolved.
#ifndef FCAST_RENDER_MARKS_H
#define FCAST_RENDER_MARKS_H

#include "render/faces.h"

typedef struct fcast_mark {
    fcast_xy at;     // on the face
    uint32_t sample; // of a profile that passes through a level face, its nearest to that
} fcast_mark;

// Zero is none.
typedef struct fcast_face_marks {
    size_t count;
    bool are_upright;
    fcast_mark *items; // for free()
} fcast_face_marks;

// At most one for each pixel or so.
fcast_status fcast_marks_find(const fcast_scene *scene, const fcast_view *view, const fcast_face *face,
                              fcast_face_marks *marks, fcast_error *error);

// In pixels. The more there are, the smaller.
float fcast_mark_diameter(const fcast_view *view, const fcast_face_marks *marks);

#endif
