// Holds a layer of dots or splats to a budget of points, by choosing octree nodes for each view.
#ifndef FCAST_RENDER_SPLAT_BUDGET_H
#define FCAST_RENDER_SPLAT_BUDGET_H

#include "render/layer.h"
#include "src/cloud/octree.h"

// Zero is an empty one. Free it when the positions change, or colours that it has blended.
typedef struct fcast_budget {
    fcast_octree octree;
    bool blended;
    uint32_t *selected;
    float *positions;
    uint8_t *colors;
    size_t capacity;
} fcast_budget;

// Sets *chosen to at most `limit` dots that stand for `all` in this frame: `all` itself where it fits, and
// otherwise arrays that last until the next call. The first such call builds the octree.
// With `blend`, a dot that stands for several takes their mean colour. That suits a camera's colours, but
// not those of a colour map.
fcast_status fcast_budget_choose(fcast_budget *budget, const fcast_dots *all, const fcast_frame *frame,
                                 size_t limit, bool blend, fcast_dots *chosen, fcast_error *error);

void fcast_budget_free(fcast_budget *budget);

#endif
