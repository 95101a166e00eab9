// Masks from the built-in relief, which is coarse, and so gives way to the samples.
#ifndef FCAST_SRC_CHOOSE_EARTH_H
#define FCAST_SRC_CHOOSE_EARTH_H

#include "src/space/domain.h"

// Gives a domain the sea or the air as its mask, as the relief has it.
fcast_status fcast_earth_mask(fcast_domain *domain, const fcast_samples *samples, bool is_sea,
                              fcast_error *error);

// Whether nearly all the samples lie in that sea, give or take the relief's coarseness.
bool fcast_are_at_sea(const fcast_domain *domain, const fcast_samples *samples);

// Lowers that mask's floor beneath every sample that it would bury, and counts those.
fcast_status fcast_yield_to_samples(fcast_domain *domain, const fcast_samples *samples, size_t *buried,
                                    fcast_error *error);

#endif
