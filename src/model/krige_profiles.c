// Kriging a piece level by level, from the curves of its patch's profiles. A profile fades out by growing
// noisy.
#include "src/model/lookouts.h"

#include "kernels/levels/curve.h"

#include <math.h>

// At half its presence, a profile is this many times as noisy as a prediction from the others is wrong.
#define FADING 2.0

// A profile's thin layers reach less far than its broad shape does. Left alone, kriging would carry them
// across every empty part of the map, and enlarge them. So where the nearest profile alone would miss by
// between these many usual variances, the curves give way to smoothed ones.
#define NEAR_MISSES 1.5
#define FAR_MISSES 6.0
#define SMOOTHING 0.06 // of a profile's span, each way

typedef struct worker {
    const fcast_kriging *kriging;
    const fcast_piece *piece;
    fcast_desk *desk;
    size_t columns;
    int placed[2]; // the band that each system has; even bands take the first
    bool is_aimed[2], is_remote[2], has_smoothed;
    double values[FCAST_MAX_NEIGHBORS], presences[FCAST_MAX_NEIGHBORS], smoothed[FCAST_MAX_NEIGHBORS];
    double fullest; // of the presences
} worker;

static Level level_of(const worker *w, size_t site, double z) {
    const fcast_curves *curves = &w->kriging->curves;
    return curve_at(curves->knots, curves->runs, curves->curves[w->piece->sites[site]],
                    fcast_curve_z(&w->kriging->depths, z), false);
}

// Returns how many profiles are present.
static size_t read_level(worker *w, double z) {
    size_t present = 0;
    w->fullest = 0;
    w->has_smoothed = false;
    if (w->kriging->paths)
        fcast_lookout_measure(w->kriging, w->piece, z, w->desk);
    for (size_t i = 0; i < w->piece->site_count; i++) {
        const Level level = w->kriging->paths && w->desk->detours[i] >= 1 ? (Level){0} : level_of(w, i, z);
        w->presences[i] = level.presence > 1e-4 ? level.presence : 0;
        w->values[i] = w->presences[i] > 0 ? level.value : 0;
        w->fullest = fmax(w->fullest, w->presences[i]);
        present += w->presences[i] > 0;
    }
    return present;
}

// What all the profiles have in common, such as a thermocline, stays as sharp as it is.
static void smooth_level(worker *w, double z) {
    const fcast_depths *depths = &w->kriging->depths;
    const double reach =
        fmax(fmin(SMOOTHING * depths->span, fmin(z - depths->least, depths->most - z) / 3), 0);
    double common = 0, weight = 0;
    for (size_t i = 0; i < w->piece->site_count; i++) {
        w->smoothed[i] = w->values[i];
        for (int step = 1; step <= 3 && w->presences[i] > 0; step++) {
            const Level above = level_of(w, i, z - reach * step / 3),
                        below = level_of(w, i, z + reach * step / 3);
            const double presence = above.presence * below.presence;
            w->smoothed[i] +=
                presence > 0 ? presence * (above.value + below.value - 2 * w->values[i]) / 7 : 0;
        }
        common += w->presences[i] * (w->values[i] - w->smoothed[i]);
        weight += w->presences[i];
    }
    for (size_t i = 0; i < w->piece->site_count; i++)
        w->smoothed[i] += common / weight;
    w->has_smoothed = true;
}

static void aim(worker *w, int number) {
    const fcast_band *band = &w->kriging->covariance.bands[number];
    fcast_system *system = &w->desk->systems[number % 2];
    double *remoteness = w->desk->remoteness[number % 2];
    fcast_system_aim(system, fcast_desk_queries(w->desk), w->columns);
    fcast_system_closest(system, remoteness);
    w->is_aimed[number % 2] = true;
    w->is_remote[number % 2] = false;
    // A covariance that is given is followed to the letter.
    const double per_miss =
        fcast_gives_covariance(&w->kriging->settings) ? 0 : 2 * fcast_band_sill(band) / band->miss;
    for (size_t i = 0; i < w->columns; i++) {
        const double t =
            fmin(fmax(((1 - remoteness[i]) * per_miss - NEAR_MISSES) / (FAR_MISSES - NEAR_MISSES), 0), 1);
        remoteness[i] = t * (2 - t);
        w->is_remote[number % 2] |= t > 0;
    }
}

static fcast_system *solve(worker *w, int number) {
    const fcast_band *band = &w->kriging->covariance.bands[number];
    fcast_system *system = &w->desk->systems[number % 2];
    if (w->placed[number % 2] != number) {
        const fcast_covariogram kernel = fcast_band_covariogram(band, &w->kriging->embedding);
        fcast_system_place(system, &kernel, fcast_desk_sites(w->desk), w->piece->site_count);
        w->placed[number % 2] = number;
        w->is_aimed[number % 2] = false;
    }
    if (!w->is_aimed[number % 2])
        aim(w, number);
    double noise[FCAST_MAX_NEIGHBORS];
    const double per_sill = 1 / fcast_band_sill(band);
    for (size_t i = 0; i < w->piece->site_count; i++) {
        const double presence = w->presences[i] / w->fullest;
        noise[i] = presence > 0 ? (band->nugget + band->miss * FADING * (1 - presence) / presence) * per_sill
                                : FCAST_ABSENT;
    }
    if (w->kriging->paths)
        fcast_lookout_blur(w->kriging, w->piece, system, w->desk, noise);
    fcast_system_weigh(system, noise);
    return system;
}

static void add_values(worker *w, int number, bool smoothed, double share, float *values) {
    fcast_system *system = &w->desk->systems[number % 2];
    const double *remoteness = w->desk->remoteness[number % 2];
    fcast_system_fit(system, smoothed ? w->smoothed : w->values);
    fcast_system_values(system, w->desk->values);
    for (size_t i = 0; i < w->columns; i++)
        values[i] += (float)(share * (smoothed ? remoteness[i] : 1 - remoteness[i]) * w->desk->values[i]);
}

static void add_band(worker *w, int number, double share, double z, size_t first) {
    const fcast_covariance *covariance = &w->kriging->covariance;
    const fcast_answers *answers = &w->desk->answers;
    fcast_system *system = solve(w, number);
    add_values(w, number, false, share, answers->values + first);
    if (w->is_remote[number % 2] && !w->has_smoothed)
        smooth_level(w, z);
    if (w->is_remote[number % 2])
        add_values(w, number, true, share, answers->values + first);
    if (!answers->errors)
        return;
    const double *variances = fcast_system_variances(system), deviation = fcast_deviation_at(covariance, z);
    const double sill = fcast_band_sill(&covariance->bands[number]) * deviation * deviation;
    const double noise = covariance->bands[number].nugget * deviation * deviation + covariance->scatter;
    for (size_t i = 0; i < w->columns; i++)
        answers->errors[first + i] +=
            (float)(share / w->kriging->base.scale * sqrt(sill * variances[i] + noise));
}

// Fills the answers of all the columns, from `first` on.
static void krige_level(worker *w, double z, size_t first) {
    const fcast_covariance *covariance = &w->kriging->covariance;
    const fcast_answers *answers = &w->desk->answers;
    bool is_wanted = !w->kriging->paths;
    for (size_t i = first; !is_wanted && i < first + w->columns; i++)
        is_wanted = answers->shares[i] > 0;
    const size_t present = is_wanted ? read_level(w, z) : 0;
    for (size_t i = first; i < first + w->columns; i++) {
        answers->values[i] = present > 0 ? 0 : NAN;
        answers->counts[i] = (float)present;
        answers->shares[i] = (float)w->fullest * (w->kriging->paths ? answers->shares[i] : 1);
        if (answers->errors)
            answers->errors[i] = 0;
    }
    int lower = 0;
    while (lower + 1 < covariance->band_count && covariance->bands[lower + 1].z <= z)
        lower++;
    const fcast_band *band = &covariance->bands[lower];
    const double on =
        lower + 1 < covariance->band_count && z > band->z ? (z - band->z) / (band[1].z - band->z) : 0;
    if (present > 0)
        add_band(w, lower, 1 - on, z, first);
    if (present > 0 && on > 0)
        add_band(w, lower + 1, on, z, first);
}

static void embed_column(const worker *w, size_t column, size_t x, size_t y, size_t time) {
    const double place[FCAST_AXES] = {fcast_piece_coordinate(w->piece, 0, x),
                                      fcast_piece_coordinate(w->piece, 1, y), 0,
                                      fcast_piece_coordinate(w->piece, FCAST_TIME, time)};
    const fcast_matrix features = fcast_desk_queries(w->desk);
    fcast_embed(&w->kriging->embedding, place, features.at + column, features.stride);
}

// Points that follow each other at one z, as those of a model's level do, are the columns of that level.
static void embed_run(worker *w, size_t first) {
    const double z = fcast_piece_coordinate(w->piece, 2, first);
    w->columns = 0;
    for (size_t i = first; i < w->piece->spans[2].end && fcast_piece_coordinate(w->piece, 2, i) == z; i++)
        embed_column(w, w->columns++, i, i, i);
    w->is_aimed[0] = w->is_aimed[1] = false;
}

void fcast_krige_profiles(const fcast_kriging *kriging, const fcast_piece *piece, fcast_desk *desk) {
    const fcast_span *spans = piece->spans;
    const size_t width = fcast_span_size(spans[0]);
    worker w = {kriging, piece, desk, width * fcast_span_size(spans[1]), .placed = {-1, -1}};
    for (size_t i = 0; !piece->points && i < w.columns; i++)
        embed_column(&w, i, spans[0].first + i % width, spans[1].first + i / width, 0);
    for (size_t i = spans[2].first, done = 0; i < spans[2].end;
         i += piece->points ? w.columns : 1, done += w.columns) {
        if (piece->points)
            embed_run(&w, i);
        krige_level(&w, fcast_piece_coordinate(piece, 2, i), done);
    }
}
