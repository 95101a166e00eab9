// Finds the first point in each cell of an octree's nodes, by sorting on (run, cell, place).
#include "kernels/gpu/device/dialect.clh"

#include "kernels/cloud/cells.h"

#define BETWEEN_RUNS (~(u64)0)

// The last run that starts at or before a point.
DEVICE u32 run_at(GLOBAL const fcast_octree_run *runs, u32 run_count, u32 point) {
    u32 low = 0, high = run_count;
    while (high - low > 1) {
        const u32 middle = (low + high) / 2;
        if (runs[middle].first <= point)
            low = middle;
        else
            high = middle;
    }
    return low;
}

// `points` and `marks` start with the first run.
KERNEL void fcast_key_cells(u32 first_group, GLOBAL const fcast_octree_point *RESTRICT points, u32 count,
                            GLOBAL const fcast_octree_run *RESTRICT runs, u32 run_count, u32 shift,
                            u32 coarsening, GLOBAL u64 *RESTRICT keys, GLOBAL unsigned char *RESTRICT marks) {
    const u32 i = thread_index(first_group);
    if (i >= count)
        return;
    const u32 point = runs[0].first + i, run = run_at(runs, run_count, point);
    const u64 cell = (u64)run << 3 * FCAST_GRID_BITS | block_of(cell_of(points[i], shift), coarsening);
    keys[i] = point - runs[run].first < runs[run].count ? cell << FCAST_PLACE_BITS | i : BETWEEN_RUNS;
    marks[i] = 0;
}

KERNEL void fcast_mark_cells(u32 first_group, GLOBAL const u64 *RESTRICT keys, u32 count,
                             GLOBAL unsigned char *RESTRICT marks) {
    const u32 i = thread_index(first_group);
    if (i >= count || keys[i] == BETWEEN_RUNS)
        return;
    const u64 cell = keys[i] >> FCAST_PLACE_BITS;
    const bool sampled = i == 0 || keys[i - 1] >> FCAST_PLACE_BITS != cell;
    marks[key_low(keys[i]) & ((1u << FCAST_PLACE_BITS) - 1)] =
        (unsigned char)(octant_of(key_low(cell)) + (sampled ? FCAST_SAMPLED : 0));
}
