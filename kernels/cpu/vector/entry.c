#include "kernels/cpu/vector/entry.h"

#include "kernels/cpu/vector/dense.h"

const fcast_vector_kernels WIDE_NAME(kernels) = {
    .name = WIDE_LABEL,
    .build = build_tree,
    .heap_order = list_heap_order,
    .grid = blend_grid,
    .probe = blend_points,
    .neighbors = list_neighbors,
    .levels = blend_levels,
    .detoured = blend_detoured,
    .dense = {dense_covary, dense_factor, dense_solve, dense_combine, dense_explain, mark_lesson}};
