// A grid as the ray caster stores it, and the map of its empty space. Nothing here needs OpenGL.
#ifndef FCAST_RENDER_TEXELS_H
#define FCAST_RENDER_TEXELS_H

#include "src/model/volume.h"

enum { FCAST_BRICK = 8, FCAST_MAX_TEXELS = 1 << 27 };

typedef struct fcast_texel_request {
    double range[2];     // of the values that are told apart; others are clamped
    double fade;         // presence ends at this distance from the nearest sample; infinity for no fading
    size_t longest;      // nodes along an axis
    bool logarithmic;    // the range, and what is stored, are of the values' logarithms
    const float *doubts; // where these pass the limit, presence thins; NULL for nowhere
    double limit;
} fcast_texel_request;

// The least and greatest stored value among the nodes of a brick. low > high where nothing is present.
typedef struct fcast_brick {
    uint16_t low, high;
} fcast_brick;

typedef struct fcast_texels {
    size_t size[3]; // over the grid's own bounds; fewer than its nodes where it had to be reduced
    // Each node's value and, where there are two channels, its presence, which is above one half where there
    // is data. A gap holds the values around it, so that filtering blends no false colour into the edge.
    int channels;
    uint16_t *nodes;
    size_t bricks[3]; // of FCAST_BRICK cells a side
    fcast_brick *spans;
} fcast_texels;

// The caller frees the texels, also after a failure.
fcast_status fcast_texels_pack(const fcast_volume *volume, const fcast_texel_request *request,
                               fcast_texels *texels, fcast_error *error);
void fcast_texels_free(fcast_texels *texels);

// Turns 0 for each brick that has something to show, and 255 for the others, into the number of bricks to
// the nearest of the first kind, counted along the axis where it is most.
void fcast_bricks_to_leaps(const size_t bricks[3], uint8_t *leaps);

#endif
