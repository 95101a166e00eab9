// Kriging a piece from the samples of its patch.
#include "src/model/lookouts.h"

#include <math.h>
#include <string.h>

// A value costs one covariance for each site, but an error costs the square of their number. So on a fine
// lattice errors come from a coarser one, which is tied to the cell, and are interpolated.
enum { EXACT_SITES = 64, KNOTS_IN_HALF = 2 };
#define LONGEST_STEP 3.0 // nodes
#define LEAST_STEP 1.3

// Places to evaluate: every combination of three axes, or the piece's points.
typedef struct queries {
    const fcast_piece *piece;
    size_t size[3];
    const double *at[3];
} queries;

static void embed(const fcast_kriging *kriging, const queries *all, size_t first, size_t count,
                  fcast_desk *desk) {
    const fcast_piece *piece = all->piece;
    const fcast_matrix features = fcast_desk_queries(desk);
    size_t index[3] = {first % all->size[0], first / all->size[0] % all->size[1],
                       first / all->size[0] / all->size[1]};
    for (size_t i = 0; i < count; i++) {
        double place[FCAST_AXES];
        for (int axis = 0; axis < FCAST_AXES; axis++)
            place[axis] = piece->points || axis == FCAST_TIME
                              ? fcast_piece_coordinate(piece, axis, piece->spans[2].first + first + i)
                              : all->at[axis][index[axis]];
        fcast_embed(&kriging->embedding, place, features.at + i, features.stride);
        for (int axis = 0; axis < 3 && ++index[axis] == all->size[axis]; axis++)
            index[axis] = 0;
    }
}

// Either result may be NULL.
static void evaluate(const fcast_kriging *kriging, const queries *all, fcast_desk *desk, float *values,
                     float *variances) {
    fcast_system *system = &desk->systems[0];
    const size_t total = all->size[0] * all->size[1] * all->size[2];
    for (size_t first = 0; first < total; first += FCAST_SAMPLE_QUERIES) {
        const size_t count = total - first < FCAST_SAMPLE_QUERIES ? total - first : FCAST_SAMPLE_QUERIES;
        embed(kriging, all, first, count, desk);
        fcast_system_aim(system, fcast_desk_queries(desk), count);
        if (values)
            fcast_system_values(system, desk->values);
        const double *found = variances ? fcast_system_variances(system) : NULL;
        for (size_t i = 0; i < count; i++) {
            if (values)
                values[first + i] = (float)desk->values[i];
            if (found)
                variances[first + i] = (float)found[i];
        }
    }
}

// ---- Errors from a coarser lattice ----

typedef struct coarse_axis {
    size_t count;
    double knots[FCAST_PIECE_SIDE + 2];
    size_t below[FCAST_PIECE_SIDE]; // for each node, a knot
    float share[FCAST_PIECE_SIDE];  // and how far it is on to the next
} coarse_axis;

// The nodes themselves, unless knots are fewer.
static void coarsen(const fcast_piece *piece, int axis, coarse_axis *coarse) {
    const double *nodes = piece->target->at[axis], *own = nodes + piece->spans[axis].first;
    const size_t size = piece->target->size[axis], count = fcast_span_size(piece->spans[axis]);
    const double spacing = size > 1 ? (nodes[size - 1] - nodes[0]) / (double)(size - 1) : 0;
    const double step = fmin(piece->cell->half[axis] / KNOTS_IN_HALF, LONGEST_STEP * spacing),
                 origin = piece->cell->centre[axis];
    const double first = floor((own[0] - origin) / step),
                 knots = floor((own[count - 1] - origin) / step) - first + 2;
    const bool is_coarse = step > LEAST_STEP * spacing && knots <= FCAST_PIECE_SIDE + 2;
    coarse->count = is_coarse ? (size_t)knots : count;
    for (size_t i = 0; i < coarse->count; i++)
        coarse->knots[i] = is_coarse ? origin + (first + (double)i) * step : own[i];
    for (size_t i = 0; i < count; i++) {
        const double position = is_coarse ? (own[i] - origin) / step - first : (double)i;
        coarse->below[i] = (size_t)position;
        coarse->share[i] = (float)(position - floor(position));
    }
}

static float between(const float *at, size_t step, float share) {
    return share > 0 ? at[0] + share * (at[step] - at[0]) : at[0];
}

static void refine(const coarse_axis axes[3], const float *coarse, const size_t size[3], float *fine) {
    const size_t row = axes[0].count, layer = row * axes[1].count;
    for (size_t z = 0; z < size[2]; z++)
        for (size_t y = 0; y < size[1]; y++) {
            const float *corner = coarse + axes[2].below[z] * layer + axes[1].below[y] * row;
            float line[FCAST_PIECE_SIDE + 2] = {0};
            for (size_t x = 0; x < row; x++) {
                const float ends[] = {
                    between(corner + x, row, axes[1].share[y]),
                    axes[2].share[z] > 0 ? between(corner + layer + x, row, axes[1].share[y]) : 0};
                line[x] = between(ends, 1, axes[2].share[z]);
            }
            for (size_t x = 0; x < size[0]; x++)
                *fine++ = between(line + axes[0].below[x], 1, axes[0].share[x]);
        }
}

static void estimate_variances(const fcast_kriging *kriging, const queries *nodes, fcast_desk *desk) {
    coarse_axis axes[3];
    queries knots = {.piece = nodes->piece};
    for (int axis = 0; axis < 3; axis++) {
        coarsen(nodes->piece, axis, &axes[axis]);
        knots.size[axis] = axes[axis].count;
        knots.at[axis] = axes[axis].knots;
    }
    evaluate(kriging, &knots, desk, NULL, desk->coarse);
    refine(axes, desk->coarse, nodes->size, desk->answers.errors);
}

// ---- The piece ----

static void solve(const fcast_kriging *kriging, const fcast_piece *piece, fcast_desk *desk) {
    const fcast_band *band = &kriging->covariance.bands[0];
    const fcast_covariogram kernel = fcast_band_covariogram(band, &kriging->embedding);
    double noise[FCAST_MAX_NEIGHBORS], values[FCAST_MAX_NEIGHBORS];
    for (size_t i = 0; i < piece->site_count; i++) {
        const uint32_t site = piece->sites[i];
        noise[i] =
            (band->nugget + kriging->covariance.scatter / kriging->counts[site]) / fcast_band_sill(band);
        values[i] = (kriging->sites->variables[0].data[site] - kriging->base.offset) / kriging->base.scale;
    }
    fcast_system_place(&desk->systems[0], &kernel, fcast_desk_sites(desk), piece->site_count);
    if (kriging->paths) {
        fcast_lookout_measure(kriging, piece, 0, desk);
        fcast_lookout_blur(kriging, piece, &desk->systems[0], desk, noise);
    }
    fcast_system_weigh(&desk->systems[0], noise);
    fcast_system_fit(&desk->systems[0], values);
}

static void turn_variances_to_errors(const fcast_kriging *kriging, const queries *nodes, float *errors) {
    const fcast_covariance *covariance = &kriging->covariance;
    const double sill = fcast_band_sill(&covariance->bands[0]), shrink = 1 / kriging->base.scale;
    for (size_t z = 0, each = nodes->size[0] * nodes->size[1]; z < nodes->size[2]; z++) {
        const double deviation = fcast_deviation_at(
            covariance, fcast_piece_coordinate(nodes->piece, 2, nodes->piece->spans[2].first + z));
        for (float *error = errors + z * each; error < errors + (z + 1) * each; error++)
            *error =
                (float)(shrink *
                        sqrt(deviation * deviation * (sill * *error + covariance->bands[0].nugget) +
                             covariance->scatter + covariance->excess * (*error < 1 ? *error * *error : 1)));
    }
}

void fcast_krige_samples(const fcast_kriging *kriging, const fcast_piece *piece, fcast_desk *desk) {
    const fcast_answers *answers = &desk->answers;
    queries nodes = {.piece = piece};
    for (int axis = 0; axis < 3; axis++) {
        nodes.size[axis] = fcast_span_size(piece->spans[axis]);
        nodes.at[axis] = piece->target->at[axis] + (piece->points ? 0 : piece->spans[axis].first);
    }
    const bool is_exact = piece->points || piece->site_count <= EXACT_SITES;
    solve(kriging, piece, desk);
    evaluate(kriging, &nodes, desk, answers->values, is_exact ? answers->errors : NULL);
    if (answers->errors && !is_exact)
        estimate_variances(kriging, &nodes, desk);
    if (answers->errors)
        turn_variances_to_errors(kriging, &nodes, answers->errors);
    for (size_t i = 0, count = fcast_piece_size(piece); i < count; i++)
        answers->counts[i] = (float)piece->site_count;
}
