#include "kernels/cpu/vector/entry.h"

const fcast_vector_kernels WIDE_NAME(kernels) = {.name = WIDE_LABEL,
                                                 .build = build_tree,
                                                 .heap_order = list_heap_order,
                                                 .grid = blend_grid,
                                                 .probe = blend_points,
                                                 .neighbors = list_neighbors,
                                                 .levels = blend_levels};
