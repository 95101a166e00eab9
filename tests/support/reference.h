// What kernels/engine.h defines, by brute force in float64, sharing no code with any back end.
#ifndef FCAST_TESTS_SUPPORT_REFERENCE_H
#define FCAST_TESTS_SUPPORT_REFERENCE_H

#include "kernels/engine.h"

typedef struct reference_query {
    double at[FCAST_AXES], x_scale;
} reference_query;

typedef struct reference_scene {
    fcast_points samples;
    fcast_sphere sphere;
    fcast_payload payload;
} reference_scene;

typedef struct reference_neighbor {
    double square;
    uint32_t index;
} reference_neighbor;

typedef struct reference_answer {
    double value, count, nearest;
    bool on_edge; // a sample is so nearly at the reach, or tied for nearest, that rounding may decide
} reference_answer;

// The input index of each node of the tree, in heap order.
void reference_heap_order(const fcast_points *samples, uint32_t *indices);

// Every sample, ordered by (squared distance, input index).
void reference_rank(const reference_scene *scene, const reference_query *query, reference_neighbor *ranked);

reference_answer reference_blend(const reference_scene *scene, const fcast_blend *blend,
                                 const reference_query *query, const reference_neighbor *ranked);

#endif
