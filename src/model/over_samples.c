// The estimator that blends the samples around a point.
#include "src/model/payload.h"

static fcast_status fit(fcast_estimator *self, const fcast_evidence *evidence, const fcast_fitted_plan *plan,
                        fcast_error *error) {
    FCAST_TRY(fcast_index_build(evidence->samples, evidence->values, &plan->settings, &self->index, error));
    fcast_engine *engine = self->index.engine;
    fcast_payload payload;
    fcast_status status = fcast_payload_make(self, evidence, &plan->settings, &payload, error);
    if (status == FCAST_OK)
        status = fcast_engine_status(engine, engine->calls->load(engine, &payload), error);
    fcast_payload_free(&payload);
    return status;
}

static fcast_status estimate(fcast_estimator *self, const fcast_target *target, const fcast_results *results,
                             fcast_error *error) {
    return fcast_index_blend(&self->index, &self->blend, target, results, error);
}

const fcast_estimator_kind fcast_samples_estimator = {
    .size = sizeof(fcast_estimator), .most_levels = 32, .fit = fit, .estimate = estimate};
