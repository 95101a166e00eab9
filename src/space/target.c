#include "src/space/target.h"

#include "kernels/memory.h"
#include "src/space/grid.h"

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
