// Chooses the octree nodes that show a view best within a budget of points.
#include "src/cloud/octree.h"

#include "kernels/memory.h"

#include <stdlib.h>

typedef struct candidate {
    double pixels; // the node's size on screen
    uint32_t node;
} candidate;

// A binary heap with the largest on top.
typedef struct queue {
    candidate *items;
    size_t count;
} queue;

static void push(queue *waiting, candidate item) {
    size_t at = waiting->count++;
    for (; at > 0 && waiting->items[(at - 1) / 2].pixels < item.pixels; at = (at - 1) / 2)
        waiting->items[at] = waiting->items[(at - 1) / 2];
    waiting->items[at] = item;
}

static candidate pop(queue *waiting) {
    candidate *items = waiting->items;
    const candidate top = items[0], last = items[--waiting->count];
    size_t at = 0;
    for (size_t child = 1; child < waiting->count; at = child, child = 2 * at + 1) {
        if (child + 1 < waiting->count && items[child + 1].pixels > items[child].pixels)
            child++;
        if (items[child].pixels <= last.pixels)
            break;
        items[at] = items[child];
    }
    items[at] = last;
    return top;
}

static void project_corner(const fcast_octree *octree, const fcast_octree_node *node, int corner,
                           const double to_clip[16], double clip[4]) {
    const double side = ldexp(1, FCAST_OCTREE_BITS - node->level);
    for (int row = 0; row < 4; row++) {
        clip[row] = to_clip[12 + row];
        for (int axis = 0; axis < 3; axis++) {
            const double steps = node->corner[axis] + (corner >> axis & 1) * side;
            clip[row] += to_clip[4 * axis + row] * (octree->origin[axis] + steps * octree->step[axis]);
        }
    }
}

// The longer side of the node's outline in pixels: 0 out of view, and infinite where it reaches the eye.
static double pixels_across(const fcast_octree *octree, const fcast_octree_node *node,
                            const fcast_octree_view *view) {
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    int all_outside = 0x3f; // one bit for each plane of the frustum
    bool reaches_eye = false;
    for (int corner = 0; corner < 8; corner++) {
        double clip[4];
        project_corner(octree, node, corner, view->to_clip, clip);
        int outside = 0;
        for (int axis = 0; axis < 3; axis++)
            outside = outside << 2 | (clip[axis] < -clip[3]) << 1 | (clip[axis] > clip[3]);
        all_outside &= outside;
        reaches_eye = reaches_eye || clip[3] <= 0;
        for (int axis = 0; axis < 2 && !reaches_eye; axis++) {
            low[axis] = fmin(low[axis], clip[axis] / clip[3]);
            high[axis] = fmax(high[axis], clip[axis] / clip[3]);
        }
    }
    if (all_outside)
        return 0;
    return reaches_eye ? INFINITY
                       : fmax((high[0] - low[0]) * view->width, (high[1] - low[1]) * view->height) / 2;
}

// Queues the node's visible children, where it is too coarse and the budget allows.
static bool refine(const fcast_octree *octree, const fcast_octree_view *view, candidate parent,
                   queue *waiting, size_t *spent) {
    const fcast_octree_node *node = &octree->nodes[parent.node];
    if (!node->child_mask || parent.pixels <= octree->grid_side)
        return false;
    candidate visible[8];
    size_t visible_count = 0, total = *spent - (octree->scheme == FCAST_LOD_REPLACING ? node->count : 0);
    const uint32_t end = node->first_child + (uint32_t)__builtin_popcount(node->child_mask);
    for (uint32_t child = node->first_child; child < end; child++) {
        const double pixels = pixels_across(octree, &octree->nodes[child], view);
        if (pixels > 0) {
            visible[visible_count++] = (candidate){pixels, child};
            total += octree->nodes[child].count;
        }
    }
    if (total > view->budget)
        return false;
    *spent = total;
    for (size_t i = 0; i < visible_count; i++)
        push(waiting, visible[i]);
    return true;
}

fcast_status fcast_octree_select(const fcast_octree *octree, const fcast_octree_view *view,
                                 uint32_t *selected, size_t *selected_count, fcast_error *error) {
    queue waiting = {.items = fcast_allocate(octree->node_count, sizeof(candidate))};
    if (!waiting.items)
        return fcast_out_of_memory(error, "choosing the level of detail");
    size_t spent = octree->nodes[0].count;
    const double root_pixels = pixels_across(octree, &octree->nodes[0], view);
    if (root_pixels > 0)
        push(&waiting, (candidate){root_pixels, 0});
    *selected_count = 0;
    while (waiting.count > 0) {
        const candidate next = pop(&waiting);
        if (!refine(octree, view, next, &waiting, &spent) || octree->scheme == FCAST_LOD_ADDITIVE)
            selected[(*selected_count)++] = next.node;
    }
    free(waiting.items);
    return FCAST_OK;
}
