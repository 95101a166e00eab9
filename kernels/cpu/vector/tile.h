// Tiles: the queries that are blended together, and what becomes of them.
#ifndef FCAST_KERNELS_CPU_VECTOR_TILE_H
#define FCAST_KERNELS_CPU_VECTOR_TILE_H

#include "kernels/cpu/vector/nearest.h"
#include "kernels/cpu/vector/terms.h"

enum { TILE_LAYERS = BRICK_EDGE };

// What the tiles of a brick of grid nodes share.
typedef struct brick {
    packet edges;         // as tabulate_terms takes them
    const region *region; // its reach is not used
    term_table *terms;    // of the list that a tile is given; a tile that streams its samples overwrites them
} brick;

// One packet of scattered queries, or TILE_LAYERS packets of grid nodes that differ only in z.
typedef struct tile {
    packet layers[TILE_LAYERS];
    wide reach_squares[TILE_LAYERS];
    int layer_count;
    const brick *brick; // NULL for scattered queries
    size_t row;         // its first, within the brick
} tile;

typedef struct tile_results {
    wide values[TILE_LAYERS], counts[TILE_LAYERS], nearest[TILE_LAYERS];
} tile_results;

// What is the same for every tile of a call.
typedef struct blend_job {
    const fcast_tree *tree;
    fcast_blend blend;
    float radius_square;
    bool wants_nearest; // its distance is a result
    bool uses_nearest;  // its distance or its value
    bool counts;        // samples in range must be counted
    bool takes_all;     // FCAST_WEIGHT_NEAREST with no reach, so that there is nothing to sum
} blend_job;

#define blend_job_of WIDE_NAME(blend_job_of)
blend_job blend_job_of(const fcast_tree *tree, const fcast_blend *blend, const fcast_results *results);

// A thread's scratch for tiles.
typedef struct tile_scratch {
    ranking ranking;
    sample_list list;
} tile_scratch;

// Sets the reach of every query: the radius, or what a search of the tree finds for `neighbors`.
#define search_reach WIDE_NAME(search_reach)
void search_reach(const blend_job *job, tile *queries, tile_scratch *scratch);

// The greatest squared reach among the queries.
WIDE_INLINE float greatest_reach_square(const tile *queries) {
    wide greatest = queries->reach_squares[0];
    for (int layer = 1; layer < queries->layer_count; layer++)
        greatest = wide_max(greatest, queries->reach_squares[layer]);
    return wide_greatest(greatest);
}

// `samples` holds all that a brick's queries reach. Where it is NULL they are streamed from the tree.
#define blend_tile WIDE_NAME(blend_tile)
void blend_tile(const blend_job *job, const tile *queries, const sample_list *samples, tile_scratch *scratch,
                tile_results *results);

#endif
