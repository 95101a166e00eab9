// Seeded subsets of rows, which keep estimates cheap on large inputs.
#ifndef FCAST_SRC_BASE_SUBSET_H
#define FCAST_SRC_BASE_SUBSET_H

#include "src/base/error.h"

typedef struct fcast_subset {
    uint32_t *rows; // ascending, for free()
    size_t count;
    size_t total; // how many rows it was drawn from
} fcast_subset;

// Draws up to `most` of the rows where `values` is not NaN (NULL: of all `count` rows), one at random from
// each run of equal length. The same arguments always give the same rows.
fcast_status fcast_subset_draw(const double *values, size_t count, size_t most, fcast_subset *subset,
                               fcast_error *error);

#endif
