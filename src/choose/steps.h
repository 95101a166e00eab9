// How a request for time steps, or none, becomes the steps.
#ifndef FCAST_SRC_CHOOSE_STEPS_H
#define FCAST_SRC_CHOOSE_STEPS_H

#include "src/space/steps.h"

// `text` is as the command's --times; NULL has them chosen and noted. Samples without times get no steps. Of
// the options it uses window, cycle and monitor. Free the steps on failure too.
fcast_status fcast_steps_plan(const fcast_samples *samples, const char *text,
                              const fcast_field_options *options, fcast_steps *steps, fcast_error *error);
void fcast_steps_free(fcast_steps *steps);

// "12 steps from 2024-01-01 to 2024-12-01", or the one's time.
typedef struct fcast_steps_text {
    char text[160];
} fcast_steps_text;

fcast_steps_text fcast_steps_describe(fcast_clock clock, const double *times, size_t count);

#endif
