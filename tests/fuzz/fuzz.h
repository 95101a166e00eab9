// What every fuzz target shares. A target is tests/fuzz/fuzz_NAME.c, with seeds in tests/fuzz/seeds/NAME/.
#ifndef FCAST_TESTS_FUZZ_FUZZ_H
#define FCAST_TESTS_FUZZ_FUZZ_H

#include <stddef.h>
#include <stdint.h>

// The target. It frees all that it allocates, calls abort() where an invariant fails, and returns 0.
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

// The path of a temporary file that holds the data and ends in suffix, such as ".ply". The next call
// replaces the file.
const char *fuzz_file(const uint8_t *data, size_t size, const char *suffix);

#endif
