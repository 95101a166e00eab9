// Spacing, density, residual and outlier score, from each sample's neighbours.
#ifndef FCAST_SRC_CHECK_SCORES_H
#define FCAST_SRC_CHECK_SCORES_H

#include "src/check/diagnostics.h"

// Derives the other columns from the neighbour lists. `values` has one for each row of the samples behind
// the index; where it is NULL, residuals and scores are NaN.
fcast_status fcast_diagnostics_score(const fcast_index *index, const double *values,
                                     fcast_diagnostics *diagnostics, fcast_error *error);

// The same but for the outlier scores, which are left NaN. The index has all the rows.
void fcast_diagnostics_measure(const fcast_index *index, const double *values,
                               fcast_diagnostics *diagnostics);

#endif
