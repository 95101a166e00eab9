#include "src/model/vicinity.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

enum { LEAST_DRAW = 16, LEAST_COUNTED = 8 };

static size_t count_present(const double *present, size_t count) {
    return present ? fcast_summarise(present, count).count : count;
}

fcast_status fcast_vicinity_build(const fcast_samples *sites, const double *present,
                                  const double stretch[FCAST_AXES], fcast_cycle cycle, int threads,
                                  fcast_vicinity *vicinity, fcast_error *error) {
    *vicinity = (fcast_vicinity){0};
    const fcast_field_options options = {.stretch = {stretch[0], stretch[1], stretch[2]},
                                         .time_scale = stretch[FCAST_TIME],
                                         .cycle = cycle,
                                         .backend = FCAST_BACKEND_CPU,
                                         .threads = threads};
    fcast_samples drawn = *sites;
    do {
        FCAST_TRY(
            fcast_index_build(&drawn, present, &options, &vicinity->draws[vicinity->draw_count], error));
        fcast_placed_free(&vicinity->draws[vicinity->draw_count++].placed);
        drawn.count /= FCAST_THINNING;
    } while (vicinity->draw_count < FCAST_MOST_DRAWS && count_present(present, drawn.count) >= LEAST_DRAW);
    return FCAST_OK;
}

void fcast_vicinity_free(fcast_vicinity *vicinity) {
    for (int i = 0; i < vicinity->draw_count; i++)
        fcast_index_free(&vicinity->draws[i]);
    vicinity->draw_count = 0;
}

// Appends those of a draw's nearest that the list lacks, until it has `wanted`.
static void append_new(const fcast_index *draw, const uint32_t *nearest, int k, uint32_t *list, int wanted) {
    int count = 0;
    while (count < wanted && list[count] != FCAST_NO_SAMPLE)
        count++;
    for (int i = 0, earlier = count; i < k && count < wanted && nearest[i] != FCAST_NO_SAMPLE; i++) {
        const uint32_t row = draw->rows ? draw->rows[nearest[i]] : nearest[i];
        int listed = 0;
        for (int j = 0; j < earlier; j++)
            listed |= list[j] == row;
        if (!listed)
            list[count++] = row;
    }
}

static fcast_status list_draws(const fcast_vicinity *vicinity, const fcast_target *points, fcast_quota quota,
                               uint32_t *nearest, float *distances, uint32_t *rows, fcast_error *error) {
    const int total = quota.near + quota.far, thin = quota.far > 0 ? vicinity->draw_count - 1 : 0;
    for (size_t i = 0; i < points->size[2] * (size_t)total; i++)
        rows[i] = FCAST_NO_SAMPLE;
    for (int draw = 0, before = 0; draw <= thin; draw++) {
        const int wanted = thin > 0 ? quota.near + quota.far * draw / thin : total;
        // About an eighth of those that are listed already turn up again.
        const int k = (int)fmin(wanted - before + (draw > 0 ? 4 + before / 5 : 0), total);
        FCAST_TRY(fcast_index_nearest(&vicinity->draws[draw], points, k, nearest, distances, error));
        for (size_t i = 0; i < points->size[2]; i++)
            append_new(&vicinity->draws[draw], nearest + i * (size_t)k, k, rows + i * (size_t)total, wanted);
        before = wanted;
    }
    return FCAST_OK;
}

fcast_status fcast_vicinity_list(const fcast_vicinity *vicinity, const fcast_target *points,
                                 fcast_quota quota, uint32_t *rows, fcast_error *error) {
    const size_t total = (size_t)quota.near + (size_t)quota.far;
    uint32_t *nearest = fcast_allocate(points->size[2], total * sizeof *nearest);
    float *distances = fcast_allocate(points->size[2], total * sizeof *distances);
    const fcast_status status = nearest && distances
                                    ? list_draws(vicinity, points, quota, nearest, distances, rows, error)
                                    : fcast_out_of_memory(error, "the neighbour lists");
    free(nearest);
    free(distances);
    return status;
}

// A thinner draw tells nearly the same for a fraction of the work.
fcast_status fcast_vicinity_reach(const fcast_vicinity *vicinity, const fcast_target *points, int near,
                                  float *reach, fcast_error *error) {
    const bool thin = vicinity->draw_count > 2 && near >= LEAST_COUNTED * FCAST_THINNING;
    const size_t k = (size_t)(thin ? near / FCAST_THINNING : near);
    uint32_t *nearest = fcast_allocate(points->size[2], k * sizeof *nearest);
    float *distances = fcast_allocate(points->size[2], k * sizeof *distances);
    const fcast_status status = nearest && distances ? fcast_index_nearest(&vicinity->draws[thin], points,
                                                                           (int)k, nearest, distances, error)
                                                     : fcast_out_of_memory(error, "the neighbour lists");
    for (size_t i = 0; status == FCAST_OK && i < points->size[2]; i++)
        reach[i] = distances[(i + 1) * k - 1];
    free(nearest);
    free(distances);
    return status;
}
