// Filtered colours for the inner nodes of a replacing octree. Every level sums the input points themselves,
// so a crowded cell keeps its weight however coarse the node.
#include "src/cloud/octree_cells.h"

#include <math.h>
#include <stdlib.h>

typedef struct cell_sums {
    uint64_t color[3];
    uint64_t inside[3]; // steps from the cell's corner
    uint32_t count, cell;
} cell_sums;

// A cell's slot is 1 + its place in `sums`.
static void sum_cells(const fcast_octree_point *points, size_t count, uint32_t shift,
                      const uint16_t *row_colors, uint32_t *slots, cell_sums *sums) {
    uint32_t used = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t cell = cell_of(points[i], shift);
        if (!slots[cell])
            slots[cell] = ++used;
        cell_sums *sum = &sums[slots[cell] - 1];
        sum->cell = cell;
        sum->count++;
        for (size_t axis = 0; axis < 3; axis++) {
            sum->color[axis] += row_colors[3 * (size_t)points[i].row + axis];
            sum->inside[axis] += points[i].at[axis] & ((1U << shift) - 1);
        }
    }
}

// exp(-x^2 / 0.1), where x runs from the target cell's centre to the centroid of the points in the cell at
// `offset` from it, and is 1 at the far corner of a diagonal neighbour.
static double adjacent_weight(const cell_sums *sum, const int offset[3], uint32_t shift) {
    const double farthest_squared = 3 * 1.5 * 1.5, steps = (double)sum->count * (double)(1U << shift);
    double squared = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double along = offset[axis] + (double)sum->inside[axis] / steps - 0.5;
        squared += along * along;
    }
    return exp(-squared / farthest_squared / 0.1);
}

// The slot of the cell at `offset`; 0 where that is empty or outside the node.
static uint32_t slot_beside(const uint32_t *slots, uint32_t cell, const int offset[3]) {
    uint32_t moved = 0;
    for (int axis = 0; axis < 3; axis++) {
        const int place = (int)(cell >> (2 - axis) * FCAST_OCTREE_GRID_BITS & (FCAST_GRID_SIDE - 1));
        if (place + offset[axis] < 0 || place + offset[axis] >= (int)FCAST_GRID_SIDE)
            return 0;
        moved = moved << FCAST_OCTREE_GRID_BITS | (uint32_t)(place + offset[axis]);
    }
    return slots[moved];
}

static void mean_of_adjacent(const cell_sums *sums, const uint32_t *slots, uint32_t cell, uint32_t shift,
                             uint16_t color[3]) {
    double total[3] = {0}, total_weight = 0;
    for (int around = 0; around < 27; around++) {
        const int offset[3] = {around / 9 - 1, around / 3 % 3 - 1, around % 3 - 1};
        const uint32_t slot = slot_beside(slots, cell, offset);
        if (!slot)
            continue;
        const cell_sums *sum = &sums[slot - 1];
        const double weight = adjacent_weight(sum, offset, shift);
        total_weight += weight * sum->count;
        for (int channel = 0; channel < 3; channel++)
            total[channel] += weight * (double)sum->color[channel];
    }
    for (int channel = 0; channel < 3; channel++)
        color[channel] = (uint16_t)lround(total[channel] / total_weight);
}

static void mean_of_cell(const cell_sums *sum, uint16_t color[3]) {
    for (int channel = 0; channel < 3; channel++)
        color[channel] = (uint16_t)lround((double)sum->color[channel] / sum->count);
}

bool fcast_filter_colors(fcast_lod_filter filter, const fcast_octree_node *node,
                         const fcast_octree_point *points, size_t count, const uint16_t *row_colors,
                         uint32_t *slots, uint16_t (*colors)[3]) {
    const uint32_t shift = fcast_cell_shift(node->level);
    cell_sums *sums = calloc(node->count, sizeof *sums);
    if (!sums)
        return false;
    sum_cells(points, count, shift, row_colors, slots, sums);
    for (size_t i = 0; i < node->count; i++) {
        if (filter == FCAST_FILTER_ADJACENT)
            mean_of_adjacent(sums, slots, sums[i].cell, shift, colors[i]);
        else
            mean_of_cell(&sums[i], colors[i]);
    }
    for (size_t i = 0; i < node->count; i++)
        slots[sums[i].cell] = 0;
    free(sums);
    return true;
}
