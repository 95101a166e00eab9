// The estimator that blends the samples around a point by their paths. The plain kernels go first, and only
// what lies in some sample's shade is done again.
#include "kernels/cpu/vector_kernels.h"
#include "kernels/memory.h"
#include "src/model/around.h"
#include "src/model/payload.h"

#include <math.h>
#include <stdlib.h>

enum { SIDE = 8, MOST_COLUMNS = SIDE * SIDE, MOST_QUERIES = 4 * MOST_COLUMNS };

static fcast_status fit(fcast_estimator *base, const fcast_evidence *evidence, const fcast_fitted_plan *plan,
                        fcast_error *error) {
    fcast_around *self = (fcast_around *)base;
    self->paths = evidence->paths;
    FCAST_TRY(fcast_index_build(evidence->samples, evidence->values, &plan->settings, &base->index, error));
    FCAST_TRY(fcast_payload_make(base, evidence, &plan->settings, &self->payload, error));
    fcast_engine *engine = base->index.engine;
    FCAST_TRY(fcast_engine_status(engine, engine->calls->load(engine, &self->payload), error));
    return fcast_around_settle(self, evidence->samples, error);
}

static void release(fcast_estimator *base) {
    fcast_around *self = (fcast_around *)base;
    fcast_payload_free(&self->payload);
    free(self->residents);
    free(self->first);
}

// ---- Queries that share their samples ----

typedef struct query {
    size_t result;
    fcast_position position;
    fcast_link link;
} query;

// A thread's own.
typedef struct worker {
    const fcast_around *self;
    const fcast_target *target;
    const fcast_results *results;
    const fcast_points *placed; // the points, or the lattice's axes
    fcast_detoured_blend how;
    fcast_viewpoint viewpoint;
    query queries[MOST_QUERIES];
    size_t count;
    fcast_nearby_list list;
    double likely; // reach, as the last queries had it
    bool had_memory;
} worker;

// Whether the plain kernels give the same where nothing is shaded.
static bool has_shortcut(const fcast_around *self) {
    return self->paths->stranded == 0 && self->base.index.count > (size_t)self->base.blend.neighbors;
}

static void gather_huddle(const worker *w, size_t first, fcast_huddle *huddle) {
    const fcast_position *origin = &w->viewpoint.position;
    huddle->count = w->count - first < FCAST_HUDDLE ? w->count - first : FCAST_HUDDLE;
    for (size_t lane = 0; lane < FCAST_HUDDLE; lane++) {
        const query *q = &w->queries[first + (lane < huddle->count ? lane : 0)];
        huddle->at[0][lane] = (float)fcast_position_arc(&w->self->base.index.metric, origin, &q->position);
        for (int axis = 1; axis < 3; axis++)
            huddle->at[axis][lane] = (float)(q->position.at[axis] - origin->at[axis]);
        huddle->x_scale[lane] = q->position.x_scale;
        for (int corner = 0; corner < FCAST_CORNERS; corner++)
            huddle->weights[corner][lane] = q->link.weights[corner];
    }
}

// Returns the reach that would have been enough.
static double blend_listed(worker *w) {
    fcast_detoured_kernel *kernel = fcast_cpu_kernels(w->self->base.index.engine)->detoured;
    double needed = 0;
    for (size_t first = 0; first < w->count; first += FCAST_HUDDLE) {
        fcast_huddle huddle;
        gather_huddle(w, first, &huddle);
        kernel(&w->how, w->list.samples, w->list.count, w->list.room, &huddle);
        needed = fmax(needed, huddle.needed);
        for (size_t lane = 0; lane < huddle.count; lane++) {
            w->results->values[w->queries[first + lane].result] = huddle.values[lane];
            if (w->results->counts)
                w->results->counts[w->queries[first + lane].result] = huddle.counts[lane];
        }
    }
    return needed;
}

static double spread_of(const worker *w) {
    double square = 0;
    for (size_t i = 0; i < w->count; i++) {
        double offset[3];
        fcast_position_offset(&w->self->base.index.metric, &w->viewpoint.position, &w->queries[i].position,
                              offset);
        square = fmax(square, offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2]);
    }
    return sqrt(square);
}

// An adaptive reach is guessed, and the guess raised until it was enough.
static void flush(worker *w) {
    if (w->count == 0)
        return;
    const double spread = spread_of(w), longest = w->how.longest;
    double reach = w->how.blend.neighbors > 0 ? fmin(fmax(1.2 * w->likely, longest / 256), longest) : longest;
    while ((w->had_memory &= fcast_list_nearby(w->self, &w->viewpoint, 1.01 * (reach + spread), &w->list)) &&
           (w->likely = blend_listed(w)) > reach)
        reach = fmin(w->likely, 2 * reach);
    w->count = 0;
}

static bool is_in_the_open(const fcast_around *self, const fcast_foothold *foothold, fcast_step step) {
    const uint64_t rungs = (uint64_t)(self->paths->roads.size[2] > 1 ? 3 : 1) << step.rung;
    uint64_t hidden = self->paths->roads.size[2] > 1 ? ~foothold->rises & (uint64_t)1 << step.rung : 0;
    for (int i = 0; i < 4; i++)
        hidden |= ~foothold->sights[i] | self->paths->shaded[foothold->posts[i]];
    const bool is_between = step.share > 0 && step.share < 1; // else a wall may lie beyond the last rung
    return !(hidden & rungs) && (is_between || !self->paths->roads.domain->walls);
}

static void add_query(worker *w, const fcast_foothold *foothold, const double place[3], fcast_step step,
                      query q) {
    const fcast_roads *roads = &w->self->paths->roads;
    if (has_shortcut(w->self) && is_in_the_open(w->self, foothold, step))
        return;
    q.link = fcast_roads_link(roads, foothold, place[2], step);
    if (q.link.rung != step.rung && !fcast_domain_holds(roads->domain, place)) {
        w->results->values[q.result] = NAN;
        if (w->results->counts)
            w->results->counts[q.result] = 0;
        return;
    }
    if (q.link.rung != w->viewpoint.rung || q.link.rung < 0 || w->count == MOST_QUERIES)
        flush(w);
    if (w->count == 0)
        w->viewpoint = (fcast_viewpoint){foothold, place[2], q.link.rung, q.position};
    w->queries[w->count++] = q;
}

// ---- Targets ----

static void blend_point(worker *w, size_t i) {
    const fcast_roads *roads = &w->self->paths->roads;
    const double place[] = {w->target->at[0][i], w->target->at[1][i], w->target->at[2][i]};
    const fcast_foothold foothold = fcast_roads_foothold(roads, place);
    add_query(w, &foothold, place, fcast_roads_step(roads, place[2]),
              (query){.result = i, .position = fcast_position_of(w->placed, i)});
    flush(w);
}

static fcast_position position_of_node(const fcast_points *axes, size_t x, size_t y, size_t z) {
    const size_t index[FCAST_AXES] = {x, y, z, 0};
    fcast_position position = {.x_scale = axes->x_scale ? axes->x_scale[y] : 1};
    for (int axis = 0; axis < fcast_axes_of(axes); axis++)
        position.at[axis] =
            (double)axes->at[axis][index[axis]] + (axes->fine[axis] ? axes->fine[axis][index[axis]] : 0);
    return position;
}

// The columns from x[0] up to x[1] and from y[0] up to y[1], which share a cell.
static void blend_columns(worker *w, const uint32_t x[2], const uint32_t y[2]) {
    const fcast_roads *roads = &w->self->paths->roads;
    const fcast_target *lattice = w->target;
    const size_t width = x[1] - x[0], columns = width * (y[1] - y[0]);
    fcast_foothold footholds[MOST_COLUMNS];
    for (size_t i = 0; i < columns; i++)
        footholds[i] = fcast_roads_foothold(
            roads, (const double[]){lattice->at[0][x[0] + i % width], lattice->at[1][y[0] + i / width]});
    for (size_t z = 0; z < lattice->size[2]; z++) {
        const fcast_step step = fcast_roads_step(roads, lattice->at[2][z]);
        // With few rungs a cell is tall, and its levels share no samples.
        if (w->count > 0 && fabs(lattice->at[2][z] - w->viewpoint.z) * roads->scales[2] >
                                0.5 * w->likely * w->self->base.index.metric.unit)
            flush(w);
        for (size_t i = 0; i < columns; i++) {
            const size_t at_x = x[0] + i % width, at_y = y[0] + i / width;
            add_query(w, &footholds[i],
                      (const double[]){lattice->at[0][at_x], lattice->at[1][at_y], lattice->at[2][z]}, step,
                      (query){.result = (z * lattice->size[1] + at_y) * lattice->size[0] + at_x,
                              .position = position_of_node(w->placed, at_x, at_y, z)});
        }
    }
    flush(w);
}

// Cuts an axis into short runs that each lie in one cell, and returns how many. `starts` gets one more.
static size_t cut_axis(const fcast_roads *roads, const fcast_target *lattice, int axis, uint32_t *starts) {
    size_t count = 0;
    for (size_t i = 0, before = SIZE_MAX; i < lattice->size[axis]; i++) {
        const size_t cell =
            fcast_roads_cell(roads, axis, fcast_roads_locate(roads, axis, lattice->at[axis][i]));
        if (count == 0 || cell != before || i - starts[count - 1] == SIDE)
            starts[count++] = (uint32_t)i;
        before = cell;
    }
    starts[count] = (uint32_t)lattice->size[axis];
    return count;
}

static fcast_detoured_blend blend_of(const fcast_around *self) {
    const fcast_metric *metric = &self->base.index.metric;
    fcast_detoured_blend how = {
        self->base.blend, (float)fmin(self->base.blend.radius, self->paths->outlook.reach / metric->unit),
        metric->sphere, self->payload.degree};
    if (how.blend.weight == FCAST_WEIGHT_NEAREST && isinf(how.blend.radius) && how.blend.neighbors == 0)
        how.blend.neighbors = how.blend.min_samples < FCAST_MAX_NEIGHBORS ? how.blend.min_samples : 0;
    return how;
}

// `starts` has room for the runs of both axes.
static bool blend_all(const fcast_around *self, const fcast_target *target, const fcast_points *placed,
                      uint32_t *starts, const fcast_results *results) {
    const bool points = target->kind == FCAST_POINTS;
    const size_t across = points ? 1 : cut_axis(&self->paths->roads, target, 0, starts);
    const size_t tasks =
        points ? target->size[2] : across * cut_axis(&self->paths->roads, target, 1, starts + across + 1);
    bool had_memory = true;
#pragma omp parallel num_threads(self->base.index.threads) reduction(&& : had_memory) if (tasks > 16)
    {
        worker w = {self, target, results, placed, blend_of(self), .had_memory = true};
#pragma omp for schedule(dynamic, 8)
        for (size_t task = 0; task < tasks; task++) {
            w.likely = 0.25 * w.how.longest; // so that nothing depends on the thread's earlier tasks
            if (points)
                blend_point(&w, task);
            else
                blend_columns(&w, starts + task % across, starts + across + 1 + task / across);
        }
        had_memory = w.had_memory;
        free(w.list.samples);
        free(w.list.room);
    }
    return had_memory;
}

static fcast_status estimate(fcast_estimator *base, const fcast_target *target, const fcast_results *results,
                             fcast_error *error) {
    const fcast_index *index = &base->index;
    fcast_blend plain = base->blend;
    if (plain.neighbors > 0 || plain.weight == FCAST_WEIGHT_NEAREST)
        plain.radius = blend_of((const fcast_around *)base).longest;
    if (has_shortcut((const fcast_around *)base))
        FCAST_TRY(fcast_index_blend(index, &plain, target, results, error));
    fcast_placed placed = {0};
    fcast_placed_nodes nodes = {0};
    if (target->kind == FCAST_POINTS) {
        FCAST_TRY(fcast_metric_place(&index->metric, target->at, NULL, target->size[2], index->fine,
                                     index->threads, &placed, error));
    } else {
        FCAST_TRY(fcast_metric_place_nodes(&index->metric, target, index->fine, &nodes, error));
        for (int axis = 0; axis < FCAST_AXES; axis++)
            placed.points.at[axis] = nodes.nodes.at[axis], placed.points.fine[axis] = nodes.nodes.fine[axis];
        placed.points.x_scale = nodes.nodes.x_scale;
    }
    uint32_t *starts = fcast_allocate(target->size[0] + target->size[1] + 2, sizeof *starts);
    const bool had_memory =
        starts && blend_all((const fcast_around *)base, target, &placed.points, starts, results);
    free(starts);
    free(nodes.storage);
    fcast_placed_free(&placed);
    return had_memory ? FCAST_OK : fcast_out_of_memory(error, "the lists of samples");
}

const fcast_estimator_kind fcast_paths_estimator = {
    .size = sizeof(fcast_around), .most_levels = 256, .fit = fit, .estimate = estimate, .release = release};
