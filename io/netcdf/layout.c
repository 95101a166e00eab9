// Spreads a variable over the elements of another shape: by shared dimensions, and along ragged links.
#include "io/netcdf/dataset.h"

#include "kernels/memory.h"

#include <stdlib.h>

// Which of the frame's dimensions gives the index along this one; -1 where none does.
static int source_of(const fcast_nc_dataset *dataset, int dimension, const fcast_nc_shape *frame) {
    const int own = fcast_nc_place_of(frame, dimension);
    if (own >= 0)
        return own;
    for (int i = 0; i < frame->rank; i++)
        if (fcast_nc_leads(dataset, frame->dimensions[i], dimension))
            return i;
    return -1;
}

// A dimension of length 1 needs no index: a lone station's position often has one of its own.
bool fcast_nc_reaches(const fcast_nc_dataset *dataset, const fcast_nc_shape *shape,
                      const fcast_nc_shape *frame) {
    for (int i = 0; i < shape->rank; i++)
        if (shape->lengths[i] != 1 && source_of(dataset, shape->dimensions[i], frame) < 0)
            return false;
    return true;
}

// ---- Moving ----

fcast_nc_part fcast_nc_part_of(const fcast_nc_variable *variable) {
    return (fcast_nc_part){.variable = variable, .stored.coding = fcast_nc_coding_of(variable)};
}

static void free_steps(fcast_nc_part *part) {
    for (; part->step_count > 0; part->step_count--)
        free(part->steps[part->step_count - 1].map);
}

void fcast_nc_part_free(fcast_nc_part *part) {
    free_steps(part);
    free(part->stored.data);
    part->stored.data = NULL;
}

// Cuts the box along its i-th dimension to what the tile's `source` dimension leads to. A staggered tile may
// overhang the variable, whose edge then stands in.
static fcast_status map_dimension(fcast_nc_dataset *dataset, const fcast_nc_shape *tile, int source,
                                  fcast_nc_shape *box, int i, fcast_nc_step *step, fcast_error *error) {
    fcast_nc_run span = {tile->starts[source], tile->lengths[source]};
    const int64_t last = (int64_t)box->lengths[i] - 1;
    if (tile->dimensions[source] != box->dimensions[i] || span.start + span.count > box->lengths[i]) {
        int64_t *map = step->map = fcast_allocate(span.count, sizeof *map);
        if (!map)
            return fcast_out_of_memory(error, "a ragged array");
        FCAST_TRY(fcast_nc_follow(dataset, tile->dimensions[source], box->dimensions[i], span, map, error));
        for (size_t k = 0; k < step->length; k++)
            map[k] = map[k] < last ? map[k] : last;
        span = fcast_nc_span(map, span.count);
        for (size_t k = 0; span.start > 0 && k < step->length; k++)
            map[k] -= (int64_t)span.start;
    }
    box->starts[i] = span.start;
    box->lengths[i] = span.count;
    return FCAST_OK;
}

static fcast_status make_steps(fcast_nc_dataset *dataset, fcast_nc_part *part, const fcast_nc_shape *tile,
                               fcast_nc_shape *box, fcast_error *error) {
    size_t stride = 1;
    for (int i = box->rank - 1; i >= 0; stride *= box->lengths[i--]) {
        const int source = source_of(dataset, box->dimensions[i], tile);
        if (source < 0)
            continue;
        fcast_nc_step *step = &part->steps[part->step_count++];
        *step = (fcast_nc_step){1, (uint32_t)tile->lengths[source], NULL, (int64_t)stride};
        for (int k = source + 1; k < tile->rank; k++)
            step->period *= (uint32_t)tile->lengths[k];
        FCAST_TRY(map_dimension(dataset, tile, source, box, i, step, error));
    }
    return FCAST_OK;
}

static bool holds(const fcast_nc_shape *shape, const fcast_nc_shape *tile) {
    bool inside = fcast_nc_same_shape(shape, tile);
    for (int i = 0; inside && i < tile->rank; i++)
        inside = tile->starts[i] + tile->lengths[i] <= shape->lengths[i];
    return inside;
}

fcast_status fcast_nc_part_move(fcast_nc_dataset *dataset, fcast_nc_part *part, const fcast_nc_shape *tile,
                                fcast_error *error) {
    free_steps(part);
    part->is_tile = holds(&part->variable->shape, tile);
    fcast_nc_shape box = part->is_tile ? *tile : part->variable->shape;
    if (!part->is_tile)
        FCAST_TRY(make_steps(dataset, part, tile, &box, error));
    if (part->stored.data && fcast_nc_same_box(&box, &part->box))
        return FCAST_OK;
    free(part->stored.data);
    part->box = box;
    return fcast_nc_read(dataset, part->variable, &box, &part->stored, error);
}

// ---- Gathering ----

static int64_t element_of(const fcast_nc_step *steps, int count, uint32_t row) {
    int64_t element = 0;
    for (int i = 0; i < count; i++) {
        uint32_t along = steps[i].period == 1 ? row : row / steps[i].period;
        if (steps[i].length > 0 && along >= steps[i].length)
            along %= steps[i].length;
        const int64_t index = steps[i].map ? steps[i].map[along] : (int64_t)along;
        if (index < 0)
            return -1;
        element += index * steps[i].stride;
    }
    return element;
}

void fcast_nc_part_gather(const fcast_nc_part *part, fcast_nc_rows rows, double *numbers) {
    if (part->is_tile) {
        fcast_nc_stored rest = part->stored;
        rest.data = (char *)rest.data + (rows.elements ? 0 : rows.first * rest.coding.bytes);
        fcast_nc_gather(&rest, rows.elements, rows.count, numbers);
        return;
    }
    int64_t elements[FCAST_NC_BLOCK_ROWS];
    for (size_t i = 0; i < rows.count; i++) {
        const size_t row = rows.elements ? (size_t)rows.elements[i] : rows.first + i;
        elements[i] = part->stored.count > 0 ? element_of(part->steps, part->step_count, (uint32_t)row) : -1;
    }
    fcast_nc_gather(&part->stored, elements, rows.count, numbers);
}

fcast_status fcast_nc_spread(fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                             const fcast_nc_shape *frame, double **values, fcast_error *error) {
    const size_t count = fcast_nc_size(frame);
    FCAST_TRY(fcast_table_check_size(dataset->path, count, 3 * sizeof **values, error));
    if (!(*values = fcast_allocate(count, sizeof **values)))
        return fcast_out_of_memory(error, variable->name);
    fcast_nc_part part = fcast_nc_part_of(variable);
    const fcast_status status = fcast_nc_part_move(dataset, &part, frame, error);
    for (size_t first = 0; status == FCAST_OK && first < count; first += FCAST_NC_BLOCK_ROWS) {
        const fcast_nc_rows rows = fcast_nc_block(NULL, first, count);
        fcast_nc_part_gather(&part, rows, *values + first);
        fcast_nc_decode_ignoring_range(&part.stored.coding, *values + first, rows.count);
    }
    fcast_nc_part_free(&part);
    return status;
}
