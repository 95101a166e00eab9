// The inner loops: one sample at a time against every query of a tile.
#ifndef FCAST_KERNELS_CPU_VECTOR_SUMS_H
#define FCAST_KERNELS_CPU_VECTOR_SUMS_H

#include "kernels/cpu/vector/tile.h"

typedef struct tile_sums {
    wide weights[TILE_LAYERS], weighted[TILE_LAYERS];
    wide_int within[TILE_LAYERS], inside[TILE_LAYERS]; // d <= R and d < R; only where the job counts
    // The nearest sample of the lists, in range or not.
    wide nearest_squares[TILE_LAYERS];
    wide_int nearest_indices[TILE_LAYERS];
} tile_sums;

// Whether the weights are relative to the nearest sample's, so that note_nearest must come first.
static inline bool needs_nearest_first(const fcast_blend *blend) {
    return (blend->weight == FCAST_WEIGHT_INVERSE || blend->weight == FCAST_WEIGHT_TAPERED) &&
           blend->power != 2;
}

#define note_nearest WIDE_NAME(note_nearest)
void note_nearest(const blend_job *job, const tile *queries, const sample_list *samples, tile_sums *sums);

#define add_weights WIDE_NAME(add_weights)
void add_weights(const blend_job *job, const tile *queries, const sample_list *samples, tile_sums *sums);

#endif
