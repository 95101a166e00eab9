#include "src/cloud/fairing.h"

#include "kernels/memory.h"
#include "src/base/clock.h"
#include "src/base/quantile.h"
#include "src/base/random.h"
#include "src/cloud/cloud.h"

#include <stdlib.h>

enum { NOISE_SAMPLES = 1 << 16 };

typedef struct pass {
    fcast_index index;
    fcast_cloud cloud;
    uint32_t *neighbors;
    fcast_plane *planes;
    float *offsets;
} pass;

static bool has_plane(const fcast_plane *plane) {
    return plane->normal[0] != 0 || plane->normal[1] != 0 || plane->normal[2] != 0;
}

// The median thickness of the planes, which edges and clutter do not sway. A plane takes up about five of
// its points' degrees of freedom under these weights, so it is that much thinner than the noise.
static fcast_status estimate_noise(const pass *work, int k, double *noise, fcast_error *error) {
    const size_t count = work->cloud.count, stride = count / NOISE_SAMPLES + 1;
    double *thicknesses = fcast_allocate(NOISE_SAMPLES, sizeof *thicknesses);
    if (!thicknesses)
        return fcast_out_of_memory(error, "estimating the noise");
    size_t found = 0;
    for (size_t first = 0; first + stride <= count; first += stride) {
        const fcast_plane *plane = &work->planes[first + fcast_hash(first) % stride];
        if (has_plane(plane))
            thicknesses[found++] = plane->thickness;
    }
    const double variance = found ? fcast_quantile(thicknesses, found, 0.5) * (k + 1) / (k + 1 - 5) : 0;
    *noise = sqrt(variance) * work->index.metric.unit;
    free(thicknesses);
    return FCAST_OK;
}

// Moves are added to the original doubles, so that large coordinates lose nothing.
static void move_samples(const pass *work, fcast_samples *samples, fcast_fairing *fairing) {
    const fcast_metric *metric = &work->index.metric;
    double squares = 0, largest = 0;
    fairing->without_plane = 0;
    for (size_t i = 0; i < samples->count; i++) {
        const double offset = work->offsets[i];
        const float *normal = work->planes[i].normal;
        double scales[3];
        fcast_metric_local_scales(metric, samples->axes[1].data[i], scales);
        for (int axis = 0; axis < 3; axis++)
            samples->axes[axis].data[i] += offset * metric->unit * normal[axis] / scales[axis];
        if (samples->geographic)
            samples->axes[1].data[i] = fmax(-90, fmin(samples->axes[1].data[i], 90));
        squares += offset * offset;
        largest = fabs(offset) > largest ? fabs(offset) : largest;
        fairing->without_plane += !has_plane(&work->planes[i]);
    }
    fairing->rms_move = sqrt(squares / (double)samples->count) * metric->unit;
    fairing->largest_move = largest * metric->unit;
}

static fcast_status find_offsets(pass *work, fcast_fairing *fairing, fcast_error *error) {
    const fcast_neighborhoods near = {fairing->neighbors, work->neighbors};
    fairing->noise_used = fairing->noise;
    if (fairing->noise == 0)
        FCAST_TRY(estimate_noise(work, near.k, &fairing->noise_used, error));
    work->offsets = fcast_allocate(work->cloud.count, sizeof *work->offsets);
    if (!work->offsets)
        return fcast_out_of_memory(error, "fairing");
    const double beyond_all = 100; // tree units
    const float noise = (float)fmin(fairing->noise_used / work->index.metric.unit, beyond_all);
    fcast_engine *engine = work->index.engine;
    return fcast_engine_status(
        engine, fcast_cloud_stages_of(engine)->fair(&work->cloud, &near, work->planes, noise, work->offsets),
        error);
}

static fcast_status run_pass(pass *work, fcast_samples *samples, fcast_fairing *fairing, double *clock,
                             fcast_error *error) {
    FCAST_TRY(fcast_cloud_neighbors(&work->index, fairing->neighbors, &work->neighbors, error));
    fairing->search_seconds = fcast_lap(clock);
    FCAST_TRY(fcast_cloud_of(&work->index, &work->cloud, error));
    FCAST_TRY(fcast_cloud_planes(&work->cloud, &(fcast_neighborhoods){fairing->neighbors, work->neighbors},
                                 &work->planes, error));
    fairing->normal_seconds = fcast_lap(clock);
    FCAST_TRY(find_offsets(work, fairing, error));
    move_samples(work, samples, fairing);
    fairing->fair_seconds = fcast_lap(clock);
    return FCAST_OK;
}

fcast_status fcast_fair(fcast_samples *samples, const fcast_field_options *options, fcast_fairing *fairing,
                        fcast_error *error) {
    pass work = {0};
    double clock = fcast_now();
    FCAST_TRY(fcast_index_build(samples, NULL, options, &work.index, error));
    fairing->build_seconds = fcast_lap(&clock);
    fairing->backend = work.index.engine->backend;
    const fcast_status status = run_pass(&work, samples, fairing, &clock, error);
    free(work.offsets);
    free(work.planes);
    free(work.neighbors);
    fcast_cloud_free(&work.cloud);
    fcast_index_free(&work.index);
    return status;
}
