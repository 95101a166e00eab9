// A face as a raster of the grid's values, with its contours. Nothing here needs OpenGL. Views are resolved.
#ifndef FCAST_RENDER_SHEET_H
#define FCAST_RENDER_SHEET_H

#include "render/faces.h"

// The planes of a sheet. Each but the first is above 0 where its name holds.
typedef enum fcast_plane {
    FCAST_PLANE_FRACTION = 0, // of the colour range
    FCAST_PLANE_PRESENT,
    FCAST_PLANE_DOUBTFUL,
    FCAST_PLANE_BURIED,
    FCAST_PLANE_ASHORE,
    FCAST_PLANES
} fcast_plane;

// Zero is empty.
typedef struct fcast_sheet {
    int width, height;
    float *planes[FCAST_PLANES]; // the first owns them all
    fcast_levels levels;
    fcast_lines contours; // each tagged with its place among the levels
    fcast_lines outlines; // of the coast on a level face, and of the floor on an upright one
} fcast_sheet;

// `pitch` is the pixels between its nodes. Free it after a failure too.
fcast_status fcast_sheet_make(const fcast_scene *scene, const fcast_view *view, const fcast_face *face,
                              float pitch, fcast_sheet *sheet, fcast_error *error);
void fcast_sheet_free(fcast_sheet *sheet);

#endif
