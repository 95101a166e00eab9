#include "kernels/cloud/stages.h"

#include <math.h>

// The samples fill three quarters of the cube, and each order moves them a twentieth along its diagonal.
void fcast_morton_frames(const fcast_cloud *cloud, fcast_morton_frame frames[FCAST_SHIFTS]) {
    float low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < cloud->count; i++) {
        const float at[3] = {cloud->sites[i].x, cloud->sites[i].y, cloud->sites[i].z};
        for (int axis = 0; axis < 3; axis++) {
            low[axis] = at[axis] < low[axis] ? at[axis] : low[axis];
            high[axis] = at[axis] > high[axis] ? at[axis] : high[axis];
        }
    }
    const float side = fmaxf(fmaxf(high[0] - low[0], high[1] - low[1]), high[2] - low[2]);
    for (unsigned order = 0; order < FCAST_SHIFTS; order++)
        frames[order] = (fcast_morton_frame){.low = {low[0], low[1], low[2]},
                                             .scale = isnormal(side) ? 0.75f / side : 0,
                                             .shift = 0.05f * (float)order};
}
