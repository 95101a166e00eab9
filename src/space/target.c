#include "src/space/target.h"

#include "kernels/memory.h"
#include "src/space/grid.h"
#include "src/space/mesh.h"

enum { BLOCK_POINTS = 1 << 20, BLOCK_NODES = 1 << 23 };

void fcast_target_place(const fcast_target *target, size_t node, double place[FCAST_AXES]) {
    const size_t *size = target->size,
                 along[] = {node % size[0], node / size[0] % size[1], node / size[0] / size[1]};
    for (int axis = 0; axis < 3; axis++)
        place[axis] =
            target->at[axis][target->kind == FCAST_MESH ? fcast_mesh_offset(size, target->strides[axis], node)
                             : target->kind == FCAST_POINTS ? node
                                                            : along[axis]];
    place[FCAST_TIME] =
        target->at[FCAST_TIME] ? target->at[FCAST_TIME][target->kind == FCAST_POINTS ? node : 0] : 0;
}

size_t fcast_target_block_depth(const fcast_target *target, size_t most_levels) {
    const size_t each = target->size[0] * target->size[1];
    size_t depth = target->kind == FCAST_POINTS ? BLOCK_POINTS : most_levels;
    while (target->kind == FCAST_MESH && depth > 1 && depth * each > BLOCK_POINTS)
        depth /= 2;
    // The kernels work on four levels at once, which is worth more memory.
    while (depth > 1 && depth * each > (depth > 4 ? BLOCK_NODES : 8 * (size_t)BLOCK_NODES))
        depth /= 2;
    return depth < target->size[2] ? depth : target->size[2];
}

fcast_status fcast_lattice_check(const fcast_target *lattice, bool geographic, fcast_error *error) {
    fcast_grid box = {0};
    for (int axis = 0; axis < 3; axis++) {
        const double *at = lattice->at[axis];
        const size_t size = box.size[axis] = lattice->size[axis];
        for (size_t i = 1; i < size; i++)
            if (!(at[i] > at[i - 1]))
                return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%c goes from %g to %g; give axes that ascend",
                                  "xyz"[axis], at[i - 1], at[i]);
        box.min[axis] = size > 0 ? at[0] : 0;
        box.max[axis] = size > 0 ? at[size - 1] : 0;
    }
    FCAST_TRY(fcast_grid_check(&box, error));
    return geographic ? fcast_grid_check_on_earth(&box, error) : FCAST_OK;
}

fcast_status fcast_target_of_grid(const fcast_grid *grid, fcast_target *target, double **storage,
                                  fcast_error *error) {
    double *next = *storage = fcast_allocate(grid->size[0] + grid->size[1] + grid->size[2], sizeof *next);
    if (!next)
        return fcast_out_of_memory(error, "the grid's nodes");
    *target = (fcast_target){.kind = FCAST_LATTICE};
    for (int axis = 0; axis < 3; axis++) {
        target->size[axis] = grid->size[axis];
        target->at[axis] = next;
        for (size_t i = 0; i < grid->size[axis]; i++)
            *next++ = fcast_grid_node(grid, axis, i);
    }
    return FCAST_OK;
}
