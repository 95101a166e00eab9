// Reads a variable's attributes for the rules that turn its stored numbers into values.
#include "io/netcdf/dataset.h"

#include "io/base/words.h"
#include "io/netcdf/library.h"
#include "src/base/number.h"

#include <float.h>
#include <math.h>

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

// The attributes that give a number for "no value".
static const struct marker_name {
    const char *name;
    bool is_inherited; // one of the file's, or of a group's, holds for the variables that lack their own
} marker_names[] = {{"_FillValue", true},  {"missing_value", true}, {"_Undetect", false},
                    {"fill_value", true},  {"FillValue", true},     {"missing_values", true},
                    {"MissingValue", true}};

static bool is_real(nc_type type) {
    return type == NC_FLOAT || type == NC_DOUBLE;
}

static bool is_packed(const fcast_nc_coding *coding) {
    return coding->scale != 1 || coding->offset != 0;
}

static bool is_float(double number) {
    return fabs(number) <= FLT_MAX && (float)number == number;
}

// How many numbers an integer type has.
static double span_of(nc_type type) {
    return ldexp(1, 8 * (int)types[type].bytes);
}

// ---- Attributes ----

typedef struct attribute {
    nc_type type; // NC_NAT where it is absent
    double numbers[FCAST_NC_MAX_MARKERS];
    size_t count;
} attribute;

// Files also write numbers as text: missing_value = "-999".
static attribute attribute_in(int group, int id, const char *name) {
    attribute found = {0};
    char text[128];
    if (nc_inq_atttype(group, id, name, &found.type) != NC_NOERR)
        return (attribute){.type = NC_NAT};
    if (fcast_netcdf_short_text(group, id, name, text, sizeof text))
        found.count = fcast_numbers_in(text, found.numbers, FCAST_NC_MAX_MARKERS);
    else
        found.count = fcast_netcdf_numbers(group, id, name, found.numbers, FCAST_NC_MAX_MARKERS);
    return found;
}

static attribute attribute_of(const fcast_nc_variable *variable, const char *name) {
    return attribute_in(variable->group, variable->id, name);
}

static attribute inherited(int group, const char *name) {
    attribute found = attribute_in(group, NC_GLOBAL, name);
    while (found.type == NC_NAT && nc_inq_grp_parent(group, &group) == NC_NOERR)
        found = attribute_in(group, NC_GLOBAL, name);
    return found;
}

// All that is known of a variable before its coding is.
typedef struct packing {
    const fcast_nc_variable *variable;
    attribute scale, offset;
    attribute limits[2]; // the valid minimum and maximum
} packing;

static packing packing_of(const fcast_nc_variable *variable) {
    packing found = {variable,
                     attribute_of(variable, "scale_factor"),
                     attribute_of(variable, "add_offset"),
                     {attribute_of(variable, "valid_min"), attribute_of(variable, "valid_max")}};
    const attribute range = attribute_of(variable, "valid_range");
    for (int end = 0; range.count == 2 && end < 2; end++)
        found.limits[end] = (attribute){range.type, {range.numbers[end]}, 1};
    return found;
}

// An attribute is in unpacked units where it has the type of the scale or the offset and not the stored
// type, or is real beside stored integers.
static bool is_unpacked(const packing *given, const fcast_nc_coding *coding, nc_type type) {
    if (!is_packed(coding) || type == given->variable->type || type == NC_CHAR || type == NC_STRING)
        return false;
    return type == given->scale.type || type == given->offset.type ||
           (is_real(type) && !is_real(coding->type));
}

// ---- The stored type ----

// Classic files have no unsigned types. They say so by _Unsigned, or by a valid range that only those hold.
static bool is_unsigned(const packing *given, const fcast_nc_coding *coding) {
    const fcast_nc_variable *variable = given->variable;
    char text[16];
    if (fcast_netcdf_short_text(variable->group, variable->id, "_Unsigned", text, sizeof text))
        return fcast_same_text(text, "true");
    const attribute *low = &given->limits[0], *high = &given->limits[1];
    if (high->count == 0 || (low->count > 0 && low->numbers[0] < 0) || is_unpacked(given, coding, high->type))
        return false;
    if (high->type == variable->type) // 0b to -1b, or 0s to -2s
        return low->count > 0 && high->numbers[0] < 0 && high->numbers[0] >= INT8_MIN;
    // A wider type's range is often just generous, unless it is the unsigned type's own.
    const double least = variable->type == NC_BYTE ? INT8_MAX + 1 : span_of(variable->type) * 0.99;
    return high->numbers[0] >= least && high->numbers[0] < span_of(variable->type);
}

// Floats must hold the scale and the offset as they are, and tell each step from the next.
static fcast_storage storage_of(const fcast_nc_coding *coding) {
    if (!is_packed(coding))
        return types[coding->type].storage;
    const bool single = coding->bytes <= 2 && is_float(coding->scale) && is_float(coding->offset) &&
                        fabs(coding->offset) < 0x1p21 * fabs(coding->scale);
    return single ? FCAST_FLOAT32 : FCAST_FLOAT64;
}

// What a number becomes when the variable stores it, for attributes that are not of the variable's type.
static double as_stored(const fcast_nc_variable *variable, const fcast_nc_coding *coding, double number) {
    if (coding->type == NC_FLOAT && fabs(number) <= FLT_MAX)
        return (float)number;
    return coding->type != variable->type && number < 0 ? number + span_of(coding->type) : number;
}

// ---- Missing values ----

static void add_marker(fcast_nc_coding *coding, double marker) {
    for (size_t i = 0; i < coding->marker_count; i++)
        if (coding->markers[i] == marker)
            return;
    if (!isnan(marker) && coding->marker_count < FCAST_NC_MAX_MARKERS)
        coding->markers[coding->marker_count++] = marker;
}

static double stored_marker(const packing *given, const fcast_nc_coding *coding, nc_type type,
                            double number) {
    const struct type_facts *facts = &types[coding->type];
    const double marker = as_stored(given->variable, coding, number);
    if (is_real(coding->type) || (marker == round(marker) && marker >= facts->low && marker <= facts->high))
        return marker;
    if (is_unpacked(given, coding, type))
        return round((number - coding->offset) / coding->scale);
    const bool wraps = coding->type == NC_BYTE && marker > INT8_MAX && marker <= UINT8_MAX; // 255 for -1
    return wraps ? marker - span_of(NC_BYTE) : marker;
}

static void add_markers(const packing *given, const attribute *markers, fcast_nc_coding *coding) {
    for (size_t i = 0; i < markers->count; i++) {
        const double number = markers->numbers[i];
        add_marker(coding, stored_marker(given, coding, markers->type, number));
        double meant; // 1e35f is not 1e35
        if (coding->type == NC_DOUBLE && markers->type == NC_FLOAT &&
            fcast_parse_number(fcast_float_text((float)number).text, &meant))
            add_marker(coding, meant);
    }
}

// CF lets such a variable miss no value, so the file's -99 is a longitude there.
static bool labels_a_dimension(const fcast_nc_variable *variable) {
    char name[NC_MAX_NAME + 1];
    return variable->shape.rank == 1 &&
           nc_inq_dimname(variable->group, variable->shape.dimensions[0], name) == NC_NOERR &&
           strcmp(name, fcast_leaf_name(variable->name)) == 0;
}

// An integer's default fill is an ordinary value where the file has chosen another, or fills nothing.
static bool default_fill_applies(const fcast_nc_variable *variable) {
    if (is_real(variable->type))
        return true;
    int format = 0, no_fill = 0;
    if (nc_inq_format_extended(variable->group, &format, NULL) == NC_NOERR && format == NC_FORMATX_NC_HDF5)
        nc_inq_var_fill(variable->group, variable->id, &no_fill, NULL);
    return !no_fill && attribute_of(variable, "_FillValue").type == NC_NAT;
}

static void read_markers(const packing *given, fcast_nc_coding *coding) {
    const fcast_nc_variable *variable = given->variable;
    const bool inherits = !labels_a_dimension(variable);
    for (size_t i = 0; i < sizeof marker_names / sizeof *marker_names; i++) {
        attribute markers = attribute_of(variable, marker_names[i].name);
        if (markers.type == NC_NAT && inherits && marker_names[i].is_inherited) {
            markers = inherited(variable->group, marker_names[i].name);
            if (markers.type == NC_CHAR && markers.count > 1) // the file's may be a sentence
                markers.count = 1;
        }
        add_markers(given, &markers, coding);
    }
    if (default_fill_applies(variable))
        add_marker(coding, as_stored(variable, coding, types[variable->type].default_fill));
}

// ---- The valid range ----

static void set_limit(const packing *given, bool upper, fcast_nc_coding *coding) {
    const attribute *declared = &given->limits[upper];
    double limit = declared->numbers[0];
    if (declared->count == 0 || isnan(limit))
        return;
    if (is_unpacked(given, coding, declared->type)) {
        upper = upper == (coding->scale > 0);
        limit = (limit - coding->offset) / coding->scale;
        // For the rounding of a float scale: a hundredth of a step, or of a stored real a float's last digit.
        const double slack = is_real(coding->type) ? fabs(limit) * FLT_EPSILON : 0.01;
        limit += upper ? slack : -slack;
    } else if (coding->type == NC_FLOAT || declared->type == given->variable->type) {
        limit = as_stored(given->variable, coding, limit);
    }
    *(upper ? &coding->high : &coding->low) = fmax(-DBL_MAX, fmin(limit, DBL_MAX));
}

fcast_nc_coding fcast_nc_coding_of(const fcast_nc_variable *variable) {
    fcast_nc_coding coding = {
        .type = NC_DOUBLE, .bytes = sizeof(double), .low = -DBL_MAX, .high = DBL_MAX, .scale = 1};
    if (variable->origin != FCAST_NC_IN_FILE || variable->type == NC_CHAR || variable->type == NC_STRING)
        return coding;
    const packing given = packing_of(variable);
    coding.type = variable->type;
    coding.bytes = types[coding.type].bytes;
    coding.scale = given.scale.count > 0 ? given.scale.numbers[0] : 1;
    coding.offset = given.offset.count > 0 ? given.offset.numbers[0] : 0;
    if (types[coding.type].as_unsigned && is_unsigned(&given, &coding))
        coding.type = types[coding.type].as_unsigned;
    coding.storage = storage_of(&coding);
    read_markers(&given, &coding);
    set_limit(&given, false, &coding);
    set_limit(&given, true, &coding);
    return coding;
}
