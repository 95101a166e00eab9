// Running cmocka tests on each GPU back end.
#ifndef FCAST_TESTS_SUPPORT_GPU_H
#define FCAST_TESTS_SUPPORT_GPU_H

#include "kernels/gpu/gpu.h"

struct CMUnitTest;

// A driver's first device. Where it has none, this reports a skip and returns NULL. It sets *failed if
// FIELDCAST_TEST_REQUIRE names the driver, or if a device will not open.
fcast_gpu *open_gpu_or_skip(const fcast_gpu_driver *driver, bool *failed);

// Runs the tests on each such device, and returns the program's exit status. A test's state is an open
// fcast_gpu, which is also an fcast_engine. The tests must have no setup or teardown.
int run_on_each_gpu(const struct CMUnitTest *tests, size_t count);

// Lowers the limits until the end of the test, so that a small job takes many launches, batches and pieces.
void cramp(fcast_gpu *gpu);

#endif
