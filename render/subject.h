// The first part of a scene: data, loaded and placed in its box.
#ifndef FCAST_RENDER_SUBJECT_H
#define FCAST_RENDER_SUBJECT_H

#include "render/parts.h"

// Fills a zeroed subject, which the caller frees even after a failure.
fcast_status fcast_subject_load(const fcast_source *source, const fcast_recipe *recipe,
                                const fcast_monitor *monitor, fcast_subject *subject, fcast_error *error);
void fcast_subject_free(fcast_subject *subject);

#endif
