#include "src/check/diagnostics.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

fcast_status fcast_diagnostics_allocate(size_t count, int k, fcast_diagnostics *diagnostics,
                                        fcast_error *error) {
    *diagnostics = (fcast_diagnostics){.count = count, .k = k};
    if (k < 1 || k > FCAST_MAX_NEIGHBORS)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "k is %d; give 1 to %d neighbours", k,
                          FCAST_MAX_NEIGHBORS);
    fcast_diagnostics *d = diagnostics;
    d->neighbor_index = fcast_allocate(count, (size_t)k * sizeof *d->neighbor_index);
    d->neighbor_distance = fcast_allocate(count, (size_t)k * sizeof *d->neighbor_distance);
    d->spacing = fcast_allocate(count, sizeof *d->spacing);
    d->density = fcast_allocate(count, sizeof *d->density);
    d->residual = fcast_allocate(count, sizeof *d->residual);
    d->outlier_score = fcast_allocate(count, sizeof *d->outlier_score);
    if (d->neighbor_index && d->neighbor_distance && d->spacing && d->density && d->residual &&
        d->outlier_score)
        return FCAST_OK;
    fcast_diagnostics_free(diagnostics);
    return fcast_out_of_memory(error, "the neighbour lists");
}

void fcast_diagnostics_free(fcast_diagnostics *diagnostics) {
    free(diagnostics->neighbor_index);
    free(diagnostics->neighbor_distance);
    free(diagnostics->spacing);
    free(diagnostics->density);
    free(diagnostics->residual);
    free(diagnostics->outlier_score);
    *diagnostics = (fcast_diagnostics){0};
}

void fcast_end_list(fcast_diagnostics *diagnostics, size_t sample, int listed) {
    const size_t k = (size_t)diagnostics->k;
    for (size_t i = sample * k + (size_t)listed; i < (sample + 1) * k; i++) {
        diagnostics->neighbor_index[i] = FCAST_NO_SAMPLE;
        diagnostics->neighbor_distance[i] = INFINITY;
    }
}
