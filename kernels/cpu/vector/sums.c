#include "kernels/cpu/vector/sums.h"

#include "kernels/cpu/vector/wide_formulas.h"

// Sums restart after this many samples, so that float32 does not lose small weights beside a large total.
enum { SUM_RUN = 512 };

typedef enum formula {
    INVERSE_SQUARE,
    TAPERED_SQUARE,
    INVERSE_POWER,
    TAPERED_POWER,
    BARNES,
    BARNES_TAPERED,
    CRESSMAN
} formula;

// The constants that one compiled loop is specialised for.
typedef struct variant {
    formula formula;
    int layers;
    bool plain; // a plain metric, no masses, no polynomials and no counts
} variant;

static formula formula_of(const fcast_blend *blend) {
    switch (blend->weight) {
    case FCAST_WEIGHT_INVERSE:
        return needs_nearest_first(blend) ? INVERSE_POWER : INVERSE_SQUARE;
    case FCAST_WEIGHT_TAPERED:
        return needs_nearest_first(blend) ? TAPERED_POWER : TAPERED_SQUARE;
    case FCAST_WEIGHT_BARNES:
        return BARNES;
    case FCAST_WEIGHT_BARNES_TAPERED:
        return BARNES_TAPERED;
    default: // FCAST_WEIGHT_NEAREST needs only the counts, which any formula gives
        return CRESSMAN;
    }
}

WIDE_INLINE wide weight_of(formula formula, wide u2, wide nearest_u2, float power) {
    switch (formula) {
    case INVERSE_SQUARE:
        return fcast_inverse_square(u2 + FCAST_HIT);
    case TAPERED_SQUARE:
        return fcast_tapered_square(u2);
    case INVERSE_POWER:
        return fcast_inverse_power(u2, nearest_u2, power);
    case TAPERED_POWER:
        return fcast_tapered_power(u2, nearest_u2, power);
    case BARNES:
        return fcast_barnes(u2);
    case BARNES_TAPERED:
        return fcast_barnes_tapered(u2);
    default:
        return fcast_cressman(u2);
    }
}

// What turns a squared distance into u2. Inverse weights take any unit, and in that of a radius far larger
// than the survey every sample would seem to lie under the query.
WIDE_INLINE wide u2_scale(formula formula, wide reach_square) {
    if (formula == INVERSE_SQUARE || formula == INVERSE_POWER)
        reach_square = wide_min(reach_square, wide_of(1));
    return 1 / wide_max(reach_square, wide_of(1e-36f));
}

WIDE_INLINE wide value_at(const fcast_tree *tree, uint32_t slot, wide dx, wide dy, wide dz, bool plain) {
    const wide value = wide_of(tree->values[slot]);
    if (plain || !tree->polynomials)
        return value;
    const float *terms = tree->polynomials + slot * (size_t)fcast_polynomial_stride(tree->degree);
    const wide x = -dx, y = -dy, z = -dz;
    return value + FCAST_POLYNOMIAL(terms, tree->degree, x, y, z);
}

WIDE_INLINE void add_run(const blend_job *job, const tile *queries, const sample_list *samples, size_t first,
                         size_t end, tile_sums *sums, variant v) {
    const metric *metric = &job->metric;
    const fcast_tree *tree = metric->tree;
    // The usual case saves two operations in nine: it needs no unit, and takes FCAST_HIT in with dx^2.
    const bool bare = v.plain && v.formula == INVERSE_SQUARE;
    wide weights[TILE_LAYERS] = {0}, weighted[TILE_LAYERS] = {0}, scales[TILE_LAYERS];
    wide_int within[TILE_LAYERS] = {0}, inside[TILE_LAYERS] = {0};
    for (int layer = 0; layer < v.layers; layer++)
        scales[layer] = u2_scale(v.formula, queries->reach_squares[layer]);
    for (size_t i = first; i < end; i++) {
        const uint32_t slot = samples->slots[i];
        const wide dx = offset_along(metric, &queries->layers[0], 0, samples->at[0][i], slot, v.plain);
        const wide dy = offset_along(metric, &queries->layers[0], 1, samples->at[1][i], slot, v.plain);
        const wide across =
            bare ? wide_fma(dy, dy, wide_fma(dx, dx, wide_of(FCAST_HIT))) : square_across(dx, dy);
        const float mass = !v.plain && tree->masses ? tree->masses[slot] : 1;
#pragma GCC unroll 4
        for (int layer = 0; layer < v.layers; layer++) {
            const wide dz =
                offset_along(metric, &queries->layers[layer], 2, samples->at[2][i], slot, v.plain);
            const wide square = wide_fma(dz, dz, across), reach_square = queries->reach_squares[layer];
            const wide_mask in_range = wide_at_most(square, reach_square);
            const wide nearest_u2 = sums->nearest_squares[layer] * scales[layer];
            const wide weight = wide_keep(in_range, bare ? fcast_inverse_square(square)
                                                         : mass * weight_of(v.formula, square * scales[layer],
                                                                            nearest_u2, job->blend.power));
            weights[layer] += weight;
            weighted[layer] = wide_fma(weight, value_at(tree, slot, dx, dy, dz, v.plain), weighted[layer]);
            if (!v.plain && job->counts) {
                within[layer] = wide_tally(within[layer], in_range);
                inside[layer] = wide_tally(inside[layer], wide_less(square, reach_square));
            }
        }
    }
    for (int layer = 0; layer < v.layers; layer++) {
        sums->weights[layer] += weights[layer];
        sums->weighted[layer] += weighted[layer];
        if (!v.plain) {
            sums->within[layer] += within[layer];
            sums->inside[layer] += inside[layer];
        }
    }
}

WIDE_INLINE void add_run_with(const blend_job *job, const tile *queries, const sample_list *samples,
                              size_t first, size_t end, tile_sums *sums, formula formula) {
    const fcast_tree *tree = job->metric.tree;
    const bool plain = job->metric.plain && !tree->masses && !tree->polynomials && !job->counts;
    if (queries->layer_count == 1)
        add_run(job, queries, samples, first, end, sums, (variant){formula, 1, false});
    else if (plain)
        add_run(job, queries, samples, first, end, sums, (variant){formula, TILE_LAYERS, true});
    else
        add_run(job, queries, samples, first, end, sums, (variant){formula, TILE_LAYERS, false});
}

void add_weights(const blend_job *job, const tile *queries, const sample_list *samples, tile_sums *sums) {
    for (size_t first = 0; first < samples->count; first += SUM_RUN) {
        const size_t end = samples->count - first > SUM_RUN ? first + SUM_RUN : samples->count;
        switch (formula_of(&job->blend)) {
#define CASE(formula)                                                                                        \
    case formula:                                                                                            \
        add_run_with(job, queries, samples, first, end, sums, formula);                                      \
        break
            CASE(INVERSE_SQUARE);
            CASE(TAPERED_SQUARE);
            CASE(INVERSE_POWER);
            CASE(TAPERED_POWER);
            CASE(BARNES);
            CASE(BARNES_TAPERED);
            CASE(CRESSMAN);
#undef CASE
        }
    }
}

WIDE_INLINE void note_nearest_as(const metric *metric, const tile *queries, const sample_list *samples,
                                 tile_sums *sums, bool plain) {
    for (int layer = 0; layer < queries->layer_count; layer++) {
        wide nearest = sums->nearest_squares[layer];
        wide_int nearest_index = sums->nearest_indices[layer];
        for (size_t i = 0; i < samples->count; i++) {
            const wide square = square_to_listed(metric, &queries->layers[layer], samples, i, plain);
            const wide_int index = wide_int_of((int32_t)metric->tree->index[samples->slots[i]]);
            nearest_index =
                wide_int_select(precedes(square, index, nearest, nearest_index), index, nearest_index);
            nearest = wide_min(nearest, square);
        }
        sums->nearest_squares[layer] = nearest;
        sums->nearest_indices[layer] = nearest_index;
    }
}

void note_nearest(const blend_job *job, const tile *queries, const sample_list *samples, tile_sums *sums) {
    if (job->metric.plain)
        note_nearest_as(&job->metric, queries, samples, sums, true);
    else
        note_nearest_as(&job->metric, queries, samples, sums, false);
}
