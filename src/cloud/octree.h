// A level-of-detail octree over points, and the choice of its nodes for a view.
#ifndef FCAST_SRC_CLOUD_OCTREE_H
#define FCAST_SRC_CLOUD_OCTREE_H

#include "kernels/cloud/stages.h"
#include "src/base/error.h"

#include <math.h>

// An inner node keeps one point for each occupied cell of a grid with 2^FCAST_OCTREE_GRID_BITS cells a side.
// Positions are whole numbers of steps, 2^FCAST_OCTREE_BITS to the root's side.
enum { FCAST_OCTREE_GRID_BITS = FCAST_GRID_BITS, FCAST_OCTREE_BITS = 30 };

// Zeros give an additive tree on all threads.
typedef struct fcast_octree_options {
    fcast_lod_scheme scheme;
    fcast_lod_filter filter;
    const double *colors[3]; // red, green and blue from 0 to 65535; only a filter needs them
    double stretch[3];       // nodes are cubes after each axis is multiplied by this; zeros mean 1
    size_t leaf_points;      // a node with more is split; 0 means 10,000
    int coarsening; // 0 to 6: how often the grid's side is halved, for smaller nodes; a filter needs 0
    uint64_t seed;
    int threads;
    fcast_engine *engine; // a GPU that samples the cells, of up to FCAST_MAX_SAMPLES points; or NULL
    fcast_monitor monitor;
} fcast_octree_options;

typedef struct fcast_octree_node {
    size_t first, count;  // its entries of `rows`, in random order: any prefix is a fair sample
    uint32_t corner[3];   // in steps; the side is 2^(FCAST_OCTREE_BITS - level) steps
    uint32_t first_child; // children follow each other in the order of their bits
    uint8_t child_mask;   // bit 4x + 2y + z
    uint8_t level;
} fcast_octree_node;

typedef struct fcast_octree {
    fcast_lod_scheme scheme;
    int grid_side;             // cells across an inner node
    double origin[3], step[3]; // a position is origin + steps * step, in the columns' units
    fcast_octree_node *nodes;  // breadth first
    size_t node_count;
    uint32_t *rows; // the input row of each entry
    size_t entry_count;
    // With a filter, the colours of the entries from first_copy on, which are those of the inner nodes.
    uint16_t (*colors)[3];
    size_t first_copy;
} fcast_octree;

// Takes 1 to 2^32 - 1 finite points. The same seed gives the same tree for any thread count or back end.
// On failure nothing is left to free.
fcast_status fcast_octree_build(const double *const columns[3], size_t count,
                                const fcast_octree_options *options, fcast_octree *octree,
                                fcast_error *error);
// The same from x, y and z of each point in turn.
fcast_status fcast_octree_build_packed(const float *positions, size_t count,
                                       const fcast_octree_options *options, fcast_octree *octree,
                                       fcast_error *error);
void fcast_octree_free(fcast_octree *octree);

// The nearest step to a coordinate of one of the tree's points.
static inline uint32_t fcast_octree_steps(const fcast_octree *octree, int axis, double coordinate) {
    return (uint32_t)lrint((coordinate - octree->origin[axis]) / octree->step[axis]);
}

// Rounds and clamps. A gap is black.
static inline uint16_t fcast_color_channel(double value) {
    return value > 0 ? (uint16_t)lrint(value < UINT16_MAX ? value : UINT16_MAX) : 0;
}

typedef struct fcast_octree_view {
    double to_clip[16];   // column-major, from the columns' coordinates to OpenGL clip space
    double width, height; // in pixels
    size_t budget;        // of points; the root is drawn even where it holds more
} fcast_octree_view;

// Lists the nodes to draw in `selected`, which has room for node_count. It refines the nodes that look
// largest first, until the budget is spent or their cells are finer than a pixel, and skips those out of
// view.
fcast_status fcast_octree_select(const fcast_octree *octree, const fcast_octree_view *view,
                                 uint32_t *selected, size_t *selected_count, fcast_error *error);

#endif
