#include "kernels/cpu/vector/sums.h"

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
    bool tabulated; // distances come from the brick's terms, and there are no polynomials
    bool plain;     // no masses and no counts
    bool flat;      // known not to be on the sphere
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

WIDE_INLINE wide rise_to(const fcast_tree *tree, const packet *queries, uint32_t slot) {
    const wide rise = queries->at[2] - tree->at[2][slot];
    return tree->fine[2] ? rise + (queries->fine[2] - tree->fine[2][slot]) : rise;
}

WIDE_INLINE const float *polynomial_of(const fcast_tree *tree, uint32_t slot) {
    return tree->polynomials + slot * (size_t)fcast_polynomial_stride(tree->degree);
}

// The x and y that a sample's polynomial takes.
WIDE_INLINE void place_in_plane(const fcast_tree *tree, const packet *queries, uint32_t slot,
                                const wide offsets[3], wide plane[2]) {
    plane[0] = offsets[0];
    plane[1] = offsets[1];
    if (!tree->polynomials || geometry_of(tree) != SPHERE)
        return;
    wide arc = difference_along(tree, queries, 0, wide_of(tree->at[0][slot]), SPHERE);
    if (tree->fine[0])
        arc += queries->fine[0] - tree->fine[0][slot];
    const float bend = polynomial_of(tree, slot)[fcast_polynomial_stride(tree->degree) - 1];
    fcast_onto_tangent_plane(tree->sphere, arc, queries->x_scale, bend, &plane[0], &plane[1]);
}

WIDE_INLINE wide value_at(const fcast_tree *tree, uint32_t slot, const wide plane[2], wide dz) {
    if (!tree->polynomials)
        return wide_of(tree->values[slot]);
    const float *terms = polynomial_of(tree, slot);
    return tree->values[slot] + FCAST_POLYNOMIAL(terms, tree->degree, plane[0], plane[1], dz);
}

WIDE_INLINE void add_run(const blend_job *job, const tile *queries, const sample_list *samples, size_t first,
                         size_t end, tile_sums *sums, variant v) {
    const fcast_tree *tree = job->tree;
    const term_table *terms = v.tabulated ? queries->brick->terms : NULL;
    // The usual case saves two operations in ten: it needs no unit, and adds FCAST_HIT once for all layers.
    const bool bare = v.plain && v.formula == INVERSE_SQUARE;
    wide weights[TILE_LAYERS] = {0}, weighted[TILE_LAYERS] = {0}, scales[TILE_LAYERS];
    wide_int within[TILE_LAYERS] = {0}, inside[TILE_LAYERS] = {0};
    for (int layer = 0; layer < v.layers; layer++)
        scales[layer] = u2_scale(v.formula, queries->reach_squares[layer]);
    for (size_t i = first; i < end; i++) {
        const uint32_t slot = samples->slots[i];
        wide offsets[3], plane[2], across = wide_of(0), lag = wide_of(0);
        if (v.tabulated) {
            across = square_across(terms, i, queries->row, queries->layers[0].x_scale,
                                   !v.flat && terms->on_sphere);
        } else {
            WITH_GEOMETRY(tree, offsets_from_slot, tree, &queries->layers[0], slot, offsets);
            place_in_plane(tree, &queries->layers[0], slot, offsets, plane);
            if (tree->at[FCAST_TIME])
                lag = lag_from_slot(tree, &queries->layers[0], slot);
        }
        if (bare)
            across += FCAST_HIT;
        const float mass = !v.plain && tree->masses ? tree->masses[slot] : 1;
#pragma GCC unroll 4
        for (int layer = 0; layer < v.layers; layer++) {
            if (!v.tabulated && layer > 0)
                offsets[2] = rise_to(tree, &queries->layers[layer], slot);
            const wide square = v.tabulated ? across + terms->dz2[i][layer]
                                            : fcast_square_in_time(offsets[0], offsets[1], offsets[2], lag);
            const wide reach_square = bare ? wide_of(job->radius_square) : queries->reach_squares[layer];
            const wide_mask in_range = wide_at_most(square, reach_square);
            const wide nearest_u2 = sums->nearest_squares[layer] * scales[layer];
            const wide weight = wide_keep(in_range, bare ? fcast_inverse_square(square)
                                                         : mass * weight_of(v.formula, square * scales[layer],
                                                                            nearest_u2, job->blend.power));
            const wide value =
                v.tabulated ? wide_of(tree->values[slot]) : value_at(tree, slot, plane, offsets[2]);
            weights[layer] += weight;
            weighted[layer] = wide_fma(weight, value, weighted[layer]);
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
    // The bare loop's FCAST_HIT is in tree units, and so would blur what lies within a tiny reach.
    const bool may_be_plain =
        formula != INVERSE_SQUARE || (job->blend.neighbors == 0 && job->radius_square > 1e-12f);
    if (!queries->brick)
        add_run(job, queries, samples, first, end, sums, (variant){formula, 1, false, false, false});
    else if (job->tree->polynomials)
        add_run(job, queries, samples, first, end, sums,
                (variant){formula, TILE_LAYERS, false, false, false});
    else if (job->tree->masses || job->counts || !may_be_plain)
        add_run(job, queries, samples, first, end, sums, (variant){formula, TILE_LAYERS, true, false, false});
    else if (formula == INVERSE_SQUARE && !queries->brick->terms->on_sphere)
        add_run(job, queries, samples, first, end, sums, (variant){formula, TILE_LAYERS, true, true, true});
    else
        add_run(job, queries, samples, first, end, sums, (variant){formula, TILE_LAYERS, true, true, false});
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

WIDE_INLINE void keep_nearer(wide square, uint32_t input, wide *nearest, wide_int *nearest_index) {
    const wide_int index = wide_int_of((int32_t)input);
    *nearest_index =
        wide_int_select(precedes(square, index, *nearest, *nearest_index), index, *nearest_index);
    *nearest = wide_min(*nearest, square);
}

WIDE_INLINE void note_nearest_to_points(const fcast_tree *tree, const tile *queries,
                                        const sample_list *samples, tile_sums *sums, geometry geometry) {
    wide nearest = sums->nearest_squares[0];
    wide_int index = sums->nearest_indices[0];
    for (size_t i = 0; i < samples->count; i++)
        keep_nearer(square_to_slot(tree, &queries->layers[0], samples->slots[i], geometry),
                    tree->index[samples->slots[i]], &nearest, &index);
    sums->nearest_squares[0] = nearest;
    sums->nearest_indices[0] = index;
}

static void note_nearest_to_nodes(const fcast_tree *tree, const tile *queries, const sample_list *samples,
                                  tile_sums *sums) {
    const term_table *terms = queries->brick->terms;
    wide nearest[TILE_LAYERS];
    wide_int indices[TILE_LAYERS];
    memcpy(nearest, sums->nearest_squares, sizeof nearest);
    memcpy(indices, sums->nearest_indices, sizeof indices);
    for (size_t i = 0; i < samples->count; i++) {
        const wide across =
            square_across(terms, i, queries->row, queries->layers[0].x_scale, terms->on_sphere);
#pragma GCC unroll 4
        for (int layer = 0; layer < TILE_LAYERS; layer++)
            keep_nearer(across + terms->dz2[i][layer], tree->index[samples->slots[i]], &nearest[layer],
                        &indices[layer]);
    }
    memcpy(sums->nearest_squares, nearest, sizeof nearest);
    memcpy(sums->nearest_indices, indices, sizeof indices);
}

void note_nearest(const blend_job *job, const tile *queries, const sample_list *samples, tile_sums *sums) {
    if (queries->brick)
        note_nearest_to_nodes(job->tree, queries, samples, sums);
    else
        WITH_GEOMETRY(job->tree, note_nearest_to_points, job->tree, queries, samples, sums);
}
