// The entry points of kernels/cpu/vector, which is compiled once for each instruction set.
#ifndef FCAST_KERNELS_CPU_VECTOR_KERNELS_H
#define FCAST_KERNELS_CPU_VECTOR_KERNELS_H

#include "kernels/cpu/tree.h"
#include "kernels/dense.h"
#include "kernels/detoured.h"
#include "kernels/levels/levels.h"

// As in fcast_engine_calls. Those that can fail do so only for lack of memory.
typedef struct fcast_vector_kernels {
    const char *name;
    bool (*build)(fcast_tree *tree, const fcast_points *samples, int threads);
    void (*heap_order)(const fcast_tree *tree, uint32_t *indices);
    bool (*grid)(const fcast_tree *tree, const fcast_blend *blend, const fcast_nodes *nodes,
                 const fcast_results *results, int threads);
    bool (*probe)(const fcast_tree *tree, const fcast_blend *blend, const fcast_points *queries,
                  const fcast_results *results, int threads);
    bool (*neighbors)(const fcast_tree *tree, const fcast_points *queries, const fcast_neighbor_lists *lists,
                      int threads);
    bool (*levels)(const fcast_curves *curves, const fcast_level_blend *blend, const fcast_columns *columns,
                   float *values, float *counts, int threads);
    fcast_detoured_kernel *detoured;
    fcast_dense_kernels dense;
} fcast_vector_kernels;

extern const fcast_vector_kernels fcast_kernels_avx512, fcast_kernels_avx2, fcast_kernels_portable;

// Those that a CPU engine runs; NULL for an engine of another kind.
const fcast_vector_kernels *fcast_cpu_kernels(const fcast_engine *engine);

#endif
