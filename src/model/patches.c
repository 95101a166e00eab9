#include "src/model/patches.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_HALVINGS = 160 }; // by then only rounding parts the sites

#define MARGIN 1.3 // the near sites reach this many half diagonals from a cell's centre

fcast_tiling fcast_tiling_of(const fcast_samples *sites, fcast_cycle cycle, const fcast_vicinity *vicinity,
                             fcast_quota quota, double overlap) {
    fcast_tiling tiling = {.vicinity = vicinity, .quota = quota, .near = quota.near, .overlap = overlap};
    double min[FCAST_AXES] = {0}, max[FCAST_AXES] = {0};
    fcast_samples_bounds(sites, min, max);
    tiling.periods[0] = sites->geographic ? 360 : 0;
    if (fcast_is_timed(sites)) {
        const fcast_summary span = fcast_summarise(sites->axes[FCAST_TIME].data, sites->count);
        tiling.periods[FCAST_TIME] = fcast_cycle_period(sites->clock, cycle);
        min[FCAST_TIME] = cycle ? 0 : span.min;
        max[FCAST_TIME] = cycle ? tiling.periods[FCAST_TIME] : span.max;
    }
    for (int axis = 0; axis < FCAST_AXES; axis++) {
        tiling.root.centre[axis] = 0.5 * min[axis] + 0.5 * max[axis];
        tiling.root.half[axis] =
            tiling.periods[axis] > 0 ? tiling.periods[axis] / 2 : 0.5 * max[axis] - 0.5 * min[axis];
    }
    return tiling;
}

// ---- Weights ----

// From the cell's centre, in half sides.
static double offset_in(const fcast_tiling *tiling, const fcast_cell *cell, int axis, double coordinate) {
    const double period = tiling->periods[axis], centre = tiling->root.centre[axis],
                 half = tiling->root.half[axis];
    const double held = coordinate < centre - half   ? centre - half
                        : coordinate > centre + half ? centre + half
                                                     : coordinate;
    const double offset = (period > 0 ? coordinate : held) - cell->centre[axis];
    return (period > 0 && fabs(offset) > period / 2 ? remainder(offset, period) : offset) / cell->half[axis];
}

static bool spans(const fcast_tiling *tiling, const fcast_cell *cell, int axis) {
    return cell->half[axis] == tiling->root.half[axis];
}

double fcast_cell_weight(const fcast_tiling *tiling, const fcast_cell *cell, int axis, double coordinate) {
    if (spans(tiling, cell, axis))
        return 1;
    const double t =
        (1 + tiling->overlap - fabs(offset_in(tiling, cell, axis, coordinate))) / (2 * tiling->overlap);
    return t >= 1 ? 1 : t > 0 ? t * t * (3 - 2 * t) : 0;
}

// The first of some ascending nodes whose offset is above this.
static size_t first_above(const fcast_tiling *tiling, const fcast_cell *cell, int axis, const double *at,
                          fcast_span within, double offset) {
    while (within.first < within.end) {
        const size_t middle = within.first + (within.end - within.first) / 2;
        if (offset_in(tiling, cell, axis, at[middle]) > offset)
            within.end = middle;
        else
            within.first = middle + 1;
    }
    return within.first;
}

fcast_span fcast_cell_span(const fcast_tiling *tiling, const fcast_cell *cell, const fcast_target *lattice,
                           int axis, size_t from) {
    const double *at = lattice->at[axis];
    fcast_span span = {from, lattice->size[axis]};
    if (spans(tiling, cell, axis))
        return span;
    if (tiling->periods[axis] == 0)
        return (fcast_span){first_above(tiling, cell, axis, at, span, -1 - tiling->overlap),
                            first_above(tiling, cell, axis, at, span, 1 + tiling->overlap)};
    while (span.first < lattice->size[axis] && fcast_cell_weight(tiling, cell, axis, at[span.first]) == 0)
        span.first++;
    for (span.end = span.first;
         span.end < lattice->size[axis] && fcast_cell_weight(tiling, cell, axis, at[span.end]) > 0;)
        span.end++;
    return span;
}

// ---- Finding them ----

// Patches, with room to grow.
typedef struct pile {
    fcast_patches patches;
    size_t cell_room, point_room;
} pile;

static bool make_room(void **array, size_t *room, size_t wanted, size_t size) {
    void *grown = wanted > *room ? realloc(*array, 2 * wanted * size) : *array;
    if (!grown)
        return false;
    *array = grown;
    *room = wanted > *room ? 2 * wanted : *room;
    return true;
}

static bool touches_lattice(const fcast_tiling *tiling, const fcast_cell *cell, const fcast_target *lattice,
                            int axis) {
    if (axis == FCAST_TIME)
        return fcast_cell_weight(tiling, cell, axis, *lattice->at[axis]) > 0;
    const fcast_span span = fcast_cell_span(tiling, cell, lattice, axis, 0);
    return span.first < span.end;
}

// Adds a cell, with those of its parent's points that it touches along this axis, unless that leaves it
// nothing.
static bool add_cell(const fcast_tiling *tiling, const fcast_target *target, fcast_cell cell,
                     const uint32_t *parents, int axis, pile *to) {
    fcast_patches *patches = &to->patches;
    if (!make_room((void **)&patches->cells, &to->cell_room, patches->count + 1, sizeof cell) ||
        !make_room((void **)&patches->points, &to->point_room, patches->point_count + cell.count + 1,
                   sizeof *patches->points))
        return false;
    const size_t first = patches->point_count;
    for (size_t i = 0; i < cell.count; i++) {
        const uint32_t point = parents ? parents[cell.first + i] : (uint32_t)i;
        patches->points[patches->point_count] = point;
        patches->point_count += fcast_cell_weight(tiling, &cell, axis, target->at[axis][point]) > 0;
    }
    cell.first = first;
    cell.count = patches->point_count - first;
    if (target->kind == FCAST_POINTS ? cell.count > 0 : touches_lattice(tiling, &cell, target, axis))
        patches->cells[patches->count++] = cell;
    return true;
}

// The axis to halve, or -1 for a cell that is small enough.
static int axis_to_halve(const fcast_tiling *tiling, const fcast_cell *cell, double reach) {
    const fcast_metric *metric = &tiling->vicinity->draws[0].metric;
    double sides[FCAST_AXES], square = 0;
    fcast_metric_local_scales(metric, fmax(fabs(cell->centre[1]) - cell->half[1], 0), sides);
    sides[FCAST_TIME] = metric->scale[FCAST_TIME] * metric->unit;
    int longest = 0;
    for (int axis = 0; axis < FCAST_AXES; axis++) {
        sides[axis] *= cell->half[axis];
        square += sides[axis] * sides[axis];
        longest = sides[axis] > sides[longest] ? axis : longest;
    }
    const bool is_divisible = cell->half[longest] > 0x1p-44 * fabs(cell->centre[longest]);
    return MARGIN * sqrt(square) > reach && is_divisible ? longest : -1;
}

// The centres as points, in `at`, which has room for FCAST_AXES numbers for each. A phase is a time in 1970.
static fcast_target centres_of(const fcast_cell *cells, size_t count, double *at) {
    for (size_t axis = 0; axis < FCAST_AXES; axis++)
        for (size_t i = 0; i < count; i++)
            at[axis * count + i] = cells[i].centre[axis];
    return (fcast_target){
        FCAST_POINTS, {1, 1, count}, .at = {at, at + count, at + 2 * count, at + 3 * count}};
}

static fcast_status sort_out(const fcast_tiling *tiling, const fcast_target *target,
                             const fcast_patches *open, const float *reach, pile *halves, pile *done,
                             fcast_error *error) {
    bool had_memory = true;
    for (size_t i = 0; had_memory && i < open->count; i++) {
        const int axis = reach ? axis_to_halve(tiling, &open->cells[i], reach[i]) : -1;
        if (axis < 0)
            had_memory = add_cell(tiling, target, open->cells[i], open->points, 0, done);
        for (int side = -1; axis >= 0 && side <= 1; side += 2) {
            fcast_cell half = open->cells[i];
            half.half[axis] /= 2;
            half.centre[axis] += side * half.half[axis];
            had_memory &= add_cell(tiling, target, half, open->points, axis, halves);
        }
    }
    return had_memory ? FCAST_OK : fcast_out_of_memory(error, "the patches");
}

static fcast_status halve(const fcast_tiling *tiling, const fcast_target *target, const fcast_patches *open,
                          pile *halves, pile *done, fcast_error *error) {
    double *at = fcast_allocate(open->count, FCAST_AXES * sizeof *at);
    float *reach = fcast_allocate(open->count, sizeof *reach);
    fcast_status status = at && reach ? FCAST_OK : fcast_out_of_memory(error, "the patches");
    if (status == FCAST_OK) {
        const fcast_target centres = centres_of(open->cells, open->count, at);
        status = fcast_vicinity_reach(tiling->vicinity, &centres, tiling->near, reach, error);
    }
    if (status == FCAST_OK)
        status = sort_out(tiling, target, open, reach, halves, done, error);
    free(at);
    free(reach);
    return status;
}

fcast_status fcast_patches_find(const fcast_tiling *tiling, const fcast_target *target,
                                const fcast_patches *from, fcast_patches *patches, fcast_error *error) {
    const bool takes_all = tiling->vicinity->draws[0].count <= (size_t)tiling->near;
    pile open = {.patches = from ? *from : (fcast_patches){0}}, done = {0};
    fcast_cell root = tiling->root;
    root.count = target->kind == FCAST_POINTS ? target->size[2] : 0;
    fcast_status status = from || add_cell(tiling, target, root, NULL, 0, &open)
                              ? FCAST_OK
                              : fcast_out_of_memory(error, "the patches");
    for (int halvings = 0; status == FCAST_OK && open.patches.count > 0; halvings++) {
        pile halves = {0};
        status = takes_all || halvings == MOST_HALVINGS
                     ? sort_out(tiling, target, &open.patches, NULL, &halves, &done, error)
                     : halve(tiling, target, &open.patches, &halves, &done, error);
        fcast_patches_free(&open.patches);
        open = halves;
    }
    fcast_patches_free(&open.patches);
    *patches = done.patches;
    return status;
}

void fcast_patches_free(fcast_patches *patches) {
    free(patches->cells);
    free(patches->points);
    *patches = (fcast_patches){0};
}

fcast_status fcast_patches_list(const fcast_tiling *tiling, const fcast_cell *cells, size_t count,
                                uint32_t *rows, fcast_error *error) {
    double *at = fcast_allocate(count, FCAST_AXES * sizeof *at);
    if (!at)
        return fcast_out_of_memory(error, "the patches");
    const fcast_target centres = centres_of(cells, count, at);
    const fcast_status status = fcast_vicinity_list(tiling->vicinity, &centres, tiling->quota, rows, error);
    free(at);
    return status;
}
