// What every back end does, as a function table over plain arrays.
//
// All coordinates are in tree space: recentred, stretched, scaled to about [-1, 1], finite, and never -0.
// The squared distance from query q to sample s is dx^2 + dy^2 + dz^2, rounded as kernels/distance.h does.
// In flat space the offsets are q - s. On the sphere dy is the chord of the arc q.y - s.y, and dx is that of
// q.x - s.x, times s.x_scale and q.x_scale. Every x there lies within half a turn of 0.
// Time is a fourth axis where the samples have one, and adds dt^2. It goes the short way round a period,
// within half of which every time then lies.
//
// The tree is the samples in heap order, complete and left-balanced. The root's cell is the samples'
// bounds. A node splits the widest side of its cell (high - low in float32; the lowest axis wins a tie)
// and orders its subtree by (coordinate, input index). Its children's cells are its own, cut at its sample.
#ifndef FCAST_KERNELS_ENGINE_H
#define FCAST_KERNELS_ENGINE_H

#include "kernels/sphere.h"
#include "kernels/weights.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { FCAST_MAX_NEIGHBORS = 256 };
enum { FCAST_TIME = 3, FCAST_AXES }; // after x, y and z
#define FCAST_MAX_SAMPLES ((size_t)1 << 30)
#define FCAST_NO_SAMPLE UINT32_MAX

typedef enum fcast_outcome { FCAST_DONE = 0, FCAST_NO_MEMORY, FCAST_DEVICE_FAILED } fcast_outcome;

// Columns of coordinates. `fine` holds what rounding to float32 lost, and is all NULL where that does not
// matter. With it a difference is (at - other.at) + (fine - other.fine), and the samples lie in [-1, 1].
// Queries have it only where the samples do, and may lack it. The tree's shape depends on `at` alone.
// Without time its columns are NULL. With it, samples and queries have all four, and all four fine ones.
typedef struct fcast_points {
    size_t count;
    const float *at[FCAST_AXES];
    const float *fine[FCAST_AXES];
    const float *x_scale; // on the sphere, the root of the cosine of latitude times a constant; else NULL
} fcast_points;

static inline int fcast_axes_of(const fcast_points *points) {
    return points->at[FCAST_TIME] ? FCAST_AXES : 3;
}

// What the samples carry, in input order. The engine copies what it needs.
typedef struct fcast_payload {
    const float *values;
    const float *masses;      // multiply the weights, each in (0, 1]; NULL means 1
    const float *polynomials; // fcast_polynomial_stride(degree) floats a sample, or NULL
    int degree;               // 0, 2 or 3
} fcast_payload;

// How samples combine at a query.
//
// The reach R is `radius`; with neighbors = K it is the distance to sample K + 1, or twice that to the
// farthest where there are only K or fewer, and at most `radius`. Samples with d <= R take part. The count
// is of those; with neighbors it is of those with d < R, or of those with d <= R where that leaves none.
// FCAST_WEIGHT_NEAREST takes the nearest sample's value, the lowest input index among equals.
// A query with a count under min_samples is a gap: it takes the nearest sample's value where fill_nearest
// is set, and `gap` as it stands otherwise. Any other result r is stored as
// clamp(value_offset + value_scale * r, value_min, value_max).
typedef struct fcast_blend {
    fcast_weight weight;
    float radius; // infinite only with neighbors or FCAST_WEIGHT_NEAREST
    int neighbors;
    float power;
    int min_samples; // at least 1
    bool fill_nearest;
    float gap;
    float value_offset, value_scale, value_min, value_max;
} fcast_blend;

// A box of nodes, given by each axis's coordinates, which never descend but where x passes half a turn.
// They share one time. Results are stored x fastest.
typedef struct fcast_nodes {
    size_t size[3];
    const float *at[FCAST_AXES];
    const float *fine[FCAST_AXES];
    const float *x_scale; // one for each y on the sphere; else NULL
} fcast_nodes;

// One float for each query. `counts` and `nearest` may be NULL.
typedef struct fcast_results {
    float *values;
    float *counts;
    float *nearest; // distance to the nearest sample, in range or not
    float *errors;  // which only kriging gives; an engine leaves it alone
} fcast_results;

// k entries for each query, ordered by (squared distance, input index), padded with FCAST_NO_SAMPLE and
// infinity. Distances are multiplied by `unit` as they are stored.
typedef struct fcast_neighbor_lists {
    int k;
    bool of_samples; // the queries are the tree's samples in input order, and each leaves itself out
    float unit;
    uint32_t *indices;
    float *distances;
} fcast_neighbor_lists;

typedef struct fcast_engine fcast_engine;

typedef struct fcast_engine_calls {
    // Replaces any earlier tree and payload. The samples need not outlive the call.
    fcast_outcome (*build)(fcast_engine *engine, const fcast_points *samples, fcast_sphere sphere);
    fcast_outcome (*load)(fcast_engine *engine, const fcast_payload *payload);
    // The input index of each tree node, in heap order.
    fcast_outcome (*heap_order)(fcast_engine *engine, uint32_t *indices);
    fcast_outcome (*grid)(fcast_engine *engine, const fcast_blend *blend, const fcast_nodes *nodes,
                          const fcast_results *results);
    fcast_outcome (*probe)(fcast_engine *engine, const fcast_blend *blend, const fcast_points *queries,
                           const fcast_results *results);
    fcast_outcome (*neighbors)(fcast_engine *engine, const fcast_points *queries,
                               const fcast_neighbor_lists *lists);
    void (*close)(fcast_engine *engine);
} fcast_engine_calls;

// The first member of each back end's own state.
struct fcast_engine {
    const fcast_engine_calls *calls;
    const char *backend; // "cpu", "cuda" or "opencl"
    bool is_gpu;         // this is the first member of an fcast_gpu
    char device[128];    // the instruction set or the device's name
    char failure[512];   // the cause of the latest FCAST_DEVICE_FAILED
};

#endif
