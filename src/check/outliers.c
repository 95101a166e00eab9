#include "src/check/outliers.h"

#include "kernels/memory.h"
#include "src/base/quantile.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

// Fewer neighbours cannot outvote a fault, and more only blur the field.
enum { FEWEST_JUDGES = 12, MOST_JUDGES = 32 };
enum { FIT_PASSES = 2, SURVEYED = 16384 };

#define ONE_SIGMA 0.6827 // the share of normal errors that lie within one standard deviation
#define DOUBTED 3.0F     // a neighbour with a higher score may be left out of a fit
#define SOFTENING 0.03   // a fit's weights are 1 / (SOFTENING + (distance / reach)^2)
#define MOST_EXCUSED 25  // agreeing with its own profile divides a sample's score by up to this
#define RIDGE 1e-3       // of the covariance's trace; lets a fit stand on a line or a plane

typedef struct witness {
    double value;
    float at[3], x_scale;
    float reach;  // the distance to its farthest judge
    float score;  // from the previous pass
    float misfit; // the size of its own departure from the prediction
} witness;

// Samples are numbered in the tree's order here, which keeps neighbours close in memory.
typedef struct jury {
    size_t count;
    witness *samples;
    uint32_t *inputs;   // the input index of each
    uint32_t *judges;   // `seats` for each, padded with FCAST_NO_SAMPLE
    uint32_t *order;    // room for one number for each
    double *scratch;    // room for SURVEYED numbers
    double least_scale; // the departure that is too small to matter
    float period;       // of x, or 0
    int seats, threads;
} jury;

static int judges_of(const jury *j, size_t i, const uint32_t **judges) {
    *judges = j->judges + i * (size_t)j->seats;
    return fcast_listed(*judges, j->seats);
}

// ---- Predictions ----

static double departure_from_median(const jury *j, size_t i) {
    const uint32_t *judges = NULL;
    const int count = judges_of(j, i, &judges);
    double values[MOST_JUDGES];
    for (int n = 0; n < count; n++)
        values[n] = j->samples[judges[n]].value;
    return j->samples[i].value - fcast_quantile(values, (size_t)count, 0.5);
}

// The neighbours that a fit trusts, relative to the sample. The weights sum to 1.
typedef struct neighborhood {
    int count;
    double offset[MOST_JUDGES][3], rise[MOST_JUDGES], weight[MOST_JUDGES];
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

// Leaves out doubted neighbours, but not those whose doubt may be this sample's doing.
static void gather_trusted(const jury *j, size_t i, neighborhood *near) {
    const uint32_t *judges = NULL;
    const int count = judges_of(j, i, &judges);
    const witness *self = &j->samples[i];
    const float doubted = fmaxf(DOUBTED, self->score / 2);
    near->count = 0;
    for (int n = 0; n < count; n++) {
        const witness *other = &j->samples[judges[n]];
        if (other->score > doubted)
            continue;
        double *offset = near->offset[near->count];
        for (int axis = 0; axis < 3; axis++)
            offset[axis] = (double)other->at[axis] - self->at[axis];
        if (j->period > 0 && fabs(offset[0]) > j->period / 2)
            offset[0] -= copysign(j->period, offset[0]);
        offset[0] *= self->x_scale;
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

// ---- Scales. They come from an even survey of the samples, so they do not depend on the threads. ----

static size_t survey_size(const jury *j) {
    return j->count < SURVEYED ? j->count : SURVEYED;
}

static size_t surveyed(const jury *j, size_t n) {
    return (size_t)((uint64_t)n * j->count / survey_size(j));
}

// The least step between the values of neighbours: the sensor's resolution, where it is coarse.
static double least_step(const jury *j) {
    double least = INFINITY;
    for (size_t n = 0; n < survey_size(j); n++) {
        const uint32_t *judges = NULL;
        const size_t i = surveyed(j, n);
        for (int m = judges_of(j, i, &judges); m-- > 0;) {
            const double step = fabs(j->samples[i].value - j->samples[judges[m]].value);
            least = step > 0 && step < least ? step : least;
        }
    }
    return least;
}

// Keeps a flat stretch of the field from making much of a flicker in the last digit.
static double least_scale(const jury *j) {
    const size_t count = survey_size(j);
    for (size_t n = 0; n < count; n++)
        j->scratch[n] = j->samples[surveyed(j, n)].value;
    const double low = fcast_quantile(j->scratch, count, 0.1), high = fcast_quantile(j->scratch, count, 0.9);
    const double rounding = fmax(FLT_EPSILON * fmin(fabs(low), fabs(high)), FLT_MIN);
    const double step = least_step(j);
    if (high > low)
        return fmax(rounding, fmax(1e-3 * (high - low), step <= high - low ? step / 3 : 0));
    // The field is constant but for a few samples, which are then the faults.
    return fmax(rounding, isfinite(step) ? 1e-3 * step : 0);
}

static double typical_misfit(const jury *j) {
    for (size_t n = 0; n < survey_size(j); n++)
        j->scratch[n] = j->samples[surveyed(j, n)].misfit;
    return fcast_quantile(j->scratch, survey_size(j), ONE_SIGMA);
}

// ---- Passes ----

static float bounded(double size) {
    return size < FLT_MAX ? (float)size : FLT_MAX;
}

static void measure_misfit(jury *j, size_t i, bool by_fit) {
    neighborhood near;
    near.count = 0;
    if (by_fit)
        gather_trusted(j, i, &near);
    const double misfit = fabs(near.count > 0 ? departure_from_fit(&near) : departure_from_median(j, i));
    j->samples[i].misfit = bounded(misfit);
}

static void score(jury *j, size_t i, double least) {
    const uint32_t *judges = NULL;
    const int count = judges_of(j, i, &judges);
    double misfits[MOST_JUDGES];
    const float reach = j->samples[i].reach;
    for (int n = 0; n < count; n++) {
        // A sample in a sparse place is predicted from farther away than the crowd that judges it.
        const witness *other = &j->samples[judges[n]];
        misfits[n] =
            other->misfit * (other->reach > 0 && reach > other->reach ? (double)reach / other->reach : 1);
    }
    const double scale = fmax(fcast_quantile(misfits, (size_t)count, ONE_SIGMA), least);
    j->samples[i].score = bounded(j->samples[i].misfit / scale);
}

// The first loop reads scores and writes misfits, and the second does the opposite.
static void run_pass(jury *j, bool by_fit) {
    const size_t count = j->count;
#pragma omp parallel for num_threads(j->threads) schedule(static)
    for (size_t i = 0; i < count; i++)
        measure_misfit(j, i, by_fit);
    const double least = fmax(typical_misfit(j), j->least_scale);
#pragma omp parallel for num_threads(j->threads) schedule(static)
    for (size_t i = 0; i < count; i++)
        score(j, i, least);
}

// ---- Profiles. Casts in different water differ by far more than their noise, and neither is at fault. ----

// By x, y, z and then value, so that the order of the input does not matter.
static int compare_witnesses(const void *first, const void *second, void *samples) {
    const witness *a = (const witness *)samples + *(const uint32_t *)first;
    const witness *b = (const witness *)samples + *(const uint32_t *)second;
    for (int axis = 0; axis < 3; axis++)
        if (a->at[axis] != b->at[axis])
            return a->at[axis] < b->at[axis] ? -1 : 1;
    return (a->value > b->value) - (a->value < b->value);
}

static bool same_profile(const witness *a, const witness *b) {
    return a->at[0] == b->at[0] && a->at[1] == b->at[1];
}

// The sample at a place in the sorted order, where that is another level of this one's profile. A place
// before the first has wrapped around.
static const witness *other_level(const jury *j, size_t place, const witness *level) {
    const witness *other = level && place < j->count ? &j->samples[j->order[place]] : NULL;
    return other && same_profile(level, other) && other->at[2] != level->at[2] ? other : NULL;
}

static double departure_from_line(const witness *self, const witness *a, const witness *b) {
    const double along = ((double)self->at[2] - a->at[2]) / ((double)b->at[2] - a->at[2]);
    return fabs(self->value - a->value - along * (b->value - a->value));
}

// The places from `first` up to `end` hold the sample's level. Infinite where there is no other.
static double departure_from_profile(const jury *j, const witness *self, size_t first, size_t end) {
    const witness *below = other_level(j, first - 1, self), *above = other_level(j, end, self);
    if (below && above)
        return 2 * departure_from_line(self, below, above); // one of the two may share the fault
    const witness *next = below ? below : above, *beyond = other_level(j, below ? first - 2 : end + 1, next);
    if (!next)
        return INFINITY;
    return fmin(fabs(self->value - next->value), beyond ? departure_from_line(self, next, beyond) : INFINITY);
}

static void consult_profiles(jury *j) {
    const size_t count = j->count;
    for (size_t i = 0; i < count; i++)
        j->order[i] = (uint32_t)i;
    qsort_r(j->order, count, sizeof *j->order, compare_witnesses, j->samples);
    for (size_t first = 0, end = 0; first < count; first = end) {
        const witness *level = &j->samples[j->order[first]];
        while (end < count && same_profile(level, &j->samples[j->order[end]]) &&
               j->samples[j->order[end]].at[2] == level->at[2])
            end++;
        for (size_t place = first; place < end; place++) {
            witness *self = &j->samples[j->order[place]];
            const double departure = departure_from_profile(j, self, first, end);
            if (departure < self->misfit)
                self->score *= (float)fmax(departure / self->misfit, 1.0 / MOST_EXCUSED);
        }
    }
}

// ---- The verdict ----

static void seat(jury *j, const fcast_points *points, const fcast_diagnostics *lists, const double *values) {
    uint32_t *place_of = j->order;
    for (size_t i = 0; i < j->count; i++)
        place_of[j->inputs[i]] = (uint32_t)i;
#pragma omp parallel for num_threads(j->threads) schedule(static)
    for (size_t input = 0; input < j->count; input++) {
        const size_t i = place_of[input];
        j->samples[i] = (witness){.value = values[input],
                                  .at = {points->at[0][input], points->at[1][input], points->at[2][input]},
                                  .x_scale = points->x_scale ? points->x_scale[input] : 1};
        const uint32_t *list = lists->neighbor_index + input * (size_t)lists->k;
        uint32_t *judges = j->judges + i * (size_t)j->seats;
        for (int n = 0; n < j->seats; n++)
            judges[n] = list[n] == FCAST_NO_SAMPLE ? FCAST_NO_SAMPLE : place_of[list[n]];
        const int seated = fcast_listed(list, j->seats);
        if (seated > 0)
            j->samples[i].reach = lists->neighbor_distance[input * (size_t)lists->k + (size_t)seated - 1];
    }
}

static fcast_status deliberate(jury *j, const fcast_index *index, const fcast_diagnostics *lists,
                               const double *values, float *scores, fcast_error *error) {
    j->samples = fcast_allocate(j->count, sizeof *j->samples);
    j->inputs = fcast_allocate(j->count, sizeof *j->inputs);
    j->judges = fcast_allocate(j->count, (size_t)j->seats * sizeof *j->judges);
    j->order = fcast_allocate(j->count, sizeof *j->order);
    j->scratch = fcast_allocate(SURVEYED, sizeof *j->scratch);
    if (!j->samples || !j->inputs || !j->judges || !j->order || !j->scratch)
        return fcast_out_of_memory(error, "the outlier scores");
    fcast_engine *engine = index->engine;
    FCAST_TRY(fcast_engine_status(engine, engine->calls->heap_order(engine, j->inputs), error));
    seat(j, &index->placed.points, lists, values);

    j->least_scale = least_scale(j);
    for (int pass = 0; pass <= FIT_PASSES; pass++)
        run_pass(j, pass > 0);
    consult_profiles(j);
    for (size_t i = 0; i < j->count; i++)
        scores[j->inputs[i]] = j->samples[i].score;
    return FCAST_OK;
}

static fcast_status score_from(const fcast_index *index, const fcast_diagnostics *lists, const double *values,
                               float *scores, fcast_error *error) {
    jury j = {.count = lists->count,
              .period = index->metric.geographic ? (float)(360 * index->metric.scale[0]) : 0,
              .seats = lists->k < MOST_JUDGES ? lists->k : MOST_JUDGES,
              .threads = index->threads};
    const fcast_status status = deliberate(&j, index, lists, values, scores, error);
    free(j.samples);
    free(j.inputs);
    free(j.judges);
    free(j.order);
    free(j.scratch);
    return status;
}

fcast_status fcast_score_outliers(const fcast_index *index, const double *values,
                                  fcast_diagnostics *diagnostics, fcast_error *error) {
    if (diagnostics->k >= FEWEST_JUDGES)
        return score_from(index, diagnostics, values, diagnostics->outlier_score, error);
    fcast_diagnostics longer;
    FCAST_TRY(fcast_diagnostics_allocate(diagnostics->count, FEWEST_JUDGES, &longer, error));
    fcast_status status =
        fcast_index_neighbors(index, longer.k, longer.neighbor_index, longer.neighbor_distance, error);
    if (status == FCAST_OK)
        status = score_from(index, &longer, values, diagnostics->outlier_score, error);
    fcast_diagnostics_free(&longer);
    return status;
}
