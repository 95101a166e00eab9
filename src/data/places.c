// Adaptive sampling: a hash table keeps the places whose hash is under a limit, which is halved whenever the
// table holds too many.
#include "src/data/places.h"

#include "kernels/memory.h"
#include "src/base/random.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_SLOT_BITS = 8 };

#define IS_NUMBERED 0x80000000u // marks the entries of `of_row` that hold a place, and not yet a row

// An entry is a hash above its place's first row plus one. Slots ascend with the hash, but for collisions.
typedef struct table {
    const fcast_samples *samples;
    int axes;
    uint32_t *first_row; // of the place of each row that has been seen
    uint64_t *entries;
    size_t count;
    int slot_bits, halvings;
} table;

static uint32_t hash_of(uint64_t entry) {
    return (uint32_t)(entry >> 32);
}

static uint32_t row_of(uint64_t entry) {
    return (uint32_t)entry - 1;
}

static uint32_t hash_place(const table *t, size_t row) {
    uint64_t hash = 0;
    for (int axis = 0; axis < t->axes; axis++) {
        const double coordinate = t->samples->axes[axis].data[row] + 0.0; // no -0
        uint64_t bits = 0;
        memcpy(&bits, &coordinate, sizeof bits);
        hash = fcast_hash(hash + bits + 0x9e3779b97f4a7c15u);
    }
    return hash_of(hash);
}

static int compare_places(const table *t, size_t a, size_t b) {
    for (int axis = 0; axis < t->axes; axis++) {
        const double *column = t->samples->axes[axis].data;
        if (column[a] != column[b])
            return column[a] < column[b] ? -1 : 1;
    }
    return 0;
}

static bool is_drawn(const table *t, uint32_t hash) {
    return (uint64_t)hash << t->halvings >> 32 == 0;
}

// The entry of a row's place, or the free one where it belongs.
static uint64_t *find(const table *t, uint32_t hash, size_t row) {
    const size_t last = ((size_t)1 << t->slot_bits) - 1;
    size_t slot = (size_t)((uint64_t)hash << t->halvings >> (32 - t->slot_bits));
    while (t->entries[slot] &&
           (hash_of(t->entries[slot]) != hash || compare_places(t, row, row_of(t->entries[slot])) != 0))
        slot = (slot + 1) & last;
    return &t->entries[slot];
}

static bool rebuild(table *t, int slot_bits, int halvings) {
    uint64_t *entries = calloc((size_t)1 << slot_bits, sizeof *entries), *old = t->entries;
    if (!entries)
        return false;
    const size_t old_slots = old ? (size_t)1 << t->slot_bits : 0;
    *t = (table){t->samples, t->axes, t->first_row, entries, 0, slot_bits, halvings};
    for (size_t slot = 0; slot < old_slots; slot++) {
        if (!old[slot])
            continue;
        const bool stays = is_drawn(t, hash_of(old[slot]));
        if (stays)
            *find(t, hash_of(old[slot]), row_of(old[slot])) = old[slot];
        else
            t->first_row[row_of(old[slot])] = FCAST_NO_PLACE;
        t->count += stays;
    }
    free(old);
    return true;
}

static bool add_row(table *t, size_t row, size_t most) {
    const uint32_t hash = hash_place(t, row);
    if (!is_drawn(t, hash))
        return true;
    uint64_t *entry = find(t, hash, row);
    if (!*entry) {
        *entry = (uint64_t)hash << 32 | (row + 1);
        t->count++;
    }
    t->first_row[row] = row_of(*entry);
    while (t->count > most)
        if (!rebuild(t, t->slot_bits, t->halvings + 1))
            return false;
    return 2 * t->count <= (size_t)1 << t->slot_bits || rebuild(t, t->slot_bits + 1, t->halvings);
}

static bool precedes(const table *t, uint64_t a, uint64_t b) {
    return hash_of(a) != hash_of(b) ? hash_of(a) < hash_of(b) : compare_places(t, row_of(a), row_of(b)) < 0;
}

// Moves the entries to the front. They are nearly in order, which makes insertion quick.
static void sort_entries(const table *t) {
    for (size_t slot = 0, sorted = 0; sorted < t->count; slot++) {
        const uint64_t entry = t->entries[slot];
        if (!entry)
            continue;
        size_t place = sorted++;
        for (; place > 0 && precedes(t, entry, t->entries[place - 1]); place--)
            t->entries[place] = t->entries[place - 1];
        t->entries[place] = entry;
    }
}

static void number_places(const table *t, fcast_places *places) {
    uint32_t *of_row = places->of_row;
    for (uint32_t place = 0; place < t->count; place++) {
        places->row[place] = row_of(t->entries[place]);
        of_row[places->row[place]] = place | IS_NUMBERED;
    }
    // A place's first row comes before its others, and so has its number by then.
    for (size_t row = 0; row < t->samples->count; row++) {
        if (of_row[row] != FCAST_NO_PLACE)
            of_row[row] = of_row[row] & IS_NUMBERED ? of_row[row] & ~IS_NUMBERED : of_row[of_row[row]];
        places->readings += of_row[row] != FCAST_NO_PLACE;
    }
    places->count = t->count;
    places->total = ldexp((double)t->count, t->halvings);
}

fcast_status fcast_places_draw(const fcast_samples *samples, const double *values, fcast_place_axes axes,
                               size_t most, fcast_places *places, fcast_error *error) {
    *places = (fcast_places){.of_row = fcast_allocate(samples->count, sizeof *places->of_row)};
    table t = {.samples = samples,
               .axes = axes == FCAST_IN_SPACE ? fcast_axis_count(samples) : (int)axes,
               .first_row = places->of_row};
    bool had_memory = places->of_row && rebuild(&t, FIRST_SLOT_BITS, 0);
    for (size_t row = 0; had_memory && row < samples->count; row++) {
        places->of_row[row] = FCAST_NO_PLACE;
        had_memory = (values && isnan(values[row])) || add_row(&t, row, most);
    }
    places->row = had_memory ? fcast_allocate(t.count, sizeof *places->row) : NULL;
    if (places->row) {
        sort_entries(&t);
        number_places(&t, places);
    }
    free(t.entries);
    return places->row ? FCAST_OK : fcast_out_of_memory(error, "the samples' places");
}

void fcast_places_free(fcast_places *places) {
    free(places->row);
    free(places->of_row);
    *places = (fcast_places){0};
}

void fcast_places_count_rows(const fcast_places *places, size_t rows, size_t *first) {
    for (size_t row = 0; row < rows; row++)
        if (places->of_row[row] != FCAST_NO_PLACE)
            first[places->of_row[row] + 1]++;
    for (size_t i = 0; i < places->count; i++)
        first[i + 1] += first[i];
}

// A running mean, which leaves equal readings exactly as they are.
static fcast_status average(const fcast_places *places, size_t rows, const double *values, double *means,
                            fcast_error *error) {
    uint32_t *counts = calloc(places->count + 1, sizeof *counts);
    if (!counts)
        return fcast_out_of_memory(error, "the samples' places");
    for (size_t row = 0; row < rows; row++) {
        const uint32_t place = places->of_row[row];
        if (place != FCAST_NO_PLACE)
            means[place] =
                counts[place]++ ? means[place] + (values[row] - means[place]) / counts[place] : values[row];
    }
    free(counts);
    return FCAST_OK;
}

fcast_status fcast_places_average(const fcast_samples *samples, const double *values,
                                  const fcast_places *places, fcast_samples **means, fcast_error *error) {
    FCAST_TRY(fcast_samples_like(samples, places->count, values ? 1 : 0, means, error));
    for (int axis = 0; axis < fcast_axis_count(samples); axis++)
        for (size_t place = 0; place < places->count; place++)
            (*means)->axes[axis].data[place] = samples->axes[axis].data[places->row[place]];
    const fcast_status status =
        values ? average(places, samples->count, values, (*means)->variables[0].data, error) : FCAST_OK;
    return fcast_samples_deliver(status, *means, means);
}

fcast_status fcast_samples_thin(const fcast_samples *samples, const double *values, size_t most,
                                fcast_samples **means, fcast_error *error) {
    *means = NULL;
    fcast_places places;
    fcast_status status = fcast_places_draw(samples, values, FCAST_IN_SPACE, most, &places, error);
    if (status == FCAST_OK)
        status = fcast_places_average(samples, values, &places, means, error);
    fcast_places_free(&places);
    return status;
}

fcast_status fcast_places_in_cells(const fcast_samples *samples, const double sides[FCAST_AXES],
                                   fcast_places *cells, fcast_samples **middles, fcast_error *error) {
    *cells = (fcast_places){0};
    fcast_samples *moved = NULL;
    FCAST_TRY(fcast_samples_like(samples, samples->count, 0, &moved, error));
    for (int axis = 0; axis < fcast_axis_count(samples); axis++) {
        const double side = sides[axis], limit = samples->geographic && axis == 1 ? 90 : INFINITY;
        for (size_t row = 0; row < samples->count; row++) {
            const double at = samples->axes[axis].data[row],
                         middle = side > 0 ? (floor(at / side) + 0.5) * side : at;
            moved->axes[axis].data[row] = fabs(middle) < limit ? middle : at;
        }
    }
    fcast_status status = fcast_places_draw(moved, NULL, FCAST_IN_SPACE, FCAST_ALL_PLACES, cells, error);
    if (status == FCAST_OK)
        status = fcast_places_average(moved, NULL, cells, middles, error);
    fcast_samples_free(moved);
    return status;
}
