#include "src/space/mask.h"

#include "src/data/longitude.h"
#include "src/space/relief.h"

#include <stdlib.h>

void fcast_mask_free(fcast_mask *mask) {
    if (!mask)
        return;
    for (int axis = 0; axis < 3; axis++)
        free(mask->axes[axis].nodes);
    free(mask->floors);
    free(mask->cells);
    free(mask->proofs);
    free(mask->has_proofs);
    free(mask);
}

// ---- One place ----

static double index_on(const fcast_mask_axis *axis, double coordinate) {
    if (!axis->nodes)
        return (coordinate - axis->first) / axis->step;
    size_t at = 0;
    for (size_t left = axis->count - 1; left > 1; left -= left / 2)
        at += axis->nodes[at + left / 2] <= coordinate ? left / 2 : 0;
    return (double)at + (coordinate - axis->nodes[at]) / (axis->nodes[at + 1] - axis->nodes[at]);
}

void fcast_mask_locate(const fcast_mask *mask, const double place[2], double at[2]) {
    const fcast_mask_axis *x = &mask->axes[0];
    const double middle = x->first + 0.5 * x->step * (double)(x->count - 1);
    at[0] = index_on(x, mask->geographic ? fcast_longitude_near(place[0], middle) : place[0]);
    at[1] = index_on(&mask->axes[1], place[1]);
}

static bool is_on(const fcast_mask_axis *axis, double at) {
    return at >= -0.500001 && at <= (double)axis->count - 0.499999;
}

static bool covers(const fcast_mask *mask, const double at[2]) {
    return (mask->wraps ? isfinite(at[0]) : is_on(&mask->axes[0], at[0])) && is_on(&mask->axes[1], at[1]);
}

// The node with this whole index, which may be a little past either end.
static size_t node_on(const fcast_mask *mask, int axis, double whole) {
    const double count = (double)mask->axes[axis].count;
    if (axis == 0 && mask->wraps)
        whole += whole < 0 ? count : whole >= count ? -count : 0;
    return (size_t)(whole < 0 ? 0 : whole < count ? whole : count - 1);
}

static float proven_floor(const fcast_mask *mask, uint32_t node, float floor) {
    size_t at = 0;
    for (size_t left = mask->proof_count; left > 1; left -= left / 2)
        at += mask->proofs[at + left / 2].node <= node ? left / 2 : 0;
    return mask->proofs[at].node == node ? mask->proofs[at].floor : floor;
}

float fcast_mask_node(const fcast_mask *mask, size_t x, size_t y) {
    if (mask->floors)
        return mask->floors[y * mask->axes[0].count + x];
    const float height = fcast_relief_at(x, y);
    const float floor = mask->kind == FCAST_MASK_SEA   ? height
                        : mask->kind == FCAST_MASK_AIR ? (height > 0 ? height : 0)
                                                       : -height - 1;
    return mask->has_proofs && mask->has_proofs[fcast_relief_block(x, y)]
               ? proven_floor(mask, (uint32_t)(y * FCAST_RELIEF_WIDTH + x), floor)
               : floor;
}

static double floor_at(const fcast_mask *mask, const double at[2]) {
    if (mask->is_stepped)
        return fcast_mask_node(mask, node_on(mask, 0, floor(at[0] + 0.5)),
                               node_on(mask, 1, floor(at[1] + 0.5)));
    const double west = floor(at[0]), south = floor(at[1]);
    const size_t x[] = {node_on(mask, 0, west), node_on(mask, 0, west + 1)};
    double rows[2];
    for (int i = 0; i < 2; i++) {
        const size_t y = node_on(mask, 1, south + i);
        const double first = fcast_mask_node(mask, x[0], y);
        rows[i] = first + (at[0] - west) * (fcast_mask_node(mask, x[1], y) - first);
    }
    return rows[0] + (at[1] - south) * (rows[1] - rows[0]);
}

// A model's land is often 0 m deep, which holds no water.
static double ashore(const fcast_mask *mask, double floor) {
    return mask->is_under_water && floor >= 0 ? INFINITY : floor;
}

double fcast_mask_floor(const fcast_mask *mask, const double place[2]) {
    double at[2];
    fcast_mask_locate(mask, place, at);
    return covers(mask, at) ? ashore(mask, floor_at(mask, at)) : INFINITY;
}

static const uint8_t *column_at(const fcast_mask *mask, const double at[2]) {
    const size_t x = node_on(mask, 0, floor(at[0] + 0.5)), y = node_on(mask, 1, floor(at[1] + 0.5));
    return mask->cells + (y * mask->axes[0].count + x) * mask->axes[2].count;
}

// The level of a height, or the count of levels for none.
static size_t level_of(const fcast_mask *mask, double height) {
    const double at = index_on(&mask->axes[2], height);
    return is_on(&mask->axes[2], at) || (at > 0 && height <= mask->ceiling)
               ? node_on(mask, 2, floor(at + 0.5))
               : mask->axes[2].count;
}

static double floor_of_cells(const fcast_mask *mask, const double at[2]) {
    const fcast_mask_axis *levels = &mask->axes[2];
    const uint8_t *column = column_at(mask, at);
    size_t lowest = 0;
    while (lowest < levels->count && !column[lowest])
        lowest++;
    if (lowest == 0 || lowest == levels->count)
        return lowest == 0 ? -INFINITY : INFINITY;
    return levels->nodes ? (levels->nodes[lowest - 1] + levels->nodes[lowest]) / 2
                         : levels->first + ((double)lowest - 0.5) * levels->step;
}

double fcast_mask_ground(const fcast_mask *mask, const double place[2]) {
    const double beyond = 1e5; // metres, for a floor that has no height
    double at[2];
    fcast_mask_locate(mask, place, at);
    const double floor = !covers(mask, at) ? beyond
                         : mask->cells     ? floor_of_cells(mask, at)
                                           : floor_at(mask, at);
    return fmax(fmin(floor, beyond), -beyond);
}

// ---- Lines ----

// Stops where a line crosses a row or a column of nodes, and at its ends; or, if the mask is stepped, once in
// each cell.
typedef struct march {
    bool is_stepped, is_over;
    double from[2], span[2];
    double next[2], each[2]; // shares of the line: to the next crossing, and between two
    double before, after;    // the stretch of this stop
    double at[2];
} march;

// False for a line that leaves the mask's edge.
static bool start_march(const fcast_mask *mask, const double from[2], const double to[2], march *m) {
    double end[2];
    *m = (march){.is_stepped = mask->is_stepped, .before = -1};
    fcast_mask_locate(mask, from, m->from);
    fcast_mask_locate(mask, to, end);
    for (int axis = 0; axis < 2; axis++) {
        const double start = m->from[axis] + (mask->is_stepped ? 0.5 : 0), direct = end[axis] - m->from[axis];
        const double span =
            axis == 0 && mask->wraps ? remainder(direct, (double)mask->axes[0].count) : direct;
        m->span[axis] = span;
        m->each[axis] = span != 0 ? 1 / fabs(span) : INFINITY;
        m->next[axis] = span != 0 ? (floor(start) + (span > 0) - start) / span : INFINITY;
    }
    return covers(mask, m->from) && covers(mask, end);
}

static bool next_stop(march *m) {
    if (m->is_over)
        return false;
    const bool is_start = m->before < 0 && !m->is_stepped;
    const int axis = m->next[1] < m->next[0];
    m->before = m->after;
    m->after = is_start ? 0 : m->next[axis] < 1 ? m->next[axis] : 1;
    m->next[axis] += is_start ? 0 : m->each[axis];
    m->is_over = m->after == 1;
    const double share = m->is_stepped ? 0.5 * (m->before + m->after) : m->after;
    for (int i = 0; i < 2; i++)
        m->at[i] = m->from[i] + share * m->span[i];
    return true;
}

double fcast_mask_sill(const fcast_mask *mask, const double from[2], const double to[2]) {
    march m;
    double sill = start_march(mask, from, to, &m) ? -INFINITY : INFINITY;
    while (sill < INFINITY && next_stop(&m)) {
        const double floor = ashore(mask, floor_at(mask, m.at));
        sill = floor > sill ? floor : sill;
    }
    return sill;
}

uint64_t fcast_mask_open_levels(const fcast_mask *mask, const double from[2], const double to[2],
                                const double *heights, size_t count) {
    march m;
    size_t levels[64];
    uint64_t open = 0;
    if (!start_march(mask, from, to, &m))
        return 0;
    for (size_t i = 0; i < count; i++) {
        levels[i] = level_of(mask, heights[i]);
        open |= (uint64_t)(levels[i] < mask->axes[2].count) << i;
    }
    while (open && next_stop(&m)) {
        const uint8_t *column = column_at(mask, m.at);
        for (size_t i = 0; i < count; i++)
            open &= (open >> i & 1) && !column[levels[i]] ? ~((uint64_t)1 << i) : open;
    }
    return open;
}

static bool is_open_between(const fcast_mask *mask, const double at[2], double one, double other) {
    const size_t low = level_of(mask, fmin(one, other)), high = level_of(mask, fmax(one, other));
    const uint8_t *column = column_at(mask, at);
    bool is_open = low < mask->axes[2].count && high < mask->axes[2].count;
    for (size_t level = low; is_open && level <= high; level++)
        is_open = column[level];
    return is_open;
}

bool fcast_mask_sees(const fcast_mask *mask, const double from[3], const double to[3]) {
    march m;
    bool sees = start_march(mask, from, to, &m);
    while (sees && next_stop(&m)) {
        const double before = from[2] + m.before * (to[2] - from[2]),
                     after = from[2] + m.after * (to[2] - from[2]);
        sees = mask->cells ? is_open_between(mask, m.at, before, after)
                           : ashore(mask, floor_at(mask, m.at)) <=
                                 (m.is_stepped ? fmax(before, after) : after) + 1e-3;
    }
    return sees;
}
