#include "src/base/subset.h"

#include "kernels/memory.h"
#include "src/base/random.h"

static size_t count_present(const double *values, size_t count) {
    size_t present = 0;
    for (size_t row = 0; row < count; row++)
        present += isnan(values[row]) ? 0 : 1;
    return present;
}

// Turns ranks among the rows that have a value into rows.
static void skip_gaps(const double *values, fcast_subset *subset) {
    for (size_t row = 0, rank = 0, i = 0; i < subset->count; row++)
        if (!isnan(values[row]) && rank++ == subset->rows[i])
            subset->rows[i++] = (uint32_t)row;
}

fcast_status fcast_subset_draw(const double *values, size_t count, size_t most, fcast_subset *subset,
                               fcast_error *error) {
    const size_t total = values ? count_present(values, count) : count;
    const size_t drawn = total < most ? total : most;
    *subset = (fcast_subset){fcast_allocate(drawn, sizeof(uint32_t)), drawn, total};
    if (!subset->rows)
        return fcast_out_of_memory(error, "a subset of the samples");
    // A fixed stride would fall in step with a file's levels or gates.
    fcast_random random = {most};
    for (size_t i = 0; i < drawn; i++) {
        const size_t first = i * total / drawn, end = (i + 1) * total / drawn;
        subset->rows[i] = (uint32_t)(first + fcast_random_bits(&random) % (end - first));
    }
    if (total < count)
        skip_gaps(values, subset);
    return FCAST_OK;
}
