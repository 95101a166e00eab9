// Rounding to float32 moves a coordinate by up to 2^-24 of the half extent. Close samples are found in one
// pass, by hashing the cell that each lies in.
#include "src/space/precision.h"

#include "kernels/memory.h"

#include <stdlib.h>
#include <string.h>

// In half extents. Rounding is 1e-5 of the first, and 6e-5 of the second.
#define TINY_RADIUS 0x1p-7
#define CLOSE_PAIR 0x1p-10
#define CELL (2 * CLOSE_PAIR)

enum {
    CROWD = 4, // places in one cell, which an even scatter of millions does not have
    // Past this count an even scatter has close pairs by chance, so a pair must be that much closer.
    CHANCE_PAIRS_FROM = 1 << 15,
    BLOCK = 64 // samples whose entries are fetched together
};

// An entry is 0, or a sample's number plus one under `number_mask`, with bits of its cell's hash above.
typedef struct cell_table {
    const double *const *columns;
    const uint32_t *rows;
    const fcast_points *points;
    float per_cell, close_square;
    uint32_t *entries, number_mask;
    size_t size;
} cell_table;

// On the sphere x shrinks with the parallel, so that the places around a pole are close.
static inline float coordinate_of(const fcast_points *points, int axis, size_t i) {
    const float at = points->at[axis][i];
    return axis == 0 && points->x_scale ? at * points->x_scale[i] * points->x_scale[i] : at;
}

static inline uint64_t cell_hash(const cell_table *table, size_t i) {
    uint64_t cell = 0;
    for (int axis = 0; axis < 3; axis++)
        cell = cell << 20 |
               (uint32_t)(coordinate_of(table->points, axis, i) * table->per_cell + (float)(2 / CELL));
    cell *= 0x9e3779b97f4a7c15u;
    return (cell ^ cell >> 32) * 0xbf58476d1ce4e5b9u;
}

static inline size_t first_entry(const cell_table *table, uint64_t hash) {
    return (size_t)((hash >> 32) * table->size >> 32);
}

static bool is_duplicate(const cell_table *table, size_t i, size_t other) {
    for (int axis = 0; axis < 3; axis++) {
        const double *column = table->columns[axis];
        if (column[table->rows ? table->rows[i] : i] != column[table->rows ? table->rows[other] : other])
            return false;
    }
    return true;
}

static bool is_close(const cell_table *table, size_t i, size_t other) {
    float square = 0;
    for (int axis = 0; axis < 3; axis++) {
        const float offset =
            coordinate_of(table->points, axis, i) - coordinate_of(table->points, axis, other);
        square += offset * offset;
    }
    return square <= table->close_square;
}

// Enters a sample unless its place is there already. Returns whether its cell shows the need.
static inline bool enter(const cell_table *table, size_t i, uint64_t hash) {
    const uint32_t tag = (uint32_t)hash & ~table->number_mask;
    size_t at = first_entry(table, hash);
    for (int places = 1; table->entries[at]; at = at + 1 < table->size ? at + 1 : 0) {
        const size_t other = (table->entries[at] & table->number_mask) - 1;
        if ((table->entries[at] & ~table->number_mask) != tag || cell_hash(table, other) != hash)
            continue;
        if (is_duplicate(table, i, other))
            return false;
        if (++places == CROWD || is_close(table, i, other))
            return true;
    }
    table->entries[at] = tag | (uint32_t)(i + 1);
    return false;
}

static bool finds_close_places(const cell_table *table) {
    const size_t count = table->points->count;
    for (size_t first = 0; first < count; first += BLOCK) {
        const size_t size = count - first < BLOCK ? count - first : BLOCK;
        uint64_t hashes[BLOCK];
        for (size_t i = 0; i < size; i++) {
            hashes[i] = cell_hash(table, first + i);
            __builtin_prefetch(table->entries + first_entry(table, hashes[i]), 1);
        }
        for (size_t i = 0; i < size; i++)
            if (enter(table, first + i, hashes[i]))
                return true;
    }
    return false;
}

fcast_status fcast_needs_fine(const fcast_metric *metric, double radius, const double *const columns[3],
                              const uint32_t *rows, const fcast_points *placed, bool *needed,
                              fcast_error *error) {
    *needed = radius > 0 && radius / metric->unit < TINY_RADIUS * metric->half_extent;
    if (*needed || metric->half_extent < 0x1p-60) // nothing that small is more than one place
        return FCAST_OK;
    const double close =
        CLOSE_PAIR * metric->half_extent * fmin(1, CHANCE_PAIRS_FROM / (double)placed->count);
    const cell_table table = {.columns = columns,
                              .rows = rows,
                              .points = placed,
                              .per_cell = (float)(1 / (CELL * metric->half_extent)),
                              .close_square = (float)(close * close),
                              .entries = fcast_allocate(3 * placed->count, sizeof *table.entries),
                              .number_mask = UINT32_MAX >> __builtin_clz((uint32_t)placed->count),
                              .size = 3 * placed->count};
    if (!table.entries)
        return fcast_out_of_memory(error, "the samples' spacing");
    memset(table.entries, 0, table.size * sizeof *table.entries);
    *needed = finds_close_places(&table);
    free(table.entries);
    return FCAST_OK;
}
