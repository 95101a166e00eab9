// A scene's grid, at one time.
#ifndef FCAST_RENDER_SOLID_H
#define FCAST_RENDER_SOLID_H

#include "render/parts.h"

// Each fills a solid that has only its time, and that the caller frees even after a failure.
fcast_status fcast_solid_read(const fcast_source *source, const fcast_subject *subject,
                              const fcast_recipe *recipe, const fcast_monitor *monitor, fcast_solid *solid,
                              fcast_error *error);
// A model without a field gets one.
fcast_status fcast_solid_reconstruct(const fcast_subject *subject, const fcast_recipe *recipe,
                                     const fcast_monitor *monitor, fcast_model *model, fcast_solid *solid,
                                     fcast_error *error);
void fcast_solid_free(fcast_solid *solid);

// About what it takes of memory.
size_t fcast_solid_bytes(const fcast_solid *solid);

// trust.c. A profile stands for all the levels that it spans, so a node is as remote as its nearest profile,
// and not as its nearest sample.
bool fcast_is_remote_by_profiles(const fcast_subject *subject, const fcast_field_options *settings);
fcast_status fcast_solid_measure_trust(const fcast_subject *subject, const fcast_recipe *recipe,
                                       fcast_solid *solid, fcast_error *error);

// shape.c
fcast_status fcast_solid_measure_shape(const fcast_box *box, fcast_solid *solid, fcast_error *error);

#endif
