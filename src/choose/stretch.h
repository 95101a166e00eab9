// The stretch before any value has been looked at.
#ifndef FCAST_SRC_CHOOSE_STRETCH_H
#define FCAST_SRC_CHOOSE_STRETCH_H

#include "src/data/samples.h"

// 1 along axes that share a unit with x; the others are brought to its extent. Returns whether that settles
// z, as it does in a box that is flat, or about as tall as it is wide.
bool fcast_neutral_stretch(const fcast_samples *samples, const double extent[3], double stretch[3]);

// Fills a zero stretch from the positions alone, and notes the choice.
void fcast_choose_stretch(const fcast_samples *samples, fcast_field_options *options);

void fcast_note_stretch(const fcast_samples *samples, const fcast_field_options *options);

static inline bool fcast_has_stretch(const fcast_field_options *options) {
    return options->stretch[0] > 0 && options->stretch[1] > 0 && options->stretch[2] > 0;
}

#endif
