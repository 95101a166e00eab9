#include "io/netcdf/screen.h"

#include <math.h>
#include <stdlib.h>

// What a screen tests, or NULL where it does not apply. A radar's gates are placed only once all are known.
static fcast_nc_source *source_for(const fcast_nc_screening *job, const fcast_table_screen *screen) {
    for (size_t i = 0; i < job->source_count && fcast_nc_size(&job->frame) > FCAST_NC_VAST; i++) {
        const fcast_nc_variable *variable = job->sources[i].variable;
        if ((size_t)(variable - job->dataset->variables) == screen->column &&
            variable->origin != FCAST_NC_BY_BEAM)
            return &job->sources[i];
    }
    return NULL;
}

// Whether the valid range is to be believed is known only at the end, so no row is lost to it here.
static void decode(fcast_nc_source *source, const fcast_table_screen *screen, double *numbers, size_t count) {
    if (!source->has_valid_value)
        source->has_valid_value =
            fcast_nc_fit_to_range(&source->coding, numbers, count) == FCAST_NC_SOME_VALID;
    (screen->is_filter ? fcast_nc_decode_ignoring_range : fcast_nc_decode)(&source->coding, numbers, count);
}

// ---- A variable's own elements ----

// The box around those that pass, from the start of the part that was searched.
typedef struct survivors {
    size_t low[FCAST_NC_MAX_RANK], high[FCAST_NC_MAX_RANK];
    size_t count;
} survivors;

static void add_survivor(const fcast_nc_shape *shape, size_t element, survivors *found) {
    for (int i = shape->rank - 1; i >= 0; element /= shape->lengths[i--]) {
        const size_t along = element % shape->lengths[i];
        found->low[i] = found->count == 0 || along < found->low[i] ? along : found->low[i];
        found->high[i] = along > found->high[i] ? along : found->high[i];
    }
    found->count++;
}

static survivors survivors_in(fcast_nc_source *source, const fcast_table_screen *screen) {
    fcast_nc_part own = source->parts[0];
    own.is_tile = true;
    survivors found = {0};
    for (size_t first = 0; first < own.stored.count; first += FCAST_NC_BLOCK_ROWS) {
        const fcast_nc_rows rows = fcast_nc_block(NULL, first, own.stored.count);
        double cells[FCAST_NC_BLOCK_ROWS];
        fcast_nc_part_gather(&own, rows, cells);
        decode(source, screen, cells, rows.count);
        for (size_t i = 0; i < rows.count; i++)
            if (screen->passes(screen->rule, cells[i]))
                add_survivor(&own.box, first + i, &found);
    }
    return found;
}

// ---- The frame ----

// Returns the share of the survivors' box that they fill.
static double cut_box(const fcast_nc_shape *shape, const survivors *found, fcast_nc_shape *box) {
    double share = (double)found->count;
    for (int i = 0; i < shape->rank; i++) {
        share /= (double)(found->high[i] - found->low[i] + 1);
        const int at = fcast_nc_place_of(box, shape->dimensions[i]);
        if (at < 0)
            continue;
        const size_t end = box->starts[at] + box->lengths[at];
        const size_t to = found->high[i] < end ? found->high[i] + 1 : end;
        box->starts[at] = found->low[i] > box->starts[at] ? found->low[i] : box->starts[at];
        box->lengths[at] = to > box->starts[at] ? to - box->starts[at] : 0;
    }
    if (found->count == 0)
        box->lengths[0] = 0;
    return share;
}

fcast_status fcast_nc_narrow(const fcast_nc_screening *job, fcast_nc_shape *box, double *share,
                             fcast_error *error) {
    const fcast_table *table = job->dataset->table;
    *box = job->frame;
    *share = 1;
    for (size_t i = 0; i < table->screen_count; i++) {
        fcast_nc_source *source = source_for(job, &table->screens[i]);
        if (!source || !table->screens[i].is_filter || source->variable->recipe ||
            fcast_nc_size(&source->variable->shape) > FCAST_NC_VAST)
            continue;
        FCAST_TRY(fcast_nc_part_move(job->dataset, &source->parts[0], &source->variable->shape, error));
        const survivors found = survivors_in(source, &table->screens[i]);
        const size_t before = fcast_nc_size(box);
        *share = fmin(*share, cut_box(&source->variable->shape, &found, box));
        table->screens[i].skipped += before - fcast_nc_size(box);
    }
    return FCAST_OK;
}

// ---- A tile ----

typedef struct marks {
    uint8_t *keep; // undefined while all are kept
    size_t count, kept;
} marks;

// Keeps a block's rows only where they are marked. Returns how many that loses.
static size_t keep_marked(const marks *tile, fcast_nc_rows rows, const uint8_t *restrict marked) {
    uint8_t *restrict keep = tile->keep + rows.first;
    if (tile->kept == tile->count)
        memset(keep, 1, rows.count);
    unsigned lost = 0;
    for (size_t i = 0; i < rows.count; i++) {
        lost += keep[i] > marked[i];
        keep[i] &= marked[i];
    }
    return lost;
}

// A time or a profile that fails takes all its rows with it, and that is seen without visiting them.
static bool fails_whole_tile(fcast_nc_source *source, const fcast_table_screen *screen, size_t rows) {
    return !source->variable->recipe && source->parts[0].stored.count <= rows / 16 &&
           survivors_in(source, screen).count == 0;
}

// Whether a quarter or so of the kept rows fail, by a few of them.
static bool fails_many(fcast_nc_source *source, const fcast_table_screen *screen, const marks *tile) {
    enum { TRIED = 251 }; // a prime, so as not to fall in step with the frame
    int64_t elements[TRIED];
    double cells[TRIED];
    size_t count = 0, failed = 0;
    for (size_t i = 0; i < TRIED; i++) {
        elements[count] = (int64_t)(i * tile->count / TRIED);
        count += tile->kept == tile->count || tile->keep[elements[count]];
    }
    fcast_nc_source_gather(source, (fcast_nc_rows){elements, 0, count}, cells);
    decode(source, screen, cells, count);
    for (size_t i = 0; i < count; i++)
        failed += !screen->passes(screen->rule, cells[i]);
    return 4 * failed > count;
}

static size_t apply_screen(fcast_nc_source *source, const fcast_table_screen *screen, const marks *tile) {
    if (screen->is_filter && fails_whole_tile(source, screen, tile->count))
        return tile->kept;
    if (!screen->is_filter && !fails_many(source, screen, tile))
        return 0;
    size_t lost = 0;
    for (size_t first = 0; first < tile->count; first += FCAST_NC_BLOCK_ROWS) {
        const fcast_nc_rows rows = fcast_nc_block(NULL, first, tile->count);
        double cells[FCAST_NC_BLOCK_ROWS];
        uint8_t passed[FCAST_NC_BLOCK_ROWS];
        fcast_nc_source_gather(source, rows, cells);
        decode(source, screen, cells, rows.count);
        for (size_t i = 0; i < rows.count; i++)
            passed[i] = screen->passes(screen->rule, cells[i]);
        lost += keep_marked(tile, rows, passed);
    }
    return lost;
}

// Most of a radar volume, or of padded profiles, is fill. Those rows are not worth a position.
static size_t skip_empty_rows(const fcast_nc_source *variables, size_t count, const marks *tile) {
    size_t lost = 0;
    for (size_t first = 0; first < tile->count; first += FCAST_NC_BLOCK_ROWS) {
        const fcast_nc_rows rows = fcast_nc_block(NULL, first, tile->count);
        uint8_t present[FCAST_NC_BLOCK_ROWS] = {0};
        for (size_t k = 0; k < count; k++)
            fcast_nc_source_mark(&variables[k], rows, present);
        lost += keep_marked(tile, rows, present);
    }
    return lost;
}

// In a frame that is not vast, a plain list of doubles is quicker to load whole.
static bool looks_for_empty_rows(const fcast_nc_screening *job) {
    const size_t count = job->dataset->table->variable_count;
    const bool is_small = fcast_nc_size(&job->frame) <= FCAST_NC_VAST;
    for (size_t i = 0; i < count; i++) {
        const fcast_nc_variable *variable = job->sources[i].variable;
        if (variable->origin == FCAST_NC_BY_BEAM ||
            (is_small &&
             (variable->type == NC_DOUBLE || !fcast_nc_same_shape(&variable->shape, &job->frame))))
            return false;
    }
    return count > 0;
}

static fcast_status apply_screens(const fcast_nc_screening *job, const fcast_nc_shape *tile, bool filters,
                                  marks *rows, fcast_error *error) {
    const fcast_table *table = job->dataset->table;
    for (size_t i = 0; i < table->screen_count && rows->kept > 0; i++) {
        fcast_table_screen *screen = &table->screens[i];
        fcast_nc_source *source = screen->is_filter == filters ? source_for(job, screen) : NULL;
        if (!source)
            continue;
        FCAST_TRY(fcast_nc_source_move(job->dataset, source, tile, error));
        const size_t lost = apply_screen(source, screen, rows);
        screen->skipped += lost;
        rows->kept -= lost;
    }
    return FCAST_OK;
}

fcast_status fcast_nc_screen(const fcast_nc_screening *job, const fcast_nc_shape *tile, uint8_t *keep,
                             size_t *kept, fcast_error *error) {
    fcast_table *table = job->dataset->table;
    marks rows = {keep, fcast_nc_size(tile), fcast_nc_size(tile)};
    FCAST_TRY(apply_screens(job, tile, true, &rows, error));
    if (rows.kept > 0 && !job->seems_full && looks_for_empty_rows(job)) {
        for (size_t i = 0; i < table->variable_count; i++)
            FCAST_TRY(fcast_nc_source_move(job->dataset, &job->sources[i], tile, error));
        const size_t lost = skip_empty_rows(job->sources, table->variable_count, &rows);
        table->skipped += lost;
        rows.kept -= lost;
    }
    if (!job->seems_full)
        FCAST_TRY(apply_screens(job, tile, false, &rows, error));
    *kept = rows.kept;
    return FCAST_OK;
}
