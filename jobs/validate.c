#include "jobs/validate.h"

#include "src/choose/validate.h"

fcast_status fcast_complete_validation(const fcast_samples *samples, size_t variable,
                                       const fcast_field_options *settings, const fcast_grid *grid,
                                       const fcast_steps *steps, fcast_validation *validation,
                                       fcast_error *error) {
    // A constant that marks the gaps fills none.
    fcast_field_options unmarked = *settings;
    unmarked.fill = settings->fill == FCAST_FILL_VALUE ? FCAST_FILL_NONE : settings->fill;
    fcast_field *field = NULL;
    double filled = 0;
    FCAST_TRY(
        fcast_field_make(samples, variable, &unmarked, FCAST_FOR_VALUES | FCAST_BORROWING, &field, error));
    const fcast_status status = fcast_share_filled(field, grid, steps, &filled, error);
    fcast_field_free(field);
    FCAST_TRY(status);
    if (validation->tested == 0)
        FCAST_TRY(fcast_validate(samples, variable, &unmarked, validation, error));
    validation->filled = filled;
    return FCAST_OK;
}
