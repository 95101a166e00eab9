// The CPU back end: OpenMP over vector kernels, whose instruction set is chosen at run time.
#ifndef FCAST_KERNELS_CPU_CPU_H
#define FCAST_KERNELS_CPU_CPU_H

#include "kernels/cpu/tree.h"

// The instruction sets that this processor runs, best first, by position; NULL past the last.
const char *fcast_cpu_instruction_set(size_t position);

// Takes one of those names, or NULL for the best. Returns FCAST_DEVICE_FAILED for any other name.
fcast_outcome fcast_cpu_open(const char *instruction_set, int threads, fcast_engine **engine);

// The tree that an engine has built; NULL for the engine of another back end.
const fcast_tree *fcast_cpu_tree(const fcast_engine *engine);

#endif
