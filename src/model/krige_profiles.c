// Kriging a piece level by level, from the curves of its patch's profiles. A profile fades out by growing
// noisy.
#include "src/model/kriging.h"

#include "kernels/levels/curve.h"

#include <math.h>

#define FADING                                                                                               \
    2.0 // at half its presence, a profile is twice this as noisy as a prediction from the others is wrong

typedef struct worker {
    const fcast_kriging *kriging;
    const fcast_piece *piece;
    fcast_desk *desk;
    size_t columns;
    int placed[2]; // the band that each system has; even bands take the first
    bool is_aimed[2];
    double values[FCAST_MAX_NEIGHBORS], fading[FCAST_MAX_NEIGHBORS];
} worker;

// Returns how many profiles are present.
static size_t read_level(worker *w, double z) {
    const fcast_curves *curves = &w->kriging->curves;
    const float height = fcast_curve_z(&w->kriging->depths, z);
    size_t present = 0;
    for (size_t i = 0; i < w->piece->site_count; i++) {
        const Level level =
            curve_at(curves->knots, curves->runs, curves->curves[w->piece->sites[i]], height, false);
        const double presence = level.presence;
        w->values[i] = level.value;
        w->fading[i] = presence > 1e-4 ? FADING * (1 - presence) / (presence * presence) : -1;
        present += w->fading[i] >= 0;
    }
    return present;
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
        fcast_system_aim(system, fcast_desk_queries(w->desk), w->columns);
    w->is_aimed[number % 2] = true;
    double noise[FCAST_MAX_NEIGHBORS];
    const double per_sill = 1 / fcast_band_sill(band);
    for (size_t i = 0; i < w->piece->site_count; i++)
        noise[i] = w->fading[i] < 0 ? FCAST_ABSENT : (band->nugget + band->miss * w->fading[i]) * per_sill;
    fcast_system_weigh(system, noise);
    fcast_system_fit(system, w->values);
    return system;
}

static void add_band(worker *w, int number, double share, double z, size_t first) {
    const fcast_covariance *covariance = &w->kriging->covariance;
    const fcast_answers *answers = &w->desk->answers;
    fcast_system *system = solve(w, number);
    fcast_system_values(system, w->desk->values);
    for (size_t i = 0; i < w->columns; i++)
        answers->values[first + i] += (float)(share * w->desk->values[i]);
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
    const size_t present = read_level(w, z);
    for (size_t i = first; i < first + w->columns; i++) {
        answers->values[i] = present > 0 ? 0 : NAN;
        answers->counts[i] = (float)present;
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

void fcast_krige_profiles(const fcast_kriging *kriging, const fcast_piece *piece, fcast_desk *desk) {
    const fcast_span *spans = piece->spans;
    const size_t width = fcast_span_size(spans[0]);
    worker w = {kriging, piece, desk, width * fcast_span_size(spans[1]), .placed = {-1, -1}};
    for (size_t i = 0; !piece->points && i < w.columns; i++)
        embed_column(&w, i, spans[0].first + i % width, spans[1].first + i / width, 0);
    for (size_t i = spans[2].first; i < spans[2].end; i++) {
        if (piece->points) { // each is a column with one level
            embed_column(&w, 0, i, i, i);
            w.is_aimed[0] = w.is_aimed[1] = false;
        }
        krige_level(&w, fcast_piece_coordinate(piece, 2, i), (i - spans[2].first) * w.columns);
    }
}
