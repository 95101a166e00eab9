// The Model: a plan made into a field. Its stages run in one order. Going in, the values are transformed,
// lose their trend, and are averaged where repeated; an estimator is fitted to what is left. Coming out, the
// trend and the transform are undone, the result is clamped, and gaps are filled.
#ifndef FCAST_SRC_MODEL_FIELD_H
#define FCAST_SRC_MODEL_FIELD_H

#include "src/model/estimator.h"

struct fcast_field {
    fcast_fitted_plan plan;
    fcast_estimator *components[FCAST_MAX_COMPONENTS]; // one for each of the transform's; the others are NULL
    // Over the samples as they were given, for distances, neighbours and filling. It is components[0] where
    // that can serve, and NULL where nothing needs it.
    fcast_estimator *original;
};

typedef enum fcast_field_use {
    FCAST_FOR_VALUES = 0, // and counts
    FCAST_FOR_EVERYTHING  // distances and neighbours too, which may take a second tree
} fcast_field_use;

// The field keeps no reference to the samples or the plan.
fcast_status fcast_field_build(const fcast_samples *samples, size_t variable, const fcast_fitted_plan *plan,
                               fcast_field_use use, fcast_field **field, fcast_error *error);

// fcast_plan_fit, and then that.
fcast_status fcast_field_fit(const fcast_samples *samples, size_t variable,
                             const fcast_field_options *settings, fcast_field_use use, fcast_field **field,
                             fcast_error *error);

// As fcast_estimator_reblend. The field is FCAST_FOR_VALUES, and fills nothing.
void fcast_field_reblend(fcast_field *field, const fcast_field_options *settings);

// Runs the stages on the way out, for a target that is finite and not empty.
fcast_status fcast_field_estimate(fcast_field *field, const fcast_target *target,
                                  const fcast_results *results, fcast_error *error);

// For its `backend` and `device` names.
static inline const fcast_engine *fcast_field_engine(const fcast_field *field) {
    return field->components[0]->index.engine;
}

#endif
