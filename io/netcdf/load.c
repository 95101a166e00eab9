// Walks the frame tile by tile, in the file's order, so that memory follows the rows that are kept.
#include "io/netcdf/screen.h"

#include "io/base/words.h"
#include "kernels/memory.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum {
    TILE_ROWS = 1 << (20 - FCAST_NC_SHRINK),
    // A tile grows this far to hold whole chunks, each of which would otherwise be inflated many times;
    CHUNKED_TILE_ROWS = 1 << (24 - FCAST_NC_SHRINK),
    // and this far where the kept rows take more memory than it does.
    MOST_TILE_ROWS = 1 << 30,
    // Up to this many rows, room is claimed at once for twice what the first ones foretell. Growing later
    // loses the huge pages, and room that is never touched costs nothing.
    FORESEEN_ROWS = 1 << (26 - FCAST_NC_SHRINK)
};

typedef struct loading {
    fcast_nc_screening screening;
    fcast_table *table;
    fcast_nc_shape box;               // the part of the frame that is walked
    size_t chunks[FCAST_NC_MAX_RANK]; // their lengths along the frame's dimensions
    double **data;
    size_t count, capacity; // of rows
    size_t tiles;           // so far
    size_t visited;         // how many rows of the box have been judged
    double expected;        // the most that can be kept
} loading;

// ---- The frame ----

// Positions without a variable may lie over separate dimensions, whose product is then the frame.
static fcast_nc_shape frame_of(const fcast_nc_dataset *dataset, const size_t *columns, size_t count) {
    fcast_nc_shape frame = dataset->variables[dataset->table->frame].shape;
    for (size_t i = 0; i < count; i++) {
        const fcast_nc_shape *shape = &dataset->variables[columns[i]].shape;
        if (shape->rank == 1 && frame.rank < FCAST_NC_MAX_RANK && !fcast_nc_reaches(dataset, shape, &frame)) {
            frame.dimensions[frame.rank] = shape->dimensions[0];
            frame.lengths[frame.rank++] = shape->lengths[0];
        }
    }
    return frame;
}

// A list's chunks are read once, in order, so the 16 MB that each variable would cache are wasted. NetCDF-C
// reopens the variable by its name for this, which may be a dimension's as well.
static void shrink_cache(const fcast_nc_variable *variable) {
    int dimension;
    if (nc_inq_dimid(variable->group, fcast_leaf_name(variable->name), &dimension) != NC_NOERR)
        nc_set_var_chunk_cache(variable->group, variable->id, 1U << 20U, 521, 1);
}

static void find_chunks(loading *job) {
    const fcast_nc_shape *frame = &job->screening.frame;
    for (int i = 0; i < frame->rank; i++)
        job->chunks[i] = 1;
    for (size_t k = 0; k < job->screening.source_count; k++) {
        const fcast_nc_variable *variable = job->screening.sources[k].variable;
        size_t lengths[FCAST_NC_MAX_RANK + 1];
        int storage;
        if (variable->origin != FCAST_NC_IN_FILE || !fcast_nc_same_shape(&variable->shape, frame) ||
            nc_inq_var_chunking(variable->group, variable->id, &storage, lengths) != NC_NOERR ||
            storage != NC_CHUNKED)
            continue;
        for (int i = 0; i < frame->rank; i++)
            job->chunks[i] = lengths[i] > job->chunks[i] ? lengths[i] : job->chunks[i];
        if (frame->rank == 1 && frame->lengths[0] > FCAST_NC_VAST)
            shrink_cache(variable);
    }
}

static fcast_status refuse_rows(const loading *job, double rows, double limit, fcast_error *error) {
    return fcast_fail(error, FCAST_ERROR_INPUT,
                      "%s has %.3g rows to read, and the limit is %.0f; choose some with --where on a "
                      "coordinate, such as one time, or save a part of the file",
                      job->table->path, rows, limit);
}

static fcast_status choose_box(loading *job, fcast_error *error) {
    const fcast_nc_shape *frame = &job->screening.frame;
    double declared = 1, share;
    for (int i = 0; i < frame->rank; i++)
        declared *= (double)frame->lengths[i];
    if (declared > 0x1p53) // past which a double cannot number them
        return refuse_rows(job, declared, (double)FCAST_MAX_ROWS, error);
    FCAST_TRY(fcast_nc_narrow(&job->screening, &job->box, &share, error));
    // A tile that fails as a whole costs little, but not nothing.
    job->expected = (double)fcast_nc_size(&job->box) * fmax(share, 1.0 / 1024);
    return job->expected > (double)FCAST_MAX_ROWS
               ? refuse_rows(job, job->expected, (double)FCAST_MAX_ROWS, error)
               : FCAST_OK;
}

// ---- Room ----

// Once the kept rows are many, they foretell the rest, and the refusal comes before memory runs out.
static fcast_status check_memory(const loading *job, size_t rows, fcast_error *error) {
    const double memory = fcast_physical_memory();
    const double row_bytes = sizeof(double) * ((double)job->screening.source_count + 1);
    const double in_all = (double)rows / (double)job->visited * (double)fcast_nc_size(&job->box);
    const double needed = row_bytes * fmax((double)rows, fmin(in_all, job->expected));
    if (row_bytes * (double)rows < memory / 32 || needed <= memory)
        return FCAST_OK;
    return fcast_fail(error, FCAST_ERROR_MEMORY,
                      "%s needs about %.1f GB of memory, and the limit is this machine's %.1f GB; choose "
                      "some rows with --where, such as one time, or read fewer variables",
                      job->table->path, needed / 1e9, memory / 1e9);
}

// For the table's 8-byte cells. The array stays as it is after a failure.
static void *resized(void *array, size_t count) {
    return array ? realloc(array, (count + 1) * sizeof(double)) : fcast_allocate(count, sizeof(double));
}

static fcast_status resize(loading *job, size_t capacity, fcast_error *error) {
    for (size_t i = 0; i < job->screening.source_count; i++) {
        double *cells = resized(job->data[i], capacity);
        if (!cells)
            return fcast_out_of_memory(error, "the samples");
        job->data[i] = cells;
    }
    job->capacity = capacity;
    if (!job->table->source_index)
        return FCAST_OK;
    int64_t *elements = resized(job->table->source_index, capacity);
    if (!elements)
        return fcast_out_of_memory(error, "the samples");
    job->table->source_index = elements;
    return FCAST_OK;
}

static fcast_status make_room(loading *job, size_t added, fcast_error *error) {
    const size_t needed = job->count + added, most = needed + (fcast_nc_size(&job->box) - job->visited);
    FCAST_TRY(check_memory(job, needed, error));
    if (needed <= job->capacity)
        return FCAST_OK;
    double wanted = 2 * (double)needed;
    if (most <= FORESEEN_ROWS)
        wanted *= (double)fcast_nc_size(&job->box) / (double)job->visited;
    return resize(job, (size_t)fmin(wanted, (double)most), error);
}

// Until a row is left out, each is its own element.
static fcast_status start_index(const loading *job, fcast_error *error) {
    if (job->table->source_index)
        return FCAST_OK;
    int64_t *elements = job->table->source_index = fcast_allocate(job->capacity, sizeof *elements);
    for (size_t row = 0; elements && row < job->count; row++)
        elements[row] = (int64_t)row;
    return elements ? FCAST_OK : fcast_out_of_memory(error, "the samples");
}

// ---- One tile ----

static size_t element_in_frame(const fcast_nc_shape *frame, const fcast_nc_shape *tile, size_t row) {
    size_t element = 0, stride = 1;
    for (int i = tile->rank - 1; i >= 0; row /= tile->lengths[i], stride *= frame->lengths[i--])
        element += (tile->starts[i] + row % tile->lengths[i]) * stride;
    return element;
}

static bool is_contiguous(const fcast_nc_shape *frame, const fcast_nc_shape *tile) {
    const size_t last = fcast_nc_size(tile) - 1;
    return element_in_frame(frame, tile, last) - element_in_frame(frame, tile, 0) == last;
}

// From places in the tile to places in the frame.
static void renumber(const fcast_nc_shape *frame, const fcast_nc_shape *tile, int64_t *elements,
                     size_t count) {
    const int64_t first = (int64_t)element_in_frame(frame, tile, 0);
    const bool contiguous = is_contiguous(frame, tile);
    for (size_t i = 0; i < count; i++)
        elements[i] =
            contiguous ? first + elements[i] : (int64_t)element_in_frame(frame, tile, (size_t)elements[i]);
}

// NULL keeps all.
static void list_kept(const uint8_t *keep, size_t kept, int64_t *elements) {
    for (size_t row = 0, found = 0; found < kept; row++) { // without a branch, which noise would defeat
        elements[found] = (int64_t)row;
        found += keep ? keep[row] : 1;
    }
}

static fcast_status append(loading *job, const fcast_nc_shape *tile, const uint8_t *keep, size_t kept,
                           fcast_error *error) {
    const fcast_nc_screening *from = &job->screening;
    FCAST_TRY(make_room(job, kept, error));
    if (keep || element_in_frame(&from->frame, tile, 0) != job->count || !is_contiguous(&from->frame, tile))
        FCAST_TRY(start_index(job, error));
    int64_t *elements = job->table->source_index ? job->table->source_index + job->count : NULL;
    if (elements)
        list_kept(keep, kept, elements);
    for (size_t i = 0; i < from->source_count; i++)
        if (from->sources[i].variable->origin != FCAST_NC_BY_BEAM)
            FCAST_TRY(fcast_nc_source_take(from->dataset, &from->sources[i], tile, keep ? elements : NULL,
                                           kept, job->data[i] + job->count, error));
    if (elements)
        renumber(&from->frame, tile, elements, kept);
    job->count += kept;
    return FCAST_OK;
}

static fcast_status load_tile(loading *job, const fcast_nc_shape *tile, fcast_error *error) {
    const size_t rows = fcast_nc_size(tile);
    uint8_t *keep = malloc(rows);
    if (!keep)
        return fcast_out_of_memory(error, "the samples");
    size_t kept = 0;
    // While no row has been left out, a look at every fourth tile will do. It spares the others a copy.
    job->screening.seems_full = job->tiles++ % 4 != 0 && job->count == job->visited && rows <= TILE_ROWS;
    job->visited += rows;
    fcast_status status = fcast_nc_screen(&job->screening, tile, keep, &kept, error);
    if (status == FCAST_OK && kept > 0)
        status = append(job, tile, kept < rows ? keep : NULL, kept, error);
    free(keep);
    return status;
}

// ---- The walk ----

// How far along a dimension the tile that starts here goes, where each step holds `inner` rows. 0 where one
// step is too much, so that the next dimension must be cut.
static size_t tile_length(const loading *job, int along, size_t start, size_t inner) {
    const size_t left = job->box.starts[along] + job->box.lengths[along] - start, chunk = job->chunks[along];
    size_t length = TILE_ROWS / inner;
    const size_t in_chunk = chunk - start % chunk < left ? chunk - start % chunk : left;
    if (length >= in_chunk) {
        length -= (start + length) % chunk < length ? (start + length) % chunk : 0;
    } else if (in_chunk > 1 || inner <= CHUNKED_TILE_ROWS / 4) {
        const size_t most = (size_t)fmin(fmax(CHUNKED_TILE_ROWS, 2 * (double)job->count), MOST_TILE_ROWS);
        length = most / inner < in_chunk ? most / inner : in_chunk;
    }
    return length < left ? length : left;
}

static fcast_status walk(loading *job, fcast_nc_shape tile, int along, fcast_error *error) {
    if (along == tile.rank)
        return load_tile(job, &tile, error);
    size_t inner = 1;
    for (int i = along + 1; i < tile.rank; i++)
        inner *= tile.lengths[i];
    const size_t end = tile.starts[along] + tile.lengths[along];
    for (; tile.starts[along] < end; tile.starts[along] += tile.lengths[along]) {
        const size_t length = tile_length(job, along, tile.starts[along], inner);
        tile.lengths[along] = length > 0 ? length : 1;
        FCAST_TRY(length > 0 ? load_tile(job, &tile, error) : walk(job, tile, along + 1, error));
    }
    return FCAST_OK;
}

static void decode_column(const loading *job, const fcast_nc_source *source, double *numbers) {
    const fcast_nc_coding *coding = &source->coding;
    fcast_table_column *column = fcast_nc_column(job->screening.dataset, source->variable);
    column->range_excludes_all = !source->has_valid_value &&
                                 fcast_nc_fit_to_range(coding, numbers, job->count) == FCAST_NC_ALL_INVALID;
    if (!column->range_excludes_all) {
        fcast_nc_decode(coding, numbers, job->count);
        return;
    }
    column->valid_range[0] =
        coding->low > -DBL_MAX ? coding->low * coding->scale + coding->offset : -HUGE_VAL;
    column->valid_range[1] =
        coding->high < DBL_MAX ? coding->high * coding->scale + coding->offset : HUGE_VAL;
    fcast_nc_decode_ignoring_range(coding, numbers, job->count);
}

static fcast_status load_columns(loading *job, const size_t *columns, fcast_error *error) {
    const fcast_nc_screening *from = &job->screening;
    for (size_t i = 0; i < from->source_count; i++)
        FCAST_TRY(fcast_nc_source_make(&from->dataset->variables[columns[i]], &from->sources[i], error));
    FCAST_TRY(choose_box(job, error));
    find_chunks(job);
    if (fcast_nc_size(&job->box) > 0)
        FCAST_TRY(walk(job, job->box, 0, error));
    if (job->count == 0 || job->count < job->capacity / 8 * 7)
        FCAST_TRY(resize(job, job->count, error));
    for (size_t i = 0; i < from->source_count; i++)
        if (from->sources[i].variable->origin != FCAST_NC_BY_BEAM)
            decode_column(job, &from->sources[i], job->data[i]);
    return FCAST_OK;
}

fcast_status fcast_nc_load(fcast_nc_dataset *dataset, const size_t *columns, size_t count, double **data,
                           size_t *row_count, fcast_error *error) {
    fcast_nc_source *sources = calloc(count, sizeof *sources);
    if (!sources)
        return fcast_out_of_memory(error, "the list of columns");
    loading job = {.screening = {dataset, sources, count, frame_of(dataset, columns, count), false},
                   .table = dataset->table,
                   .data = data};
    const fcast_status status = load_columns(&job, columns, error);
    for (size_t i = 0; i < count; i++)
        fcast_nc_source_free(&sources[i]);
    free(sources);
    *row_count = job.count;
    return status;
}
