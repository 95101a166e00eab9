// The default stretch.
//
// Where the axes are not alike, a few hundred samples are each predicted from all the others outside their
// own profile, under a ladder of vertical stretches. The rung nearest to a neutral guess wins among those
// that predict about as well as the best, so values that favour no stretch get no odd one.
#include "kernels/memory.h"
#include "src/base/random.h"
#include "src/base/subset.h"
#include "src/choose/survey.h"

#include <stdlib.h>
#include <string.h>

enum { KNOWN = 4096, TESTED = 384, RUNGS = 13, LEAST_GROUPS = 30, TRACK_SAMPLES_IN_RANGE = 300 };

#define COMPARABLE 10.0 // the greatest ratio between extents that are alike

typedef struct ladder {
    int count;
    double x[RUNGS], z[RUNGS];
} ladder;

// The samples of the trial, centred and scaled so that their box is a unit cube.
typedef struct trial {
    size_t count;
    float x[KNOWN], y[KNOWN], z[KNOWN], x_scale[KNOWN], value[KNOWN];
    uint32_t group[KNOWN];
    float period; // of x; infinite for none
    double errors[TESTED][RUNGS];
} trial;

static bool same_text(const char *a, const char *b) {
    return a && b ? strcmp(a, b) == 0 : a == b;
}

// Two axes that state no unit are taken to share one.
static bool share_a_unit(const fcast_samples *samples, int axis) {
    const char *x = fcast_distance_units(samples), *other = samples->axes[axis].label.units;
    return same_text(x, other) || (fcast_metres_in(x) > 0 && fcast_metres_in(other) > 0);
}

static bool comparable(double a, double b) {
    return a <= COMPARABLE * b && b <= COMPARABLE * a;
}

// A tunnel in metres stays a tunnel, but unlike or unknown units say nothing about shape.
static double y_stretch(const fcast_survey *survey) {
    const fcast_samples *samples = &survey->samples;
    const double ratio = survey->extent[0] / survey->extent[1];
    if (samples->geographic || !isnormal(ratio))
        return 1;
    const bool stated = samples->axes[0].label.units && samples->axes[1].label.units;
    return (stated ? share_a_unit(samples, 1) : comparable(ratio, 1)) ? 1 : ratio;
}

static void fill_trial(const fcast_survey *survey, const double stretch[3], const fcast_subset *subset,
                       trial *known) {
    const fcast_samples *samples = &survey->samples;
    const double width = fmax(survey->extent[0], survey->extent[1] * stretch[1]);
    double min[3], max[3], scale[3];
    fcast_samples_bounds(samples, min, max);
    fcast_axis_lengths(samples, scale);
    const fcast_summary values = fcast_summarise(survey->variable.data, samples->count);
    known->count = subset->count;
    known->period = samples->geographic ? (float)(360 * scale[0] / width) : INFINITY;
    for (size_t i = 0; i < subset->count; i++) {
        const uint32_t row = subset->rows[i];
        const double x = samples->axes[0].data[row], y = samples->axes[1].data[row];
        const double east = samples->geographic ? fcast_longitude_near(x, (min[0] + max[0]) / 2) : x;
        known->x[i] = (float)((east - min[0]) * scale[0] / width);
        known->y[i] = (float)((y - min[1]) * scale[1] * stretch[1] / width);
        known->z[i] = (float)((samples->axes[2].data[row] - min[2]) / (max[2] - min[2]));
        known->x_scale[i] = samples->geographic ? (float)cos(y * M_PI / 180) : 1;
        known->value[i] = values.max > values.min
                              ? (float)((survey->variable.data[row] - values.min) / (values.max - values.min))
                              : 0;
        known->group[i] = survey->layout.group[row];
    }
}

// The error at one sample on every rung, of weights that fall with the sixth power of distance.
static void test_sample(const trial *known, size_t tested, const ladder *rungs, double errors[RUNGS]) {
    float east[KNOWN], north[KNOWN], up[KNOWN], other[KNOWN];
#pragma omp simd
    for (size_t i = 0; i < known->count; i++) {
        const float direct = fabsf(known->x[i] - known->x[tested]), around = known->period - direct;
        const float x = (direct < around ? direct : around) * known->x_scale[tested];
        const float y = known->y[i] - known->y[tested], z = known->z[i] - known->z[tested];
        east[i] = x * x;
        north[i] = y * y + 1e-10F;
        up[i] = z * z;
        other[i] = known->group[i] == known->group[tested] ? 0 : 1;
    }
    for (int rung = 0; rung < rungs->count; rung++) {
        const float xx = (float)(rungs->x[rung] * rungs->x[rung]),
                    zz = (float)(rungs->z[rung] * rungs->z[rung]);
        float sum = 0, weights = 0;
#pragma omp simd reduction(+ : sum, weights)
        for (size_t i = 0; i < known->count; i++) {
            const float closeness = other[i] / (xx * east[i] + north[i] + zz * up[i]);
            const float weight = closeness * closeness * closeness;
            sum += weight * known->value[i];
            weights += weight;
        }
        errors[rung] = weights > 0 ? fabsf(sum / weights - known->value[tested]) : 0;
    }
}

// The rung nearest to the first, among those whose error is within a factor of the least.
static int best_rung(trial *known, const ladder *rungs, double as_good, int threads) {
    const size_t tested = known->count < TESTED ? known->count : TESTED;
#pragma omp parallel for num_threads(threads) schedule(dynamic, 16)
    for (size_t i = 0; i < tested; i++)
        test_sample(known, i * known->count / tested, rungs, known->errors[i]);
    double errors[RUNGS] = {0}, least = INFINITY, best_step = INFINITY;
    for (int rung = 0; rung < rungs->count; rung++) {
        for (size_t i = 0; i < tested; i++)
            errors[rung] += known->errors[i][rung];
        least = fmin(least, errors[rung]);
    }
    int best = 0;
    for (int rung = 0; rung < rungs->count; rung++) {
        const double step = fabs(log(rungs->z[rung] / rungs->z[0] * rungs->x[rung]));
        if (errors[rung] <= as_good * least && step < best_step) {
            best = rung;
            best_step = step;
        }
    }
    return best;
}

// *vertical, a multiple of the stretch that makes the box a cube, starts as the neutral guess.
static void climb(trial *known, bool horizontal_too, int threads, double *vertical, double *x_stretch) {
    ladder rungs = {RUNGS, {1}, {fmin(*vertical, 1e3)}};
    for (int i = 1; i < RUNGS; i++) {
        rungs.x[i] = 1;
        rungs.z[i] = exp2(i - 6);
    }
    const int best = best_rung(known, &rungs, 1.05, threads);
    *vertical = best == 0 ? *vertical : rungs.z[best];
    if (!horizontal_too)
        return;
    const double z = rungs.z[best];
    const ladder across = {5, {1, 0.4, 0.2, 2.5, 5}, {z, z, z, z, z}};
    if (best_rung(known, &across, 1.1, threads) != 0)
        *x_stretch = across.x[best_rung(known, &across, 1.02, threads)];
}

static fcast_status try_ladders(const fcast_survey *survey, bool horizontal_too, double *vertical,
                                double stretch[3], fcast_error *error) {
    fcast_subset subset;
    FCAST_TRY(fcast_subset_draw(NULL, survey->samples.count, KNOWN, &subset, error));
    trial *known = fcast_allocate(1, sizeof *known);
    const bool allocated = known != NULL;
    if (allocated) {
        fill_trial(survey, stretch, &subset, known);
        climb(known, horizontal_too, survey->threads, vertical, &stretch[0]);
    }
    free(known);
    free(subset.rows);
    return allocated ? FCAST_OK : fcast_out_of_memory(error, "the search for a stretch");
}

// Between profiles it is best, and least work, to blend only what lies at one depth, so the stretch rises
// until the reach between them spans just a few levels. Tracks may run level, and rise only to bound the
// work.
static fcast_status fit_to_levels(const fcast_survey *survey, double cube, double stretch[3],
                                  fcast_error *error) {
    double reach = 0, step = 0;
    FCAST_TRY(fcast_survey_group_reach(survey, stretch, &reach, error));
    FCAST_TRY(fcast_survey_level_step(survey, &step, error));
    if (!isnormal(reach / step))
        return FCAST_OK;
    const double area =
        fmax(survey->extent[0] * stretch[0], reach) * fmax(survey->extent[1] * stretch[1], reach);
    const double in_range = (double)survey->total * (2 * reach * reach / area) * (reach / survey->extent[2]);
    const double wanted =
        survey->layout.kind == FCAST_PROFILES ? INFINITY : in_range / TRACK_SAMPLES_IN_RANGE;
    stretch[2] = fmin(fmax(stretch[2], fmin(wanted, 64 * cube)), reach / (2 * step));
    return FCAST_OK;
}

fcast_status fcast_estimate_stretch(const fcast_survey *survey, bool with_reach, double stretch[3],
                                    fcast_error *error) {
    stretch[0] = stretch[2] = 1;
    stretch[1] = y_stretch(survey);
    const double cube = fmax(survey->extent[0], survey->extent[1] * stretch[1]) / survey->extent[2];
    const bool shared = share_a_unit(&survey->samples, 2);
    if (!isnormal(cube) || (shared && comparable(cube, 1)))
        return FCAST_OK;
    const bool scattered = survey->layout.kind == FCAST_SCATTERED;
    double rung = shared && (scattered || !survey->variable.data) ? 1 / cube : 1;
    // Oceans and air vary less from east to west. But a radius that the caller gave must keep its meaning.
    const bool horizontal_too =
        with_reach && !scattered && survey->samples.geographic && survey->layout.group_count >= LEAST_GROUPS;
    if (survey->variable.data && (horizontal_too || survey->layout.kind != FCAST_PROFILES))
        FCAST_TRY(try_ladders(survey, horizontal_too, &rung, stretch, error));
    stretch[2] = rung * cube;
    return scattered || !survey->variable.data ? FCAST_OK : fit_to_levels(survey, cube, stretch, error);
}
