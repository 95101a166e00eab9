// The default reach. It comes from the distances between grid nodes and samples, never from those between
// samples, whose nearest neighbours may all be in their own profile.
#include "src/base/quantile.h"
#include "src/choose/scouts.h"
#include "src/choose/survey.h"
#include "src/model/field.h"
#include "src/model/stages.h"

#include <math.h>

// The errors of cubics are small enough to cancel, so blending more of them pays.
enum { IN_RANGE = 48, CUBICS_IN_RANGE = 80, SURROUNDING = 16, POLYNOMIAL_NEIGHBORS = 32 };

// How much wider than the even radius the reach may grow to close gaps. The work grows with its cube.
#define MOST_GROWTH 3.0

// Stretched distances from nodes to their nearest samples.
typedef struct gaps {
    double typical; // of the nodes, FCAST_LEAST_FILL are nearer
    double inner;   // the widest but for a few, among nodes with samples on all sides
    double wide;    // the widest but for a few, in the whole box
    double widest;
} gaps;

// The radius that would hold in_range of `count` samples spread evenly over a box, which may be thin or flat.
static double even_radius(const double sides[3], double count, double in_range) {
    static const double ball[] = {0, 2, M_PI, 4 * M_PI / 3}; // the volume at radius 1, by dimension
    const double longest = fmax(sides[0], fmax(sides[1], sides[2]));
    const double shortest = fmin(sides[0], fmin(sides[1], sides[2]));
    const double middle = fmax(fmin(sides[0], sides[1]), fmin(fmax(sides[0], sides[1]), sides[2]));
    if (longest == 0)
        return 0;
    const double share = fmin(in_range / count, 0.5), area = middle / longest,
                 volume = area * shortest / longest;
    return longest *
           fmax(share / ball[1], fmax(sqrt(share * area / ball[2]), cbrt(share * volume / ball[3])));
}

static bool is_surrounded(const fcast_scouts *nodes, const fcast_index *index, size_t node) {
    double pull[3] = {0};
    for (int rank = 0; rank < nodes->k; rank++) {
        double offset[3];
        fcast_scouts_offset(nodes, index, node, rank, offset);
        const double length = sqrt(offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2]);
        for (int axis = 0; length > 0 && axis < 3; axis++)
            pull[axis] += offset[axis] / length / nodes->k;
    }
    return pull[0] * pull[0] + pull[1] * pull[1] + pull[2] * pull[2] < 0.6 * 0.6;
}

static gaps gaps_of(const fcast_scouts *nodes, const fcast_index *index) {
    double inner[FCAST_SCOUTS];
    size_t count = 0;
    for (size_t node = 0; node < FCAST_SCOUTS; node++)
        if (is_surrounded(nodes, index, node))
            inner[count++] = nodes->distances[node * (size_t)nodes->k];
    const double unit = index->metric.unit;
    // A handful of such nodes lie between clusters, not within one.
    return (gaps){.typical = unit * fcast_scouts_distance(nodes, 0, FCAST_LEAST_FILL),
                  .inner = count > FCAST_SCOUTS / 8 ? unit * fcast_quantile(inner, count, 0.98) : 0,
                  .wide = unit * fcast_scouts_distance(nodes, 0, 0.98),
                  .widest = unit * fcast_scouts_distance(nodes, 0, 1)};
}

static fcast_status measure_gaps(const fcast_survey *survey, const double stretch[3], gaps *found,
                                 fcast_error *error) {
    fcast_index index;
    FCAST_TRY(fcast_scouts_index(&survey->samples, stretch, survey->threads, &index, error));
    fcast_scouts nodes;
    const fcast_status status = fcast_scouts_in_box(&index, &survey->samples, SURROUNDING, &nodes, error);
    if (status == FCAST_OK)
        *found = gaps_of(&nodes, &index);
    fcast_scouts_free(&nodes);
    fcast_index_free(&index);
    return status;
}

// Scattered samples stop where the thing that they measure stops, as radar echoes do. So gaps among them are
// closed, but the rest of the box is filled only where that takes little more.
static double scattered_radius(const fcast_survey *survey, const double sides[3], double even, gaps found) {
    const double thinned = even_radius(sides, (double)survey->samples.count, 16);
    const double from_thinning = thinned - even_radius(sides, (double)survey->total, 16);
    const double whole = 1.1 * (found.widest - from_thinning), inner = 1.25 * (found.inner - from_thinning);
    const double most = MOST_GROWTH * even;
    return fmax(even, fmin(found.wide - from_thinning <= most ? fmax(whole, inner) : inner, most));
}

// Whether the mean vertical profile accounts for a good part of the variance.
static fcast_status is_layered(const fcast_samples *samples, bool *layered, fcast_error *error) {
    fcast_trend *trend = NULL;
    FCAST_TRY(fcast_trend_fit(samples, 0, &trend, error));
    const double *values = samples->variables[0].data, *z = samples->axes[2].data;
    const fcast_summary all = fcast_summarise(values, samples->count);
    double variance = 0, left = 0;
    for (size_t row = 0; row < samples->count; row++) {
        const double departure = (values[row] - all.mean) / (all.max - all.min);
        const double residual = (values[row] - fcast_trend_at(trend, z[row])) / (all.max - all.min);
        variance += departure * departure;
        left += residual * residual;
    }
    fcast_trend_free(trend);
    *layered = left < 0.7 * variance;
    return FCAST_OK;
}

// Profiles and tracks sample a medium that goes on between them, so the reach spans several, and a good
// part of the box.
static fcast_status reach_between_groups(const fcast_survey *survey, double even, gaps found,
                                         fcast_field_options *options, fcast_error *error) {
    double between = 0;
    bool layered = false;
    FCAST_TRY(fcast_survey_group_reach(survey, options->stretch, &between, error));
    FCAST_TRY(is_layered(&survey->samples, &layered, error));
    const double radius = fmax(fmax(even, between), found.typical);
    options->radius = found.widest <= 1.5 * radius ? fmax(radius, 1.1 * found.widest) : radius;
    options->balance = true;
    options->detrend = options->detrend || layered;
    return FCAST_OK;
}

fcast_status fcast_estimate_reach(const fcast_survey *survey, fcast_field_options *options,
                                  fcast_error *error) {
    double sides[3];
    for (int axis = 0; axis < 3; axis++)
        sides[axis] = survey->extent[axis] * options->stretch[axis];
    const double in_range = options->method == FCAST_CUBIC ? CUBICS_IN_RANGE : IN_RANGE;
    const double even = even_radius(sides, (double)survey->total, fmax(in_range, 4.0 * options->min_samples));
    if (!isnormal(even)) { // all at one position, where any radius will do
        options->radius = 1;
        return FCAST_OK;
    }
    gaps found = {0};
    FCAST_TRY(measure_gaps(survey, options->stretch, &found, error));
    if (survey->layout.kind != FCAST_SCATTERED)
        return reach_between_groups(survey, even, found, options, error);
    options->radius = scattered_radius(survey, sides, even, found);
    // A radius that suits the sparse parts would blend in polynomials far from home in the crowded ones.
    const bool polynomial = fcast_method_degree(options->method) > 0;
    const bool uneven = found.typical > 1.5 * even_radius(sides, (double)survey->samples.count, 1);
    if (polynomial && (uneven || options->radius > 1.5 * even) &&
        options->min_samples <= POLYNOMIAL_NEIGHBORS)
        options->neighbors = POLYNOMIAL_NEIGHBORS;
    return FCAST_OK;
}
