// This folder's entry points. Like all its names with linkage, they carry the instruction set as a suffix.
#ifndef FCAST_KERNELS_CPU_VECTOR_ENTRY_H
#define FCAST_KERNELS_CPU_VECTOR_ENTRY_H

#include "kernels/cpu/vector/wide.h"
#include "kernels/cpu/vector_kernels.h"

#define build_tree WIDE_NAME(build_tree)
#define list_heap_order WIDE_NAME(list_heap_order)
#define blend_grid WIDE_NAME(blend_grid)
#define blend_points WIDE_NAME(blend_points)
#define list_neighbors WIDE_NAME(list_neighbors)
#define blend_levels WIDE_NAME(blend_levels)
#define blend_detoured WIDE_NAME(blend_detoured)

bool build_tree(fcast_tree *tree, const fcast_points *samples, int threads);
void list_heap_order(const fcast_tree *tree, uint32_t *indices);
bool blend_grid(const fcast_tree *tree, const fcast_blend *blend, const fcast_nodes *nodes,
                const fcast_results *results, int threads);
bool blend_points(const fcast_tree *tree, const fcast_blend *blend, const fcast_points *queries,
                  const fcast_results *results, int threads);
bool list_neighbors(const fcast_tree *tree, const fcast_points *queries, const fcast_neighbor_lists *lists,
                    int threads);
bool blend_levels(const fcast_curves *curves, const fcast_level_blend *blend, const fcast_columns *columns,
                  float *values, float *counts, int threads);
fcast_detoured_kernel blend_detoured;

#endif
