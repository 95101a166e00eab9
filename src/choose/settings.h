// From samples and wishes to resolved settings.
#ifndef FCAST_SRC_CHOOSE_SETTINGS_H
#define FCAST_SRC_CHOOSE_SETTINGS_H

#include "src/model/settings.h"

typedef struct fcast_wishes {
    fcast_field_options options; // imported; a zero is left to the choice
    bool keeps_method;           // tuning may not change FCAST_SHEPARD, which is also the zero
    bool predates_kriging;       // the caller was built before that, and must not be handed it
} fcast_wishes;

// Makes every automatic choice, by tuning where the options ask for it, and notes each. The result depends on
// neither the order of the rows, the threads nor the back end. It costs nothing where all is given. `tuned`
// may be NULL, and stays false where there were too few samples to tune on.
fcast_status fcast_choose_settings(const fcast_samples *samples, size_t variable, const fcast_wishes *wishes,
                                   fcast_field_options *settings, bool *tuned, fcast_error *error);

#endif
