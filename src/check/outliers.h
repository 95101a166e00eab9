// How far each sample disagrees with its neighbours. docs/diagnostics.md explains the method.
#ifndef FCAST_SRC_CHECK_OUTLIERS_H
#define FCAST_SRC_CHECK_OUTLIERS_H

#include "src/check/diagnostics.h"

// Fewer neighbours cannot outweigh a fault, so with shorter lists the index is searched again.
enum { FCAST_FEWEST_JUDGES = 12 };

// Fills outlier_score from the neighbour lists. `values` is in the index's input order.
fcast_status fcast_score_outliers(const fcast_index *index, const double *values,
                                  fcast_diagnostics *diagnostics, fcast_error *error);

#endif
