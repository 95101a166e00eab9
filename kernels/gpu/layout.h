// What the host and the GPU kernels both lay out in memory. This file is valid C, CUDA C and OpenCL C.
// Every member takes four bytes, so all three compilers agree on the offsets.
#ifndef FCAST_KERNELS_GPU_LAYOUT_H
#define FCAST_KERNELS_GPU_LAYOUT_H

#define FCAST_GPU_GROUP 128u // threads in every work group
#define FCAST_GPU_TILE 1024u // keys that a work group sorts in shared memory
#define FCAST_GPU_FAN 8u     // keys that a thread merges in registers
#define FCAST_GPU_SPAN 32u   // numbers that a thread reads to find their range

#define FCAST_GPU_NOTHING 0xffffffffu

// Lets a GPU move a struct with 128-bit loads.
#define FCAST_GPU_ALIGNED __attribute__((aligned(16)))

typedef struct FCAST_GPU_ALIGNED fcast_gpu_point {
    float x, y, z;
    unsigned index; // of a sample in the input; a box's corners hold the least and the most, and a cell's the
                    // bits of a time
} fcast_gpu_point;

typedef struct fcast_gpu_box {
    fcast_gpu_point low, high;
} fcast_gpu_box;

// The subtrees of one level, side by side with a place for an ancestor after each. Each has `half_span` - 1
// nodes above the tree's last level, and takes up to `half_span` of that level's `leaves`, from the left.
typedef struct fcast_gpu_level {
    unsigned half_span, leaves;
} fcast_gpu_level;

typedef struct FCAST_GPU_ALIGNED fcast_gpu_query {
    float x, y, z, x_scale;
    float fine_x, fine_y, fine_z;
    unsigned target; // where its result goes; FCAST_GPU_NOTHING for a thread with no query
    float time, fine_time;
} fcast_gpu_query;

// All that a search of the tree remembers.
typedef struct fcast_gpu_walk {
    unsigned node;    // 0 when it is over
    unsigned pending; // bit i: the sibling of the node i levels up is still to come
} fcast_gpu_walk;

// A box of grid nodes, cut into bricks of FCAST_GPU_GROUP nodes.
typedef struct fcast_gpu_piece {
    unsigned first[3], size[3];
    unsigned brick[3], bricks[3]; // nodes along a brick; bricks along the piece
} fcast_gpu_piece;

// A sample's value and mass, or a subtree's mean value and whole mass.
typedef struct fcast_gpu_load {
    float value, mass;
} fcast_gpu_load;

// A compensated sum: its error does not grow with the number of terms.
typedef struct fcast_gpu_sum {
    float total, excess;
} fcast_gpu_sum;

typedef struct FCAST_GPU_ALIGNED fcast_gpu_sums {
    fcast_gpu_sum weights, values;
    fcast_gpu_walk walk;
    unsigned within, on_edge; // samples with d < R, and with d = R
} fcast_gpu_sums;

// An fcast_blend, and what the payload adds to it.
typedef struct fcast_gpu_blend {
    unsigned weight, degree, neighbors, min_samples, fill_nearest;
    float radius_squared, power, gap;
    float value_offset, value_scale, value_min, value_max;
} fcast_gpu_blend;

// (number - centre) * factor * 2^exponent, where centre and factor are each the sum of two floats.
typedef struct fcast_gpu_scaling {
    float centre, centre_fine, factor, factor_fine;
    int exponent;
} fcast_gpu_scaling;

#endif
