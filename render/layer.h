// What a layer of opaque geometry is given to draw with.
//
// A layer draws into the bound framebuffer (RGBA colour and depth, both cleared, viewport set) with the depth
// test on and blending off, and writes alpha 1. It restores any of that which it changes. The ray caster
// then stops each ray at the depth that it finds there, which puts the layer in front of, inside or behind
// the volume.
#ifndef FCAST_RENDER_LAYER_H
#define FCAST_RENDER_LAYER_H

#include "render/box.h"

#include <cglm/types.h>
#include <stddef.h>
#include <stdint.h>

// One picture's camera. Box coordinates run from 0 to 1 across the data's box, along the data's own axes.
typedef struct fcast_frame {
    mat4 box_to_eye;   // scales unevenly and may mirror, so lengths and normals belong in eye space
    mat4 eye_to_clip;  // perspective or orthographic, and possibly off centre
    int width, height; // pixels
    float pixel_scale; // pixels in one unit of line width or point size
    // A picture is the mean of several passes that differ only in this shift, in normalised device
    // coordinates: gl_Position.xy += jitter * gl_Position.w.
    float jitter[2];
    fcast_ruler ruler; // a root only where there are faces, and so no layers
} fcast_frame;

// Coloured points, borrowed from the caller.
typedef struct fcast_dots {
    uint64_t revision; // changes whenever the arrays' contents do
    size_t count;
    const float *positions; // x, y and z of each, in box coordinates
    const uint8_t *colors;  // sRGB red, green, blue and a spare byte of each
} fcast_dots;

#endif
