// The estimator that goes by beam. Over a place on the map each tilt has a height, a share of echo and a mean
// of that echo, and a point takes the tilts below and above it. So no one sweep can fill the reach, which
// would leave rings.
#include "src/model/estimator.h"
#include "src/model/radars.h"
#include "src/space/backend.h"

#include <stdlib.h>

enum { LEVELS = 64, WORTH_THREADS = 256 };

#define LEAST_ECHO 0.3  // of the weight of the gates that measured; less is clear air
#define WIDEST_GAP 10.0 // degrees between tilts, past which nothing is known of what lies between
// Beyond the outer tilts a value holds for half a beam, and at least so many metres.
#define HALF_BEAM (0.6 * M_PI / 180)
#define LEAST_DEPTH 250.0
#define NEAR 10e3   // metres, within which a radar is no better for being nearer
#define STALE 900.0 // seconds from a volume's start

typedef struct over_sweeps {
    fcast_estimator base;
    fcast_radars radars;
    bool has_time;
} over_sweeps;

// The sweeps of one elevation, over one place.
typedef struct tilt {
    double z, depth, elevation;
    float echo, value, count; // the echo is a share, and the value is times that
} tilt;

// Of a column's levels, over all volumes.
typedef struct column {
    const double *z; // ascending
    size_t count, done;
    double trust; // in the volume at hand
    struct sums {
        double seen, echo, value, count;
    } sums[LEVELS];
} column;

// A repeated sweep may be blind where the other is not, so the greater share of echo counts. Returns the
// cone after the tilt. The count is 0 where it measured nothing here.
static size_t read_tilt(const fcast_radar_volume *volume, size_t first, const fcast_bearing *place,
                        tilt *read) {
    *read = (tilt){.elevation = volume->cones[first]->elevation};
    float echo = 0;
    size_t next = first;
    for (; next < volume->cone_count && volume->cones[next]->elevation - read->elevation < FCAST_SAME_TILT;
         next++) {
        double z;
        const double range = fcast_beam_over(&volume->cones[next]->beam, place, &z);
        const fcast_sighting sum = fcast_cone_look(volume->cones[next], place, range);
        read->z += z;
        if (sum.count == 0 || !(sum.seen > 1e-4f))
            continue;
        read->depth = fmax(HALF_BEAM * range, LEAST_DEPTH);
        read->echo = fmaxf(read->echo, sum.echo / sum.seen);
        read->count += sum.count;
        read->value += sum.value;
        echo += sum.echo;
    }
    read->z /= (double)(next - first);
    read->value = echo > 0 ? read->value / echo * read->echo : 0;
    return next;
}

static void add_tilt(column *levels, const tilt *read, double weight) {
    struct sums *sums = &levels->sums[levels->done];
    if (!(weight > 0))
        return;
    sums->seen += weight * levels->trust;
    sums->echo += weight * levels->trust * read->echo;
    sums->value += weight * levels->trust * read->value;
    sums->count += read->count;
}

// Does the levels up to the upper tilt. Either may be NULL. A lone tilt's weight fades, so that another radar
// takes over without a seam.
static void fill_between(const tilt *lower, const tilt *upper, column *levels) {
    const bool bridged = lower && upper && upper->elevation - lower->elevation <= WIDEST_GAP;
    for (; levels->done < levels->count && (!upper || levels->z[levels->done] < upper->z); levels->done++) {
        const double z = levels->z[levels->done];
        if (lower)
            add_tilt(levels, lower, 1 - (z - lower->z) / (bridged ? upper->z - lower->z : lower->depth));
        if (upper)
            add_tilt(levels, upper, 1 - (upper->z - z) / (bridged ? upper->z - lower->z : upper->depth));
    }
}

// A radar counts by the inverse square of its beam's cross-section.
static void add_volume(const fcast_radar_volume *volume, const double at[2], column *levels) {
    double own[2];
    if (volume->cone_count == 0 || !fcast_warp_apply(&volume->warp, at, own))
        return;
    const fcast_bearing place = fcast_bearing_of(own[0], own[1]);
    const double section = 1 + place.ground * place.ground / (NEAR * NEAR);
    levels->trust = 1 / (section * section);
    levels->done = 0;
    tilt lower = {0}, upper;
    for (size_t next = 0; next < volume->cone_count && levels->done < levels->count;) {
        next = read_tilt(volume, next, &place, &upper);
        if (upper.count == 0)
            continue;
        fill_between(lower.count > 0 ? &lower : NULL, &upper, levels);
        lower = upper;
    }
    if (lower.count > 0)
        fill_between(&lower, NULL, levels);
}

// Whether it is its radar's nearest in time, and near enough.
static bool is_current(const fcast_radars *radars, size_t index, double time) {
    const fcast_radar_volume *own = &radars->volumes[index];
    const double lag = fabs(own->time - time);
    return lag <= STALE &&
           !(index > 0 && own[-1].site == own->site && fabs(own[-1].time - time) <= lag &&
             own[-1].time < own->time) &&
           !(index + 1 < radars->volume_count && own[1].site == own->site && fabs(own[1].time - time) < lag);
}

// Of `count` levels from a node up.
static void estimate_column(const over_sweeps *self, const fcast_target *target, size_t node, size_t count,
                            const fcast_results *results) {
    const size_t stride = target->size[0] * target->size[1];
    double place[FCAST_AXES];
    fcast_target_place(target, node, place);
    column levels;
    levels.z = &target->at[2][node / stride];
    levels.count = count;
    for (size_t i = 0; i < count; i++)
        levels.sums[i] = (struct sums){0};
    for (size_t i = 0; i < self->radars.volume_count; i++)
        if (!self->has_time || is_current(&self->radars, i, place[FCAST_TIME]))
            add_volume(&self->radars.volumes[i], place, &levels);
    for (const struct sums *sums = levels.sums; sums < levels.sums + count; sums++, node += stride) {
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
