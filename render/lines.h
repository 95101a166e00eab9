// Polylines, and the contours of a raster. Nothing here needs OpenGL.
#ifndef FCAST_RENDER_LINES_H
#define FCAST_RENDER_LINES_H

#include "render/canvas.h"

typedef struct fcast_line {
    size_t first, count; // its points
    int tag;
} fcast_line;

// Zero is none.
typedef struct fcast_lines {
    fcast_xy *points;
    fcast_line *items;
    size_t point_count, count, point_room, room;
} fcast_lines;

// Row by row, with at least 2 x 2 nodes. NaN is no value.
typedef struct fcast_raster {
    int width, height;
    const float *numbers;
} fcast_raster;

// Adds the lines along which the raster has a value. Their points run from 0 to 1 across it.
fcast_status fcast_lines_trace(const fcast_raster *raster, float level, int tag, fcast_lines *lines,
                               fcast_error *error);
void fcast_lines_free(fcast_lines *lines);

// Bilinear, and level beyond the edges.
float fcast_raster_at(const fcast_raster *raster, double u, double v);

#endif
