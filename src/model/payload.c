#include "src/model/payload.h"

#include "kernels/memory.h"
#include "src/model/balance.h"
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

fcast_status fcast_payload_make(const fcast_estimator *self, const fcast_evidence *evidence,
                                const fcast_field_options *settings, fcast_payload *payload,
                                fcast_error *error) {
    const fcast_index *index = &self->index;
    const int degree = fcast_method_degree(settings->method);
    float *values = fcast_allocate(index->count, sizeof(float));
    float *masses = settings->balance ? fcast_allocate(index->count, sizeof(float)) : NULL;
    float *polynomials =
        degree ? fcast_allocate(index->count, (size_t)fcast_polynomial_stride(degree) * sizeof(float)) : NULL;
    *payload =
        (fcast_payload){.values = values, .masses = masses, .polynomials = polynomials, .degree = degree};
    if (!values || (settings->balance && !masses) || (degree && !polynomials))
        return fcast_out_of_memory(error, "the samples' values");
    scale_values(self, evidence->values, values);
    if (masses)
        FCAST_TRY(fcast_balance_masses(index, evidence->samples, settings, masses, error));
    const fcast_sight sight = {evidence->paths ? evidence->paths->roads.domain : NULL, evidence->samples};
    return polynomials ? fcast_fit_polynomials(index, sight, values, degree, polynomials, error) : FCAST_OK;
}

void fcast_payload_free(fcast_payload *payload) {
    free((void *)payload->values);
    free((void *)payload->masses);
    free((void *)payload->polynomials);
}
