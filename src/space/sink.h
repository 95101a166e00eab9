// The Sink: whatever takes a field's results block by block, be it a file's writer or an array in memory.
#ifndef FCAST_SRC_SPACE_SINK_H
#define FCAST_SRC_SPACE_SINK_H

#include "kernels/engine.h"
#include "src/base/error.h"

#include <string.h>

// The value of a node outside the domain is this NaN, so that it is told from a gap.
#define FCAST_DRY_BITS UINT32_C(0x7fc00d17)

static inline bool fcast_is_dry(float value) {
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits == FCAST_DRY_BITS;
}

static inline void fcast_set_dry(float *value) {
    const uint32_t bits = FCAST_DRY_BITS;
    memcpy(value, &bits, sizeof bits);
}

static inline void fcast_leave_dry(const fcast_results *results, size_t i) {
    fcast_set_dry(&results->values[i]);
    if (results->counts)
        results->counts[i] = 0;
    if (results->errors)
        fcast_set_dry(&results->errors[i]);
}

// What an estimator gives for each node or point.
typedef enum fcast_layer_kind {
    FCAST_LAYER_VALUE = 0,
    FCAST_LAYER_COUNT,    // the number of samples that took part
    FCAST_LAYER_DISTANCE, // to the nearest sample, stretched
    FCAST_LAYER_ERROR,    // one standard deviation of a new reading about the value
    FCAST_LAYER_KINDS
} fcast_layer_kind;

#define FCAST_COUNT_SUFFIX "_count"
#define FCAST_DISTANCE_SUFFIX "_distance"
#define FCAST_ERROR_SUFFIX "_error"

// A layer of the variable NAME is called NAME and the suffix. The value's own label is the variable's.
typedef struct fcast_layer_label {
    const char *suffix, *units, *meaning;
} fcast_layer_label;

fcast_layer_label fcast_layer_label_of(fcast_layer_kind layer, const fcast_samples *samples, size_t variable);

// How many kinds a result has, from the first.
static inline size_t fcast_layer_count(bool quality, bool has_errors) {
    return !quality ? 1 : has_errors ? FCAST_LAYER_KINDS : FCAST_LAYER_ERROR;
}

// Part of a target along its slowest axis: z levels of a lattice, or a run of points.
typedef struct fcast_block {
    size_t first, count;
    size_t step; // of time, from 0
} fcast_block;

typedef struct fcast_sink fcast_sink;

// The first member of each sink's own state.
struct fcast_sink {
    // The numbers are x fastest, and last only for the call. A variable's blocks all come before the next's,
    // and all of a step before the next step.
    // May be NULL where `arrays` is all that is wanted.
    fcast_status (*take)(fcast_sink *sink, size_t variable, fcast_layer_kind layer, fcast_block block,
                         const float *numbers, fcast_error *error);
    // Comes before each walk, to point `arrays` at that variable and step. May be NULL.
    void (*aim)(fcast_sink *sink, size_t variable, size_t step);
    bool wants[FCAST_LAYER_KINDS];
    float *arrays[FCAST_LAYER_KINDS]; // where set, a layer of the whole target is made in place there
    bool descending;                  // the blocks are to come from the last to the first
};

// The sink that is a caller's arrays, of which all but the first may be NULL.
static inline fcast_sink fcast_sink_of_arrays(float *values, float *counts, float *distances, float *errors) {
    return (fcast_sink){.wants = {true, counts != NULL, distances != NULL, errors != NULL},
                        .arrays = {values, counts, distances, errors}};
}

#endif
