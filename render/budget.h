// Holds a layer of dots or splats to a budget of points, by choosing octree nodes for each view.
#ifndef FCAST_RENDER_BUDGET_H
#define FCAST_RENDER_BUDGET_H

#include "render/layer.h"
#include "src/base/error.h"

typedef struct fcast_budget fcast_budget;

// Takes x, y and z of each point in box coordinates, and the lengths of the box's sides. It needs no OpenGL,
// and keeps no reference to either.
fcast_status fcast_budget_create(const float *positions, size_t count, const float sides[3], int threads,
                                 fcast_budget **budget, fcast_error *error);
void fcast_budget_free(fcast_budget *budget);

// Lists at most `limit` points that stand for all in this frame. The list lasts until the next call.
fcast_status fcast_budget_select(fcast_budget *budget, const fcast_frame *frame, size_t limit,
                                 const uint32_t **rows, size_t *count, fcast_error *error);

#endif
