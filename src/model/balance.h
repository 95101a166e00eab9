// Masses that undo crowding: one over the number of samples around each sample.
#ifndef FCAST_SRC_MODEL_BALANCE_H
#define FCAST_SRC_MODEL_BALANCE_H

#include "src/space/index.h"

// For an index of some of these samples, in its input order. It loads a payload of its own.
fcast_status fcast_balance_masses(const fcast_index *index, const fcast_samples *samples,
                                  const fcast_field_options *settings, float *masses, fcast_error *error);

#endif
