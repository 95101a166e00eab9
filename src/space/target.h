// The Target: where values are wanted. It is walked in blocks along its slowest axis.
#ifndef FCAST_SRC_SPACE_TARGET_H
#define FCAST_SRC_SPACE_TARGET_H

#include "src/data/samples.h"
#include "src/space/sink.h"

typedef enum fcast_target_kind {
    FCAST_LATTICE = 0, // every combination of three ascending axes, of any spacing, x fastest
    FCAST_POINTS,      // three columns of equal length; its size is {1, 1, count}
    FCAST_MESH // nodes whose coordinates have strides, as in fcast_mesh; an estimator gets them as points
} fcast_target_kind;

// Borrows its coordinates, which are in the samples' units. Where the field has time, each point has one, and
// a lattice has one for all its nodes.
typedef struct fcast_target {
    fcast_target_kind kind;
    size_t size[3];
    const double *at[FCAST_AXES];
    const size_t (*strides)[3]; // of a mesh
    const uint8_t *dry;         // not 0 for each node of a lattice or a mesh that gets no value; may be NULL
    bool ignores_mask;          // only those are dry
} fcast_target;

static inline fcast_target fcast_target_points(size_t count, const double *x, const double *y,
                                               const double *z) {
    return (fcast_target){FCAST_POINTS, {1, 1, count}, .at = {x, y, z, NULL}};
}

static inline fcast_target fcast_target_of_samples(const fcast_samples *samples) {
    const fcast_column *axes = samples->axes;
    return (fcast_target){FCAST_POINTS,
                          {1, 1, samples->count},
                          .at = {axes[0].data, axes[1].data, axes[2].data, axes[FCAST_TIME].data}};
}

static inline size_t fcast_target_count(const fcast_target *target) {
    return target->size[0] * target->size[1] * target->size[2];
}

static inline fcast_target fcast_target_block(const fcast_target *target, fcast_block block) {
    fcast_target part = *target;
    part.size[2] = block.count;
    for (int axis = target->kind == FCAST_LATTICE ? 2 : 0; axis < 3; axis++)
        part.at[axis] += block.first * (target->kind == FCAST_MESH ? target->strides[axis][2] : 1);
    if (target->dry)
        part.dry += block.first * target->size[0] * target->size[1];
    if (target->kind == FCAST_POINTS && target->at[FCAST_TIME])
        part.at[FCAST_TIME] += block.first;
    return part;
}

// The coordinates of one node or point. The time is 0 where there is none.
void fcast_target_place(const fcast_target *target, size_t node, double place[FCAST_AXES]);

// How much of the slowest axis to evaluate at a time: enough to share work, and little enough to bound the
// memory and the wait for a cancel. `most_levels` is a power of two.
size_t fcast_target_block_depth(const fcast_target *target, size_t most_levels);

// Refuses axes that do not ascend, and what fcast_grid_check and fcast_grid_check_on_earth refuse.
fcast_status fcast_lattice_check(const fcast_target *lattice, bool geographic, fcast_error *error);

// The lattice of a regular grid's nodes. *storage is for free(), on failure too.
fcast_status fcast_target_of_grid(const fcast_grid *grid, fcast_target *target, double **storage,
                                  fcast_error *error);

#endif
