#include "kernels/cpu/vector/tile.h"

#include "kernels/cpu/vector/sums.h"

blend_job blend_job_of(const fcast_tree *tree, const fcast_blend *blend, const fcast_results *results) {
    const bool nearest = blend->weight == FCAST_WEIGHT_NEAREST;
    return (blend_job){.tree = tree,
                       .blend = *blend,
                       .radius_square = blend->radius * blend->radius,
                       .wants_nearest = results->nearest != NULL,
                       .uses_nearest = results->nearest || nearest || blend->fill_nearest,
                       .counts = results->counts || blend->min_samples > 1,
                       .takes_all = nearest && blend->neighbors == 0 && isinf(blend->radius)};
}

static wide adaptive_reach_square(const blend_job *job, const packet *queries, ranking *found) {
    const size_t samples = job->tree->count;
    const bool too_few = samples <= (size_t)job->blend.neighbors;
    const int k = too_few ? (int)samples : job->blend.neighbors + 1;
    if (k == 0)
        return wide_of(0);
    find_nearest(job->tree, queries, k, job->radius_square, wide_int_of(NOBODY), found);
    return wide_min(found->square[k - 1] * (too_few ? 4.0f : 1.0f), wide_of(job->radius_square));
}

void search_reach(const blend_job *job, tile *queries, tile_scratch *scratch) {
    for (int layer = 0; layer < queries->layer_count; layer++)
        queries->reach_squares[layer] =
            job->blend.neighbors > 0 ? adaptive_reach_square(job, &queries->layers[layer], &scratch->ranking)
                                     : wide_of(job->radius_square);
}

static region region_of(const tile *queries) {
    const packet *first = &queries->layers[0], *last = &queries->layers[queries->layer_count - 1];
    region around = {.x_scale = wide_least(first->x_scale), .reach_square = greatest_reach_square(queries)};
    for (int axis = 0; axis < FCAST_AXES; axis++) {
        around.box.low[axis] = wide_least(first->at[axis]);
        around.box.high[axis] = wide_greatest(last->at[axis]);
    }
    if (queries->brick) { // which may span the date line
        around.box.low[0] = queries->brick->region->box.low[0];
        around.box.high[0] = queries->brick->region->box.high[0];
    }
    return around;
}

typedef void sum_pass(const blend_job *job, const tile *queries, const sample_list *samples, tile_sums *sums);

// Returns the list where it turned out to hold all the samples, so that another pass need not walk again.
static const sample_list *stream_pass(sum_pass *pass, const blend_job *job, const tile *queries,
                                      sample_list *list, tile_sums *sums) {
    const region around = region_of(queries);
    gathering walk = gathering_of(job->tree, &around);
    if (!queries->brick) {
        walk.queries = queries->layers;
        walk.reach_squares = queries->reach_squares;
    }
    for (bool first = true;; first = false) {
        const bool last = gather(&walk, list);
        if (queries->brick)
            tabulate_terms(job->tree, &queries->brick->edges, list, queries->brick->terms);
        pass(job, queries, list, sums);
        if (last)
            return first ? list : NULL;
    }
}

static bool reaches_any(const tile *queries, const tile_sums *sums) {
    for (int layer = 0; layer < queries->layer_count; layer++)
        if (mask_any(wide_at_most(sums->nearest_squares[layer], queries->reach_squares[layer])))
            return true;
    return false;
}

static void sum_tile(const blend_job *job, const tile *queries, const sample_list *samples,
                     tile_scratch *scratch, tile_sums *sums) {
    if (job->uses_nearest || needs_nearest_first(&job->blend)) {
        if (samples)
            note_nearest(job, queries, samples, sums);
        else if (!job->takes_all)
            samples = stream_pass(note_nearest, job, queries, &scratch->list, sums);
        if (job->takes_all || !reaches_any(queries, sums))
            return;
    }
    if (samples)
        add_weights(job, queries, samples, sums);
    else
        stream_pass(add_weights, job, queries, &scratch->list, sums);
}

// A list's nearest sample is the tree's only where it lies within the reach that the list is complete for.
static void confirm_nearest(const blend_job *job, const tile *queries, const sample_list *samples,
                            ranking *found, tile_sums *sums) {
    for (int layer = 0; layer < queries->layer_count; layer++) {
        const wide complete = samples ? wide_of(samples->reach_square) : queries->reach_squares[layer];
        if (mask_all(wide_less(sums->nearest_squares[layer], complete)))
            continue;
        find_nearest(job->tree, &queries->layers[layer], 1, INFINITY, wide_int_of(NOBODY), found);
        sums->nearest_squares[layer] = found->square[0];
        sums->nearest_indices[layer] = found->index[0];
    }
}

// The count that kernels/engine.h defines; where the job does not count, 1 stands for any number.
static wide count_of(const blend_job *job, const tile_sums *sums, int layer) {
    if (job->takes_all)
        return wide_of((float)job->tree->count);
    if (!job->counts)
        return wide_keep(wide_less(wide_of(0), sums->weights[layer]), wide_of(1));
    const wide within = wide_from_int(sums->within[layer]), inside = wide_from_int(sums->inside[layer]);
    return job->blend.neighbors > 0 ? wide_select(wide_less(wide_of(0), inside), inside, within) : within;
}

static wide values_of(const fcast_tree *tree, wide_int indices) {
    wide values = wide_of(NAN);
    for (int lane = 0; lane < LANES; lane++)
        if (indices[lane] != NOBODY)
            values[lane] = tree->values[tree->slot_of[indices[lane]]];
    return values;
}

static void finish_layer(const blend_job *job, const tile_sums *sums, int layer, tile_results *results) {
    const fcast_blend *blend = &job->blend;
    const wide count = count_of(job, sums, layer);
    const wide_mask all = mask_first(LANES), none = mask_first(0);
    wide_mask gaps = wide_less(count, wide_of((float)blend->min_samples));
    wide_mask takes_nearest = blend->weight == FCAST_WEIGHT_NEAREST ? mask_without(all, gaps) : none;
    if (blend->fill_nearest) {
        takes_nearest |= gaps;
        gaps = none;
    }
    wide value = sums->weighted[layer] / sums->weights[layer];
    if (mask_any(takes_nearest))
        value = wide_select(takes_nearest, values_of(job->tree, sums->nearest_indices[layer]), value);
    value = blend->value_offset + blend->value_scale * value;
    value = wide_min(wide_of(blend->value_max), wide_max(wide_of(blend->value_min), value));
    results->values[layer] = wide_select(gaps, wide_of(blend->gap), value);
    results->counts[layer] = count;
    if (job->wants_nearest)
        results->nearest[layer] = wide_sqrt(sums->nearest_squares[layer]);
}

void blend_tile(const blend_job *job, const tile *queries, const sample_list *samples, tile_scratch *scratch,
                tile_results *results) {
    tile_sums sums;
    for (int layer = 0; layer < TILE_LAYERS; layer++) {
        sums.weights[layer] = sums.weighted[layer] = wide_of(0);
        sums.within[layer] = sums.inside[layer] = wide_int_of(0);
        sums.nearest_squares[layer] = wide_of(INFINITY);
        sums.nearest_indices[layer] = wide_int_of(NOBODY);
    }
    sum_tile(job, queries, samples, scratch, &sums);
    if (job->uses_nearest)
        confirm_nearest(job, queries, samples, &scratch->ranking, &sums);
    for (int layer = 0; layer < queries->layer_count; layer++)
        finish_layer(job, &sums, layer, results);
}
