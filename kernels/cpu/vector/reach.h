// The adaptive reach of grid nodes, selected from the list that they share instead of searched for.
#ifndef FCAST_KERNELS_CPU_VECTOR_REACH_H
#define FCAST_KERNELS_CPU_VECTOR_REACH_H

#include "kernels/cpu/vector/tile.h"

// Past this length of list, a search of the tree is the quicker way.
enum { SELECTION_CAPACITY = 2048 };

typedef struct reach_scratch {
    wide by_sample[SELECTION_CAPACITY];         // from every lane to one sample
    wide across[SELECTION_CAPACITY];            // the part of those that all layers share
    wide from_point[LIST_CAPACITY / LANES + 1]; // from one point to LANES samples
} reach_scratch;

// A distance from the point within which lie more than job->blend.neighbors of the samples, a little over the
// least such. It is sought between `least` and `most`, and is `most` where there is none.
#define bound_reach WIDE_NAME(bound_reach)
float bound_reach(const blend_job *job, const sample_list *samples, const float point[FCAST_AXES],
                  float x_scale, float least, float most, reach_scratch *scratch);

// Completes an occluder whose centre and widths are set, from the samples within `reach` of the centre.
// Returns false where they are too few to hide others, or too far apart to hide many. Space is flat,
// and has no time.
#define find_occluder WIDE_NAME(find_occluder)
bool find_occluder(const blend_job *job, const sample_list *samples, float reach, occluder *occluder);

// Sets the reach of every node of a tile as if its brick's list held all samples, starting from a guess.
#define select_reach WIDE_NAME(select_reach)
void select_reach(const blend_job *job, const sample_list *samples, float guess, tile *queries,
                  reach_scratch *scratch);

#endif
