// Any file that starts as NEXRAD Level II does is read, or refused with a message. What is read goes by beam.
#include "tests/fuzz/fuzz.h"

#include "io/base/table.h"

#include <math.h>
#include <stdlib.h>

static void probe(const fcast_samples *samples) {
    fcast_field_options options = fcast_field_defaults();
    options.by_beam = FCAST_ON;
    fcast_field *field = NULL;
    if (fcast_field_create(samples, 0, &options, &field, NULL) != FCAST_OK)
        return;
    float values[16];
    const size_t count = samples->count < 16 ? samples->count : 16;
    if (fcast_field_probe(field, count, samples->axes[0].data, samples->axes[1].data, samples->axes[2].data,
                          values, NULL) != FCAST_OK)
        abort();
    fcast_field_free(field);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size == 0 || !fcast_level2_format.recognise(data, size < FCAST_HEAD_BYTES ? size : FCAST_HEAD_BYTES))
        return 0;
    fcast_samples *samples = NULL;
    fcast_error error = {0};
    fcast_read_options options = fcast_read_defaults();
    options.variables = (const char *[]){"REF"};
    options.variable_count = 1;
    if (fcast_samples_read((const char *[]){fuzz_file(data, size, ".ar2v")}, 1, &options, &samples, &error) !=
        FCAST_OK) {
        if (!error.message[0])
            abort();
        return 0;
    }
    for (size_t row = 0; row < samples->count; row++)
        if (!isfinite(samples->variables[0].data[row] + samples->axes[2].data[row]))
            abort();
    probe(samples);
    fcast_samples_free(samples);
    return 0;
}
