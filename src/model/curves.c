// A profile's curve is the monotone cubic of Fritsch and Butland, so it makes no extreme that its readings
// lack. It breaks at a gap, and each run fades out at its ends: a profile that simply stopped would leave a
// step in the grid at that depth.
#include "src/model/curves.h"

#include "kernels/memory.h"
#include "src/base/quantile.h"

#include <math.h>
#include <stdlib.h>

// A gap is this many times as long as every step near it. Standard depths widen by up to 5 times at once.
#define GAP_RATIO 8.0
enum { MOST_RUNS = 32 }; // and it is longer than this part of its profile: a short dropout is better bridged

// In shares of a profile's usual span, chosen on the Indian Ocean Argo floats. The margin lets casts that
// start a few metres down count at the surface.
#define MARGIN 0.01
#define WIDEST_MARGIN 0.5
#define FADE 0.1

static double end_of(const fcast_profiles *profiles, size_t profile, int end) {
    return profiles->readings[end == 0 ? profiles->first[profile] : profiles->first[profile + 1] - 1].z;
}

// Profiles end at the surface, give or take a little, and the few that come nearest must not make the layers
// there alone. So where most end near the survey's end, all that end about as near count up to it.
static double margin_at(const fcast_profiles *profiles, const fcast_depths *depths, int end, double *room) {
    for (size_t i = 0; i < profiles->map->count; i++)
        room[i] = fabs(end_of(profiles, i, end) - (end == 0 ? depths->least : depths->most)) / depths->span;
    const double margin = 2 * fcast_quantile(room, profiles->map->count, 0.5);
    return margin > MARGIN && margin <= WIDEST_MARGIN ? margin : MARGIN;
}

fcast_status fcast_depths_of(const fcast_profiles *profiles, fcast_depths *depths, fcast_error *error) {
    const size_t count = profiles->map->count;
    double *spans = fcast_allocate(count, sizeof *spans);
    if (!spans)
        return fcast_out_of_memory(error, "the profiles");
    *depths = (fcast_depths){.least = INFINITY, .most = -INFINITY};
    size_t spanning = 0;
    for (size_t i = 0; i < count; i++) {
        depths->least = fmin(depths->least, end_of(profiles, i, 0));
        depths->most = fmax(depths->most, end_of(profiles, i, 1));
        spans[spanning] = fcast_profile_span(profiles, i);
        spanning += spans[spanning] > 0;
    }
    const double span = spanning > 0 ? fcast_quantile(spans, spanning, 0.75) : depths->most - depths->least;
    depths->span = span > 0 ? span : 1;
    // Depths start at the surface and heights at the ground, but heights below zero end at the sea's surface.
    const int surface = !profiles->map->z_down && depths->most <= 0 ? 1 : 0;
    depths->margins[surface] = margin_at(profiles, depths, surface, spans);
    depths->margins[1 - surface] = MARGIN;
    free(spans);
    return FCAST_OK;
}

float fcast_curve_z(const fcast_depths *depths, double z) {
    return (float)fmin(fmax((z - depths->least) / depths->span, -1e12), 1e12);
}

// Some readings in order of z.
typedef struct series {
    fcast_reading *at;
    size_t count;
} series;

static double step_after(series s, size_t i) {
    return s.at[i + 1].z - s.at[i].z;
}

static double span_of(series s) {
    return s.at[s.count - 1].z - s.at[0].z;
}

// Two steps each way are compared, since bottles are often closed in pairs.
static bool is_gap(series profile, size_t i) {
    const double step = step_after(profile, i);
    if (profile.count < 3 || step <= span_of(profile) / (MOST_RUNS - 2))
        return false;
    for (size_t other = i < 2 ? 0 : i - 2; other <= i + 2 && other + 1 < profile.count; other++)
        if (other != i && step <= GAP_RATIO * step_after(profile, other))
            return false;
    return true;
}

static series run_from(series profile, size_t first) {
    size_t last = first;
    while (last + 1 < profile.count && !is_gap(profile, last))
        last++;
    return (series){profile.at + first, last + 1 - first};
}

// Instruments on a mooring rise and sink a little, and so make several short runs with long gaps between.
static bool is_mooring(series profile) {
    size_t runs = 0;
    double spanned = 0;
    for (size_t first = 0; first < profile.count; runs++) {
        const series run = run_from(profile, first);
        spanned += span_of(run);
        first += run.count;
    }
    return runs >= 3 && spanned < span_of(profile) / 3;
}

static fcast_reading mean_of(series run) {
    fcast_reading sum = {0};
    for (size_t i = 0; i < run.count; i++)
        sum = (fcast_reading){sum.z + run.at[i].z, sum.value + run.at[i].value};
    return (fcast_reading){sum.z / (double)run.count, sum.value / (double)run.count};
}

static series average_runs(series profile, fcast_reading means[MOST_RUNS]) {
    series averaged = {means, 0};
    for (size_t first = 0; first < profile.count && averaged.count < MOST_RUNS;) {
        const series run = run_from(profile, first);
        means[averaged.count++] = mean_of(run);
        first += run.count;
    }
    return averaged;
}

static double secant_after(series run, size_t i) {
    return (run.at[i + 1].value - run.at[i].value) / step_after(run, i);
}

// From the parabola through the three readings at an end, held to what keeps the curve monotone.
static double end_slope(series run, size_t outer, size_t inner) {
    const double near = step_after(run, outer), far = step_after(run, inner),
                 secant = secant_after(run, outer);
    const double slope = secant + (secant - secant_after(run, inner)) * near / (near + far);
    return slope * secant <= 0 ? 0 : copysign(fmin(fabs(slope), 3 * fabs(secant)), secant);
}

static double slope_at(series run, size_t i) {
    if (run.count < 3)
        return run.count == 2 ? secant_after(run, 0) : 0;
    if (i == 0 || i + 1 == run.count)
        return i == 0 ? end_slope(run, 0, 1) : end_slope(run, i - 1, i - 2);
    const double before = secant_after(run, i - 1), after = secant_after(run, i);
    const double a = 2 * step_after(run, i) + step_after(run, i - 1),
                 b = step_after(run, i) + 2 * step_after(run, i - 1);
    return before * after > 0 ? (a + b) / (a / before + b / after) : 0;
}

double fcast_curve_between(fcast_reading *readings, size_t count, size_t i, double z) {
    const series all = {readings, count};
    const double step = step_after(all, i), t = (z - readings[i].z) / step, u = 1 - t;
    const double from = readings[i].value, to = readings[i + 1].value;
    const double value = from + t * (t * (3 - 2 * t) * (to - from) +
                                     u * step * (u * slope_at(all, i) - t * slope_at(all, i + 1)));
    return fmin(fmax(value, fmin(from, to)), fmax(from, to));
}

// How far past an end a run reaches, and its rate of fading there, in the kernels' z. `beyond` is how much
// further the survey goes: where all profiles end there is no step to smooth, and a reading stands for half
// its step.
static double fade_end(double beyond, double margin, double last_step, double length, float *rate) {
    if (beyond <= margin) {
        *rate = 1e20F;
        return fmax(beyond + MARGIN, last_step / 2);
    }
    *rate = (float)(1 / fmax(fmin(fmin(FADE, MARGIN + length / 4), 4 * (beyond - MARGIN)), 1e-20));
    return MARGIN;
}

static fcast_run fade_run(series run, const fcast_depths *depths) {
    const double low = run.at[0].z, high = run.at[run.count - 1].z, unit = depths->span,
                 length = (high - low) / unit;
    const double low_step = run.count > 1 ? step_after(run, 0) : 0,
                 high_step = run.count > 1 ? step_after(run, run.count - 2) : 0;
    fcast_run faded;
    faded.low = fcast_curve_z(depths, low - unit * fade_end((low - depths->least) / unit, depths->margins[0],
                                                            low_step / unit, length, &faded.low_rate));
    faded.high =
        fcast_curve_z(depths, high + unit * fade_end((depths->most - high) / unit, depths->margins[1],
                                                     high_step / unit, length, &faded.high_rate));
    return faded;
}

static size_t count_runs(const fcast_profiles *profiles) {
    size_t runs = profiles->map->count;
    for (size_t i = 0; i < profiles->map->count; i++) {
        const series profile = {profiles->readings + profiles->first[i], fcast_profile_length(profiles, i)};
        for (size_t step = 0; step + 1 < profile.count; step++)
            runs += is_gap(profile, step);
    }
    return runs;
}

static void add_run(series run, const fcast_depths *depths, double offset, double scale,
                    fcast_curves *curves) {
    for (size_t i = 0; i < run.count; i++)
        curves->knots[curves->knot_count++] =
            (fcast_knot){.z = fcast_curve_z(depths, run.at[i].z),
                         .value = (float)((run.at[i].value - offset) / scale),
                         .slope = (float)fmin(fmax(slope_at(run, i) * depths->span / scale, -1e20), 1e20),
                         .run = (unsigned)curves->run_count};
    curves->runs[curves->run_count++] = fade_run(run, depths);
}

fcast_status fcast_curves_fit(const fcast_profiles *profiles, const fcast_depths *depths, bool stepwise,
                              double offset, double scale, fcast_curves *curves, fcast_error *error) {
    const size_t count = profiles->map->count;
    *curves = (fcast_curves){.count = count,
                             .curves = fcast_allocate(count, sizeof(fcast_profile_curve)),
                             .knots = fcast_allocate(profiles->first[count], sizeof(fcast_knot)),
                             .runs = fcast_allocate(count_runs(profiles), sizeof(fcast_run))};
    if (!curves->curves || !curves->knots || !curves->runs)
        return fcast_out_of_memory(error, "the profiles' curves");
    for (size_t i = 0; i < count; i++) {
        const series profile = {profiles->readings + profiles->first[i], fcast_profile_length(profiles, i)};
        const size_t first_knot = curves->knot_count;
        fcast_reading means[MOST_RUNS];
        if (is_mooring(profile) && !stepwise)
            add_run(average_runs(profile, means), depths, offset, scale, curves);
        else
            while (curves->knot_count - first_knot < profile.count)
                add_run(run_from(profile, curves->knot_count - first_knot), depths, offset, scale, curves);
        curves->curves[i] =
            (fcast_profile_curve){(unsigned)first_knot, (unsigned)(curves->knot_count - first_knot), 1};
    }
    return FCAST_OK;
}

void fcast_curves_free(fcast_curves *curves) {
    free(curves->curves);
    free(curves->knots);
    free(curves->runs);
    *curves = (fcast_curves){0};
}
