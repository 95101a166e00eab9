// Filtered colours for the inner nodes of a replacing octree. Every level sums the input points themselves,
// so a crowded cell keeps its weight however coarse the node.
#include "src/cloud/octree_cells.h"

#include <stdlib.h>

enum { WORDS = FCAST_GRID_CELLS / 64, AHEAD = 16 };

typedef struct cell_sums {
    double color[3];
    double inside[3]; // cells from the cell's corner
    uint32_t count, cell;
    uint32_t entry; // among the node's
} cell_sums;

// The occupied cells of a node. Their sums are in the order of the cells, so that neighbours are near in
// memory.
typedef struct cell_grid {
    uint64_t occupied[WORDS];
    uint32_t before[WORDS]; // occupied cells in earlier words
    cell_sums sums[];
} cell_grid;

static inline uint32_t place_of(const cell_grid *grid, uint32_t cell) {
    const uint64_t earlier = grid->occupied[cell / 64] & (((uint64_t)1 << cell % 64) - 1);
    return grid->before[cell / 64] + (uint32_t)__builtin_popcountll(earlier);
}

static void find_cells(cell_grid *grid, const fcast_octree_point *points, size_t count, uint32_t shift) {
    for (size_t i = 0; i < count; i++) {
        const uint32_t cell = cell_of(points[i], shift);
        grid->occupied[cell / 64] |= (uint64_t)1 << cell % 64;
    }
    for (size_t word = 1; word < WORDS; word++) {
        const uint64_t bits = grid->occupied[word - 1];
        grid->before[word] = grid->before[word - 1] + (bits ? (uint32_t)__builtin_popcountll(bits) : 0);
    }
}

static void sum_cells(cell_grid *grid, const fcast_octree_point *points, size_t count, uint32_t shift,
                      const uint16_t *row_colors) {
    const double step = ldexp(1, -(int)shift);
    uint32_t entries = 0;
    for (size_t i = 0; i < count; i++) {
        if (i + AHEAD < count) {
            __builtin_prefetch(row_colors + 3 * (size_t)points[i + AHEAD].row);
            __builtin_prefetch(&grid->sums[place_of(grid, cell_of(points[i + AHEAD], shift))].inside[1], 1);
        }
        const uint32_t cell = cell_of(points[i], shift);
        cell_sums *sum = &grid->sums[place_of(grid, cell)];
        if (sum->count++ == 0) {
            sum->cell = cell;
            sum->entry = entries++;
        }
        for (size_t axis = 0; axis < 3; axis++) {
            sum->color[axis] += row_colors[3 * (size_t)points[i].row + axis];
            sum->inside[axis] += (points[i].at[axis] & ((1U << shift) - 1)) * step;
        }
    }
}

// exp(-x^2 / 0.1), where x runs from the target cell's centre to the centroid of the points in the cell at
// `offset` from it, and is 1 at the far corner of a diagonal neighbour.
static double adjacent_weight(const cell_sums *sum, const int offset[3]) {
    const double sharpness = 1 / (3 * 1.5 * 1.5) / 0.1, share = 1.0 / sum->count;
    double squared = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double along = offset[axis] + sum->inside[axis] * share - 0.5;
        squared += along * along;
    }
    return exp(-squared * sharpness);
}

// NULL where the cell at `offset` is empty or outside the node.
static inline const cell_sums *sums_beside(const cell_grid *grid, uint32_t cell, const int offset[3]) {
    uint32_t moved = 0;
    for (int axis = 0; axis < 3; axis++) {
        const uint32_t place =
            (cell >> (2 - axis) * FCAST_OCTREE_GRID_BITS) % FCAST_GRID_SIDE + (uint32_t)offset[axis];
        if (place >= FCAST_GRID_SIDE)
            return NULL;
        moved = moved << FCAST_OCTREE_GRID_BITS | place;
    }
    return grid->occupied[moved / 64] >> moved % 64 & 1 ? &grid->sums[place_of(grid, moved)] : NULL;
}

static void mean_of_adjacent(const cell_grid *grid, uint32_t cell, uint16_t color[3]) {
    double total[3] = {0}, total_weight = 0;
#pragma GCC unroll 27
    for (int around = 0; around < 27; around++) {
        const int offset[3] = {around / 9 - 1, around / 3 % 3 - 1, around % 3 - 1};
        const cell_sums *sum = sums_beside(grid, cell, offset);
        if (!sum)
            continue;
        const double weight = adjacent_weight(sum, offset);
        total_weight += weight * sum->count;
        for (int channel = 0; channel < 3; channel++)
            total[channel] += weight * sum->color[channel];
    }
    for (int channel = 0; channel < 3; channel++)
        color[channel] = fcast_color_channel(total[channel] / total_weight);
}

static void mean_of_cell(const cell_sums *sum, uint16_t color[3]) {
    for (int channel = 0; channel < 3; channel++)
        color[channel] = fcast_color_channel(sum->color[channel] / sum->count);
}

bool fcast_filter_colors(fcast_lod_filter filter, const fcast_octree_node *node,
                         const fcast_octree_point *points, size_t count, const uint16_t *row_colors,
                         uint16_t (*colors)[3]) {
    cell_grid *grid = calloc(1, sizeof *grid + node->count * sizeof *grid->sums);
    if (!grid)
        return false;
    find_cells(grid, points, count, fcast_cell_shift(node->level));
    sum_cells(grid, points, count, fcast_cell_shift(node->level), row_colors);
    for (const cell_sums *sum = grid->sums; sum < grid->sums + node->count; sum++) {
        if (filter == FCAST_FILTER_ADJACENT)
            mean_of_adjacent(grid, sum->cell, colors[sum->entry]);
        else
            mean_of_cell(sum, colors[sum->entry]);
    }
    free(grid);
    return true;
}
