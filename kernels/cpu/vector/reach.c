#include "kernels/cpu/vector/reach.h"

enum {
    HALVINGS = 5,
    WINDOW = 4,      // ranks that one pass can sort out
    MODEL_STEPS = 4, // that trust the samples to be evenly spread
    COUNT_STEPS = 16 // after which ties are the likely obstacle
};

// The fine columns are left out.
WIDE_INLINE size_t measure_from_point(const fcast_tree *tree, const sample_list *samples,
                                      const float point[FCAST_AXES], float x_scale, wide *squares,
                                      bool on_sphere) {
    const fcast_sphere sphere = tree->sphere;
    const bool timed = tree->at[FCAST_TIME] != NULL;
    const wide at[3] = {wide_of(point[0]), wide_of(point[1]), wide_of(point[2])};
    const size_t count = samples->count, vectors = (count + LANES - 1) / LANES;
    for (size_t i = 0; i < count; i += LANES) {
        const wide x = wide_load(samples->at[0] + i), dz = at[2] - wide_load(samples->at[2] + i);
        wide dx = at[0] - x, dy = at[1] - wide_load(samples->at[1] + i);
        if (on_sphere) {
            dx = fcast_eastward(sphere, fcast_short_arc(x, at[0], sphere.half_turn),
                                wide_load(samples->x_scale + i), wide_of(x_scale));
            dy = fcast_northward(sphere, dy);
        }
        squares[i / LANES] = fused_square(dx, dy, dz);
        if (timed) {
            const wide lag =
                fcast_lag(sphere, wide_load(samples->at[FCAST_TIME] + i), wide_of(point[FCAST_TIME]));
            squares[i / LANES] += lag * lag;
        }
    }
    if (count % LANES)
        squares[vectors - 1] =
            wide_select(mask_first(count % LANES), squares[vectors - 1], wide_of(INFINITY));
    return vectors;
}

static float least_distance(const wide *squares, size_t vectors, float most) {
    wide least = wide_of(most * most);
    for (size_t i = 0; i < vectors; i++)
        least = wide_min(least, squares[i]);
    return sqrtf(wide_least(least));
}

float bound_reach(const blend_job *job, const sample_list *samples, const float point[FCAST_AXES],
                  float x_scale, float least, float most, reach_scratch *scratch) {
    const size_t vectors =
        geometry_of(job->tree) == SPHERE
            ? measure_from_point(job->tree, samples, point, x_scale, scratch->from_point, true)
            : measure_from_point(job->tree, samples, point, x_scale, scratch->from_point, false);
    if (job->blend.neighbors == 0)
        return least_distance(scratch->from_point, vectors, most);
    for (int step = 0; step < HALVINGS; step++) {
        const float middle = 0.5f * (least + most);
        size_t count = 0;
        for (size_t i = 0; i < vectors; i++)
            count += mask_count(wide_at_most(scratch->from_point[i], wide_of(middle * middle)));
        const bool enough = count > (size_t)job->blend.neighbors;
        most = enough ? middle : most;
        least = enough ? least : middle;
    }
    return most;
}

bool find_occluder(const blend_job *job, const sample_list *samples, float reach, occluder *occluder) {
    const wide far = wide_of(INFINITY), square = wide_of(reach * reach * 1.00001f);
    wide low[3] = {far, far, far}, high[3] = {-far, -far, -far};
    size_t count = 0;
    for (size_t i = 0; i < samples->count; i += LANES) {
        const wide at[3] = {wide_load(samples->at[0] + i), wide_load(samples->at[1] + i),
                            wide_load(samples->at[2] + i)};
        const wide_mask near =
            mask_first(samples->count - i) &
            wide_at_most(fused_square(at[0] - occluder->centre[0], at[1] - occluder->centre[1],
                                      at[2] - occluder->centre[2]),
                         square);
        count += mask_count(near);
        for (int axis = 0; axis < 3; axis++) {
            low[axis] = wide_select(near, wide_min(low[axis], at[axis]), low[axis]);
            high[axis] = wide_select(near, wide_max(high[axis], at[axis]), high[axis]);
        }
    }
    float spread = 0, width = 0;
    for (int axis = 0; axis < 3; axis++) {
        occluder->nearest.low[axis] = wide_least(low[axis]);
        occluder->nearest.high[axis] = wide_greatest(high[axis]);
        spread += occluder->nearest.high[axis] - occluder->nearest.low[axis];
        width += occluder->widths[axis];
    }
    const float farthest = reach + width, blur = job->tree->fine[0] ? 4 * FCAST_FINE_SLACK : 0;
    occluder->square = reach * reach + 2e-5f * farthest * farthest + blur * (2 * farthest + blur);
    // Samples all around the centre spread over nearly six times the reach.
    return count > (size_t)job->blend.neighbors && spread < 3 * reach;
}

// A threshold for each lane, and how many of its squares lie below it.
typedef struct threshold {
    wide square, below;
} threshold;

static wide count_below(const wide *squares, size_t count, wide limit) {
    wide_int below = {0};
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        below = wide_tally(below, wide_less(squares[i], limit));
    return wide_from_int(below);
}

// Moves each lane's threshold until fewer than WINDOW squares lie between it and that of rank k. Counting is
// cheap, and the count's growth with volume says where to try next.
static threshold approach_rank(const wide *squares, size_t count, float k, wide trial) {
    const float target = k - 0.5f * (WINDOW - 1);
    threshold low = {wide_of(0), wide_of(0)};
    wide high = wide_of(INFINITY);
    for (int step = 0; step < COUNT_STEPS && mask_any(wide_at_most(low.below, wide_of(k - WINDOW))); step++) {
        const wide below = count_below(squares, count, trial);
        const wide_mask over = wide_less(wide_of(k), below);
        low = (threshold){wide_select(over, low.square, trial), wide_select(over, low.below, below)};
        high = wide_select(over, trial, high);
        const wide model =
            trial + trial * (2.0f / 3) * (target - below) * wide_reciprocal(wide_max(below, wide_of(k)));
        const wide halfway = wide_min(0.5f * (low.square + high), 4 * trial);
        const wide_mask plausible = wide_less(low.square, model) & wide_less(model, high);
        trial = step < MODEL_STEPS ? wide_select(plausible, model, halfway) : halfway;
    }
    return low;
}

// The WINDOW least squares that are not below the limit, in order.
static void sort_window(const wide *squares, size_t count, wide limit, wide window[WINDOW]) {
    wide least[WINDOW];
    for (int place = 0; place < WINDOW; place++)
        least[place] = wide_of(INFINITY);
    for (size_t i = 0; i < count; i++) {
        wide square = wide_select(wide_less(squares[i], limit), wide_of(INFINITY), squares[i]);
#pragma GCC unroll 4
        for (int place = 0; place < WINDOW; place++) {
            const wide displaced = wide_max(least[place], square);
            least[place] = wide_min(least[place], square);
            square = displaced;
        }
    }
    memcpy(window, least, sizeof least);
}

// Each lane's square of rank k, counting from 0. There are more than k, all finite.
static wide select_rank(const wide *squares, size_t count, float k, wide guess) {
    threshold low = approach_rank(squares, count, k, guess);
    wide selected = wide_of(0);
    for (wide_mask open = mask_first(LANES);;) {
        wide window[WINDOW];
        sort_window(squares, count, low.square, window);
        for (int place = 0; place < WINDOW; place++) {
            const wide_mask here = open & wide_equal(low.below + (float)place, wide_of(k));
            selected = wide_select(here, window[place], selected);
            open = mask_without(open, here);
        }
        if (!mask_any(open))
            return selected;
        // Step just past the window. Where that passes rank k, it is among the ties of the window's last.
        low.square = (wide)((wide_int)window[WINDOW - 1] + 1);
        low.below = count_below(squares, count, low.square);
        const wide_mask tied = open & wide_less(wide_of(k), low.below);
        selected = wide_select(tied, window[WINDOW - 1], selected);
        open = mask_without(open, tied);
    }
}

static void measure_across(const tile *queries, size_t count, wide *across) {
    const term_table *terms = queries->brick->terms;
    const wide x_scale = queries->layers[0].x_scale;
    for (size_t i = 0, row = queries->row; i < count; i++)
        across[i] = square_across(terms, i, row, x_scale, terms->on_sphere);
}

void select_reach(const blend_job *job, const sample_list *samples, float guess, tile *queries,
                  reach_scratch *scratch) {
    const term_table *terms = queries->brick->terms;
    const size_t count = samples->count;
    const bool enough = count > (size_t)job->blend.neighbors;
    wide square = wide_of(enough ? guess * guess : INFINITY);
    measure_across(queries, count, scratch->across);
    for (int layer = 0; layer < queries->layer_count; layer++) {
        if (enough) {
#pragma GCC unroll 4
            for (size_t i = 0; i < count; i++)
                scratch->by_sample[i] = scratch->across[i] + terms->dz2[i][layer];
            square = select_rank(scratch->by_sample, count, (float)job->blend.neighbors, square);
        }
        queries->reach_squares[layer] = wide_min(square, wide_of(job->radius_square));
    }
}
