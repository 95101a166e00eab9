// Cubes of grid nodes, and the tiles of the smallest, which are called bricks.
#ifndef FCAST_KERNELS_CPU_VECTOR_BRICK_H
#define FCAST_KERNELS_CPU_VECTOR_BRICK_H

#include "kernels/cpu/vector/tile.h"

enum { BRICK_EDGE = TILE_LAYERS, TILE_ROWS = LANES / BRICK_EDGE };

// The grid's far faces may cut it short.
typedef struct cube {
    size_t first[3], end[3];
} cube;

WIDE_INLINE size_t at_most(size_t number, size_t limit) {
    return number < limit ? number : limit;
}

// Lane i takes column[first + offsets[i]], or the last before `end` where that is past it.
WIDE_INLINE wide spread(const float *column, size_t first, size_t end, wide_int offsets) {
    wide lanes = wide_of(column[first]);
    for (int offset = 1; offset < BRICK_EDGE; offset++)
        lanes = wide_select(wide_int_equal(offsets, wide_int_of(offset)),
                            wide_of(column[at_most(first + (size_t)offset, end - 1)]), lanes);
    return lanes;
}

// The tile of a brick that starts at a row; its reach is left unset.
WIDE_INLINE void place_tile(const fcast_nodes *nodes, const cube *brick, size_t row, tile *queries) {
    const wide_int columns = wide_lane_numbers() % BRICK_EDGE, rows = wide_lane_numbers() / BRICK_EDGE;
    packet across = {.x_scale =
                         nodes->x_scale ? spread(nodes->x_scale, row, brick->end[1], rows) : wide_of(1)};
    across.at[0] = spread(nodes->at[0], brick->first[0], brick->end[0], columns);
    across.at[1] = spread(nodes->at[1], row, brick->end[1], rows);
    if (nodes->fine[0]) {
        across.fine[0] = spread(nodes->fine[0], brick->first[0], brick->end[0], columns);
        across.fine[1] = spread(nodes->fine[1], row, brick->end[1], rows);
    }
    queries->layer_count = TILE_LAYERS;
    for (size_t layer = 0; layer < TILE_LAYERS; layer++) {
        const size_t z = at_most(brick->first[2] + layer, brick->end[2] - 1);
        across.at[2] = wide_of(nodes->at[2][z]);
        across.fine[2] = wide_of(nodes->fine[0] ? nodes->fine[2][z] : 0);
        queries->layers[layer] = across;
    }
}

// Copies one result of a tile to the grid, which may be NULL.
WIDE_INLINE void store_tile(const size_t size[3], const cube *brick, size_t row,
                            const wide layers[TILE_LAYERS], float *grid) {
    if (!grid)
        return;
    const size_t width = brick->end[0] - brick->first[0], rows = at_most(brick->end[1] - row, TILE_ROWS);
    for (size_t z = brick->first[2]; z < brick->end[2]; z++) {
        const float *from = (const float *)&layers[z - brick->first[2]];
        float *to = grid + (z * size[1] + row) * size[0] + brick->first[0];
        for (size_t y = 0; y < rows; y++, from += BRICK_EDGE, to += size[0]) {
            if (width == BRICK_EDGE) // a constant size is one move
                memcpy(to, from, BRICK_EDGE * sizeof *to);
            else
                memcpy(to, from, width * sizeof *to);
        }
    }
}

#endif
