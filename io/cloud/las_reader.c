// Reads ASPRS LAS 1.0 to 1.4: point formats 0 to 10, with their extra bytes. Columns have laspy's names.
#include "io/cloud/las_crs.h"
#include "io/cloud/records.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

// Byte offsets in the header.
enum {
    AT_VERSION = 24,
    AT_HEADER_SIZE = 94,
    AT_POINTS_START = 96,
    AT_RECORD_COUNT = 100,
    AT_FORMAT = 104,
    AT_POINT_SIZE = 105,
    AT_SHORT_COUNT = 107,
    AT_SCALES = 131,
    AT_OFFSETS = 155,
    AT_WAVEFORMS_START = 227,
    AT_LONG_RECORDS_START = 235,
    AT_LONG_RECORD_COUNT = 243,
    AT_LONG_COUNT = 247,
    SHORT_HEADER = 227, // its size up to version 1.2
    LONG_HEADER = 375   // and in 1.4
};

// Byte offsets in the description of one attribute in the extra bytes.
enum {
    AT_TYPE = 2,
    AT_OPTIONS = 3,
    AT_NAME = 4,
    AT_GAP = 40,
    AT_SCALE = 112,
    AT_OFFSET = 136,
    EXTRA_SIZE = 192
};
enum { HAS_GAP = 1, HAS_SCALE = 8, HAS_OFFSET = 16, NAME_BYTES = 32 };

enum { COMPRESSED = 0xc0, FIRST_NEW_FORMAT = 6, MOST_RECORD_BYTES = 1 << 20 };

// Each format's size, and the offsets of what only some have (0: absent).
static const struct {
    size_t size, time, color, infrared;
} FORMATS[] = {{20, 0, 0, 0},    {28, 20, 0, 0},  {26, 0, 20, 0},  {34, 20, 28, 0},
               {57, 20, 0, 0},   {63, 20, 28, 0}, {30, 22, 0, 0},  {36, 22, 30, 0},
               {38, 22, 30, 36}, {59, 22, 0, 0},  {67, 22, 30, 36}};

typedef struct named_field {
    const char *name;
    fcast_record_field field;
} named_field;

#define BITS(byte, first, count)                                                                             \
    { .at = (byte), .type = FCAST_UINT8, .first_bit = (first), .bits = (count) }

static const named_field OLD_FIELDS[] = {
    {"intensity", {.at = 12, .type = FCAST_UINT16}},
    {"return_number", BITS(14, 0, 3)},
    {"number_of_returns", BITS(14, 3, 3)},
    {"scan_direction_flag", BITS(14, 6, 1)},
    {"edge_of_flight_line", BITS(14, 7, 1)},
    {"classification", BITS(15, 0, 5)},
    {"synthetic", BITS(15, 5, 1)},
    {"key_point", BITS(15, 6, 1)},
    {"withheld", BITS(15, 7, 1)},
    {"scan_angle_rank", {.at = 16, .type = FCAST_INT8}},
    {"user_data", {.at = 17, .type = FCAST_UINT8}},
    {"point_source_id", {.at = 18, .type = FCAST_UINT16}},
    {0},
};

static const named_field NEW_FIELDS[] = {
    {"intensity", {.at = 12, .type = FCAST_UINT16}},
    {"return_number", BITS(14, 0, 4)},
    {"number_of_returns", BITS(14, 4, 4)},
    {"synthetic", BITS(15, 0, 1)},
    {"key_point", BITS(15, 1, 1)},
    {"withheld", BITS(15, 2, 1)},
    {"overlap", BITS(15, 3, 1)},
    {"scanner_channel", BITS(15, 4, 2)},
    {"scan_direction_flag", BITS(15, 6, 1)},
    {"edge_of_flight_line", BITS(15, 7, 1)},
    {"classification", {.at = 16, .type = FCAST_UINT8}},
    {"user_data", {.at = 17, .type = FCAST_UINT8}},
    {"scan_angle", {.at = 18, .type = FCAST_INT16, .scale = 0.006}}, // to degrees
    {"point_source_id", {.at = 20, .type = FCAST_UINT16}},
    {0},
};

// The body of a variable-length record, with a zero after it.
typedef struct las_record {
    unsigned char *bytes;
    size_t size;
} las_record;

typedef struct las_reader {
    fcast_record_file file;
    unsigned char header[LONG_HEADER]; // zeros past the end of an older version's
    unsigned format;
    fcast_records points;
    fcast_record_field *fields;
    las_record wkt, geo_keys, extra_bytes;
} las_reader;

static bool las_recognise(const unsigned char *head, size_t size) {
    return size >= 4 && memcmp(head, "LASF", 4) == 0;
}

static uint64_t header_number(const las_reader *reader, size_t at, size_t size) {
    return fcast_load_bits(reader->header + at, size, false);
}

static fcast_status damaged(const las_reader *reader, const char *problem, fcast_error *error) {
    return fcast_fail(error, FCAST_ERROR_INPUT,
                      "%s has a damaged LAS header: %s; copy or export the file again", reader->file.path,
                      problem);
}

// ---- The header ----

static fcast_status read_header(las_reader *reader, fcast_error *error) {
    FCAST_TRY(fcast_record_file_read(&reader->file, 0, reader->header, SHORT_HEADER, error));
    const unsigned major = reader->header[AT_VERSION], minor = reader->header[AT_VERSION + 1];
    reader->format = reader->header[AT_FORMAT];
    if (reader->format & COMPRESSED)
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "%s is compressed LAZ, which fieldcast does not read; convert it to LAS first, with "
            "\"pdal translate in.laz out.las\" or \"laszip -i in.laz -o out.las\"",
            reader->file.path);
    if (major != 1 || minor > 4 || reader->format >= sizeof FORMATS / sizeof *FORMATS)
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "%s claims LAS version %u.%u and point format %u; export it as version 1.0 to 1.4, with "
            "point format 0 to 10",
            reader->file.path, major, minor, reader->format);
    const size_t stated = header_number(reader, AT_HEADER_SIZE, 2);
    if (stated < (minor == 4 ? LONG_HEADER : SHORT_HEADER) ||
        stated > header_number(reader, AT_POINTS_START, 4))
        return damaged(reader, "its size is too small for its version, or the points start inside it", error);
    const size_t known = minor == 4                                      ? LONG_HEADER
                         : minor == 3 && stated >= AT_LONG_RECORDS_START ? AT_LONG_RECORDS_START
                                                                         : SHORT_HEADER;
    return fcast_record_file_read(&reader->file, 0, reader->header, known, error);
}

// Where whatever follows the points begins.
static uint64_t points_end(const las_reader *reader) {
    const uint64_t followers[] = {
        header_number(reader, AT_WAVEFORMS_START, 8),
        header_number(reader, AT_LONG_RECORD_COUNT, 4) ? header_number(reader, AT_LONG_RECORDS_START, 8) : 0};
    uint64_t end = reader->file.size;
    for (size_t i = 0; i < 2; i++)
        if (followers[i] >= reader->points.start && followers[i] < end)
            end = followers[i];
    return end;
}

static fcast_status locate_points(las_reader *reader, fcast_error *error) {
    fcast_records *points = &reader->points;
    const uint64_t short_count = header_number(reader, AT_SHORT_COUNT, 4);
    const uint64_t long_count = header_number(reader, AT_LONG_COUNT, 8);
    const uint64_t count = long_count ? long_count : short_count;
    points->start = header_number(reader, AT_POINTS_START, 4);
    points->size = header_number(reader, AT_POINT_SIZE, 2);
    if (points->size < FORMATS[reader->format].size)
        return damaged(reader, "its points are too short for their format", error);
    if (short_count && short_count != count)
        return damaged(reader, "its two point counts differ", error);
    FCAST_TRY(fcast_record_file_seek(&reader->file, points->start, error));
    // Some writers pad a file, but whole points beyond the count mean that the count is wrong.
    const uint64_t bytes = points_end(reader) - points->start, room = bytes / points->size;
    if (count > room || (count < room && bytes % points->size == 0))
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "the header of %s promises %" PRIu64 " points, but the file holds %" PRIu64
                          "; it is truncated or its header is wrong, so copy or export it again",
                          reader->file.path, count, room);
    if (count > FCAST_MAX_ROWS)
        return fcast_fail(error, FCAST_ERROR_INPUT, "%s has more than %zu points; split it into tiles",
                          reader->file.path, FCAST_MAX_ROWS);
    points->count = count;
    return FCAST_OK;
}

// ---- Variable-length records ----

static las_record *wanted_record(las_reader *reader, const unsigned char *head) {
    char owner[17] = "";
    memcpy(owner, head + 2, sizeof owner - 1);
    const uint64_t id = fcast_load_bits(head + 18, 2, false);
    if (strcmp(owner, "LASF_Projection") == 0)
        return id == 2112 ? &reader->wkt : id == 34735 ? &reader->geo_keys : NULL;
    return strcmp(owner, "LASF_Spec") == 0 && id == 4 ? &reader->extra_bytes : NULL;
}

// The records before the points state their length in 2 bytes, and those after them in 8.
static fcast_status read_records(las_reader *reader, uint64_t at, uint64_t end, uint64_t count,
                                 size_t length_bytes, fcast_error *error) {
    const char *problem = "a variable-length record runs past its part of the file";
    unsigned char head[60];
    const size_t head_size = 52 + length_bytes;
    for (; count > 0; count--) {
        if (at > end || end - at < head_size)
            return damaged(reader, problem, error);
        FCAST_TRY(fcast_record_file_read(&reader->file, at, head, head_size, error));
        const uint64_t size = fcast_load_bits(head + 20, length_bytes, false);
        at += head_size;
        if (size > end - at)
            return damaged(reader, problem, error);
        las_record *record = wanted_record(reader, head);
        if (record && !record->bytes && size <= MOST_RECORD_BYTES) {
            *record = (las_record){calloc(size + 1, 1), size};
            if (!record->bytes)
                return fcast_out_of_memory(error, "the LAS header");
            FCAST_TRY(fcast_record_file_read(&reader->file, at, record->bytes, size, error));
        }
        at += size;
    }
    return FCAST_OK;
}

// ---- Columns ----

static bool has_column(const fcast_table *table, const char *name) {
    for (size_t i = 0; i < table->column_count; i++)
        if (strcmp(table->columns[i].label.name, name) == 0)
            return true;
    return false;
}

static fcast_status add_column(fcast_table *table, const char *name, fcast_record_field field,
                               fcast_error *error) {
    las_reader *reader = table->state;
    fcast_table_column *column;
    FCAST_TRY(fcast_table_add(table, name, NULL, &column, error));
    reader->fields[table->column_count - 1] = field;
    column->storage = field.scale != 0 ? FCAST_FLOAT64 : field.type;
    return FCAST_OK;
}

static bool is_usable_scaling(const fcast_record_field *field) {
    return isnormal(field->scale) && isfinite(fabs(field->scale) * 0x1p31 + fabs(field->offset));
}

static fcast_status add_axes(fcast_table *table, fcast_error *error) {
    const las_reader *reader = table->state;
    for (size_t axis = 0; axis < 3; axis++) {
        const fcast_record_field field = {
            .at = 4 * axis,
            .type = FCAST_INT32,
            .scale = fcast_load_number(reader->header + AT_SCALES + 8 * axis, FCAST_FLOAT64, false),
            .offset = fcast_load_number(reader->header + AT_OFFSETS + 8 * axis, FCAST_FLOAT64, false)};
        if (!is_usable_scaling(&field))
            return damaged(reader, "a coordinate's scale is zero, or its scale or offset is not finite",
                           error);
        FCAST_TRY(add_column(table, (char[]){"XYZ"[axis], '\0'}, field, error));
        table->columns[axis].axis = "xyz"[axis];
    }
    table->columns[2].positive = 1;
    return fcast_las_describe_crs((const char *)reader->wkt.bytes, reader->geo_keys.bytes,
                                  reader->geo_keys.size, table, error);
}

static fcast_status add_standard_columns(fcast_table *table, unsigned format, fcast_error *error) {
    const size_t color = FORMATS[format].color;
    const named_field optional[] = {{"gps_time", {.at = FORMATS[format].time, .type = FCAST_FLOAT64}},
                                    {"red", {.at = color, .type = FCAST_UINT16}},
                                    {"green", {.at = color ? color + 2 : 0, .type = FCAST_UINT16}},
                                    {"blue", {.at = color ? color + 4 : 0, .type = FCAST_UINT16}},
                                    {"nir", {.at = FORMATS[format].infrared, .type = FCAST_UINT16}}};
    for (const named_field *each = format < FIRST_NEW_FORMAT ? OLD_FIELDS : NEW_FIELDS; each->name; each++)
        FCAST_TRY(add_column(table, each->name, each->field, error));
    for (size_t i = 0; i < sizeof optional / sizeof *optional; i++)
        if (optional[i].field.at)
            FCAST_TRY(add_column(table, optional[i].name, optional[i].field, error));
    return FCAST_OK;
}

// Number `part` of an attribute. Types 1 to 10 are single numbers, 11 to 20 pairs and 21 to 30 triples.
static fcast_record_field extra_field(const unsigned char *description, size_t part, size_t at) {
    static const fcast_storage TYPES[] = {FCAST_UINT8,   FCAST_INT8,   FCAST_UINT16, FCAST_INT16,
                                          FCAST_UINT32,  FCAST_INT32,  FCAST_INT64,  FCAST_INT64,
                                          FCAST_FLOAT32, FCAST_FLOAT64};
    const unsigned kind = (description[AT_TYPE] - 1U) % 10, options = description[AT_OPTIONS];
    const unsigned char *numbers = description + 8 * part;
    fcast_record_field field = {
        .at = at, .type = TYPES[kind], .is_unsigned = kind == 6, .has_gap = options & HAS_GAP};
    field.gap = field.is_unsigned
                    ? (double)fcast_load_bits(numbers + AT_GAP, 8, false)
                    : fcast_load_number(numbers + AT_GAP, kind >= 8 ? FCAST_FLOAT64 : FCAST_INT64, false);
    if (field.type == FCAST_FLOAT32)
        field.gap = (float)field.gap;
    if (options & (HAS_SCALE | HAS_OFFSET)) {
        field.scale = options & HAS_SCALE ? fcast_load_number(numbers + AT_SCALE, FCAST_FLOAT64, false) : 1;
        field.offset =
            options & HAS_OFFSET ? fcast_load_number(numbers + AT_OFFSET, FCAST_FLOAT64, false) : 0;
    }
    return field;
}

// Adds the columns of the attribute at *at in a point, and moves past it.
static fcast_status add_extra_attribute(fcast_table *table, const unsigned char *description, size_t *at,
                                        fcast_error *error) {
    const las_reader *reader = table->state;
    const size_t parts = (description[AT_TYPE] + 9U) / 10;
    if (parts == 0) // bytes of no stated meaning
        *at += description[AT_OPTIONS];
    for (size_t part = 0; part < parts; part++) {
        if (parts > 3)
            return damaged(reader, "an extra attribute has an unknown type", error);
        const fcast_record_field field = extra_field(description, part, *at);
        *at += fcast_storage_size(field.type);
        if (*at > reader->points.size)
            return damaged(reader, "its extra attributes do not fit in a point", error);
        char name[NAME_BYTES + 32];
        const int length =
            snprintf(name, sizeof name, "%.*s", NAME_BYTES, (const char *)description + AT_NAME);
        char *suffix = name + length;
        if (parts > 1)
            suffix += snprintf(suffix, 8, "_%zu", part % 3);
        if (length == 0 || has_column(table, name))
            snprintf(suffix, 24, "_extra_%u", (unsigned)field.at);
        FCAST_TRY(add_column(table, name, field, error));
    }
    return FCAST_OK;
}

static fcast_status las_open(fcast_table *table, fcast_error *error) {
    las_reader *reader = table->state = calloc(1, sizeof *reader);
    if (reader)
        reader->points.fields = reader->fields = malloc(FCAST_MAX_COLUMNS * sizeof *reader->fields);
    if (!reader || !reader->fields)
        return fcast_out_of_memory(error, "the LAS header");
    FCAST_TRY(fcast_record_file_open(table->path, &reader->file, error));
    FCAST_TRY(read_header(reader, error));
    FCAST_TRY(locate_points(reader, error));
    FCAST_TRY(read_records(reader, header_number(reader, AT_HEADER_SIZE, 2), reader->points.start,
                           header_number(reader, AT_RECORD_COUNT, 4), 2, error));
    FCAST_TRY(read_records(reader, header_number(reader, AT_LONG_RECORDS_START, 8), reader->file.size,
                           header_number(reader, AT_LONG_RECORD_COUNT, 4), 8, error));
    FCAST_TRY(add_axes(table, error));
    FCAST_TRY(add_standard_columns(table, reader->format, error));
    // Programs that strip the extra bytes often leave their description behind.
    size_t at = FORMATS[reader->format].size;
    const size_t described = reader->points.size > at ? reader->extra_bytes.size / EXTRA_SIZE : 0;
    for (size_t i = 0; i < described; i++)
        FCAST_TRY(add_extra_attribute(table, reader->extra_bytes.bytes + i * EXTRA_SIZE, &at, error));
    return FCAST_OK;
}

static fcast_status las_load(fcast_table *table, const size_t *columns, size_t count, double **data,
                             size_t *row_count, fcast_error *error) {
    const las_reader *reader = table->state;
    *row_count = reader->points.count;
    FCAST_TRY(fcast_records_allocate(*row_count, count, data, error));
    return fcast_records_read(&reader->file, &reader->points, columns, count, data, table->monitor, error);
}

static void las_close(void *state) {
    las_reader *reader = state;
    fcast_record_file_close(&reader->file);
    free(reader->fields);
    free(reader->wkt.bytes);
    free(reader->geo_keys.bytes);
    free(reader->extra_bytes.bytes);
    free(reader);
}

const fcast_table_format fcast_las_format = {
    .name = "LAS", .recognise = las_recognise, .open = las_open, .load = las_load, .close = las_close};
