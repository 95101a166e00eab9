#include "io/netcdf/classic.h"

#include <inttypes.h>
#include <netcdf.h>
#include <stdlib.h>

enum { DIMENSION_LIST = 10, VARIABLE_LIST = 11, ATTRIBUTE_LIST = 12, MAX_LIST_LENGTH = 1 << 20 };

// After a fault every read gives 0, so the walk ends by itself.
typedef struct header {
    FILE *stream;
    uint64_t left; // bytes
    unsigned version;
    bool faulty;
    uint64_t *lengths; // of the dimensions; 0 for the record dimension
    uint64_t dimension_count;
} header;

// Where the data ends, gathered over the variables.
typedef struct extent {
    uint64_t fixed_end, first_record_end, record_bytes, last_record_variable_bytes;
    size_t record_variables;
} extent;

// Sums and products saturate, so that a lie cannot wrap round into a plausible size.
static uint64_t plus(uint64_t a, uint64_t b) {
    return a > UINT64_MAX - b ? UINT64_MAX : a + b;
}

static uint64_t times(uint64_t a, uint64_t b) {
    return b != 0 && a > UINT64_MAX / b ? UINT64_MAX : a * b;
}

static uint64_t larger(uint64_t a, uint64_t b) {
    return a > b ? a : b;
}

static uint64_t padded(uint64_t bytes) {
    return plus(bytes, 3) / 4 * 4;
}

static bool require(header *in, bool holds) {
    in->faulty = in->faulty || !holds;
    return !in->faulty;
}

static uint64_t read_integer(header *in, size_t size) {
    unsigned char bytes[8];
    if (!require(in, size <= in->left) || !require(in, fread(bytes, 1, size, in->stream) == size))
        return 0;
    in->left -= size;
    uint64_t number = 0;
    for (size_t i = 0; i < size; i++)
        number = number << 8U | bytes[i];
    return number;
}

static uint64_t read_count(header *in) {
    const uint64_t count = read_integer(in, in->version == 5 ? 8 : 4);
    return require(in, count <= INT64_MAX) ? count : 0;
}

static void skip(header *in, uint64_t bytes) {
    if (require(in, bytes <= in->left) && require(in, fseeko(in->stream, (off_t)bytes, SEEK_CUR) == 0))
        in->left -= bytes;
}

static void skip_name(header *in) {
    const uint64_t length = read_count(in);
    if (require(in, length > 0 && length <= NC_MAX_NAME))
        skip(in, padded(length));
}

static uint64_t read_list_length(header *in, uint64_t tag) {
    const uint64_t found = read_integer(in, 4), count = read_count(in);
    return require(in, (found == tag || (found == 0 && count == 0)) && count <= MAX_LIST_LENGTH) ? count : 0;
}

static uint64_t read_type_size(header *in) {
    static const uint64_t sizes[] = {0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    const uint64_t type = read_integer(in, 4), last = in->version == 5 ? NC_UINT64 : NC_DOUBLE;
    return require(in, type >= NC_BYTE && type <= last) ? sizes[type] : 0;
}

static void skip_attributes(header *in) {
    for (uint64_t left = read_list_length(in, ATTRIBUTE_LIST); left > 0 && !in->faulty; left--) {
        skip_name(in);
        const uint64_t size = read_type_size(in);
        skip(in, padded(times(size, read_count(in))));
    }
}

static void read_variable(header *in, extent *data) {
    skip_name(in);
    const uint64_t rank = read_count(in);
    uint64_t elements = 1;
    bool in_records = false;
    for (uint64_t i = 0; i < rank && require(in, rank <= NC_MAX_VAR_DIMS); i++) {
        const uint64_t dimension = read_count(in);
        if (!require(in, dimension < in->dimension_count))
            return;
        if (in->lengths[dimension] == 0)
            in_records = require(in, i == 0);
        else
            elements = times(elements, in->lengths[dimension]);
    }
    skip_attributes(in);
    const uint64_t bytes = times(elements, read_type_size(in));
    read_count(in); // the stated size, which overflows for large variables
    const uint64_t end = plus(read_integer(in, in->version == 1 ? 4 : 8), bytes);
    if (!in_records) {
        data->fixed_end = larger(data->fixed_end, end);
        return;
    }
    require(in, end < INT64_MAX);
    data->first_record_end = larger(data->first_record_end, end);
    data->record_bytes = plus(data->record_bytes, padded(bytes));
    data->last_record_variable_bytes = bytes;
    data->record_variables++;
}

static uint64_t data_end(const extent *data, uint64_t records) {
    if (records == 0)
        return data->fixed_end;
    // The records of a lone record variable are not padded.
    const uint64_t step = data->record_variables == 1 ? data->last_record_variable_bytes : data->record_bytes;
    return larger(data->fixed_end, plus(data->first_record_end, times(records - 1, step)));
}

fcast_status fcast_classic_check(FILE *stream, uint64_t size, const char *path, fcast_error *error) {
    header in = {.stream = stream, .left = size};
    in.version = (unsigned)(read_integer(&in, 4) & 0xffU);
    const uint64_t records = read_count(&in);
    in.dimension_count = read_list_length(&in, DIMENSION_LIST);
    in.lengths = calloc((size_t)in.dimension_count + 1, sizeof *in.lengths);
    if (!in.lengths)
        return fcast_out_of_memory(error, "a NetCDF header");
    for (uint64_t i = 0; i < in.dimension_count && !in.faulty; i++) {
        skip_name(&in);
        in.lengths[i] = read_count(&in);
    }
    skip_attributes(&in);
    extent data = {0};
    for (uint64_t left = read_list_length(&in, VARIABLE_LIST); left > 0 && !in.faulty; left--)
        read_variable(&in, &data);
    free(in.lengths);
    if (in.faulty)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s has a truncated or damaged NetCDF header; copy or download it again", path);
    const uint64_t needed = data_end(&data, records);
    if (needed > size)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s is truncated: it has %" PRIu64 " bytes, and its header describes %" PRIu64
                          "; copy or download it again",
                          path, size, needed);
    return FCAST_OK;
}
