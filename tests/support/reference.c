#include "tests/support/reference.h"

#include <math.h>
#include <stdlib.h>

static int compare_neighbors(const void *left, const void *right) {
    const reference_neighbor *a = left, *b = right;
    if (a->square != b->square)
        return a->square < b->square ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

// Counts a subtree's nodes level by level.
static size_t subtree_size(size_t node, size_t count) {
    size_t size = 0;
    for (size_t first = node, last = node; first < count; first = 2 * first + 1, last = 2 * last + 2)
        size += (last < count ? last : count - 1) - first + 1;
    return size;
}

typedef struct cell {
    float low[FCAST_AXES], high[FCAST_AXES];
} cell;

static void order_subtree(const fcast_points *samples, reference_neighbor *members, size_t node, cell box,
                          uint32_t *indices) {
    const size_t count = subtree_size(node, samples->count),
                 left = subtree_size(2 * node + 1, samples->count);
    if (count == 0)
        return;
    int axis = 0;
    for (int other = 1; other < fcast_axes_of(samples); other++)
        if (box.high[other] - box.low[other] > box.high[axis] - box.low[axis])
            axis = other;
    for (size_t i = 0; i < count; i++)
        members[i].square = samples->at[axis][members[i].index];
    qsort(members, count, sizeof *members, compare_neighbors);
    indices[node] = members[left].index;
    cell below = box, above = box;
    below.high[axis] = above.low[axis] = (float)members[left].square;
    order_subtree(samples, members, 2 * node + 1, below, indices);
    order_subtree(samples, members + left + 1, 2 * node + 2, above, indices);
}

void reference_heap_order(const fcast_points *samples, uint32_t *indices) {
    reference_neighbor *members = calloc(samples->count, sizeof *members);
    if (!members)
        abort();
    cell box = {{INFINITY, INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY, -INFINITY}};
    for (uint32_t i = 0; i < samples->count; i++) {
        members[i].index = i;
        for (int axis = 0; axis < fcast_axes_of(samples); axis++) {
            box.low[axis] = fminf(box.low[axis], samples->at[axis][i]);
            box.high[axis] = fmaxf(box.high[axis], samples->at[axis][i]);
        }
    }
    order_subtree(samples, members, 0, box, indices);
    free(members);
}

// Query minus sample.
static void offsets_to(const reference_scene *scene, const reference_query *query, size_t sample,
                       double offsets[FCAST_AXES]) {
    offsets[FCAST_TIME] = 0;
    for (int axis = 0; axis < fcast_axes_of(&scene->samples); axis++) {
        const float *fine = scene->samples.fine[axis];
        offsets[axis] = query->at[axis] - scene->samples.at[axis][sample] - (fine ? fine[sample] : 0);
    }
    const fcast_sphere sphere = scene->sphere;
    if (sphere.half_period > 0)
        offsets[FCAST_TIME] = remainder(offsets[FCAST_TIME], 2.0 * sphere.half_period);
    if (sphere.half_turn == 0)
        return;
    offsets[0] = remainder(offsets[0], 2.0 * sphere.half_turn);
    for (int axis = 0; axis < 2; axis++)
        offsets[axis] = sin(offsets[axis] * sphere.half_angle[axis]) / sphere.half_angle[axis];
    offsets[0] *= query->x_scale * scene->samples.x_scale[sample];
}

void reference_rank(const reference_scene *scene, const reference_query *query, reference_neighbor *ranked) {
    for (uint32_t i = 0; i < scene->samples.count; i++) {
        double d[FCAST_AXES];
        offsets_to(scene, query, i, d);
        ranked[i] = (reference_neighbor){d[0] * d[0] + d[1] * d[1] + d[2] * d[2] + d[3] * d[3], i};
    }
    qsort(ranked, scene->samples.count, sizeof *ranked, compare_neighbors);
}

static double value_of(const reference_scene *scene, const reference_query *query, size_t sample) {
    const fcast_payload *payload = &scene->payload;
    if (payload->degree == 0)
        return payload->values[sample];
    double d[FCAST_AXES], sum = 0;
    offsets_to(scene, query, sample, d);
    const float *stored = payload->polynomials + sample * (size_t)fcast_polynomial_stride(payload->degree);
    const float *term = stored + 2;
    if (scene->sphere.half_turn > 0) {
        const float *fine = scene->samples.fine[0],
                    bend = stored[fcast_polynomial_stride(payload->degree) - 1];
        const double arc = query->at[0] - scene->samples.at[0][sample] - (fine ? fine[sample] : 0);
        const double a = arc * scene->sphere.half_angle[0], parallel = query->x_scale * query->x_scale;
        d[0] = parallel * sin(a) * cos(a) / scene->sphere.half_angle[0];
        d[1] += bend * parallel * sin(a) * sin(a);
    }
    for (int degree = 1; degree <= payload->degree; degree++)
        for (int x = degree; x >= 0; x--)
            for (int y = degree - x; y >= 0; y--)
                sum += *term++ * pow(d[0], x) * pow(d[1], y) * pow(d[2], degree - x - y);
    return payload->values[sample] + fmin(fmax(sum, stored[0]), stored[1]);
}

static double weight_of(const fcast_blend *blend, double distance, double nearest, double reach) {
    const double u = reach > 0 ? distance / reach : 0, least = 1e-6;
    const bool singular = blend->weight == FCAST_WEIGHT_INVERSE || blend->weight == FCAST_WEIGHT_TAPERED;
    if (singular && nearest == 0)
        return distance == 0;
    switch (blend->weight) {
    case FCAST_WEIGHT_INVERSE:
        return pow(nearest / distance, blend->power);
    case FCAST_WEIGHT_TAPERED:
        return pow(fmax(1 / u - 1, least), blend->power);
    case FCAST_WEIGHT_BARNES:
        return exp(-4 * u * u);
    case FCAST_WEIGHT_BARNES_TAPERED:
        return fmax(exp(-4 * u * u) - exp(-4), least * exp(-4));
    default:
        return fmax(1 - u * u, least) / (1 + u * u);
    }
}

static double reach_square_of(size_t count, const fcast_blend *blend, const reference_neighbor *ranked) {
    const double cap = (double)blend->radius * blend->radius;
    if (blend->neighbors == 0)
        return cap;
    return fmin(cap, count > (size_t)blend->neighbors ? ranked[blend->neighbors].square
                                                      : 4 * ranked[count - 1].square);
}

// Exact ties are not excused: they are what scenes on a lattice are for.
static bool nearly_equal(double a, double b) {
    return a != b && fabs(a - b) <= 2e-4 * fmin(a, b);
}

reference_answer reference_blend(const reference_scene *scene, const fcast_blend *blend,
                                 const reference_query *query, const reference_neighbor *ranked) {
    const size_t count = scene->samples.count;
    const double reach_square = reach_square_of(count, blend, ranked);
    reference_answer answer = {.nearest = sqrt(ranked[0].square),
                               .on_edge = count > 1 && nearly_equal(ranked[0].square, ranked[1].square)};
    double weights = 0, weighted = 0, inside = 0;
    for (size_t i = 0; i < count; i++) {
        answer.on_edge |= nearly_equal(ranked[i].square, reach_square);
        if (ranked[i].square > reach_square)
            continue;
        const double mass = scene->payload.masses ? scene->payload.masses[ranked[i].index] : 1;
        const double weight =
            mass * weight_of(blend, sqrt(ranked[i].square), answer.nearest, sqrt(reach_square));
        weights += weight;
        weighted += weight * value_of(scene, query, ranked[i].index);
        inside += ranked[i].square < reach_square;
        answer.count++;
    }
    if (blend->neighbors > 0 && inside > 0)
        answer.count = inside;
    const bool is_gap = answer.count < blend->min_samples;
    const double result = is_gap || blend->weight == FCAST_WEIGHT_NEAREST
                              ? scene->payload.values[ranked[0].index]
                              : weighted / weights;
    answer.value = is_gap && !blend->fill_nearest
                       ? blend->gap
                       : fmin(fmax(blend->value_offset + blend->value_scale * result, blend->value_min),
                              blend->value_max);
    return answer;
}
