// Any file that starts as LAS does is read, or refused with a message.
#include "tests/fuzz/cloud.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_cloud(&fcast_las_format, ".las", data, size);
    return 0;
}
