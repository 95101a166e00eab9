#include "src/check/outliers.h"

#include "kernels/memory.h"
#include "src/base/quantile.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { MOST_NEIGHBORS = 32 }; // more only blur the field
enum { FIT_PASSES = 2, SUBSET = 16384 };

#define ONE_SIGMA 0.6827   // the share of normal errors that lie within one standard deviation
#define SUSPECT_SCORE 3.0F // a neighbour with a higher score may be left out of a fit
#define SOFTENING 0.03     // a fit's weights are 1 / (SOFTENING + (distance / reach)^2)
#define MOST_DISCOUNT 25   // agreeing with its own profile divides a sample's score by up to this
#define RIDGE 1e-3         // of the covariance's trace; lets a fit stand on a line or a plane

typedef struct reading {
    fcast_position position;
    double value;
    float reach;  // the distance to its farthest neighbour
    float score;  // from the previous pass
    float misfit; // the size of its own departure from the prediction
} reading;

// Samples are numbered in the tree's order here, which keeps neighbours close in memory.
typedef struct scoring {
    size_t count;
    reading *samples;
    uint32_t *inputs;    // the input index of each
    uint32_t *neighbors; // `k` for each, padded with FCAST_NO_SAMPLE
    uint32_t *order;     // room for one number for each
    double *scratch;     // room for SUBSET numbers
    double least_scale;  // the departure that is too small to matter
    const fcast_metric *metric;
    int k, threads;
} scoring;

static int neighbors_of(const scoring *s, size_t i, const uint32_t **neighbors) {
    *neighbors = s->neighbors + i * (size_t)s->k;
    return fcast_listed(*neighbors, s->k);
}

// ---- Predictions ----

static double departure_from_median(const scoring *s, size_t i) {
    const uint32_t *neighbors = NULL;
    const int count = neighbors_of(s, i, &neighbors);
    double values[MOST_NEIGHBORS];
    for (int n = 0; n < count; n++)
        values[n] = s->samples[neighbors[n]].value;
    return count > 0 ? s->samples[i].value - fcast_quantile(values, (size_t)count, 0.5) : 0;
}

// The neighbours that a fit trusts, relative to the sample. The weights sum to 1.
typedef struct neighborhood {
    int count;
    double offset[MOST_NEIGHBORS][3], rise[MOST_NEIGHBORS], weight[MOST_NEIGHBORS];
} neighborhood;

static void weigh(neighborhood *near) {
    double reach = DBL_MIN, sum = 0;
    for (int n = 0; n < near->count; n++) {
        const double *offset = near->offset[n];
        near->weight[n] = offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2];
        reach = near->weight[n] > reach ? near->weight[n] : reach;
    }
    for (int n = 0; n < near->count; n++) {
        near->weight[n] = reach / (SOFTENING * reach + near->weight[n]);
        sum += near->weight[n];
    }
    for (int n = 0; n < near->count; n++)
        near->weight[n] /= sum;
}

// Leaves out suspect neighbours, but not those whose score may be this sample's doing.
static void gather_trusted(const scoring *s, size_t i, neighborhood *near) {
    const uint32_t *neighbors = NULL;
    const int count = neighbors_of(s, i, &neighbors);
    const reading *self = &s->samples[i];
    const float suspect = fmaxf(SUSPECT_SCORE, self->score / 2);
    near->count = 0;
    for (int n = 0; n < count; n++) {
        const reading *other = &s->samples[neighbors[n]];
        if (other->score > suspect)
            continue;
        fcast_position_offset(s->metric, &self->position, &other->position, near->offset[near->count]);
        near->rise[near->count++] = other->value - self->value;
    }
    weigh(near);
}

// Solves (c + ridge) x = b, for the symmetric c given as xx, xy, xz, yy, yz, zz. x is 0 where c is.
static void solve_damped(const double c[6], const double b[3], double x[3]) {
    const double length2 = b[0] * b[0] + b[1] * b[1] + b[2] * b[2];
    const double size = c[0] + c[3] + c[5] + length2;
    const double scale = size > DBL_MIN ? 1 / size : 0;
    const double xx = c[0] * scale + RIDGE, xy = c[1] * scale, xz = c[2] * scale;
    const double yy = c[3] * scale + RIDGE, yz = c[4] * scale, zz = c[5] * scale + RIDGE;
    const double minor[3][3] = {{yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy},
                                {xz * yz - xy * zz, xx * zz - xz * xz, xy * xz - xx * yz},
                                {xy * yz - xz * yy, xy * xz - xx * yz, xx * yy - xy * xy}};
    const double factor = scale / (xx * minor[0][0] + xy * minor[0][1] + xz * minor[0][2]);
    for (int row = 0; row < 3; row++)
        x[row] = factor * (minor[row][0] * b[0] + minor[row][1] * b[1] + minor[row][2] * b[2]);
}

// The sample's departure from the linear fit to its neighbours. It is divided by how much that fit magnifies
// errors, so that a sample on the edge of a survey is not blamed for an extrapolation.
static double departure_from_fit(neighborhood *near) {
    double middle[3] = {0}, covariance[6] = {0}, pull[3];
    for (int n = 0; n < near->count; n++)
        for (int axis = 0; axis < 3; axis++)
            middle[axis] += near->weight[n] * near->offset[n][axis];
    for (int n = 0; n < near->count; n++) {
        double *offset = near->offset[n];
        for (int axis = 0; axis < 3; axis++)
            offset[axis] -= middle[axis];
        for (int row = 0, entry = 0; row < 3; row++)
            for (int column = row; column < 3; column++)
                covariance[entry++] += near->weight[n] * offset[row] * offset[column];
    }
    solve_damped(covariance, middle, pull);
    double predicted_rise = 0, variance = 1;
    for (int n = 0; n < near->count; n++) {
        const double *offset = near->offset[n];
        const double share =
            near->weight[n] * (1 - offset[0] * pull[0] - offset[1] * pull[1] - offset[2] * pull[2]);
        predicted_rise += share * near->rise[n];
        variance += share * share;
    }
    return -predicted_rise / sqrt(variance);
}

// ---- Scales. They come from an even subset of the samples, so they do not depend on the threads. ----

static size_t subset_size(const scoring *s) {
    return s->count < SUBSET ? s->count : SUBSET;
}

static size_t subset_member(const scoring *s, size_t n) {
    return (size_t)((uint64_t)n * s->count / subset_size(s));
}

// The least step between the values of neighbours: the sensor's resolution, where it is coarse.
static double least_step(const scoring *s) {
    double least = INFINITY;
    for (size_t n = 0; n < subset_size(s); n++) {
        const uint32_t *neighbors = NULL;
        const size_t i = subset_member(s, n);
        for (int m = neighbors_of(s, i, &neighbors); m-- > 0;) {
            const double step = fabs(s->samples[i].value - s->samples[neighbors[m]].value);
            least = step > 0 && step < least ? step : least;
        }
    }
    return least;
}

// Keeps a flat stretch of the field from making much of a flicker in the last digit.
static double least_scale(const scoring *s) {
    const size_t count = subset_size(s);
    for (size_t n = 0; n < count; n++)
        s->scratch[n] = s->samples[subset_member(s, n)].value;
    const double low = fcast_quantile(s->scratch, count, 0.1), high = fcast_quantile(s->scratch, count, 0.9);
    const double rounding = fmax(FLT_EPSILON * fmin(fabs(low), fabs(high)), FLT_MIN);
    const double step = least_step(s);
    if (high > low)
        return fmax(rounding, fmax(1e-3 * (high - low), step <= high - low ? step / 3 : 0));
    // The field is constant but for a few samples, which are then the faults.
    return fmax(rounding, isfinite(step) ? 1e-3 * step : 0);
}

static double typical_misfit(const scoring *s) {
    for (size_t n = 0; n < subset_size(s); n++)
        s->scratch[n] = s->samples[subset_member(s, n)].misfit;
    return fcast_quantile(s->scratch, subset_size(s), ONE_SIGMA);
}

// ---- Passes ----

static float bounded(double size) {
    return size < FLT_MAX ? (float)size : FLT_MAX;
}

static void measure_misfit(scoring *s, size_t i, bool by_fit) {
    neighborhood near;
    near.count = 0;
    if (by_fit)
        gather_trusted(s, i, &near);
    const double misfit = fabs(near.count > 0 ? departure_from_fit(&near) : departure_from_median(s, i));
    s->samples[i].misfit = bounded(misfit);
}

static void score(scoring *s, size_t i, double least) {
    const uint32_t *neighbors = NULL;
    const int count = neighbors_of(s, i, &neighbors);
    double misfits[MOST_NEIGHBORS];
    const float reach = s->samples[i].reach;
    for (int n = 0; n < count; n++) {
        // A sample in a sparse place is predicted from farther away than its crowded neighbours are.
        const reading *other = &s->samples[neighbors[n]];
        misfits[n] =
            other->misfit * (other->reach > 0 && reach > other->reach ? (double)reach / other->reach : 1);
    }
    const double scale = fmax(fcast_quantile(misfits, (size_t)count, ONE_SIGMA), least);
    s->samples[i].score = bounded(s->samples[i].misfit / scale);
}

// The first loop reads scores and writes misfits, and the second does the opposite.
static void run_pass(scoring *s, bool by_fit) {
    const size_t count = s->count;
#pragma omp parallel for num_threads(s->threads) schedule(static)
    for (size_t i = 0; i < count; i++)
        measure_misfit(s, i, by_fit);
    const double least = fmax(typical_misfit(s), s->least_scale);
#pragma omp parallel for num_threads(s->threads) schedule(static)
    for (size_t i = 0; i < count; i++)
        score(s, i, least);
}

// ---- Profiles. Casts in different water differ by far more than their noise, and neither is at fault. ----

// By x, y, time, z and then value, so that the order of the input does not matter.
static int compare_readings(const void *first, const void *second, void *samples) {
    const reading *a = (const reading *)samples + *(const uint32_t *)first;
    const reading *b = (const reading *)samples + *(const uint32_t *)second;
    static const int axes[] = {0, 1, FCAST_TIME, 2};
    for (const int *axis = axes; axis < axes + FCAST_AXES; axis++)
        if (a->position.at[*axis] != b->position.at[*axis])
            return a->position.at[*axis] < b->position.at[*axis] ? -1 : 1;
    return (a->value > b->value) - (a->value < b->value);
}

static bool same_profile(const reading *a, const reading *b) {
    return a->position.at[0] == b->position.at[0] && a->position.at[1] == b->position.at[1] &&
           a->position.at[FCAST_TIME] == b->position.at[FCAST_TIME];
}

// The sample at a place in the sorted order, where that is another level of this one's profile. A place
// before the first has wrapped around.
static const reading *other_level(const scoring *s, size_t place, const reading *level) {
    const reading *other = level && place < s->count ? &s->samples[s->order[place]] : NULL;
    return other && same_profile(level, other) && other->position.at[2] != level->position.at[2] ? other
                                                                                                 : NULL;
}

static double departure_from_line(const reading *self, const reading *a, const reading *b) {
    const double along = (self->position.at[2] - a->position.at[2]) / (b->position.at[2] - a->position.at[2]);
    return fabs(self->value - a->value - along * (b->value - a->value));
}

// The places from `first` up to `end` hold the sample's level. Infinite where there is no other.
static double departure_from_profile(const scoring *s, const reading *self, size_t first, size_t end) {
    const reading *below = other_level(s, first - 1, self), *above = other_level(s, end, self);
    if (below && above)
        return 2 * departure_from_line(self, below, above); // one of the two may share the fault
    const reading *next = below ? below : above, *beyond = other_level(s, below ? first - 2 : end + 1, next);
    if (!next)
        return INFINITY;
    return fmin(fabs(self->value - next->value), beyond ? departure_from_line(self, next, beyond) : INFINITY);
}

static void discount_by_profiles(scoring *s) {
    const size_t count = s->count;
    for (size_t i = 0; i < count; i++)
        s->order[i] = (uint32_t)i;
    qsort_r(s->order, count, sizeof *s->order, compare_readings, s->samples);
    for (size_t first = 0, end = 0; first < count; first = end) {
        const reading *level = &s->samples[s->order[first]];
        while (end < count && same_profile(level, &s->samples[s->order[end]]) &&
               s->samples[s->order[end]].position.at[2] == level->position.at[2])
            end++;
        for (size_t place = first; place < end; place++) {
            reading *self = &s->samples[s->order[place]];
            const double departure = departure_from_profile(s, self, first, end);
            if (departure < self->misfit)
                self->score *= (float)fmax(departure / self->misfit, 1.0 / MOST_DISCOUNT);
        }
    }
}

// ---- The scores ----

static void arrange(scoring *s, const fcast_points *points, const fcast_diagnostics *lists,
                    const double *values) {
    uint32_t *place_of = s->order;
    for (size_t i = 0; i < s->count; i++)
        place_of[s->inputs[i]] = (uint32_t)i;
#pragma omp parallel for num_threads(s->threads) schedule(static)
    for (size_t input = 0; input < s->count; input++) {
        const size_t i = place_of[input];
        s->samples[i] = (reading){.value = values[input], .position = fcast_position_of(points, input)};
        const uint32_t *list = lists->neighbor_index + input * (size_t)lists->k;
        uint32_t *neighbors = s->neighbors + i * (size_t)s->k;
        for (int n = 0; n < s->k; n++)
            neighbors[n] = list[n] == FCAST_NO_SAMPLE ? FCAST_NO_SAMPLE : place_of[list[n]];
        const int listed = fcast_listed(list, s->k);
        if (listed > 0)
            s->samples[i].reach = lists->neighbor_distance[input * (size_t)lists->k + (size_t)listed - 1];
    }
}

static fcast_status score_all(scoring *s, const fcast_index *index, const fcast_diagnostics *lists,
                              const double *values, float *scores, fcast_error *error) {
    s->samples = fcast_allocate(s->count, sizeof *s->samples);
    s->inputs = fcast_allocate(s->count, sizeof *s->inputs);
    s->neighbors = fcast_allocate(s->count, (size_t)s->k * sizeof *s->neighbors);
    s->order = fcast_allocate(s->count, sizeof *s->order);
    s->scratch = fcast_allocate(SUBSET, sizeof *s->scratch);
    if (!s->samples || !s->inputs || !s->neighbors || !s->order || !s->scratch)
        return fcast_out_of_memory(error, "the outlier scores");
    fcast_engine *engine = index->engine;
    FCAST_TRY(fcast_engine_status(engine, engine->calls->heap_order(engine, s->inputs), error));
    arrange(s, &index->placed.points, lists, values);

    s->least_scale = least_scale(s);
    for (int pass = 0; pass <= FIT_PASSES; pass++)
        run_pass(s, pass > 0);
    discount_by_profiles(s);
    for (size_t i = 0; i < s->count; i++)
        scores[s->inputs[i]] = s->samples[i].score;
    return FCAST_OK;
}

static fcast_status score_from(const fcast_index *index, const fcast_diagnostics *lists, const double *values,
                               float *scores, fcast_error *error) {
    scoring s = {.count = lists->count,
                 .metric = &index->metric,
                 .k = lists->k < MOST_NEIGHBORS ? lists->k : MOST_NEIGHBORS,
                 .threads = index->threads};
    const fcast_status status = score_all(&s, index, lists, values, scores, error);
    free(s.samples);
    free(s.inputs);
    free(s.neighbors);
    free(s.order);
    free(s.scratch);
    return status;
}

fcast_status fcast_score_outliers(const fcast_index *index, const double *values,
                                  fcast_diagnostics *diagnostics, fcast_error *error) {
    if (diagnostics->k >= FCAST_FEWEST_JUDGES)
        return score_from(index, diagnostics, values, diagnostics->outlier_score, error);
    fcast_diagnostics longer;
    FCAST_TRY(fcast_diagnostics_allocate(diagnostics->count, FCAST_FEWEST_JUDGES, &longer, error));
    fcast_status status =
        fcast_index_neighbors(index, longer.k, longer.neighbor_index, longer.neighbor_distance, error);
    if (status == FCAST_OK)
        status = score_from(index, &longer, values, diagnostics->outlier_score, error);
    fcast_diagnostics_free(&longer);
    return status;
}
