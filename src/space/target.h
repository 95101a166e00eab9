// The Target: where values are wanted. It is walked in blocks along its slowest axis.
#ifndef FCAST_SRC_SPACE_TARGET_H
#define FCAST_SRC_SPACE_TARGET_H

#include "src/data/samples.h"
#include "src/space/sink.h"

typedef enum fcast_target_kind {
    FCAST_LATTICE = 0, // every combination of three ascending axes, of any spacing, x fastest
    FCAST_POINTS       // three columns of equal length; its size is {1, 1, count}
} fcast_target_kind;

// Borrows its coordinates, which are in the samples' units. Where the field has time, each point has one, and
// a lattice has one for all its nodes.
typedef struct fcast_target {
    fcast_target_kind kind;
    size_t size[3];
    const double *at[FCAST_AXES];
} fcast_target;

static inline fcast_target fcast_target_points(size_t count, const double *x, const double *y,
                                               const double *z) {
    return (fcast_target){FCAST_POINTS, {1, 1, count}, {x, y, z, NULL}};
}

static inline fcast_target fcast_target_of_samples(const fcast_samples *samples) {
    const fcast_column *axes = samples->axes;
    return (fcast_target){FCAST_POINTS,
                          {1, 1, samples->count},
                          {axes[0].data, axes[1].data, axes[2].data, axes[FCAST_TIME].data}};
}

static inline size_t fcast_target_count(const fcast_target *target) {
    return target->size[0] * target->size[1] * target->size[2];
}

static inline fcast_target fcast_target_block(const fcast_target *target, fcast_block block) {
    fcast_target part = *target;
    part.size[2] = block.count;
    for (int axis = target->kind == FCAST_POINTS ? 0 : 2; axis < 3; axis++)
        part.at[axis] += block.first;
    if (target->kind == FCAST_POINTS && target->at[FCAST_TIME])
        part.at[FCAST_TIME] += block.first;
    return part;
}

// How much of the slowest axis to evaluate at a time: enough to share work, and little enough to bound the
// memory and the wait for a cancel. `most_levels` is a power of two.
size_t fcast_target_block_depth(const fcast_target *target, size_t most_levels);

// Refuses axes that do not ascend, and what fcast_grid_check and fcast_grid_check_on_earth refuse.
fcast_status fcast_lattice_check(const fcast_target *lattice, bool geographic, fcast_error *error);

// The lattice of a regular grid's nodes. *storage is for free(), on failure too.
fcast_status fcast_target_of_grid(const fcast_grid *grid, fcast_target *target, double **storage,
                                  fcast_error *error);

#endif
