#include "render/budget.h"

#include "kernels/memory.h"
#include "src/cloud/octree.h"

#include <stdlib.h>
#include <string.h>

// Small nodes waste little of a small budget on points that are out of view.
enum { LEAF_POINTS = 4000, COARSENING = 2 };

struct fcast_budget {
    fcast_octree octree;
    uint32_t *nodes, *rows; // the latest selection
};

fcast_status fcast_budget_create(const float *positions, size_t count, const float sides[3], int threads,
                                 fcast_budget **budget, fcast_error *error) {
    fcast_budget *made = calloc(1, sizeof *made);
    *budget = NULL;
    if (!made)
        return fcast_out_of_memory(error, "the level of detail");
    const fcast_octree_options options = {.stretch = {fabsf(sides[0]), fabsf(sides[1]), fabsf(sides[2])},
                                          .leaf_points = LEAF_POINTS,
                                          .coarsening = COARSENING,
                                          .threads = threads};
    fcast_status status = fcast_octree_build_packed(positions, count, &options, &made->octree, error);
    if (status == FCAST_OK) {
        made->nodes = fcast_allocate(made->octree.node_count, sizeof *made->nodes);
        made->rows = fcast_allocate(count, sizeof *made->rows);
        if (!made->nodes || !made->rows)
            status = fcast_out_of_memory(error, "the level of detail");
    }
    if (status == FCAST_OK)
        *budget = made;
    else
        fcast_budget_free(made);
    return status;
}

void fcast_budget_free(fcast_budget *budget) {
    if (!budget)
        return;
    fcast_octree_free(&budget->octree);
    free(budget->nodes);
    free(budget->rows);
    free(budget);
}

static fcast_octree_view view_of(const fcast_frame *frame, size_t limit) {
    fcast_octree_view view = {.width = frame->width, .height = frame->height, .budget = limit};
    for (int column = 0; column < 4; column++)
        for (int row = 0; row < 4; row++)
            for (int i = 0; i < 4; i++)
                view.to_clip[4 * column + row] +=
                    (double)frame->eye_to_clip[i][row] * frame->box_to_eye[column][i];
    return view;
}

fcast_status fcast_budget_select(fcast_budget *budget, const fcast_frame *frame, size_t limit,
                                 const uint32_t **rows, size_t *count, fcast_error *error) {
    const fcast_octree_view view = view_of(frame, limit);
    size_t node_count;
    FCAST_TRY(fcast_octree_select(&budget->octree, &view, budget->nodes, &node_count, error));
    *rows = budget->rows;
    *count = 0;
    for (size_t i = 0; i < node_count; i++) {
        // Only the root can pass the limit, and any prefix of a node is a fair sample of it.
        const fcast_octree_node *node = &budget->octree.nodes[budget->nodes[i]];
        const size_t taken = node->count < limit - *count ? node->count : limit - *count;
        memcpy(budget->rows + *count, budget->octree.rows + node->first, taken * sizeof *budget->rows);
        *count += taken;
    }
    return FCAST_OK;
}
