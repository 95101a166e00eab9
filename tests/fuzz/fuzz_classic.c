// Classic NetCDF from its first byte: the header check, the metadata and all that is decided from it.
#include "io/read/reader.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void read_as(const char *path, const fcast_read_request *request) {
    fcast_samples *samples;
    if (fcast_read(&path, 1, request, &samples, NULL) != FCAST_OK)
        return;
    for (size_t row = 0; row < samples->count; row++) {
        if (row > 0 &&
            fcast_samples_source_index(samples, row) <= fcast_samples_source_index(samples, row - 1))
            abort();
        for (int axis = 0; axis < 3; axis++)
            if (!isfinite(samples->axes[axis].data[row]))
                abort();
    }
    fcast_samples_free(samples);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 4 || memcmp(data, "CDF", 3) != 0)
        return 0;
    const char *path = fuzz_file(data, size, ".nc");
    for (fcast_unnamed unnamed = FCAST_UNNAMED_ONLY; unnamed <= FCAST_UNNAMED_NONE; unnamed++)
        read_as(path, &(fcast_read_request){.options.unnamed = unnamed});
    // The seeds call their variable v, and most have a time.
    fcast_read_request named = {.options = {.variables = (const char *[]){"v"}, .variable_count = 1}};
    read_as(path, &named);
    named.options.adjusted = true;
    named.options.filters = (const char *[]){"v!=3", "time>=1"};
    for (named.options.filter_count = 1; named.options.filter_count <= 2; named.options.filter_count++)
        read_as(path, &named);
    return 0;
}
