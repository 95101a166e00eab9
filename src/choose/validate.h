// Cross-validation: how well some settings predict samples that they have not seen.
#ifndef FCAST_SRC_CHOOSE_VALIDATE_H
#define FCAST_SRC_CHOOSE_VALIDATE_H

#include "src/space/steps.h"

// The errors of resolved settings; all but `filled`.
fcast_status fcast_validate(const fcast_samples *samples, size_t variable,
                            const fcast_field_options *settings, fcast_validation *validation,
                            fcast_error *error);

// The share of a grid's nodes that get a value, judged from a few thousand of them, over any steps.
fcast_status fcast_share_filled(fcast_field *field, const fcast_grid *grid, const fcast_steps *steps,
                                double *filled, fcast_error *error);

// Adds the estimated error to an output variable's attributes; nothing where there is no estimate.
fcast_status fcast_validation_describe(const fcast_validation *validation, fcast_attributes *attributes,
                                       fcast_error *error);

#endif
