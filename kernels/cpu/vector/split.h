// The step that builds a tree: splitting a run of samples around its pivot.
#ifndef FCAST_KERNELS_CPU_VECTOR_SPLIT_H
#define FCAST_KERNELS_CPU_VECTOR_SPLIT_H

#include "kernels/cpu/tree.h"
#include "kernels/cpu/vector/wide.h"

// Samples in ascending order of input index.
typedef struct run {
    float *at[FCAST_AXES]; // the time may be NULL
    uint32_t *index;
    size_t count;
} run;

// The floats of scratch that a split needs are SPLIT_EACH for each of the run's samples, plus SPLIT_SPARE.
#define SPLIT_EACH(axes) ((axes) == 3 ? (size_t)2 : (size_t)3)
enum { SPLIT_SPARE = 8 * FCAST_OVERRUN };

// Orders the run as left half, pivot, right half, across the widest side of its cell, and gives the cells of
// the halves. Each half stays in order of input index, which is how ties are broken at no cost.
#define split_run WIDE_NAME(split_run)
void split_run(const run *samples, const fcast_box *cell, float *scratch, fcast_box halves[2]);

// The cells on either side of a pivot.
#define cut_cell WIDE_NAME(cut_cell)
void cut_cell(const fcast_box *cell, float *const at[FCAST_AXES], size_t pivot, fcast_box halves[2]);

static inline run run_part(const run *whole, size_t first, size_t count) {
    float *const time = whole->at[FCAST_TIME];
    return (run){
        {whole->at[0] + first, whole->at[1] + first, whole->at[2] + first, time ? time + first : NULL},
        whole->index + first,
        count};
}

static inline int axes_of_run(const run *samples) {
    return samples->at[FCAST_TIME] ? FCAST_AXES : 3;
}

#endif
