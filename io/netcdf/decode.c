// Reads a variable's stored numbers, and applies the rules for missing, invalid and packed values.
#include "io/netcdf/dataset.h"

#include "io/base/words.h"
#include "io/netcdf/library.h"
#include "kernels/memory.h"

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

static const struct type_facts {
    size_t bytes;
    fcast_storage storage;
    nc_type as_unsigned; // 0 unless it is a signed integer
    double default_fill; // NaN for bytes, whose every value may be in use
    double low, high;
} types[NC_STRING] = {[NC_BYTE] = {1, FCAST_INT8, NC_UBYTE, NAN, INT8_MIN, INT8_MAX},
                      [NC_UBYTE] = {1, FCAST_UINT8, 0, NAN, 0, UINT8_MAX},
                      [NC_SHORT] = {2, FCAST_INT16, NC_USHORT, NC_FILL_SHORT, INT16_MIN, INT16_MAX},
                      [NC_USHORT] = {2, FCAST_UINT16, 0, NC_FILL_USHORT, 0, UINT16_MAX},
                      [NC_INT] = {4, FCAST_INT32, NC_UINT, NC_FILL_INT, INT32_MIN, INT32_MAX},
                      [NC_UINT] = {4, FCAST_UINT32, 0, NC_FILL_UINT, 0, UINT32_MAX},
                      [NC_INT64] = {8, FCAST_INT64, NC_UINT64, (double)NC_FILL_INT64, -0x1p62, 0x1p62},
                      [NC_UINT64] = {8, FCAST_FLOAT64, 0, (double)NC_FILL_UINT64, 0, 0x1p63},
                      [NC_FLOAT] = {4, FCAST_FLOAT32, 0, NC_FILL_FLOAT, -FLT_MAX, FLT_MAX},
                      [NC_DOUBLE] = {8, FCAST_FLOAT64, 0, NC_FILL_DOUBLE, -DBL_MAX, DBL_MAX}};

static bool is_real(nc_type type) {
    return type == NC_FLOAT || type == NC_DOUBLE;
}

static bool is_packed(const fcast_nc_coding *coding) {
    return coding->scale != 1 || coding->offset != 0;
}

// An attribute's type, or NC_NAT where it is absent.
static nc_type attribute_type(const fcast_nc_variable *variable, const char *name) {
    nc_type type;
    return nc_inq_atttype(variable->group, variable->id, name, &type) == NC_NOERR ? type : NC_NAT;
}

static bool attribute_text(const fcast_nc_variable *variable, const char *name, char *text, size_t size) {
    char *found;
    if (fcast_netcdf_text(variable->group, variable->id, name, &found, NULL) != FCAST_OK || !found)
        return false;
    const bool fits = strlen(found) < size;
    if (fits)
        memcpy(text, found, strlen(found) + 1);
    free(found);
    return fits;
}

// Files also write numbers as text: missing_value = "-999".
static size_t attribute_numbers(const fcast_nc_variable *variable, const char *name, double *numbers,
                                size_t capacity) {
    char text[128];
    if (attribute_text(variable, name, text, sizeof text))
        return fcast_numbers_in(text, numbers, capacity);
    return fcast_netcdf_numbers(variable->group, variable->id, name, numbers, capacity);
}

// What a number becomes when the variable stores it, for attributes that are not of the variable's type.
static double as_stored(const fcast_nc_variable *variable, const fcast_nc_coding *coding, double number) {
    if (coding->type == NC_FLOAT && fabs(number) <= FLT_MAX)
        return (float)number;
    if (coding->type != variable->type && number < 0)
        return number + ldexp(1, 8 * (int)types[coding->type].bytes);
    return number;
}

// Whether an attribute of packed integers is given in unpacked units, which its being real betrays.
static bool is_unpacked(const fcast_nc_variable *variable, const fcast_nc_coding *coding, const char *name) {
    return is_packed(coding) && !is_real(coding->type) && is_real(attribute_type(variable, name));
}

static void add_marker(fcast_nc_coding *coding, double marker) {
    if (!isnan(marker) && coding->marker_count < FCAST_NC_MAX_MARKERS)
        coding->markers[coding->marker_count++] = marker;
}

static void add_markers(const fcast_nc_variable *variable, const char *name, fcast_nc_coding *coding) {
    double numbers[FCAST_NC_MAX_MARKERS];
    const size_t count = attribute_numbers(variable, name, numbers, FCAST_NC_MAX_MARKERS);
    const struct type_facts *type = &types[coding->type];
    for (size_t i = 0; i < count; i++) {
        const double marker = as_stored(variable, coding, numbers[i]);
        const bool storable = marker == round(marker) && marker >= type->low && marker <= type->high;
        add_marker(coding, !storable && is_unpacked(variable, coding, name)
                               ? round((numbers[i] - coding->offset) / coding->scale)
                               : marker);
    }
}

// An integer's default fill is an ordinary value where the file has chosen another, or fills nothing.
static bool default_fill_applies(const fcast_nc_variable *variable) {
    if (is_real(variable->type))
        return true;
    int format = 0, no_fill = 0;
    if (nc_inq_format_extended(variable->group, &format, NULL) == NC_NOERR && format == NC_FORMATX_NC_HDF5)
        nc_inq_var_fill(variable->group, variable->id, &no_fill, NULL);
    return !no_fill && attribute_type(variable, "_FillValue") == NC_NAT;
}

static void set_limit(const fcast_nc_variable *variable, const char *name, double limit, bool upper,
                      fcast_nc_coding *coding) {
    if (isnan(limit))
        return;
    if (is_unpacked(variable, coding, name)) {
        const double slack = 0.01; // of a packing step, for the rounding of a float scale
        upper = upper == (coding->scale > 0);
        limit = (limit - coding->offset) / coding->scale + (upper ? slack : -slack);
    } else if (coding->type == NC_FLOAT || attribute_type(variable, name) == variable->type) {
        limit = as_stored(variable, coding, limit);
    }
    *(upper ? &coding->high : &coding->low) = fmax(-DBL_MAX, fmin(limit, DBL_MAX));
}

static void read_range(const fcast_nc_variable *variable, fcast_nc_coding *coding) {
    double range[2];
    if (attribute_numbers(variable, "valid_min", range, 1) == 1)
        set_limit(variable, "valid_min", range[0], false, coding);
    if (attribute_numbers(variable, "valid_max", range, 1) == 1)
        set_limit(variable, "valid_max", range[0], true, coding);
    if (attribute_numbers(variable, "valid_range", range, 2) == 2) {
        set_limit(variable, "valid_range", range[0], false, coding);
        set_limit(variable, "valid_range", range[1], true, coding);
    }
}

fcast_nc_coding fcast_nc_coding_of(const fcast_nc_variable *variable) {
    fcast_nc_coding coding = {.type = NC_DOUBLE, .low = -DBL_MAX, .high = DBL_MAX, .scale = 1};
    if (variable->type == NC_CHAR || variable->type == NC_STRING)
        return coding;
    char text[8];
    const bool is_unsigned =
        attribute_text(variable, "_Unsigned", text, sizeof text) && fcast_same_text(text, "true");
    coding.type =
        is_unsigned && types[variable->type].as_unsigned ? types[variable->type].as_unsigned : variable->type;
    attribute_numbers(variable, "scale_factor", &coding.scale, 1);
    attribute_numbers(variable, "add_offset", &coding.offset, 1);
    coding.storage = types[coding.type].storage;
    if (is_packed(&coding))
        coding.storage = types[coding.type].bytes <= 2 ? FCAST_FLOAT32 : FCAST_FLOAT64;
    add_markers(variable, "_FillValue", &coding);
    add_markers(variable, "missing_value", &coding);
    if (default_fill_applies(variable))
        add_marker(&coding, as_stored(variable, &coding, types[variable->type].default_fill));
    read_range(variable, &coding);
    return coding;
}

// The explicit counts keep the read inside the buffer, whatever the file says later.
static int read_all(const fcast_nc_variable *variable, void *data) {
    size_t start[FCAST_NC_MAX_RANK + 1] = {0}, counts[FCAST_NC_MAX_RANK + 1];
    memcpy(counts, variable->shape.lengths, sizeof variable->shape.lengths);
    counts[variable->shape.rank] = variable->text_length;
    return nc_get_vara(variable->group, variable->id, start, counts, data);
}

static int read_characters(const fcast_nc_variable *variable, size_t count, double *codes) {
    const size_t length = variable->text_length;
    char *text = fcast_allocate(count, length);
    const int code = text ? read_all(variable, text) : NC_ENOMEM;
    for (size_t i = 0; i < count && code == NC_NOERR; i++)
        codes[i] = fcast_text_code(text + i * length, strnlen(text + i * length, length));
    free(text);
    return code;
}

static int read_strings(const fcast_nc_variable *variable, size_t count, double *codes) {
    char **strings = (char **)calloc(count, sizeof *strings);
    if (!strings)
        return NC_ENOMEM;
    const int code = read_all(variable, (void *)strings);
    for (size_t i = 0; i < count && code == NC_NOERR; i++)
        codes[i] = strings[i] ? fcast_text_code(strings[i], strlen(strings[i])) : NAN;
    nc_free_string(count, strings);
    free((void *)strings);
    return code;
}

static int read_stored(const fcast_nc_variable *variable, const fcast_nc_stored *stored) {
    if (stored->count == 0)
        return NC_NOERR;
    if (variable->type == NC_CHAR)
        return read_characters(variable, stored->count, stored->data);
    if (variable->type == NC_STRING)
        return read_strings(variable, stored->count, stored->data);
    return read_all(variable, stored->data);
}

fcast_status fcast_nc_read(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                           fcast_nc_stored *stored, fcast_error *error) {
    *stored =
        (fcast_nc_stored){.coding = fcast_nc_coding_of(variable), .count = fcast_nc_size(&variable->shape)};
    const size_t bytes = types[stored->coding.type].bytes;
    FCAST_TRY(fcast_table_check_size(dataset->path, stored->count,
                                     (double)bytes + (double)variable->text_length, error));
    stored->data = fcast_allocate(stored->count, bytes);
    const int code = stored->data ? read_stored(variable, stored) : NC_ENOMEM;
    if (code == NC_NOERR)
        return FCAST_OK;
    free(stored->data);
    stored->data = NULL;
    return fcast_nc_fail(dataset, variable->name, code, error);
}

void fcast_nc_mark_present(const fcast_nc_stored *stored, uint8_t *restrict present) {
    const fcast_nc_coding *coding = &stored->coding;
    const void *data = stored->data;
    const size_t count = stored->count;
    const double marker = coding->marker_count > 0 ? coding->markers[0] : NAN;
    if (!(marker >= types[coding->type].low && marker <= types[coding->type].high) ||
        (!is_real(coding->type) && marker != round(marker))) {
        memset(present, 1, count);
        return;
    }
    switch (coding->type) {
#define MARK(id, type)                                                                                       \
    case id:                                                                                                 \
        for (size_t i = 0; i < count; i++)                                                                   \
            present[i] |= ((const type *)data)[i] != (type)marker;                                           \
        break;
        NUMERIC_TYPES(MARK)
#undef MARK
    default:
        break;
    }
}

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

bool fcast_nc_range_excludes_all(const fcast_nc_coding *coding, const double *numbers, size_t count) {
    bool any = false;
    for (size_t i = 0; i < count; i++) {
        if (is_missing(coding, numbers[i]))
            continue;
        if (numbers[i] >= coding->low && numbers[i] <= coding->high)
            return false;
        any = true;
    }
    return any;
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

static double decode_one(const fcast_nc_coding *coding, double number) {
    if (is_missing(coding, number))
        return NAN;
    if (number < coding->low || number > coding->high)
        return fcast_out_of_range();
    return number * coding->scale + coding->offset;
}

void fcast_nc_decode(const fcast_nc_coding *coding, double *numbers, size_t count) {
    const bool packed = is_packed(coding);
    const double scale = coding->scale, offset = coding->offset;
    double low, high;
    plain_range(coding, &low, &high);
    for (size_t i = 0; i < count; i++) {
        if (!(numbers[i] >= low && numbers[i] <= high))
            numbers[i] = decode_one(coding, numbers[i]);
        else if (packed)
            numbers[i] = numbers[i] * scale + offset;
    }
}

fcast_status fcast_nc_read_values(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                                  double **values, fcast_error *error) {
    fcast_nc_stored stored;
    FCAST_TRY(
        fcast_table_check_size(dataset->path, fcast_nc_size(&variable->shape), 3 * sizeof **values, error));
    FCAST_TRY(fcast_nc_read(dataset, variable, &stored, error));
    *values = fcast_allocate(stored.count, sizeof **values);
    if (*values) {
        stored.coding.low = -DBL_MAX;
        stored.coding.high = DBL_MAX;
        fcast_nc_gather(&stored, NULL, stored.count, *values);
        fcast_nc_decode(&stored.coding, *values, stored.count);
    }
    free(stored.data);
    return *values ? FCAST_OK : fcast_out_of_memory(error, variable->name);
}
