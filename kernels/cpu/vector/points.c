// Scattered queries. They are put in a tree of their own, whose buckets make compact packets.
#include "kernels/cpu/vector/entry.h"
#include "kernels/cpu/vector/tile.h"
#include "kernels/memory.h"

#include <omp.h>
#include <stdlib.h>

// Up to LANES queries, and where each stands in the caller's arrays.
typedef struct batch {
    packet queries;
    wide_int indices;
    int count;
} batch;

typedef struct point_job point_job;
struct point_job {
    const fcast_tree *order; // of the queries
    const fcast_points *queries;
    void (*answer)(const point_job *job, const batch *batch, tile_scratch *scratch);
    blend_job blend; // a search for neighbours uses only its tree
    const fcast_results *results;
    const fcast_neighbor_lists *lists;
};

static void answer_slots(const point_job *job, const uint32_t *slots, size_t count, tile_scratch *scratch) {
    const fcast_points *queries = job->queries;
    const bool fine = queries->fine[0] != NULL;
    batch batch = {.queries.x_scale = wide_of(1), .count = (int)count};
    for (size_t lane = 0; lane < LANES; lane++) {
        const uint32_t slot = slots[lane < count ? lane : 0], index = job->order->index[slot];
        batch.indices[lane] = (int32_t)index;
        for (int axis = 0; axis < fcast_axes_of(queries); axis++) {
            batch.queries.at[axis][lane] = job->order->at[axis][slot];
            if (fine)
                batch.queries.fine[axis][lane] = queries->fine[axis][index];
        }
        if (queries->x_scale)
            batch.queries.x_scale[lane] = queries->x_scale[index];
    }
    job->answer(job, &batch, scratch);
}

static void answer_bucket(const point_job *job, const fcast_branch *bucket, tile_scratch *scratch) {
    uint32_t slots[LANES];
    for (uint32_t next = bucket->begin; next < bucket->end;) {
        size_t count = 0;
        while (count < LANES && next < bucket->end)
            slots[count++] = next++;
        answer_slots(job, slots, count, scratch);
    }
}

// Answers LANES buckets, and then the pivot after each; a pivot would stretch its bucket's packet.
static void answer_buckets(const point_job *job, size_t first, tile_scratch *scratch) {
    const fcast_tree *order = job->order;
    uint32_t pivots[LANES];
    size_t count = 0;
    for (size_t number = first; number < first + LANES && number <= 2 * order->first_bucket; number++) {
        answer_bucket(job, &order->branches[number], scratch);
        if (order->branches[number].end < order->count)
            pivots[count++] = order->branches[number].end;
    }
    if (count > 0)
        answer_slots(job, pivots, count, scratch);
}

static bool answer_all(const point_job *job, int threads) {
    const size_t first = job->order->first_bucket, groups = first / LANES + 1;
    tile_scratch *scratch = fcast_allocate(groups > 1 ? (size_t)threads : 1, sizeof *scratch);
    if (!scratch)
        return false;
#pragma omp parallel for num_threads(threads) schedule(dynamic, groups / 256 + 1) if (groups > 1)
    for (size_t group = 0; group < groups; group++)
        answer_buckets(job, first + group * LANES, &scratch[omp_get_thread_num()]);
    free(scratch);
    return true;
}

static bool order_and_answer(point_job job, int threads) {
    fcast_tree order;
    if (!build_tree(&order, job.queries, threads))
        return false;
    job.order = &order;
    const bool done = answer_all(&job, threads);
    fcast_tree_free(&order);
    return done;
}

static void answer_blend(const point_job *job, const batch *batch, tile_scratch *scratch) {
    tile queries = {.layers = {batch->queries}, .layer_count = 1};
    tile_results results;
    search_reach(&job->blend, &queries, scratch);
    blend_tile(&job->blend, &queries, NULL, scratch, &results);
    for (int lane = 0; lane < batch->count; lane++) {
        const int32_t index = batch->indices[lane];
        job->results->values[index] = results.values[0][lane];
        if (job->results->counts)
            job->results->counts[index] = results.counts[0][lane];
        if (job->results->nearest)
            job->results->nearest[index] = results.nearest[0][lane];
    }
}

bool blend_points(const fcast_tree *tree, const fcast_blend *blend, const fcast_points *queries,
                  const fcast_results *results, int threads) {
    const point_job job = {.queries = queries,
                           .answer = answer_blend,
                           .blend = blend_job_of(tree, blend, results),
                           .results = results};
    return order_and_answer(job, threads);
}

static void answer_neighbors(const point_job *job, const batch *batch, tile_scratch *scratch) {
    const fcast_neighbor_lists *lists = job->lists;
    const size_t k = (size_t)lists->k;
    // The rows are scattered, and can arrive while the search runs.
    for (int lane = 0; lane < batch->count; lane++) {
        __builtin_prefetch(lists->indices + (size_t)batch->indices[lane] * k, 1);
        __builtin_prefetch(lists->distances + (size_t)batch->indices[lane] * k, 1);
    }
    ranking *found = &scratch->ranking;
    find_nearest(job->blend.tree, &batch->queries, lists->k, INFINITY,
                 lists->of_samples ? batch->indices : wide_int_of(NOBODY), found);
    for (size_t rank = 0; rank < k; rank++) {
        const wide distances = wide_sqrt(found->square[rank]) * lists->unit;
        const wide_int indices = wide_int_select(wide_int_equal(found->index[rank], wide_int_of(NOBODY)),
                                                 wide_int_of((int32_t)FCAST_NO_SAMPLE), found->index[rank]);
        for (int lane = 0; lane < batch->count; lane++) {
            const size_t place = (size_t)batch->indices[lane] * k + rank;
            lists->indices[place] = (uint32_t)indices[lane];
            lists->distances[place] = distances[lane];
        }
    }
}

bool list_neighbors(const fcast_tree *tree, const fcast_points *queries, const fcast_neighbor_lists *lists,
                    int threads) {
    const point_job job = {
        .order = tree, .queries = queries, .answer = answer_neighbors, .blend.tree = tree, .lists = lists};
    return lists->of_samples ? answer_all(&job, threads) : order_and_answer(job, threads);
}
