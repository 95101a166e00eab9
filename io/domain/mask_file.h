// A user's relief or mask.
#ifndef FCAST_IO_DOMAIN_MASK_FILE_H
#define FCAST_IO_DOMAIN_MASK_FILE_H

#include "src/data/samples.h"
#include "src/space/mask.h"

// `name` is FILE or FILE:VAR. The mask is in longitude and latitude where the file is, and otherwise in the
// samples' coordinates. Free it on failure too.
fcast_status fcast_mask_read(const char *name, const fcast_samples *samples, const fcast_monitor *monitor,
                             fcast_mask **mask, fcast_error *error);

#endif
