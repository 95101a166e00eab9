// The polynomial of each sample in modified Shepard interpolation.
#ifndef FCAST_SRC_MODEL_POLYNOMIALS_H
#define FCAST_SRC_MODEL_POLYNOMIALS_H

#include "src/space/domain.h"
#include "src/space/index.h"

// Barriers, and the samples that an index is of. A polynomial is fitted only to those in its sight.
typedef struct fcast_sight {
    const fcast_domain *domain; // may be NULL
    const fcast_samples *samples;
} fcast_sight;

// The payload's polynomials of degree 2 or 3 through `values`, in tree space and the index's input order.
fcast_status fcast_fit_polynomials(const fcast_index *index, fcast_sight sight, const float *values,
                                   int degree, float *polynomials, fcast_error *error);

#endif
