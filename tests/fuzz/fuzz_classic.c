// Classic NetCDF from its first byte: the header check, the metadata and all that is decided from it.
#include "io/read/reader.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 4 || memcmp(data, "CDF", 3) != 0)
        return 0;
    const char *path = fuzz_file(data, size, ".nc");
    for (fcast_unnamed unnamed = FCAST_UNNAMED_ONLY; unnamed <= FCAST_UNNAMED_NONE; unnamed++) {
        const fcast_read_request request = {.unnamed = unnamed};
        fcast_samples *samples;
        if (fcast_read(&path, 1, &request, &samples, NULL) != FCAST_OK)
            continue;
        for (size_t row = 0; row < samples->count; row++)
            for (int axis = 0; axis < 3; axis++)
                if (!isfinite(samples->axes[axis].data[row]))
                    abort();
        fcast_samples_free(samples);
    }
    return 0;
}
