#include "src/model/evaluate.h"

#include "kernels/memory.h"
#include "src/base/clock.h"
#include "src/model/windowed.h"
#include "src/space/grid.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static fcast_status estimate(fcast_field *field, const fcast_target *target, const fcast_results *results,
                             fcast_error *error) {
    return (field->windows ? fcast_windowed_estimate : fcast_field_estimate)(field, target, results, error);
}

static fcast_status require_times(const fcast_field *field, const fcast_target *target, fcast_error *error) {
    if (fcast_uses_time(&field->plan.settings) && !target->at[FCAST_TIME])
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "the field changes with time; give it one with fcast_field_set_time");
    return FCAST_OK;
}

// ---- Points, of which only those with a position go to the kernels ----

typedef struct located {
    fcast_target points;
    size_t total;
    uint32_t *rows; // of each among all; NULL where all have a position
    double *storage;
} located;

static bool has_position(const fcast_field *field, const fcast_target *points, size_t i) {
    const double y_limit = field->geographic ? 90 : INFINITY;
    return isfinite(points->at[0][i]) && isfinite(points->at[1][i]) && isfinite(points->at[2][i]) &&
           fabs(points->at[1][i]) <= y_limit &&
           (!points->at[FCAST_TIME] || isfinite(points->at[FCAST_TIME][i]));
}

// Free them on failure too.
static fcast_status locate(const fcast_field *field, const fcast_target *all, located *some,
                           fcast_error *error) {
    *some = (located){.points = *all, .total = all->size[2]};
    size_t count = 0;
    for (size_t i = 0; i < some->total; i++)
        count += has_position(field, all, i);
    if (count == some->total)
        return FCAST_OK;
    const size_t axes = all->at[FCAST_TIME] ? FCAST_AXES : 3;
    some->rows = fcast_allocate(count, sizeof *some->rows);
    double *at = some->storage = fcast_allocate(count, axes * sizeof *at);
    if (!some->rows || !at)
        return fcast_out_of_memory(error, "the points");
    for (size_t i = 0, kept = 0; i < some->total; i++) {
        if (!has_position(field, all, i))
            continue;
        for (size_t axis = 0; axis < axes; axis++)
            at[axis * count + kept] = all->at[axis][i];
        some->rows[kept++] = (uint32_t)i;
    }
    some->points = fcast_target_points(count, at, at + count, at + 2 * count);
    some->points.at[FCAST_TIME] = axes > 3 ? at + 3 * count : NULL;
    return FCAST_OK;
}

static void located_free(located *some) {
    free(some->rows);
    free(some->storage);
}

// Moves the answers, of `size` bytes each, out to their rows, and gives the other rows copies of a 4-byte
// filler.
static void spread_answers(const located *some, void *answers, size_t size, const void *filler) {
    size_t left = some->points.size[2];
    for (size_t row = some->total; answers && some->rows && row-- > 0;) {
        char *place = (char *)answers + row * size;
        if (left > 0 && some->rows[left - 1] == row)
            memmove(place, (char *)answers + --left * size, size);
        else
            for (size_t offset = 0; offset < size; offset += 4)
                memcpy(place + offset, filler, 4);
    }
}

static fcast_status estimate_points(fcast_field *field, const fcast_target *points,
                                    const fcast_results *results, fcast_error *error) {
    located some;
    fcast_status status = locate(field, points, &some, error);
    if (status == FCAST_OK && some.points.size[2] > 0)
        status = estimate(field, &some.points, results, error);
    if (status == FCAST_OK) {
        spread_answers(&some, results->values, sizeof(float), &(float){NAN});
        spread_answers(&some, results->counts, sizeof(float), &(float){0});
        spread_answers(&some, results->nearest, sizeof(float), &(float){NAN});
        spread_answers(&some, results->errors, sizeof(float), &(float){NAN});
    }
    located_free(&some);
    return status;
}

static fcast_status search_block(const fcast_field *field, const fcast_target *points, int k, uint32_t *rows,
                                 float *distances, fcast_error *error) {
    const fcast_index *index = &field->original->index;
    located some;
    fcast_status status = locate(field, points, &some, error);
    if (status == FCAST_OK && some.points.size[2] > 0)
        status = fcast_index_nearest(index, &some.points, k, rows, distances, error);
    if (status == FCAST_OK) {
        for (size_t i = 0; index->rows && i < some.points.size[2] * (size_t)k; i++)
            rows[i] = rows[i] == FCAST_NO_SAMPLE ? FCAST_NO_NEIGHBOR : index->rows[rows[i]];
        spread_answers(&some, rows, (size_t)k * sizeof *rows, &(uint32_t){FCAST_NO_NEIGHBOR});
        spread_answers(&some, distances, (size_t)k * sizeof *distances, &(float){INFINITY});
    }
    located_free(&some);
    return status;
}

fcast_status fcast_field_search(fcast_field *field, const fcast_target *points, int k, uint32_t *rows,
                                float *distances, fcast_error *error) {
    FCAST_TRY(require_times(field, points, error));
    if (field->windows || field->plan.settings.by_sensor == FCAST_ON)
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "a field with a window, or by sensor, has no one tree of its samples; for neighbours, make "
            "one with a time scale and with by_sensor off");
    const size_t total = points->size[2], depth = fcast_target_block_depth(points, 0);
    for (size_t first = 0; first < total; first += depth) {
        const fcast_block block = {first, total - first < depth ? total - first : depth, 0};
        const fcast_target part = fcast_target_block(points, block);
        FCAST_TRY(
            search_block(field, &part, k, rows + first * (size_t)k, distances + first * (size_t)k, error));
        if (total > depth)
            FCAST_TRY(fcast_progress(&field->plan.settings.monitor, "probing",
                                     (double)(first + block.count) / (double)total, error));
    }
    return FCAST_OK;
}

// ---- The walk ----

typedef struct walker {
    fcast_field *field;
    const fcast_target *target;
    fcast_sink *sink;
    const fcast_walk *walk;
    float *buffers[FCAST_LAYER_KINDS]; // for the layers that the sink has no array for
    fcast_tally tally;
} walker;

// Adds the numbers, and the nodes that are not dry.
static void count_nodes(const float *values, size_t count, size_t *filled, size_t *inside) {
    enum { RUN = 1 << 16 }; // a count as narrow as a float keeps the vectors full
    for (size_t first = 0; first < count; first += RUN) {
        const size_t last = count - first < RUN ? count : first + RUN;
        uint32_t gaps = 0, dry = 0;
        for (size_t i = first; i < last; i++)
            gaps += isnan(values[i]) ? 1 : 0;
        for (size_t i = first; gaps > 0 && i < last; i++)
            dry += fcast_is_dry(values[i]) ? 1 : 0;
        *filled += last - first - gaps;
        *inside += last - first - dry;
    }
}

static void count_filled(const fcast_target *part, const float *values, fcast_tally *tally) {
    const size_t levels = part->kind != FCAST_POINTS ? part->size[2] : 1,
                 each = fcast_target_count(part) / levels;
    for (size_t level = 0; level < levels; level++) {
        size_t filled = 0, inside = 0;
        count_nodes(values + level * each, each, &filled, &inside);
        tally->filled += (double)filled;
        tally->inside += (double)inside;
        tally->empty_levels += filled == 0 && inside > 0 && part->kind != FCAST_POINTS;
    }
}

// Dry nodes become points without a position, and so cost nothing.
static fcast_status estimate_mesh(fcast_field *field, const fcast_target *mesh, const fcast_results *results,
                                  fcast_error *error) {
    const size_t count = fcast_target_count(mesh);
    double *at = fcast_allocate(count, FCAST_AXES * sizeof *at);
    if (!at)
        return fcast_out_of_memory(error, "a slab of the grid");
    for (size_t node = 0; node < count; node++) {
        double place[FCAST_AXES];
        fcast_target_place(mesh, node, place);
        for (size_t axis = 0; axis < FCAST_AXES; axis++)
            at[axis * count + node] = mesh->dry && mesh->dry[node] ? NAN : place[axis];
    }
    fcast_target points = fcast_target_points(count, at, at + count, at + 2 * count);
    points.at[FCAST_TIME] = mesh->at[FCAST_TIME] ? at + 3 * count : NULL;
    const fcast_status status = estimate_points(field, &points, results, error);
    if (status == FCAST_OK && !mesh->ignores_mask)
        fcast_domain_blank(field->plan.settings.domain, &points, results,
                           fcast_thread_count(field->plan.settings.threads));
    free(at);
    return status;
}

static fcast_status estimate_inside(fcast_field *field, const fcast_target *part,
                                    const fcast_results *results, fcast_error *error) {
    FCAST_TRY((part->kind == FCAST_MESH     ? estimate_mesh
               : part->kind == FCAST_POINTS ? estimate_points
                                            : estimate)(field, part, results, error));
    if (part->kind != FCAST_MESH && !part->ignores_mask)
        fcast_domain_blank(field->plan.settings.domain, part, results,
                           fcast_thread_count(field->plan.settings.threads));
    for (size_t i = 0, count = part->dry ? fcast_target_count(part) : 0; i < count; i++) {
        if (part->dry[i])
            fcast_leave_dry(results, i);
        if (part->dry[i] && results->nearest)
            fcast_set_dry(&results->nearest[i]);
    }
    return FCAST_OK;
}

static fcast_status walk_block(walker *w, fcast_block block, fcast_error *error) {
    double clock = fcast_now();
    const fcast_target part = fcast_target_block(w->target, block);
    float *layers[FCAST_LAYER_KINDS];
    for (int kind = 0; kind < FCAST_LAYER_KINDS; kind++)
        layers[kind] = w->sink->arrays[kind]
                           ? w->sink->arrays[kind] + block.first * part.size[0] * part.size[1]
                           : w->buffers[kind];
    const fcast_results results = {.values = layers[FCAST_LAYER_VALUE],
                                   .counts = layers[FCAST_LAYER_COUNT],
                                   .nearest = layers[FCAST_LAYER_DISTANCE],
                                   .errors = layers[FCAST_LAYER_ERROR]};
    FCAST_TRY(estimate_inside(w->field, &part, &results, error));
    w->tally.estimate_seconds += fcast_lap(&clock);
    if (w->walk->tally)
        count_filled(&part, results.values, &w->tally);
    for (int kind = 0; kind < FCAST_LAYER_KINDS && w->sink->take; kind++)
        if (layers[kind])
            FCAST_TRY(w->sink->take(w->sink, w->walk->variable, (fcast_layer_kind)kind, block, layers[kind],
                                    error));
    w->tally.sink_seconds += fcast_lap(&clock);
    return FCAST_OK;
}

static fcast_status walk_blocks(walker *w, fcast_error *error) {
    const size_t total = w->target->size[2],
                 depth = fcast_target_block_depth(
                     w->target, fcast_estimator_in_space(&w->field->plan.settings)->most_levels);
    for (int kind = 0; kind < FCAST_LAYER_KINDS; kind++) {
        if (!w->sink->wants[kind] || w->sink->arrays[kind])
            continue;
        w->buffers[kind] = fcast_allocate(depth * w->target->size[0] * w->target->size[1], sizeof(float));
        if (!w->buffers[kind])
            return fcast_out_of_memory(error, "a slab of the grid");
    }
    for (size_t done = 0; done < total;) {
        const size_t count = total - done < depth ? total - done : depth;
        FCAST_TRY(walk_block(
            w, (fcast_block){w->sink->descending ? total - done - count : done, count, w->walk->step},
            error));
        done += count;
        const double of_step = ((double)w->walk->variable + (double)done / (double)total) /
                               fmax((double)w->walk->variable_count, 1);
        const double share = ((double)w->walk->step + of_step) / fmax((double)w->walk->step_count, 1);
        if (w->target->kind != FCAST_POINTS || total > depth)
            FCAST_TRY(fcast_progress(w->walk->monitor,
                                     w->target->kind != FCAST_POINTS ? "interpolating" : "probing", share,
                                     error));
    }
    return FCAST_OK;
}

fcast_status fcast_field_evaluate(fcast_field *field, const fcast_target *target, fcast_sink *sink,
                                  const fcast_walk *walk, fcast_error *error) {
    FCAST_TRY(require_times(field, target, error));
    const fcast_walk unwatched = {0};
    walker w = {.field = field, .target = target, .sink = sink, .walk = walk ? walk : &unwatched};
    if (sink->aim)
        sink->aim(sink, w.walk->variable, w.walk->step);
    const fcast_status status = walk_blocks(&w, error);
    for (int kind = 0; kind < FCAST_LAYER_KINDS; kind++)
        free(w.buffers[kind]);
    w.tally.filled /= fmax((double)fcast_target_count(target), 1);
    w.tally.inside /= fmax((double)fcast_target_count(target), 1);
    if (w.walk->tally)
        *w.walk->tally = w.tally;
    return status;
}

fcast_status fcast_field_evaluate_grid(fcast_field *field, const fcast_grid *grid, fcast_block layers,
                                       fcast_sink *sink, const fcast_walk *walk, fcast_error *error) {
    FCAST_TRY(fcast_grid_check(grid, error));
    if (field->geographic)
        FCAST_TRY(fcast_grid_check_on_earth(grid, error));
    if (layers.first > grid->size[2] || layers.count > grid->size[2] - layers.first)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "%zu layers from layer %zu do not fit; the grid has %zu", layers.count,
                          layers.first, grid->size[2]);
    fcast_target all;
    double *storage = NULL;
    FCAST_TRY(fcast_target_of_grid(grid, &all, &storage, error));
    all.at[FCAST_TIME] = field->has_time ? &field->time : NULL;
    const fcast_target part = fcast_target_block(&all, layers);
    const fcast_status status = fcast_field_evaluate(field, &part, sink, walk, error);
    free(storage);
    return status;
}
