// Spreads a variable over the elements of another shape: by shared dimensions, and along ragged links.
#include "io/netcdf/dataset.h"

#include <stdlib.h>

enum { BLOCK_ROWS = 2048 };

size_t fcast_nc_size(const fcast_nc_shape *shape) {
    size_t size = 1;
    for (int i = 0; i < shape->rank; i++) {
        const size_t length = shape->lengths[i];
        size = length != 0 && size > SIZE_MAX / length ? SIZE_MAX : size * length;
    }
    return size;
}

bool fcast_nc_same_shape(const fcast_nc_shape *a, const fcast_nc_shape *b) {
    return a->rank == b->rank && memcmp(a->dimensions, b->dimensions, (size_t)a->rank * sizeof(int)) == 0;
}

// Which of the frame's dimensions gives the index along this one; -1 where none does.
static int source_of(const fcast_nc_dataset *dataset, int dimension, const fcast_nc_shape *frame) {
    for (int i = 0; i < frame->rank; i++)
        if (frame->dimensions[i] == dimension)
            return i;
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

// One dimension's share of an element's index: map[row / period % length] * stride.
typedef struct term {
    uint32_t period, length;
    int32_t *map; // NULL for the identity
    int64_t stride;
} term;

static fcast_status make_terms(const fcast_nc_dataset *dataset, const fcast_nc_shape *shape,
                               const fcast_nc_shape *frame, term *terms, int *count, fcast_error *error) {
    int64_t stride = 1;
    for (int i = shape->rank - 1; i >= 0; stride *= (int64_t)shape->lengths[i--]) {
        const int source = source_of(dataset, shape->dimensions[i], frame);
        if (source < 0)
            continue;
        term *added = &terms[(*count)++];
        *added = (term){.period = 1, .length = (uint32_t)frame->lengths[source], .stride = stride};
        for (int k = source + 1; k < frame->rank; k++)
            added->period *= (uint32_t)frame->lengths[k];
        FCAST_TRY(
            fcast_nc_follow(dataset, frame->dimensions[source], shape->dimensions[i], &added->map, error));
    }
    return FCAST_OK;
}

static int64_t element_of(const term *terms, int count, uint32_t row) {
    int64_t element = 0;
    for (int i = 0; i < count; i++) {
        uint32_t along = terms[i].period == 1 ? row : row / terms[i].period;
        if (terms[i].length > 0 && along >= terms[i].length)
            along %= terms[i].length;
        const int64_t index = terms[i].map ? terms[i].map[along] : (int64_t)along;
        if (index < 0)
            return -1;
        element += index * terms[i].stride;
    }
    return element;
}

static void gather_terms(const fcast_nc_stored *stored, const term *terms, int term_count,
                         const fcast_nc_rows *rows, double *numbers) {
    int64_t elements[BLOCK_ROWS];
    for (size_t first = 0; first < rows->count; first += BLOCK_ROWS) {
        const size_t count = rows->count - first < BLOCK_ROWS ? rows->count - first : BLOCK_ROWS;
        for (size_t i = 0; i < count; i++) {
            const size_t row = rows->elements ? (size_t)rows->elements[first + i] : first + i;
            elements[i] = stored->count > 0 ? element_of(terms, term_count, (uint32_t)row) : -1;
        }
        fcast_nc_gather(stored, elements, count, numbers + first);
    }
}

fcast_status fcast_nc_spread(const fcast_nc_dataset *dataset, const fcast_nc_stored *stored,
                             const fcast_nc_shape *shape, const fcast_nc_rows *rows, double *numbers,
                             fcast_error *error) {
    if (fcast_nc_same_shape(shape, &rows->frame)) {
        fcast_nc_gather(stored, rows->elements, rows->count, numbers);
        return FCAST_OK;
    }
    term terms[FCAST_NC_MAX_RANK] = {0};
    int count = 0;
    const fcast_status status =
        stored->count > 0 ? make_terms(dataset, shape, &rows->frame, terms, &count, error) : FCAST_OK;
    if (status == FCAST_OK)
        gather_terms(stored, terms, count, rows, numbers);
    for (int i = 0; i < count; i++)
        free(terms[i].map);
    return status;
}
