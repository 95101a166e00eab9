// What the stages for surface clouds keep in memory. This file is valid C, CUDA C and OpenCL C.
#ifndef FCAST_KERNELS_CLOUD_LAYOUT_H
#define FCAST_KERNELS_CLOUD_LAYOUT_H

#include "kernels/gpu/layout.h"

#define FCAST_PATCH_NEIGHBORS 64u // a plane or an offset uses at most this many of a sample's neighbours
#define FCAST_SHIFTS 5u           // Morton orders of the approximate search
#define FCAST_GRID_BITS 7u        // an octree node samples a grid of 2^7 cells a side
#define FCAST_SAMPLED 8u          // added to a point's octant where it is the sample of its cell

// A sample in tree space.
typedef struct FCAST_GPU_ALIGNED fcast_site {
    float x, y, z, x_scale;
} fcast_site;

// What rounding a site to float32 lost.
typedef struct FCAST_GPU_ALIGNED fcast_fine_site {
    float x, y, z;
} fcast_fine_site;

// The surface at a sample, in tree units. The normal is zero where the neighbours span no plane.
typedef struct FCAST_GPU_ALIGNED fcast_plane {
    float normal[3];
    float height;    // of the plane above the sample, along the normal
    float thickness; // the variance of the neighbours' heights above the plane
    float spread;    // their variance in all directions together
    float area;      // the sample's share of the surface, but for a constant factor
} fcast_plane;

// Takes tree space into the unit cube of one Morton order, as (coordinate - low) * scale + shift.
typedef struct fcast_morton_frame {
    float low[3], scale, shift;
} fcast_morton_frame;

// A point of an octree that is being built.
typedef struct FCAST_GPU_ALIGNED fcast_octree_point {
    unsigned at[3]; // in steps
    unsigned row;
} fcast_octree_point;

// The points of one octree node.
typedef struct fcast_octree_run {
    unsigned first, count;
} fcast_octree_run;

// A GPU sorts points by (run, cell, place), which share 64 bits.
#define FCAST_PLACE_BITS 30u
#define FCAST_RUNS_IN_SORT 4096u

#endif
