// Threads answer pieces in any order, but add them up in one, so that their number does not change a bit.
#include "src/model/mosaic.h"

#include "kernels/cpu/vector_kernels.h"
#include "kernels/memory.h"
#include "src/model/lookouts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BATCH = 2048, LEVELS_AT_ONCE = 128, POINTS_AT_ONCE = 256 };

typedef struct mosaic {
    const fcast_kriging *kriging;
    const fcast_target *target;
    const fcast_results *results; // which hold weighted sums until the end
    float *weights;
    bool by_level;
    size_t list_length;
    fcast_patches patches;
    uint32_t *lists;     // of a batch of patches
    fcast_piece *pieces; // likewise
    size_t piece_count, piece_room;
    fcast_desk *desks;
    int threads;
} mosaic;

// ---- Pieces ----

static bool add_piece(mosaic *m, const fcast_piece *piece) {
    if (m->piece_count == m->piece_room) {
        fcast_piece *grown = realloc(m->pieces, (2 * m->piece_room + BATCH) * sizeof *grown);
        if (!grown)
            return false;
        m->pieces = grown;
        m->piece_room = 2 * m->piece_room + BATCH;
    }
    m->pieces[m->piece_count++] = *piece;
    return true;
}

static size_t longest_side(const mosaic *m, int axis) {
    return m->target->kind == FCAST_POINTS ? POINTS_AT_ONCE
           : m->by_level && axis == 2      ? LEVELS_AT_ONCE
                                           : FCAST_PIECE_SIDE;
}

static fcast_span run_from(const mosaic *m, const fcast_cell *cell, int axis, size_t from) {
    if (m->target->kind == FCAST_LATTICE)
        return fcast_cell_span(&m->kriging->tiling, cell, m->target, axis, from);
    return (fcast_span){from, axis == 2 ? cell->count : 1};
}

// Adds the pieces that have these spans along the axes after this one.
static bool cut(mosaic *m, fcast_piece *piece, int axis) {
    if (axis < 0)
        return add_piece(m, piece);
    for (fcast_span run = run_from(m, piece->cell, axis, 0); run.first < run.end;
         run = run_from(m, piece->cell, axis, run.end)) {
        const size_t size = fcast_span_size(run), parts = (size - 1) / longest_side(m, axis) + 1;
        for (size_t part = 0; part < parts; part++) {
            piece->spans[axis] =
                (fcast_span){run.first + size * part / parts, run.first + size * (part + 1) / parts};
            if (!cut(m, piece, axis - 1))
                return false;
        }
    }
    return true;
}

static bool cut_patch(mosaic *m, const fcast_cell *cell, const uint32_t *sites) {
    fcast_piece piece = {.cell = cell,
                         .sites = sites,
                         .target = m->target,
                         .points = m->target->kind == FCAST_POINTS ? m->patches.points + cell->first : NULL};
    while (piece.site_count < m->list_length && sites[piece.site_count] != FCAST_NO_SAMPLE)
        piece.site_count++;
    return cut(m, &piece, 2);
}

// ---- Answers ----

// False where it has no answer at all.
static bool answer(const mosaic *m, fcast_piece *piece, fcast_desk *desk) {
    if (m->kriging->paths && !fcast_lookout_prepare(m->kriging, piece, desk))
        return false;
    const fcast_samples *sites = m->kriging->sites;
    const fcast_matrix features = fcast_desk_sites(desk);
    for (size_t i = 0; i < piece->site_count; i++) {
        double place[FCAST_AXES] = {0};
        for (int axis = 0; axis < fcast_axis_count(sites); axis++)
            place[axis] = sites->axes[axis].data[piece->sites[i]];
        fcast_embed(&m->kriging->embedding, place, features.at + i, features.stride);
    }
    (m->by_level ? fcast_krige_profiles : fcast_krige_samples)(m->kriging, piece, desk);
    return true;
}

static inline void add_answer(const mosaic *m, const fcast_answers *answers, size_t from, size_t to,
                              float weight) {
    if (isnan(answers->values[from]))
        return;
    weight *= m->by_level || m->kriging->paths ? answers->shares[from] : 1;
    m->weights[to] += weight;
    m->results->values[to] += weight * answers->values[from];
    if (m->results->errors)
        m->results->errors[to] += weight * answers->errors[from];
    if (m->results->counts)
        m->results->counts[to] += weight * answers->counts[from];
}

static float weight_along(const mosaic *m, const fcast_piece *piece, int axis, size_t index) {
    return (float)fcast_cell_weight(&m->kriging->tiling, piece->cell, axis,
                                    fcast_piece_coordinate(piece, axis, index));
}

static void add_points(const mosaic *m, const fcast_piece *piece, const fcast_answers *answers) {
    for (size_t i = piece->spans[2].first; i < piece->spans[2].end; i++) {
        float weight = 1;
        for (int axis = 0; axis < FCAST_AXES; axis++)
            weight *= weight_along(m, piece, axis, i);
        add_answer(m, answers, i - piece->spans[2].first, piece->points[i], weight);
    }
}

static void add_nodes(const mosaic *m, const fcast_piece *piece, const fcast_answers *answers) {
    const fcast_span *spans = piece->spans;
    float along[2][FCAST_PIECE_SIDE];
    for (int axis = 0; axis < 2; axis++)
        for (size_t i = spans[axis].first; i < spans[axis].end; i++)
            along[axis][i - spans[axis].first] = weight_along(m, piece, axis, i);
    size_t from = 0;
    for (size_t z = spans[2].first; z < spans[2].end; z++) {
        const float of_level = weight_along(m, piece, FCAST_TIME, 0) * weight_along(m, piece, 2, z);
        for (size_t y = spans[1].first; y < spans[1].end; y++)
            for (size_t x = spans[0].first, row = (z * m->target->size[1] + y) * m->target->size[0];
                 x < spans[0].end; x++)
                add_answer(m, answers, from++, row + x,
                           of_level * along[1][y - spans[1].first] * along[0][x - spans[0].first]);
    }
}

static fcast_status add_batch(mosaic *m, const fcast_cell *cells, size_t count, fcast_error *error) {
    FCAST_TRY(fcast_patches_list(&m->kriging->tiling, cells, count, m->lists, error));
    m->piece_count = 0;
    for (size_t i = 0; i < count; i++)
        if (!cut_patch(m, &cells[i], m->lists + i * m->list_length))
            return fcast_out_of_memory(error, "the patches");
#pragma omp parallel for ordered schedule(dynamic) num_threads(m->threads) if (m->piece_count > 1)
    for (size_t i = 0; i < m->piece_count; i++) {
        fcast_desk *desk = &m->desks[omp_get_thread_num()];
        const bool has_answers = answer(m, &m->pieces[i], desk);
#pragma omp ordered
        if (has_answers)
            (m->pieces[i].points ? add_points : add_nodes)(m, &m->pieces[i], &desk->answers);
    }
    return FCAST_OK;
}

static void finish(const mosaic *m) {
    const fcast_results *results = m->results;
    const fcast_estimator *base = &m->kriging->base;
    const size_t count = fcast_target_count(m->target);
#pragma omp parallel for num_threads(m->threads) if (count > 1 << 14)
    for (size_t i = 0; i < count; i++) {
        const double share = m->weights[i] > 0 ? 1.0 / m->weights[i] : NAN;
        results->values[i] = (float)(base->offset + base->scale * share * results->values[i]);
        if (results->errors)
            results->errors[i] = (float)(base->scale * share * results->errors[i]);
        if (results->counts)
            results->counts[i] = m->weights[i] > 0 ? (float)round(share * results->counts[i]) : 0;
    }
}

static fcast_status add_all(mosaic *m, fcast_error *error) {
    float *const sums[] = {m->weights, m->results->values, m->results->errors, m->results->counts};
    for (size_t i = 0; i < sizeof sums / sizeof *sums; i++)
        if (sums[i])
            memset(sums[i], 0, fcast_target_count(m->target) * sizeof(float));
    for (size_t first = 0; first < m->patches.count; first += BATCH)
        FCAST_TRY(add_batch(m, m->patches.cells + first,
                            m->patches.count - first < BATCH ? m->patches.count - first : BATCH, error));
    finish(m);
    return FCAST_OK;
}

// ---- Memory ----

static bool open_desk(const mosaic *m, fcast_desk *desk) {
    const fcast_dense_kernels *dense = &fcast_cpu_kernels(m->kriging->vicinity.draws[0].engine)->dense;
    const bool points = m->target->kind == FCAST_POINTS;
    const size_t sites =
        m->kriging->sites->count < m->list_length ? m->kriging->sites->count : m->list_length;
    const size_t queries = !m->by_level ? FCAST_SAMPLE_QUERIES : points ? POINTS_AT_ONCE : FCAST_MOST_QUERIES;
    const size_t most = longest_side(m, 2) * (points ? 1 : FCAST_MOST_QUERIES);
    float *numbers = malloc(4 * most * sizeof *numbers);
    desk->answers = (fcast_answers){numbers, numbers ? numbers + most : NULL,
                                    numbers && m->results->errors ? numbers + 2 * most : NULL,
                                    numbers ? numbers + 3 * most : NULL};
    return numbers && fcast_system_open(dense, sites, queries, &desk->systems[0]) &&
           (m->kriging->covariance.band_count == 1 ||
            fcast_system_open(dense, sites, queries, &desk->systems[1]));
}

static bool allocate(mosaic *m) {
    m->weights = fcast_allocate(fcast_target_count(m->target), sizeof *m->weights);
    m->lists = fcast_allocate(m->patches.count < BATCH ? m->patches.count : BATCH,
                              m->list_length * sizeof *m->lists);
    m->desks = calloc((size_t)m->threads, sizeof *m->desks);
    bool had_memory = m->weights && m->lists && m->desks;
    for (int i = 0; had_memory && i < m->threads; i++)
        had_memory = open_desk(m, &m->desks[i]);
    return had_memory;
}

static void release(mosaic *m) {
    for (int i = 0; m->desks && i < m->threads; i++) {
        free(m->desks[i].answers.values);
        fcast_system_close(&m->desks[i].systems[0]);
        fcast_system_close(&m->desks[i].systems[1]);
    }
    free(m->desks);
    free(m->pieces);
    free(m->lists);
    free(m->weights);
    fcast_patches_free(&m->patches);
}

fcast_status fcast_mosaic_estimate(const fcast_kriging *kriging, const fcast_target *target,
                                   const fcast_results *results, fcast_error *error) {
    mosaic m = {.kriging = kriging,
                .target = target,
                .results = results,
                .by_level = kriging->settings.by_level == FCAST_ON,
                .list_length = (size_t)kriging->tiling.quota.near + (size_t)kriging->tiling.quota.far,
                .threads = fcast_target_count(target) > FCAST_SAMPLE_QUERIES
                               ? kriging->vicinity.draws[0].threads
                               : 1};
    fcast_status status = kriging->paths ? fcast_lookouts_find(kriging, target, &m.patches, error) : FCAST_OK;
    const fcast_patches lookouts = m.patches;
    if (status == FCAST_OK)
        status = fcast_patches_find(&kriging->tiling, target, kriging->paths ? &lookouts : NULL, &m.patches,
                                    error);
    if (status == FCAST_OK)
        status = allocate(&m) ? add_all(&m, error) : fcast_out_of_memory(error, "kriging's equations");
    release(&m);
    return status;
}
