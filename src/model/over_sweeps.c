// The estimator that goes by beam: a mosaic of the radars' volumes, or of those of one time.
#include "src/model/estimator.h"
#include "src/model/tilts.h"
#include "src/space/backend.h"

enum { LEVELS = FCAST_ECHO_LEVELS, WORTH_THREADS = 256 };

#define LEAST_ECHO 0.25 // of the weight of the gates that measured; less is clear air

typedef struct over_sweeps {
    fcast_estimator base;
    fcast_radars radars;
    bool has_time;
} over_sweeps;

// Whether it is its radar's nearest in time, and near enough.
static bool is_current(const fcast_radars *radars, size_t index, double time) {
    const fcast_radar_volume *own = &radars->volumes[index];
    const double lag = fabs(own->time - time);
    const bool has_earlier = index > 0 && own[-1].site == own->site && own[-1].time < own->time,
               has_later = index + 1 < radars->volume_count && own[1].site == own->site;
    return lag <= FCAST_STALE_VOLUME && !(has_earlier && fabs(own[-1].time - time) <= lag) &&
           !(has_later && fabs(own[1].time - time) < lag);
}

// Of `count` levels from a node up.
static void estimate_column(const over_sweeps *self, const fcast_target *target, size_t node, size_t count,
                            const fcast_results *results) {
    const size_t stride = target->size[0] * target->size[1];
    double place[FCAST_AXES];
    fcast_target_place(target, node, place);
    fcast_echo_column levels;
    levels.at[0] = place[0], levels.at[1] = place[1];
    levels.span = self->base.most - self->base.least;
    levels.z = &target->at[2][node / stride];
    levels.count = count;
    for (size_t i = 0; i < count; i++)
        levels.sums[i] = (fcast_echo_sums){0};
    for (size_t i = 0; i < self->radars.volume_count; i++)
        if (!self->has_time || is_current(&self->radars, i, place[FCAST_TIME]))
            fcast_tilts_add(&self->radars.volumes[i], &levels);
    for (const fcast_echo_sums *sums = levels.sums; sums < levels.sums + count; sums++, node += stride) {
        results->values[node] =
            sums->echo > LEAST_ECHO * sums->seen
                ? (float)fmin(fmax(sums->value / sums->echo, self->base.least), self->base.most)
                : NAN;
        if (results->counts)
            results->counts[node] = (float)sums->count;
    }
}

static fcast_status estimate(fcast_estimator *base, const fcast_target *target, const fcast_results *results,
                             fcast_error *error) {
    (void)error;
    const bool is_lattice = target->kind == FCAST_LATTICE;
    const size_t depth = is_lattice ? target->size[2] : 1, columns = fcast_target_count(target) / depth;
#pragma omp parallel for schedule(dynamic, WORTH_THREADS)                                                    \
    num_threads(base->index.threads) if (columns > WORTH_THREADS)
    for (size_t i = 0; i < columns; i++)
        for (size_t level = 0; level < depth; level += LEVELS)
            estimate_column((const over_sweeps *)base, target, i + level * columns,
                            depth - level < LEVELS ? depth - level : LEVELS, results);
    return FCAST_OK;
}

static fcast_status fit(fcast_estimator *base, const fcast_evidence *evidence, const fcast_fitted_plan *plan,
                        fcast_error *error) {
    over_sweeps *self = (over_sweeps *)base;
    self->has_time = fcast_is_timed(evidence->samples);
    base->index.threads = fcast_thread_count(plan->settings.threads);
    const fcast_field_options on_cpu = {.backend = FCAST_BACKEND_CPU, .threads = plan->settings.threads};
    FCAST_TRY(fcast_backend_open(&on_cpu, 0, &base->index.engine, error)); // for its names
    FCAST_TRY(fcast_radars_gather(evidence->samples, evidence->values, evidence->scan, &self->radars, error));
    if (self->radars.trouble)
        return fcast_fail(error, FCAST_ERROR_INPUT, "%s cannot go by beam, as %s; give --no-by-beam",
                          evidence->samples->source ? evidence->samples->source : "the input",
                          self->radars.trouble);
    return FCAST_OK;
}

static void release(fcast_estimator *base) {
    fcast_radars_free(&((over_sweeps *)base)->radars);
}

const fcast_estimator_kind fcast_sweeps_estimator = {
    .size = sizeof(over_sweeps), .most_levels = LEVELS, .fit = fit, .estimate = estimate, .release = release};
