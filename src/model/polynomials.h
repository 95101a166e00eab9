// The polynomial of each sample in modified Shepard interpolation.
#ifndef FCAST_SRC_MODEL_POLYNOMIALS_H
#define FCAST_SRC_MODEL_POLYNOMIALS_H

#include "src/space/index.h"

// The payload's polynomials of degree 2 or 3 through `values`, in tree space and the index's input order.
fcast_status fcast_fit_polynomials(const fcast_index *index, const float *values, int degree,
                                   float *polynomials, fcast_error *error);

#endif
