// The body of the PLY and LAS targets.
#ifndef FCAST_TESTS_FUZZ_CLOUD_H
#define FCAST_TESTS_FUZZ_CLOUD_H

#include "io/base/table.h"
#include "io/read/reader.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>
#include <stdlib.h>

static inline void fuzz_cloud(const fcast_table_format *format, const char *suffix, const uint8_t *data,
                              size_t size) {
    if (size == 0 || !format->recognise(data, size))
        return;
    const char *path = fuzz_file(data, size, suffix);
    fcast_read_request request = {.options = fcast_read_defaults()};
    request.options.unnamed = FCAST_UNNAMED_EVERY;
    fcast_samples *samples = NULL;
    fcast_error error = {0};
    if (fcast_read(&path, 1, &request, &samples, &error) != FCAST_OK) {
        // No header may talk the reader into an allocation that fails.
        if (error.status == FCAST_ERROR_MEMORY || !error.message[0])
            abort();
        return;
    }
    if (samples->count > size)
        abort();
    for (size_t i = 0; i < 3 * samples->count; i++)
        if (!isfinite(samples->axes[i % 3].data[i / 3]))
            abort();
    fcast_samples_free(samples);
}

#endif
