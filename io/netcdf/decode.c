// Reads a variable's stored numbers, and applies its coding to them.
#include "io/netcdf/dataset.h"

#include "io/netcdf/library.h"
#include "kernels/memory.h"
#include "src/base/number.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

// Each numeric type, with its C type.
#define NUMERIC_TYPES(X)                                                                                     \
    X(NC_BYTE, int8_t)                                                                                       \
    X(NC_UBYTE, uint8_t)                                                                                     \
    X(NC_SHORT, int16_t)                                                                                     \
    X(NC_USHORT, uint16_t)                                                                                   \
    X(NC_INT, int32_t)                                                                                       \
    X(NC_UINT, uint32_t)                                                                                     \
    X(NC_INT64, int64_t)                                                                                     \
    X(NC_UINT64, uint64_t)                                                                                   \
    X(NC_FLOAT, float)                                                                                       \
    X(NC_DOUBLE, double)

// ---- Reading ----

static int read_characters(const fcast_nc_variable *variable, const fcast_nc_shape *box, double *codes) {
    const size_t count = fcast_nc_size(box), length = variable->text_length;
    char *text = fcast_allocate(count, length);
    const int code = text ? fcast_nc_get_box(variable, box, text) : NC_ENOMEM;
    for (size_t i = 0; i < count && code == NC_NOERR; i++) {
        const char *cell = text + i * length;
        codes[i] = length == 1 && fcast_is_digit(*cell) ? *cell - '0' // most are flags
                                                        : fcast_text_code(cell, strnlen(cell, length));
    }
    free(text);
    return code;
}

static int read_strings(const fcast_nc_variable *variable, const fcast_nc_shape *box, double *codes) {
    const size_t count = fcast_nc_size(box);
    char **strings = (char **)calloc(count, sizeof *strings);
    if (!strings)
        return NC_ENOMEM;
    const int code = fcast_nc_get_box(variable, box, (void *)strings);
    for (size_t i = 0; i < count && code == NC_NOERR; i++)
        codes[i] = strings[i] ? fcast_text_code(strings[i], strlen(strings[i])) : NAN;
    nc_free_string(count, strings);
    free((void *)strings);
    return code;
}

static int read_stored(const fcast_nc_variable *variable, const fcast_nc_shape *box, void *data) {
    if (fcast_nc_size(box) == 0)
        return NC_NOERR;
    if (variable->origin != FCAST_NC_IN_FILE) {
        for (size_t i = 0, at = box->starts[0]; i < box->lengths[0]; i++, at++)
            ((double *)data)[i] =
                variable->origin == FCAST_NC_COUNTING ? (double)at + 1 : variable->values[at];
        return NC_NOERR;
    }
    if (variable->type == NC_CHAR)
        return read_characters(variable, box, data);
    return variable->type == NC_STRING ? read_strings(variable, box, data)
                                       : fcast_nc_get_box(variable, box, data);
}

fcast_status fcast_nc_read_into(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                                const fcast_nc_shape *box, void *data, fcast_error *error) {
    if (variable->type == NC_CHAR)
        FCAST_TRY(
            fcast_table_check_size(dataset->path, fcast_nc_size(box), (double)variable->text_length, error));
    const int code = read_stored(variable, box, data);
    return code == NC_NOERR ? FCAST_OK : fcast_nc_fail(dataset, variable->name, code, error);
}

fcast_status fcast_nc_read(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                           const fcast_nc_shape *box, fcast_nc_stored *stored, fcast_error *error) {
    stored->count = fcast_nc_size(box);
    stored->data = NULL;
    FCAST_TRY(fcast_table_check_size(dataset->path, stored->count, (double)stored->coding.bytes, error));
    void *data = fcast_allocate(stored->count, stored->coding.bytes);
    const fcast_status status = data ? fcast_nc_read_into(dataset, variable, box, data, error)
                                     : fcast_out_of_memory(error, variable->name);
    if (status == FCAST_OK)
        stored->data = data;
    else
        free(data);
    return status;
}

static void read_first_string(const fcast_nc_variable *variable, char *text, size_t size) {
    size_t starts[FCAST_NC_MAX_RANK + 1] = {0}, counts[FCAST_NC_MAX_RANK + 1];
    for (int i = 0; i <= FCAST_NC_MAX_RANK; i++)
        counts[i] = 1;
    char *string = NULL;
    if (variable->type == NC_CHAR) {
        counts[variable->shape.rank] = variable->text_length < size ? variable->text_length : size - 1;
        if (nc_get_vara_text(variable->group, variable->id, starts, counts, text) != NC_NOERR)
            text[0] = '\0';
    } else if (variable->type == NC_STRING &&
               nc_get_vara_string(variable->group, variable->id, starts, counts, &string) == NC_NOERR) {
        fcast_format(text, size, "%s", string ? string : "");
        nc_free_string(1, &string);
    }
}

void fcast_nc_read_setting(const fcast_nc_dataset *dataset, const char *name, char *text, size_t size) {
    memset(text, 0, size);
    for (size_t i = 0; i < dataset->stored_count; i++)
        if (strcmp(dataset->variables[i].name, name) == 0)
            read_first_string(&dataset->variables[i], text, size);
    if (!text[0])
        fcast_netcdf_short_text(dataset->file, NC_GLOBAL, name, text, size);
    for (size_t length = strlen(text); length > 0 && text[length - 1] == ' ';)
        text[--length] = '\0';
}

// ---- Decoding ----

void fcast_nc_gather(const fcast_nc_stored *stored, const int64_t *elements, size_t count, double *numbers) {
    const void *data = stored->data;
    switch (stored->coding.type) {
#define GATHER(id, type)                                                                                     \
    case id:                                                                                                 \
        for (size_t i = 0; !elements && i < count; i++)                                                      \
            numbers[i] = (double)((const type *)data)[i];                                                    \
        for (size_t i = 0; elements && i < count; i++)                                                       \
            numbers[i] = elements[i] < 0 ? NAN : (double)((const type *)data)[elements[i]];                  \
        break;
        NUMERIC_TYPES(GATHER)
#undef GATHER
    default:
        break;
    }
}

static bool is_missing(const fcast_nc_coding *coding, double number) {
    for (size_t i = 0; i < coding->marker_count; i++)
        if (number == coding->markers[i])
            return true;
    return !isfinite(number);
}

// A byte or a short, as most packed fields are, is compared as it is stored: many times quicker than a
// double.
static bool mark_short_integers(const fcast_nc_stored *stored, uint8_t *restrict present) {
    const fcast_nc_coding *coding = &stored->coding;
    const double span = ldexp(1, 8 * (int)coding->bytes);
    const double low = coding->type == NC_BYTE || coding->type == NC_SHORT ? -span / 2 : 0;
    const double marker = coding->markers[0];
    if (coding->bytes > 2 || coding->marker_count != 1 || marker != round(marker) || marker < low ||
        marker >= low + span)
        return false;
    const uint16_t bits = (uint16_t)(int32_t)marker;
    const uint8_t *bytes = stored->data;
    const uint16_t *shorts = stored->data;
    const size_t count = stored->count;
    if (coding->bytes == 1)
        for (size_t i = 0; i < count; i++)
            present[i] |= bytes[i] != (uint8_t)bits;
    else
        for (size_t i = 0; i < count; i++)
            present[i] |= shorts[i] != bits;
    return true;
}

void fcast_nc_mark_present(const fcast_nc_stored *stored, uint8_t *restrict present) {
    if (mark_short_integers(stored, present))
        return;
    const fcast_nc_coding *coding = &stored->coding;
    const size_t count = stored->count;
    double numbers[FCAST_NC_BLOCK_ROWS];
    fcast_nc_gather(stored, NULL, count, numbers);
    const double first = coding->marker_count > 0 ? coding->markers[0] : NAN;
    const double second = coding->marker_count > 1 ? coding->markers[1] : NAN;
    if (coding->marker_count <= 2) // without a branch, which noise would defeat
        for (size_t i = 0; i < count; i++)
            present[i] |= (uint8_t)((numbers[i] != first) & (numbers[i] != second) & !isnan(numbers[i]));
    else
        for (size_t i = 0; i < count; i++)
            present[i] |= !is_missing(coding, numbers[i]);
}

fcast_nc_fit fcast_nc_fit_to_range(const fcast_nc_coding *coding, const double *numbers, size_t count) {
    fcast_nc_fit fit = FCAST_NC_NO_NUMBERS;
    for (size_t i = 0; i < count; i++) {
        if (is_missing(coding, numbers[i]))
            continue;
        if (numbers[i] >= coding->low && numbers[i] <= coding->high)
            return FCAST_NC_SOME_VALID;
        fit = FCAST_NC_ALL_INVALID;
    }
    return fit;
}

// The valid range, cut short of every marker on the side away from zero. Nearly all numbers lie in it.
static void plain_range(const fcast_nc_coding *coding, double *low, double *high) {
    *low = coding->low;
    *high = coding->high;
    for (size_t i = 0; i < coding->marker_count; i++) {
        const double marker = coding->markers[i];
        if (marker > 0)
            *high = fmin(*high, nextafter(marker, -INFINITY));
        else
            *low = fmax(*low, nextafter(marker, INFINITY));
    }
}

// A value is (number * scale + offset) / divisor.
typedef struct unpacking {
    double scale, offset, divisor;
} unpacking;

// 3 * 0.1 is not 0.3, but 3 / 10 is, and --where compares with what the user wrote.
static unpacking unpacking_of(const fcast_nc_coding *coding) {
    double divisor = 1;
    for (int digits = 1; digits <= 9 && coding->storage == FCAST_FLOAT64; digits++) {
        divisor *= 10;
        const unpacking whole = {round(coding->scale * divisor), round(coding->offset * divisor), divisor};
        if (whole.scale / divisor == coding->scale && whole.offset / divisor == coding->offset &&
            fabs(whole.offset) < 0x1p52 && fabs(whole.scale) < divisor)
            return whole;
    }
    return (unpacking){coding->scale, coding->offset, 1};
}

static double unpack(unpacking by, double number) {
    const double value = number * by.scale + by.offset;
    return by.divisor == 1 ? value : value / by.divisor;
}

static double decode_one(const fcast_nc_coding *coding, unpacking by, double number) {
    if (is_missing(coding, number))
        return NAN;
    return number < coding->low || number > coding->high ? fcast_out_of_range() : unpack(by, number);
}

void fcast_nc_decode(const fcast_nc_coding *coding, double *numbers, size_t count) {
    const bool packed = coding->scale != 1 || coding->offset != 0;
    const unpacking by = unpacking_of(coding);
    double low, high;
    plain_range(coding, &low, &high);
    for (size_t i = 0; packed && i < count; i++)
        numbers[i] = numbers[i] >= low && numbers[i] <= high ? unpack(by, numbers[i])
                                                             : decode_one(coding, by, numbers[i]);
    for (size_t i = 0; !packed && i < count; i++)
        if (!(numbers[i] >= low && numbers[i] <= high))
            numbers[i] = decode_one(coding, by, numbers[i]);
}

void fcast_nc_decode_ignoring_range(const fcast_nc_coding *coding, double *numbers, size_t count) {
    fcast_nc_coding lenient = *coding;
    lenient.low = -DBL_MAX;
    lenient.high = DBL_MAX;
    fcast_nc_decode(&lenient, numbers, count);
}

fcast_status fcast_nc_read_values(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                                  const fcast_nc_shape *box, double **values, fcast_error *error) {
    fcast_nc_stored stored = {.coding = fcast_nc_coding_of(variable)};
    box = box ? box : &variable->shape;
    FCAST_TRY(fcast_table_check_size(dataset->path, fcast_nc_size(box), 3 * sizeof **values, error));
    FCAST_TRY(fcast_nc_read(dataset, variable, box, &stored, error));
    *values = fcast_allocate(stored.count, sizeof **values);
    if (*values) {
        fcast_nc_gather(&stored, NULL, stored.count, *values);
        fcast_nc_decode_ignoring_range(&stored.coding, *values, stored.count);
    }
    free(stored.data);
    return *values ? FCAST_OK : fcast_out_of_memory(error, variable->name);
}
