// Running cmocka tests on each GPU back end.
#ifndef FCAST_TESTS_SUPPORT_GPU_H
#define FCAST_TESTS_SUPPORT_GPU_H

#include "kernels/gpu/gpu.h"

struct CMUnitTest;

// Runs the tests on the first device of OpenCL and then of CUDA, and returns the program's exit status.
// A test's state is an open fcast_gpu, which is also an fcast_engine. Where a back end is unusable its tests
// are skipped, unless FIELDCAST_TEST_REQUIRE names it. The tests must have no setup or teardown.
int run_on_each_gpu(const struct CMUnitTest *tests, size_t count);

// Lowers the limits until the end of the test, so that a small job takes many launches, batches and pieces.
void cramp(fcast_gpu *gpu);

#endif
