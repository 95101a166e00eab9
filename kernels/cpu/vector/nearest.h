// The k nearest samples of every query in a packet, found in one walk of the tree.
#ifndef FCAST_KERNELS_CPU_VECTOR_NEAREST_H
#define FCAST_KERNELS_CPU_VECTOR_NEAREST_H

#include "kernels/cpu/vector/packet.h"

// The index at a rank that no sample took; its square is the search's limit.
#define NOBODY INT32_MAX

// The bits of squares order as integers, so a lower index can win a tie by taking one off.
WIDE_INLINE wide_mask precedes(wide square, wide_int index, wide other_square, wide_int other_index) {
    return wide_int_less((wide_int)square,
                         wide_tally((wide_int)other_square, wide_int_less(index, other_index)));
}

// For each lane, ordered by (squared distance, input index).
typedef struct ranking {
    wide square[FCAST_MAX_NEIGHBORS + 1];
    wide_int index[FCAST_MAX_NEIGHBORS + 1];
} ranking;

// Ranks the samples whose squared distance is at most `limit`, but for each lane's `excluded` input index.
// k may be one more than FCAST_MAX_NEIGHBORS.
#define find_nearest WIDE_NAME(find_nearest)
void find_nearest(const fcast_tree *tree, const packet *queries, int k, float limit, wide_int excluded,
                  ranking *found);

#endif
