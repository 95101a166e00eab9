// The validation job.
#ifndef FCAST_JOBS_VALIDATE_H
#define FCAST_JOBS_VALIDATE_H

#include "jobs/job.h"

// Completes a validation of resolved settings: its errors, unless fcast_settle has measured them, and the
// share of the grid that they fill, over any steps.
fcast_status fcast_complete_validation(const fcast_samples *samples, size_t variable,
                                       const fcast_field_options *settings, const fcast_grid *grid,
                                       const fcast_steps *steps, fcast_validation *validation,
                                       fcast_error *error);

#endif
