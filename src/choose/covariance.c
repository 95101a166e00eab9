#include "src/choose/covariance.h"

#include "src/choose/hypotheses.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    FEWEST_LESSONS = 10,
    FIRST_LESSONS = 400, // find the stretch and the shape
    LESSONS = 1200,
    LAYER_LESSONS = 50,
    BAND_LAYERS = 5,
    THIN_LAYERS = 12,
    MOST_ROUNDS = 3
};

#define RESTRETCH 1.5 // a stretch that moves by more finds other neighbours
#define SMOOTHER 0.02 // of the cost, for each lesson: what a smoother shape must gain, as it overshoots more
// The fit has seen every group, which makes its variances too small by about this over their number.
#define FLATTERY 6.0
#define NO_VARIANCE 1e-90

typedef struct fitter {
    const fcast_course *course;
    fcast_lessons lessons;
    size_t first[LESSONS / LAYER_LESSONS + 2];
    fcast_layering layers;
    fcast_hypothesis whole;
    double distance;
    double stretch[FCAST_AXES];
    fcast_marks marks[LESSONS];
    double ratios[LESSONS]; // each squared miss, in the variance that its band states
} fitter;

// ---- Lessons ----

// Only a layered field has a variance for each layer. Lessons at one z stay together.
static void cut_layers(fitter *f) {
    const fcast_field_options *settings = f->course->settings;
    const bool is_layered = (f->course->layout.kind != FCAST_SCATTERED || settings->detrend) &&
                            settings->sill == 0 && settings->nugget == 0;
    const fcast_lessons *lessons = &f->lessons;
    f->layers = (fcast_layering){0, f->first};
    for (size_t i = 1; is_layered && i + LAYER_LESSONS / 2 <= lessons->count; i++)
        if (i >= f->first[f->layers.count] + LAYER_LESSONS && lessons->z[i] > lessons->z[i - 1])
            f->first[++f->layers.count] = i;
    f->first[++f->layers.count] = lessons->count;
}

static fcast_status set_lessons(fitter *f, size_t wanted, fcast_error *error) {
    fcast_lessons_free(&f->lessons);
    FCAST_TRY(fcast_progress(&f->course->settings->monitor, "fitting", 0, error));
    FCAST_TRY(fcast_lessons_set(f->course, f->stretch, wanted, &f->lessons, error));
    cut_layers(f);
    return FCAST_OK;
}

// The geometric mean over the lessons of the stretched distance to a teacher in the middle of the list.
static double usual_distance(const fitter *f) {
    double sum = 0, count = 0;
    for (const fcast_lesson *lesson = f->lessons.all; lesson < f->lessons.all + f->lessons.count; lesson++) {
        const int n = lesson->count, teacher = n / 2, pair = (teacher + 1) * (2 * n - teacher) / 2 - 1;
        double square = 0;
        for (int axis = 0; axis < FCAST_AXES; axis++)
            square += lesson->squares[axis][pair] * f->stretch[axis] * f->stretch[axis];
        sum += square > 0 ? log(square) / 2 : 0;
        count += square > 0;
    }
    return exp(sum / fmax(count, 1));
}

static double mean_variance(const fitter *f, size_t first, size_t end) {
    double sum = 0;
    for (size_t i = first; i < end; i++)
        sum += f->marks[i].variance;
    return sum / (double)(end - first);
}

// ---- The stretch ----

// The distance along an axis at which the covariance has fallen by `drop`.
static double lag_along(const fitter *f, const fcast_covariogram *kernel, int axis, double drop) {
    fcast_covariogram along = *kernel;
    along.feature_count = 1;
    double sill = 0, low = -40, high = 40;
    for (int term = 0; term < kernel->term_count; term++) {
        along.terms[term].weights[0] = kernel->terms[term].weights[axis];
        sill += kernel->terms[term].sill;
    }
    double origin[FCAST_DENSE_PAD] = {0}, found[FCAST_DENSE_PAD] = {0}, lag = 0;
    while (high - low > 1e-3) {
        lag = exp((low + high) / 2) / sqrt(along.terms[0].weights[0]);
        f->lessons.dense->covary(&along, &lag, (fcast_matrix){origin, FCAST_DENSE_PAD}, 1, found);
        *(sill - found[0] < fmin(drop, sill / 2) ? &low : &high) = (low + high) / 2;
    }
    return lag;
}

// Equal distances should lose equally much, near the loss that the neighbours leave. Returns the greatest
// change.
static double restretch(fitter *f) {
    const fcast_covariogram kernel = fcast_hypothesis_covariogram(&f->whole);
    const double nugget = exp(f->whole.parameters[FCAST_LOG_NUGGET].value);
    const double drop =
        fmax(3 * (mean_variance(f, 0, f->lessons.count) - nugget), 1e-6 * kernel.terms[0].sill);
    const double along_y = lag_along(f, &kernel, 1, drop) * f->stretch[1];
    double change = 1;
    for (int axis = 0; axis < FCAST_AXES; axis++) {
        if (f->stretch[axis] == 0)
            continue;
        const double stretch = along_y / lag_along(f, &kernel, axis, drop);
        change = fmax(change, fmax(stretch / f->stretch[axis], f->stretch[axis] / stretch));
        f->stretch[axis] = stretch;
    }
    return change;
}

static fcast_status fit_whole(fitter *f, fcast_hypothesis *hypothesis, fcast_error *error) {
    return fcast_hypothesis_fit(hypothesis, &f->lessons, f->layers, f->marks, error);
}

static fcast_status try_smoother_shapes(fitter *f, fcast_error *error) {
    for (fcast_shape shape = FCAST_MATERN52; shape <= FCAST_GAUSSIAN; shape++) {
        fcast_hypothesis smoother = fcast_hypothesis_start(f->course, shape, f->distance);
        FCAST_TRY(fit_whole(f, &smoother, error));
        if (!(smoother.cost + 4 + SMOOTHER * (double)f->lessons.count < f->whole.cost))
            break;
        f->whole = smoother;
    }
    return FCAST_OK;
}

static fcast_status find_shape(fitter *f, fcast_error *error) {
    const fcast_field_options *settings = f->course->settings;
    f->distance = usual_distance(f);
    f->whole = fcast_hypothesis_start(f->course, settings->covariance, f->distance);
    for (int round = 1;; round++) {
        FCAST_TRY(fit_whole(f, &f->whole, error));
        if (isinf(f->whole.cost) || settings->length > 0 || restretch(f) < RESTRETCH || round == MOST_ROUNDS)
            break;
        FCAST_TRY(set_lessons(f, FIRST_LESSONS, error));
        if (f->lessons.count < FEWEST_LESSONS)
            return FCAST_OK;
    }
    return settings->covariance ? FCAST_OK : try_smoother_shapes(f, error);
}

// ---- Bands and their deviations ----

static double mean_z(const fitter *f, size_t first, size_t end) {
    const double *z = f->lessons.z;
    double sum = 0;
    for (size_t i = first; i < end; i++)
        sum += z[i] - z[first];
    return fmin(z[first] + sum / (double)(end - first), z[end - 1]);
}

// Every band is scaled to a usual miss of 1, so that they can be blended, and the deviation carries the rest.
static void add_band(fitter *f, const fcast_hypothesis *hypothesis, fcast_layering layers,
                     fcast_covariance *covariance) {
    const size_t first = layers.first[0], end = layers.first[layers.count];
    const double miss = mean_variance(f, first, end), unit = f->course->unit;
    fcast_band *band = &covariance->bands[covariance->band_count++];
    *band = fcast_hypothesis_band(hypothesis, f->course, hypothesis->is_scaled ? 1 / miss : unit * unit);
    band->z = mean_z(f, first, end);
    band->miss = hypothesis->is_scaled ? 1 : miss * unit * unit;
    fcast_trend *deviation = &covariance->deviation;
    for (const size_t *layer = layers.first; hypothesis->is_scaled && layer < layers.first + layers.count;
         layer++) {
        const double scale = fcast_marks_scale(f->marks, layer[0], layer[1]);
        for (size_t i = layer[0]; i < layer[1]; i++)
            f->ratios[i] = fcast_marks_ratio(&f->marks[i]) * miss * unit * unit;
        deviation->z[deviation->count] = mean_z(f, layer[0], layer[1]);
        deviation->value[deviation->count++] = unit * sqrt(scale * miss);
    }
}

static int ascending(const void *a, const void *b) {
    const double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

// Real misses have longer tails than Gauss's. This factor on the variances brings the share of the lessons
// that the 95% interval holds to within 93 to 97%.
static double calibration(fitter *f, const fcast_trend *deviation) {
    const size_t count = f->lessons.count;
    if (count < 100)
        return 1;
    for (size_t i = 0; i < count; i++)
        f->ratios[i] /= pow(fcast_trend_at(deviation, f->lessons.z[i]), 2);
    qsort(f->ratios, count, sizeof *f->ratios, ascending);
    const double least = f->ratios[count * 93 / 100] / (1.96 * 1.96),
                 most = f->ratios[count * 97 / 100] / (1.96 * 1.96);
    return fmax(fmin(fmax(1, least), most), 0.5);
}

// Thin layers have few lessons each, and their chance would stripe the error.
static void smooth_deviation(fcast_trend *deviation) {
    const fcast_trend own = *deviation;
    for (size_t i = 1; own.count >= THIN_LAYERS && i + 1 < own.count; i++)
        deviation->value[i] = sqrt(own.value[i] * sqrt(own.value[i - 1] * own.value[i + 1]));
}

// Moves the deviation's own size into the bands.
static void rescale(fitter *f, fcast_covariance *covariance) {
    fcast_trend *deviation = &covariance->deviation;
    smooth_deviation(deviation);
    const double factor = calibration(f, deviation);
    double square = 0;
    for (size_t i = 0; i < deviation->count; i++)
        square += deviation->value[i] * deviation->value[i] / (double)deviation->count;
    for (size_t i = 0; i < deviation->count; i++)
        deviation->value[i] /= sqrt(square);
    if (deviation->count == 1)
        *deviation = (fcast_trend){0};
    square *= factor * (1 + FLATTERY / (double)f->course->layout.group_count);
    for (fcast_band *band = covariance->bands; band < covariance->bands + covariance->band_count; band++) {
        band->nugget *= square;
        band->miss *= square;
        for (int term = 0; term < band->term_count; term++)
            band->terms[term].sill *= square;
    }
}

// Leaves no band where a fit fails.
static fcast_status fit_bands(fitter *f, fcast_covariance *covariance, fcast_error *error) {
    const fcast_field_options *settings = f->course->settings;
    const bool varies = settings->by_level == FCAST_ON && !fcast_shapes_covariance(settings);
    const size_t bands =
        varies ? (size_t)fmin(fmax((double)f->layers.count / BAND_LAYERS, 1), FCAST_MAX_BANDS) : 1;
    for (size_t i = 0; i < bands; i++) {
        const size_t first = f->layers.count * i / bands, end = f->layers.count * (i + 1) / bands;
        const fcast_layering own = {end - first, f->first + first};
        fcast_hypothesis hypothesis = bands > 1 ? fcast_hypothesis_for_band(&f->whole) : f->whole;
        FCAST_TRY(fcast_hypothesis_fit(&hypothesis, &f->lessons, own, f->marks, error));
        if (isinf(hypothesis.cost)) {
            *covariance = (fcast_covariance){0};
            return FCAST_OK;
        }
        add_band(f, &hypothesis, own, covariance);
    }
    if (f->whole.is_scaled)
        rescale(f, covariance);
    return FCAST_OK;
}

// ---- The whole fit ----

static fcast_status fit(fitter *f, fcast_covariance *covariance, const char **trouble, fcast_error *error) {
    *trouble = "it has too few samples, profiles or stations";
    FCAST_TRY(set_lessons(f, FIRST_LESSONS, error));
    if (f->lessons.count < FEWEST_LESSONS)
        return FCAST_OK;
    FCAST_TRY(find_shape(f, error));
    FCAST_TRY(set_lessons(f, LESSONS, error));
    if (f->lessons.count < FEWEST_LESSONS)
        return FCAST_OK;
    FCAST_TRY(fit_bands(f, covariance, error));
    *trouble = covariance->band_count > 0 ? NULL : "its equations could not be solved";
    return FCAST_OK;
}

// The values' own variance, which falls away over half the samples' extent.
static void guess(const fcast_course *course, fcast_covariance *covariance) {
    const fcast_field_options *settings = course->settings;
    double min[FCAST_AXES], max[FCAST_AXES], sides[3], diagonal = 0;
    fcast_samples_bounds(course->sites, min, max);
    fcast_side_lengths(course->sites, min, max, sides);
    for (int axis = 0; axis < 3; axis++)
        diagonal = hypot(diagonal, sides[axis] * settings->stretch[axis]);
    const fcast_hypothesis start =
        fcast_hypothesis_start(course, settings->covariance ? settings->covariance : FCAST_MATERN32,
                               diagonal > 0 ? diagonal / 6 : 1);
    const double variance = course->unit > 0     ? course->unit * course->unit
                            : settings->sill > 0 ? 1
                                                 : fmax(course->scatter, NO_VARIANCE);
    fcast_band *band = &covariance->bands[covariance->band_count++];
    *band = fcast_hypothesis_band(&start, course, variance);
    band->miss = band->nugget + 0.1 * fcast_band_sill(band);
}

// Of the fitted noise, the part that repeated readings show is theirs. A given nugget is all theirs.
static void part_noise(const fcast_course *course, fcast_covariance *covariance) {
    const fcast_field_options *settings = course->settings;
    fcast_band *band = &covariance->bands[0];
    if (fcast_gives_nugget(settings)) {
        const bool by_level = settings->by_level == FCAST_ON;
        covariance->scatter = by_level ? 0 : settings->nugget;
        band->nugget = by_level ? settings->nugget : 0;
    } else if (course->scatter > 0) {
        // A few repeats cannot vouch for more noise than the rest have.
        covariance->scatter =
            course->share < 0.75 ? course->scatter : fmin(course->scatter, band->nugget / course->share);
        band->nugget = fmax(band->nugget - covariance->scatter * course->share, 0);
    }
}

fcast_status fcast_covariance_fit(const fcast_course *course, fcast_covariance *covariance,
                                  const char **trouble, fcast_error *error) {
    const fcast_field_options *settings = course->settings;
    const double given[FCAST_AXES] = {settings->stretch[0], settings->stretch[1], settings->stretch[2],
                                      settings->time_scale};
    fitter *f = calloc(1, sizeof *f);
    if (!f)
        return fcast_out_of_memory(error, "the fit of the covariance");
    f->course = course;
    memcpy(f->stretch, given, sizeof given);
    *covariance = (fcast_covariance){0};
    const fcast_status status = fit(f, covariance, trouble, error);
    memcpy(covariance->stretch, *trouble ? given : f->stretch, sizeof given);
    fcast_lessons_free(&f->lessons);
    free(f);
    FCAST_TRY(status);
    if (*trouble)
        guess(course, covariance);
    if (fcast_gives_covariance(settings) ||
        (course->unit == 0 && course->layout.group_count >= FEWEST_LESSONS))
        *trouble = NULL;
    part_noise(course, covariance);
    // Where neighbours predict all but exactly, the lessons tell little of the sill.
    if (fcast_is_smooth(covariance) && settings->sill == 0 && settings->by_level != FCAST_ON)
        covariance->excess = fmax(course->unit * course->unit - fcast_band_sill(&covariance->bands[0]), 0);
    return FCAST_OK;
}
