// Reads the vertices of a PLY file. The other elements are only measured, to catch a header that miscounts.
#include "io/cloud/ply.h"

#include "src/base/number.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { PROGRESS_ITEMS = 1 << 16 };

typedef struct ply_reader {
    fcast_record_file file;
    fcast_ply_header header;
    const fcast_monitor *monitor;
    fcast_record_field *fields; // of each column; `at` holds only where the vertices have no lists
    double **targets;           // of each column: its data, or NULL where it is not asked for
    char *line;
    size_t line_capacity, line_number;
} ply_reader;

static bool ply_recognise(const unsigned char *head, size_t size) {
    return size >= 4 && memcmp(head, "ply", 3) == 0 && (head[3] == '\n' || head[3] == '\r');
}

// ---- Columns ----

static const char *column_name(const fcast_ply_element *vertices, const char *name) {
    static const char *const COLORS[] = {"diffuse_red", "diffuse_green", "diffuse_blue"};
    const size_t prefix = strlen("diffuse_");
    for (size_t channel = 0; channel < 3; channel++)
        if (strcmp(name, COLORS[channel]) == 0 && !fcast_ply_has_property(vertices, name + prefix))
            return name + prefix;
    return name;
}

static fcast_status list_columns(ply_reader *reader, fcast_table *table, fcast_error *error) {
    const fcast_ply_element *vertices = reader->header.vertices;
    reader->fields = calloc(vertices->property_count, sizeof *reader->fields);
    reader->targets = calloc(vertices->property_count, sizeof *reader->targets);
    if (!reader->fields || !reader->targets)
        return fcast_out_of_memory(error, "the PLY header");
    for (size_t i = 0, at = 0; i < vertices->property_count; i++) {
        const fcast_ply_property *property = &vertices->properties[i];
        if (property->is_list)
            continue;
        reader->fields[table->column_count] = (fcast_record_field){.at = at, .type = property->type};
        at += fcast_storage_size(property->type);
        const fcast_attribute *units = fcast_attributes_find(&reader->header.units, property->name);
        fcast_table_column *column;
        FCAST_TRY(fcast_table_add(table, column_name(vertices, property->name), units ? units->text : NULL,
                                  &column, error));
        column->storage = property->type;
        if (strchr("xyz", property->name[0]) && !property->name[1])
            column->axis = property->name[0];
        if (column->axis == 'z')
            column->positive = reader->header.z_down ? -1 : 1;
    }
    return FCAST_OK;
}

static fcast_status ply_open(fcast_table *table, fcast_error *error) {
    ply_reader *reader = table->state = calloc(1, sizeof *reader);
    if (!reader)
        return fcast_out_of_memory(error, "the PLY header");
    reader->monitor = table->monitor;
    FCAST_TRY(fcast_record_file_open(table->path, &reader->file, error));
    FCAST_TRY(fcast_ply_header_read(&reader->file, &reader->header, error));
    if (reader->header.crs_wkt_length > 0)
        FCAST_TRY(fcast_attributes_set_text(&table->grid_mapping, "crs_wkt", reader->header.crs_wkt, error));
    return list_columns(reader, table, error);
}

static fcast_status ends_early(const ply_reader *reader, const fcast_ply_element *element, uint64_t item,
                               fcast_error *error) {
    return fcast_fail(error, FCAST_ERROR_INPUT,
                      "the header of %s promises %" PRIu64 " of \"%.40s\", but the file ends after %" PRIu64
                      "; it is truncated or its header is wrong, so copy or export it again",
                      reader->file.path, element->count, element->name, item);
}

// ---- Text: one item a line ----

static const char *skip_blanks(const char *text, const char *end) {
    while (text < end &&
           (*text == ' ' || (*text >= '\t' && *text <= '\r') || *text == '\0' || *text == '\x1a'))
        text++;
    return text;
}

// The next line that is not blank; false at the end of the file.
static bool next_line(ply_reader *reader, const char **text, const char **end) {
    do {
        const ssize_t length = getline(&reader->line, &reader->line_capacity, reader->file.stream);
        if (length < 0)
            return false;
        reader->line_number++;
        *end = reader->line + length;
        *text = skip_blanks(reader->line, *end);
    } while (*text == *end);
    return true;
}

// Reads a word that is a number, "nan" or "inf", and returns the start of the next; NULL for any other.
static const char *scan_word(const char *text, const char *end, double *number) {
    const char *after = fcast_scan_number(text, end, number);
    if (!after && text < end) {
        const char *letters = text + (*text == '-' || *text == '+');
        *number = NAN;
        if (strncasecmp(letters, "nan", 3) == 0 || strncasecmp(letters, "inf", 3) == 0)
            after = letters + strcspn(letters, " \t\r\n");
    }
    const char *next = after ? skip_blanks(after, end) : NULL;
    return next == after && next != end ? NULL : next;
}

static bool scan_vertex(const ply_reader *reader, const char *text, const char *end, uint64_t row) {
    const fcast_ply_element *vertices = reader->header.vertices;
    double *const *target = reader->targets;
    for (size_t i = 0; i < vertices->property_count && text; i++) {
        double number = 0, ignored;
        text = scan_word(text, end, &number);
        if (!vertices->properties[i].is_list) {
            if (*target)
                (*target)[row] = number;
            target++;
        } else if (fcast_storage_holds(FCAST_UINT32, number)) {
            for (uint32_t left = (uint32_t)number; left > 0 && text; left--)
                text = scan_word(text, end, &ignored);
        } else {
            return false;
        }
    }
    return text == end;
}

static fcast_status read_text_item(ply_reader *reader, const fcast_ply_element *element, uint64_t item,
                                   fcast_error *error) {
    const char *text, *end;
    if (!next_line(reader, &text, &end))
        return ends_early(reader, element, item, error);
    if (element == reader->header.vertices && !scan_vertex(reader, text, end, item))
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "line %zu of %s is not a vertex with the %zu properties that the header lists; correct "
            "the line or the header",
            reader->line_number, reader->file.path, element->property_count);
    return FCAST_OK;
}

// ---- Binary items with lists, whose sizes vary ----

static bool read_number(const ply_reader *reader, fcast_storage type, double *number) {
    unsigned char bytes[8];
    if (fread(bytes, fcast_storage_size(type), 1, reader->file.stream) != 1)
        return false;
    *number = fcast_load_number(bytes, type, reader->header.encoding == FCAST_PLY_BIG_ENDIAN);
    return true;
}

static bool skip_list(const ply_reader *reader, const fcast_ply_property *property) {
    double length;
    if (!read_number(reader, property->length_type, &length) || !fcast_storage_holds(FCAST_UINT32, length))
        return false;
    for (uint64_t left = (uint64_t)length * fcast_storage_size(property->type); left > 0; left--)
        if (getc_unlocked(reader->file.stream) == EOF)
            return false;
    return true;
}

static fcast_status read_binary_item(ply_reader *reader, const fcast_ply_element *element, uint64_t item,
                                     fcast_error *error) {
    for (size_t i = 0, column = 0; i < element->property_count; i++) {
        const fcast_ply_property *property = &element->properties[i];
        double number = 0;
        if (property->is_list ? !skip_list(reader, property) : !read_number(reader, property->type, &number))
            return ends_early(reader, element, item, error);
        if (!property->is_list && element == reader->header.vertices && reader->targets[column++])
            reader->targets[column - 1][item] = number;
    }
    return FCAST_OK;
}

// ---- Elements ----

static fcast_status read_items(ply_reader *reader, const fcast_ply_element *element, fcast_error *error) {
    const bool is_text = reader->header.encoding == FCAST_PLY_ASCII;
    for (uint64_t item = 0; item < element->count && element->property_count > 0; item++) {
        FCAST_TRY((is_text ? read_text_item : read_binary_item)(reader, element, item, error));
        if (item % PROGRESS_ITEMS == 0)
            FCAST_TRY(fcast_progress(reader->monitor, "reading",
                                     (double)ftello(reader->file.stream) / (double)reader->file.size, error));
    }
    return FCAST_OK;
}

static fcast_status read_records(const ply_reader *reader, const fcast_ply_element *element,
                                 const size_t *columns, size_t count, double **data, fcast_error *error) {
    const fcast_records records = {.start = (uint64_t)ftello(reader->file.stream),
                                   .count = element->count,
                                   .size = element->least_bytes,
                                   .big_endian = reader->header.encoding == FCAST_PLY_BIG_ENDIAN,
                                   .fields = reader->fields};
    if (element == reader->header.vertices)
        return fcast_records_read(&reader->file, &records, columns, count, data, reader->monitor, error);
    return fcast_record_file_seek(&reader->file, records.start + records.count * records.size, error);
}

// Whether more than padding follows the last element.
static bool has_surplus(ply_reader *reader) {
    const char *text, *end;
    if (reader->header.encoding == FCAST_PLY_ASCII)
        return next_line(reader, &text, &end);
    const uint64_t left = reader->file.size - (uint64_t)ftello(reader->file.stream);
    return left >= reader->header.vertices->least_bytes;
}

static fcast_status ply_load(fcast_table *table, const size_t *columns, size_t count, double **data,
                             size_t *row_count, fcast_error *error) {
    ply_reader *reader = table->state;
    const fcast_ply_header *header = &reader->header;
    *row_count = header->vertices->count;
    FCAST_TRY(fcast_records_allocate(*row_count, count, data, error));
    for (size_t i = 0; i < count; i++)
        reader->targets[columns[i]] = data[i];
    reader->line_number = header->lines;
    FCAST_TRY(fcast_record_file_seek(&reader->file, header->size, error));
    for (size_t i = 0; i < header->element_count; i++) {
        const fcast_ply_element *element = &header->elements[i];
        if (header->encoding == FCAST_PLY_ASCII || element->has_lists)
            FCAST_TRY(read_items(reader, element, error));
        else
            FCAST_TRY(read_records(reader, element, columns, count, data, error));
    }
    if (has_surplus(reader))
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "%s holds more data than its header lists (%zu vertices); correct the header, or export "
            "the file again",
            table->path, *row_count);
    return FCAST_OK;
}

static void ply_close(void *state) {
    ply_reader *reader = state;
    fcast_record_file_close(&reader->file);
    fcast_ply_header_free(&reader->header);
    free(reader->fields);
    free(reader->targets);
    free(reader->line);
    free(reader);
}

const fcast_table_format fcast_ply_format = {
    .name = "PLY", .recognise = ply_recognise, .open = ply_open, .load = ply_load, .close = ply_close};
