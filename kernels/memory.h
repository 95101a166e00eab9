// Allocation of arrays.
#ifndef FCAST_KERNELS_MEMORY_H
#define FCAST_KERNELS_MEMORY_H

#include <stddef.h>

// An uninitialised, 64-byte aligned array for free(); NULL when memory is short or the size overflows.
// A count of 0 succeeds. Large arrays ask for huge pages, since page faults can outweigh the arithmetic.
void *fcast_allocate(size_t count, size_t size);

#endif
