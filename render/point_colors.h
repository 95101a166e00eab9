// The colour of each sample. Views are resolved.
#ifndef FCAST_RENDER_POINT_COLORS_H
#define FCAST_RENDER_POINT_COLORS_H

#include "render/scene.h"

typedef struct fcast_point_colors {
    const float *numbers; // NULL where the colours are not from a map
    const uint8_t *rgb;
    fcast_coloring coloring;
    fcast_palette palette;
    uint8_t plain[3];
} fcast_point_colors;

fcast_point_colors fcast_point_colors_of(const fcast_scene *scene, const fcast_view *view);

// Red, green and blue.
const uint8_t *fcast_point_color_of(const fcast_point_colors *brush, size_t sample);

#endif
