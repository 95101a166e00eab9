// When a radar's samples go by beam, and the time steps that its volumes make.
#ifndef FCAST_SRC_CHOOSE_RADAR_H
#define FCAST_SRC_CHOOSE_RADAR_H

#include "src/choose/layout.h"
#include "src/model/settings.h"

// Resolves options->by_beam. Where that is on, it resolves all the rest too.
fcast_status fcast_choose_by_beam(const fcast_samples *samples, size_t variable, fcast_field_options *options,
                                  fcast_error *error);

// Turns it off, and says why for a variable that is a radar's.
void fcast_decline_beam(const fcast_column *variable, const char *trouble, fcast_field_options *options);

// The starts of the volumes of the radar that has most, and of any others that those would leave out, for
// free(). *count is 0 for samples that are not those of turning radars with known times.
fcast_status fcast_volume_times(const fcast_samples *samples, double **times, size_t *count,
                                fcast_error *error);

// Makes each ray a group, for samples whose first variable has a scan.
fcast_status fcast_layout_of_rays(const fcast_samples *samples, fcast_layout *layout, fcast_error *error);

#endif
