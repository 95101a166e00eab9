// Lists of the samples that a group of queries may reach.
#ifndef FCAST_KERNELS_CPU_VECTOR_GATHER_H
#define FCAST_KERNELS_CPU_VECTOR_GATHER_H

#include "kernels/cpu/vector/packet.h"

enum { LIST_CAPACITY = 1 << 14 };

// Samples keep one order in every list, so a sum does not depend on how its list came about.
typedef struct sample_list {
    _Alignas(64) float at[FCAST_AXES][LIST_CAPACITY + FCAST_OVERRUN]; // the time only where the tree has one
    float x_scale[LIST_CAPACITY + FCAST_OVERRUN];                     // only on the sphere
    uint32_t slots[LIST_CAPACITY + FCAST_OVERRUN];                    // a register of zeros follows the last
    size_t count;
    float reach_square; // it is complete to this distance from its region's box
} sample_list;

// Seen from afar, a crowd's near edge hides the rest of it. Let s be any of the nearest samples to the centre
// c of a box of queries. A sample p can be as near as s to a query q only if |p - c|^2 <= |s - c|^2 + 2 (q -
// c).(p - s), and the last term is small wherever the s lie close together.
typedef struct occluder {
    float centre[FCAST_AXES], widths[3]; // of the box of queries
    fcast_box nearest;                   // holds every s
    float square;                        // at least |s - c|^2, with room for rounding
} occluder;

// All that lies within reach of a box of queries.
typedef struct region {
    fcast_box box; // its low x is above its high x where it spans the date line
    float x_scale; // the least among the queries
    float reach_square;
    bool occluded; // less what the occluder hides
    occluder occluder;
} region;

// A walk of the tree that can pause when its list is full.
typedef struct gathering {
    const fcast_tree *tree;
    region region;
    // Where queries are scattered, their box is mostly empty; these then narrow the walk. Both may be NULL.
    const packet *queries;
    const wide *reach_squares;
    uint32_t stack[FCAST_TREE_STACK];
    int depth;
} gathering;

static inline gathering gathering_of(const fcast_tree *tree, const region *region) {
    return (gathering){.tree = tree, .region = *region, .depth = 1};
}

// Replaces the list with the walk's next samples. Returns whether they are its last.
#define gather WIDE_NAME(gather)
bool gather(gathering *walk, sample_list *list);

// Keeps those of a list's samples that lie in the region.
#define cull WIDE_NAME(cull)
void cull(const fcast_tree *tree, const sample_list *from, const region *region, sample_list *to);

#endif
