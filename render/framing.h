// The box around samples, which may leave out a few that are far from the rest.
#ifndef FCAST_RENDER_FRAMING_H
#define FCAST_RENDER_FRAMING_H

#include "render/parts.h"

// Sets the subject's box, and its grid to the request with any bounds that were chosen, which it notes.
fcast_status fcast_frame_samples(const fcast_grid_options *request, fcast_box_fit fit,
                                 const fcast_monitor *monitor, fcast_subject *subject, fcast_error *error);

#endif
