// Cubes of grid nodes, and the tiles of the smallest, which are called bricks.
#ifndef FCAST_KERNELS_CPU_VECTOR_BRICK_H
#define FCAST_KERNELS_CPU_VECTOR_BRICK_H

#include "kernels/cpu/vector/tile.h"

// The grid's far faces may cut it short.
typedef struct cube {
    size_t first[3], end[3];
} cube;

WIDE_INLINE size_t at_most(size_t number, size_t limit) {
    return number < limit ? number : limit;
}

// Lane i takes column[first + i % BRICK_EDGE], or the last before `end` where that is past it.
WIDE_INLINE wide edge_of(const float *column, size_t first, size_t end) {
    if (end - first == BRICK_EDGE)
        return wide_repeat(column + first);
    float padded[BRICK_EDGE];
    for (size_t i = 0; i < BRICK_EDGE; i++)
        padded[i] = column[at_most(first + i, end - 1)];
    return wide_repeat(padded);
}

WIDE_INLINE void place_edges(const fcast_nodes *nodes, const cube *cube, packet *edges) {
    for (int axis = 0; axis < 3; axis++) {
        edges->at[axis] = edge_of(nodes->at[axis], cube->first[axis], cube->end[axis]);
        edges->fine[axis] =
            nodes->fine[axis] ? edge_of(nodes->fine[axis], cube->first[axis], cube->end[axis]) : wide_of(0);
    }
    const bool timed = nodes->at[FCAST_TIME] != NULL;
    edges->at[FCAST_TIME] = wide_of(timed ? *nodes->at[FCAST_TIME] : 0);
    edges->fine[FCAST_TIME] = wide_of(timed ? *nodes->fine[FCAST_TIME] : 0);
    edges->x_scale = nodes->x_scale ? edge_of(nodes->x_scale, cube->first[1], cube->end[1]) : wide_of(1);
}

// The lanes of a tile that starts at a row, from those of a brick's edge.
WIDE_INLINE wide by_row(wide edge, size_t row) {
    float rows[LANES + BRICK_EDGE] = {0};
    wide_store(rows, edge);
    return wide_spread(rows + row);
}

// The tile that starts at a row of a brick; its reach is left unset.
WIDE_INLINE void place_tile(const brick *brick, size_t row, tile *queries) {
    const packet *edges = &brick->edges;
    packet across = {
        .at = {edges->at[0], by_row(edges->at[1], row), [FCAST_TIME] = edges->at[FCAST_TIME]},
        .fine = {edges->fine[0], by_row(edges->fine[1], row), [FCAST_TIME] = edges->fine[FCAST_TIME]},
        .x_scale = by_row(edges->x_scale, row)};
    queries->brick = brick;
    queries->row = row;
    queries->layer_count = TILE_LAYERS;
    for (size_t layer = 0; layer < TILE_LAYERS; layer++) {
        across.at[2] = wide_of(edges->at[2][layer]);
        across.fine[2] = wide_of(edges->fine[2][layer]);
        queries->layers[layer] = across;
    }
}

// Copies one result of a tile to the grid, which may be NULL.
WIDE_INLINE void store_tile(const size_t size[3], const cube *cube, size_t row,
                            const wide layers[TILE_LAYERS], float *grid) {
    if (!grid)
        return;
    const size_t width = cube->end[0] - cube->first[0], rows = at_most(cube->end[1] - row, TILE_ROWS);
    for (size_t z = cube->first[2]; z < cube->end[2]; z++) {
        const float *from = (const float *)&layers[z - cube->first[2]];
        float *to = grid + (z * size[1] + row) * size[0] + cube->first[0];
        for (size_t y = 0; y < rows; y++, from += BRICK_EDGE, to += size[0]) {
            if (width == BRICK_EDGE) // a constant size is one move
                memcpy(to, from, BRICK_EDGE * sizeof *to);
            else
                memcpy(to, from, width * sizeof *to);
        }
    }
}

#endif
