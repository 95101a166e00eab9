// Asking a field for grids, points and neighbours.
#include "kernels/memory.h"
#include "src/model/field_state.h"
#include "src/space/grid.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Points go to the engine this many at a time, which bounds memory and the wait for a cancel.
enum { BATCH = 1 << 20 };

static void restore_trend(const fcast_field *field, double z, float *values, size_t count) {
    const double trend = fcast_trend_at(field->trend, z);
    const bool is_mean = fcast_method_degree(field->options.method) == 0;
    const double least = is_mean ? field->value_min : -INFINITY, most = is_mean ? field->value_max : INFINITY;
    const float gap = field->options.fill == FCAST_FILL_VALUE ? (float)field->options.fill_value : NAN;
    for (size_t i = 0; i < count; i++) {
        const double value = values[i] + trend;
        values[i] = isnan(value) ? gap : (float)(value < least ? least : value > most ? most : value);
    }
}

static void restore_unit(const fcast_field *field, float *distances, size_t count) {
    for (size_t i = 0; distances && i < count; i++)
        distances[i] = (float)(distances[i] * field->index.metric.unit);
}

static fcast_status check_layers(const fcast_field *field, const fcast_grid *grid, size_t first_layer,
                                 size_t layer_count, const float *values, fcast_error *error) {
    if (!field || !grid || !values)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "field, grid and values must not be NULL");
    FCAST_TRY(fcast_grid_check(grid, error));
    if (field->index.metric.geographic)
        FCAST_TRY(fcast_grid_check_on_earth(grid, error));
    if (first_layer > grid->size[2] || layer_count > grid->size[2] - first_layer)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "%zu layers from layer %zu do not fit; the grid has %zu", layer_count, first_layer,
                          grid->size[2]);
    return FCAST_OK;
}

fcast_status fcast_field_grid_results(fcast_field *field, const fcast_grid *grid, size_t first_layer,
                                      size_t layer_count, const fcast_results *results, fcast_error *error) {
    FCAST_TRY(check_layers(field, grid, first_layer, layer_count, results->values, error));
    if (layer_count == 0)
        return FCAST_OK;
    fcast_target all;
    double *storage = NULL;
    FCAST_TRY(fcast_target_of_grid(grid, &all, &storage, error));
    const fcast_target block = fcast_target_block(&all, (fcast_block){first_layer, layer_count});
    const fcast_status status = fcast_index_blend(&field->index, &field->blend, &block, results, error);
    free(storage);
    FCAST_TRY(status);
    const size_t layer = grid->size[0] * grid->size[1];
    for (size_t z = 0; field->trend && z < layer_count; z++)
        restore_trend(field, fcast_grid_node(grid, 2, first_layer + z), results->values + z * layer, layer);
    return FCAST_OK;
}

static fcast_results results_from(const fcast_results *results, size_t first) {
    return (fcast_results){.values = results->values + first,
                           .counts = results->counts ? results->counts + first : NULL,
                           .nearest = results->nearest ? results->nearest + first : NULL};
}

fcast_status fcast_field_grid_slabs(fcast_field *field, const fcast_grid *grid, size_t first_layer,
                                    size_t layer_count, const fcast_results *results,
                                    const fcast_monitor *monitor, fcast_error *error) {
    const size_t slab = fcast_grid_slab_layers(grid), layer = grid->size[0] * grid->size[1];
    for (size_t done = 0; done < layer_count;) {
        const size_t layers = layer_count - done < slab ? layer_count - done : slab;
        const fcast_results part = results_from(results, done * layer);
        FCAST_TRY(fcast_field_grid_results(field, grid, first_layer + done, layers, &part, error));
        done += layers;
        FCAST_TRY(fcast_progress(monitor, "interpolating", (double)done / (double)layer_count, error));
    }
    return FCAST_OK;
}

fcast_status fcast_field_grid(fcast_field *field, const fcast_grid *grid, size_t first_layer,
                              size_t layer_count, float *values, fcast_error *error) {
    FCAST_TRY(check_layers(field, grid, first_layer, layer_count, values, error));
    return fcast_field_grid_slabs(field, grid, first_layer, layer_count, &(fcast_results){.values = values},
                                  &field->options.monitor, error);
}

// Some of a caller's points. The engine sees only those that have a position, and answers them side by side.
typedef struct batch {
    size_t first, count;
    const double *columns[3];
    uint32_t *rows; // of the points that have a position
    fcast_placed placed;
} batch;

// Moves the answers, of `size` bytes each, out to their rows, and gives the other rows copies of a 4-byte
// filler.
static void spread_answers(const batch *points, void *answers, size_t size, const void *filler) {
    size_t left = points->placed.points.count;
    for (size_t row = points->count; answers && row-- > 0 && left <= row;) {
        char *place = (char *)answers + row * size;
        if (left > 0 && points->rows[left - 1] == row)
            memmove(place, (char *)answers + --left * size, size);
        else
            for (size_t offset = 0; offset < size; offset += 4)
                memcpy(place + offset, filler, 4);
    }
}

typedef fcast_outcome batch_answer(const fcast_field *field, const batch *points, const void *request);

static fcast_status answer_batch(const fcast_field *field, batch *points, batch_answer *answer,
                                 const void *request, fcast_error *error) {
    const double *const *at = points->columns;
    const double y_limit = field->index.metric.geographic ? 90 : INFINITY;
    size_t count = 0;
    for (uint32_t row = 0; row < points->count; row++)
        if (isfinite(at[0][row]) && isfinite(at[1][row]) && isfinite(at[2][row]) &&
            fabs(at[1][row]) <= y_limit)
            points->rows[count++] = row;
    FCAST_TRY(fcast_metric_place(&field->index.metric, at, points->rows, count, field->index.fine,
                                 field->index.threads, &points->placed, error));
    const fcast_outcome outcome = answer(field, points, request);
    fcast_placed_free(&points->placed);
    return fcast_engine_status(field->index.engine, outcome, error);
}

static fcast_status answer_points(const fcast_field *field, size_t count, const double *const columns[3],
                                  batch_answer *answer, const void *request, fcast_error *error) {
    uint32_t *rows = fcast_allocate(count < BATCH ? count : BATCH, sizeof *rows);
    if (!rows)
        return fcast_out_of_memory(error, "the points");
    fcast_status status = FCAST_OK;
    for (size_t first = 0; first < count && status == FCAST_OK; first += BATCH) {
        batch points = {.first = first,
                        .count = count - first < BATCH ? count - first : BATCH,
                        .columns = {columns[0] + first, columns[1] + first, columns[2] + first},
                        .rows = rows};
        status = answer_batch(field, &points, answer, request, error);
        if (status == FCAST_OK && count > BATCH)
            status = fcast_progress(&field->options.monitor, "probing",
                                    (double)(first + points.count) / (double)count, error);
    }
    free(rows);
    return status;
}

static fcast_outcome answer_values(const fcast_field *field, const batch *points, const void *request) {
    const fcast_results results = results_from(request, points->first);
    const fcast_points *queries = &points->placed.points;
    fcast_engine *engine = field->index.engine;
    const fcast_outcome outcome =
        queries->count > 0 ? engine->calls->probe(engine, &field->blend, queries, &results) : FCAST_DONE;
    if (outcome != FCAST_DONE)
        return outcome;
    for (size_t i = 0; field->trend && i < queries->count; i++)
        restore_trend(field, points->columns[2][points->rows[i]], &results.values[i], 1);
    restore_unit(field, results.nearest, queries->count);
    spread_answers(points, results.values, sizeof(float), &(float){NAN});
    spread_answers(points, results.counts, sizeof(float), &(float){0});
    spread_answers(points, results.nearest, sizeof(float), &(float){NAN});
    return FCAST_DONE;
}

fcast_status fcast_field_probe_results(fcast_field *field, size_t count, const double *const columns[3],
                                       const fcast_results *results, fcast_error *error) {
    return answer_points(field, count, columns, answer_values, results, error);
}

fcast_status fcast_field_probe(fcast_field *field, size_t count, const double *x, const double *y,
                               const double *z, float *values, fcast_error *error) {
    if (!field || (count > 0 && (!x || !y || !z || !values)))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "field, x, y, z and values must not be NULL");
    return fcast_field_probe_results(field, count, (const double *const[]){x, y, z},
                                     &(fcast_results){.values = values}, error);
}

static fcast_outcome answer_neighbors(const fcast_field *field, const batch *points, const void *request) {
    fcast_neighbor_lists lists = *(const fcast_neighbor_lists *)request;
    const fcast_points *queries = &points->placed.points;
    const size_t k = (size_t)lists.k;
    lists.indices += points->first * k;
    lists.distances += points->first * k;
    fcast_engine *engine = field->index.engine;
    const fcast_outcome outcome =
        queries->count > 0 ? engine->calls->neighbors(engine, queries, &lists) : FCAST_DONE;
    if (outcome != FCAST_DONE)
        return outcome;
    for (size_t i = 0; field->index.rows && i < queries->count * k; i++)
        if (lists.indices[i] != FCAST_NO_SAMPLE)
            lists.indices[i] = field->index.rows[lists.indices[i]];
    spread_answers(points, lists.indices, k * sizeof(uint32_t), &(uint32_t){FCAST_NO_NEIGHBOR});
    spread_answers(points, lists.distances, k * sizeof(float), &(float){INFINITY});
    return FCAST_DONE;
}

fcast_status fcast_field_neighbors(fcast_field *field, size_t count, const double *x, const double *y,
                                   const double *z, int k, uint32_t *rows, float *distances,
                                   fcast_error *error) {
    if (!field || (count > 0 && (!x || !y || !z || !rows || !distances)))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "field, x, y, z, rows and distances must not be NULL");
    if (k < 1 || k > FCAST_MAX_NEIGHBORS)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "k is %d; give 1 to %d", k, FCAST_MAX_NEIGHBORS);
    const fcast_neighbor_lists lists = {
        .k = k, .unit = (float)field->index.metric.unit, .indices = rows, .distances = distances};
    return answer_points(field, count, (const double *const[]){x, y, z}, answer_neighbors, &lists, error);
}
