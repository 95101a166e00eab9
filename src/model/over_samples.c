// The estimator that blends the samples around a point.
#include "kernels/memory.h"
#include "src/model/balance.h"
#include "src/model/estimator.h"
#include "src/model/polynomials.h"

#include <stdlib.h>

enum { WORTH_THREADS = 1 << 14 };

static void scale_values(const fcast_estimator *self, const double *values, float *scaled) {
    const fcast_index *index = &self->index;
    const double offset = self->offset, shrink = 1 / self->scale;
#pragma omp parallel for num_threads(index->threads) if (index->count > WORTH_THREADS)
    for (size_t i = 0; i < index->count; i++)
        scaled[i] = (float)((values[index->rows ? index->rows[i] : i] - offset) * shrink);
}

static fcast_status load(const fcast_estimator *self, const fcast_evidence *evidence,
                         const fcast_field_options *settings, float *values, float *masses,
                         float *polynomials, fcast_error *error) {
    const fcast_index *index = &self->index;
    const fcast_payload payload = {.values = values,
                                   .masses = masses,
                                   .polynomials = polynomials,
                                   .degree = fcast_method_degree(settings->method)};
    scale_values(self, evidence->values, values);
    if (masses)
        FCAST_TRY(fcast_balance_masses(index, evidence->samples, settings, masses, error));
    if (polynomials)
        FCAST_TRY(fcast_fit_polynomials(index, values, payload.degree, polynomials, error));
    return fcast_engine_status(index->engine, index->engine->calls->load(index->engine, &payload), error);
}

static fcast_status fit(fcast_estimator *self, const fcast_evidence *evidence, const fcast_fitted_plan *plan,
                        fcast_error *error) {
    const fcast_field_options *settings = &plan->settings;
    FCAST_TRY(fcast_index_build(evidence->samples, evidence->values, settings, &self->index, error));
    const size_t count = self->index.count;
    const int degree = fcast_method_degree(settings->method);
    float *values = fcast_allocate(count, sizeof(float));
    float *masses = settings->balance ? fcast_allocate(count, sizeof(float)) : NULL;
    float *polynomials =
        degree ? fcast_allocate(count, (size_t)fcast_polynomial_stride(degree) * sizeof(float)) : NULL;
    const fcast_status status = values && (masses || !settings->balance) && (polynomials || !degree)
                                    ? load(self, evidence, settings, values, masses, polynomials, error)
                                    : fcast_out_of_memory(error, "the samples' values");
    free(values);
    free(masses);
    free(polynomials);
    return status;
}

static fcast_status estimate(fcast_estimator *self, const fcast_target *target, const fcast_results *results,
                             fcast_error *error) {
    return fcast_index_blend(&self->index, &self->blend, target, results, error);
}

const fcast_estimator_kind fcast_samples_estimator = {
    .size = sizeof(fcast_estimator), .most_levels = 32, .fit = fit, .estimate = estimate};
