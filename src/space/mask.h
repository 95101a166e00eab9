// A mask: what lies above a relief, or in some cells of a lattice. Its x and y are its own, and its heights
// are in metres.
#ifndef FCAST_SRC_SPACE_MASK_H
#define FCAST_SRC_SPACE_MASK_H

#include "src/base/error.h"

#define FCAST_MOST_MASK_CELLS ((size_t)1 << 27)

// Ascending nodes. Each is in the middle of its cell, and the mask ends where its outer cells do.
typedef struct fcast_mask_axis {
    size_t count;
    double *nodes; // for free(); NULL where they are first + i * step
    double first, step;
} fcast_mask_axis;

// A node of the built-in relief, whose floor a sample has shown to be this low.
typedef struct fcast_proof {
    uint32_t node;
    float floor;
} fcast_proof;

typedef enum fcast_mask_kind {
    FCAST_MASK_FLOORS = 0, // a height for each column; infinite where all or nothing is inside
    FCAST_MASK_CELLS,      // a byte for each level of each column
    // The built-in relief.
    FCAST_MASK_SEA,
    FCAST_MASK_AIR,
    FCAST_MASK_SHORE // the land's columns, whatever the height
} fcast_mask_kind;

// Owns all that it points to.
typedef struct fcast_mask {
    fcast_mask_kind kind;
    fcast_mask_axis axes[3]; // the last is for cells
    bool geographic, wraps;
    bool is_stepped;     // a floor is level within its cell, and not bilinear between the nodes
    bool is_of_columns;  // every floor is infinite
    bool is_under_water; // a floor at sea level is land
    double ceiling;
    float *floors;       // x fastest
    uint8_t *cells;      // levels fastest
    fcast_proof *proofs; // by ascending node
    size_t proof_count;
    bool *has_proofs; // for each block of the built-in relief
} fcast_mask;

void fcast_mask_free(fcast_mask *mask);

// Where a place lies among the nodes along x and y, counting from 0.
void fcast_mask_locate(const fcast_mask *mask, const double place[2], double at[2]);

// The floor at a node.
float fcast_mask_node(const fcast_mask *mask, size_t x, size_t y);

// These two are for any kind but cells. Beyond the mask's edge the floor is infinitely high.
double fcast_mask_floor(const fcast_mask *mask, const double place[2]);
// The highest floor on the line between two places.
double fcast_mask_sill(const fcast_mask *mask, const double from[2], const double to[2]);

// For drawing, of any kind: the floor as a finite height, which runs on through a coast.
double fcast_mask_ground(const fcast_mask *mask, const double place[2]);

// For cells. Bit i is set where the line stays inside at heights[i], of at most 64.
uint64_t fcast_mask_open_levels(const fcast_mask *mask, const double from[2], const double to[2],
                                const double *heights, size_t count);

// Whether the straight line between two places, each with a height, stays inside.
bool fcast_mask_sees(const fcast_mask *mask, const double from[3], const double to[3]);

#endif
