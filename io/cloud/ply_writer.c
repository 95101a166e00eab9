// Writes a table as the vertices of a binary PLY file. A list of k numbers becomes k properties, since few
// programs read lists on vertices.
#include "io/cloud/ply.h"

#include "src/base/number.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { COMMENT_BYTES = 200 }; // some readers keep a header line in a buffer of 256 bytes

// One number of each vertex.
typedef struct ply_field {
    fcast_result_column column;
    size_t part; // of a list
    fcast_storage type;
    char *name;
} ply_field;

typedef struct ply_layout {
    ply_field *fields;
    size_t field_count, record_size;
} ply_layout;

static size_t parts_of(const fcast_result_column *column) {
    return column->width ? column->width : 1;
}

static double number_of(const ply_field *field, size_t row) {
    return fcast_table_number(&field->column, row * parts_of(&field->column) + field->part);
}

// The type that the column had, where that holds every number; otherwise double.
static fcast_storage type_for(const fcast_result_column *column, size_t rows) {
    const fcast_storage type = column->type == FCAST_FLOAT64 ? column->storage : column->type;
    if (type == FCAST_FLOAT64 || type == FCAST_INT64)
        return FCAST_FLOAT64;
    for (size_t i = 0; i < rows * parts_of(column); i++) {
        const double number = fcast_table_number(column, i);
        if (type == FCAST_FLOAT32 ? fabs(number) > FLT_MAX : !fcast_storage_holds(type, number))
            return FCAST_FLOAT64;
    }
    return type;
}

// Positions stay single precision only where they were, and lie near enough to the origin to lose nothing
// that matters beside their extent.
static fcast_storage position_type(const fcast_samples *points) {
    const double most_offset = 16; // extents
    double min[3], max[3], extent = 0, farthest = 0;
    fcast_samples_bounds(points, min, max);
    for (int axis = 0; axis < 3; axis++) {
        if (points->axes[axis].storage != FCAST_FLOAT32 || points->geographic)
            return FCAST_FLOAT64;
        extent = fmax(extent, max[axis] - min[axis]);
        farthest = fmax(farthest, fmax(-min[axis], max[axis]));
    }
    return farthest <= fmin(most_offset * extent, FLT_MAX) ? FCAST_FLOAT32 : FCAST_FLOAT64;
}

// The name that other programs look for.
static const char *usual_name(const char *name) {
    static const char *const NAMES[][2] = {{"normal_x", "nx"}, {"normal_y", "ny"}, {"normal_z", "nz"}};
    for (size_t i = 0; i < 3; i++)
        if (strcmp(name, NAMES[i][0]) == 0)
            return NAMES[i][1];
    return name;
}

static bool is_taken(const ply_layout *layout, const char *name) {
    for (size_t i = 0; i < layout->field_count; i++)
        if (strcmp(layout->fields[i].name, name) == 0)
            return true;
    return false;
}

// One word of printable ASCII that no other property has, for free().
static char *property_name(const ply_layout *layout, const char *wanted, const ply_field *field) {
    char *name = field->column.width ? fcast_format_new("%s_%zu", wanted, field->part) : strdup(wanted);
    for (char *letter = name; letter && *letter; letter++)
        if ((unsigned char)*letter <= ' ' || (unsigned char)*letter > '~')
            *letter = '_';
    while (name && is_taken(layout, name)) {
        char *longer = fcast_format_new("%s_", name);
        free(name);
        name = longer;
    }
    return name;
}

static fcast_status add_fields(ply_layout *layout, const fcast_result_column *column, const char *name,
                               fcast_storage type, const fcast_monitor *monitor, fcast_error *error) {
    for (size_t part = 0; part < parts_of(column); part++) {
        ply_field field = {.column = *column, .part = part, .type = type};
        field.name = property_name(layout, name, &field);
        if (!field.name)
            return fcast_out_of_memory(error, "the PLY header");
        if (!column->width && strcmp(field.name, name) != 0)
            fcast_note(monitor, "%s is written as %s", name, field.name);
        layout->fields[layout->field_count++] = field;
        layout->record_size += fcast_storage_size(type);
    }
    return FCAST_OK;
}

static fcast_status plan(const fcast_result_table *table, ply_layout *layout, fcast_error *error) {
    size_t fields = 3;
    for (size_t i = 0; i < table->column_count; i++)
        fields += parts_of(&table->columns[i]);
    layout->fields = calloc(fields, sizeof *layout->fields);
    if (!layout->fields)
        return fcast_out_of_memory(error, "the PLY header");
    const fcast_storage positions = position_type(table->points);
    for (int axis = 0; axis < 3; axis++) {
        const fcast_result_column column = {.label = table->points->axes[axis].label,
                                            .data = table->points->axes[axis].data};
        FCAST_TRY(
            add_fields(layout, &column, (char[]){"xyz"[axis], '\0'}, positions, &table->monitor, error));
    }
    for (size_t i = 0; i < table->column_count; i++) {
        const fcast_result_column *column = &table->columns[i];
        const char *usual = usual_name(column->label.name);
        FCAST_TRY(add_fields(layout, column, is_taken(layout, usual) ? column->label.name : usual,
                             type_for(column, table->points->count), &table->monitor, error));
    }
    return FCAST_OK;
}

// Writes the start of the text, between `before` and `after`, as one short line.
static void put_line(FILE *stream, const char *before, const char *text, const char *after) {
    fputs(before, stream);
    for (size_t i = 0; text[i] && i < COMMENT_BYTES; i++)
        fputc((unsigned char)text[i] < ' ' ? ' ' : text[i], stream);
    fprintf(stream, "%s\n", after);
}

// Comments come first, which is where the simplest readers expect them.
static void write_comments(const fcast_result_table *table, const ply_layout *layout, FILE *stream) {
    const fcast_attribute *crs = fcast_attributes_find(&table->points->grid_mapping, "crs_wkt");
    if (table->history)
        put_line(stream, "comment history ", table->history, "");
    for (size_t at = 0; crs && crs->text && at < strlen(crs->text); at += COMMENT_BYTES)
        put_line(stream, "comment crs_wkt |", crs->text + at, "|");
    if (table->points->z_down)
        fputs("comment positive down\n", stream);
    for (size_t i = 0; i < layout->field_count; i++) {
        const char *units = layout->fields[i].column.label.units;
        if (i < 2 && table->points->geographic)
            units = i == 0 ? "degrees_east" : "degrees_north";
        if (units && *units) {
            fprintf(stream, "comment units %s", layout->fields[i].name);
            put_line(stream, " ", units, "");
        }
    }
}

static void write_header(const fcast_result_table *table, const ply_layout *layout, FILE *stream) {
    fputs("ply\nformat binary_little_endian 1.0\n", stream);
    write_comments(table, layout, stream);
    fprintf(stream, "element vertex %zu\n", table->points->count);
    for (size_t i = 0; i < layout->field_count; i++)
        fprintf(stream, "property %s %s\n", fcast_ply_type_name(layout->fields[i].type),
                layout->fields[i].name);
    fputs("end_header\n", stream);
}

static void fill_vertices(const void *source, size_t first, size_t count, unsigned char *bytes) {
    const ply_layout *layout = source;
    for (size_t row = first; row < first + count; row++)
        for (size_t i = 0; i < layout->field_count; i++)
            bytes = fcast_store_number(bytes, layout->fields[i].type, number_of(&layout->fields[i], row));
}

static fcast_status write_file(const fcast_result_table *table, const ply_layout *layout, const char *path,
                               fcast_output *output, fcast_error *error) {
    const fcast_record_writer vertices = {.count = table->points->count,
                                          .size = layout->record_size,
                                          .fill = fill_vertices,
                                          .source = layout,
                                          .threads = 1,
                                          .monitor = &table->monitor};
    FILE *stream;
    FCAST_TRY(fcast_output_open(output, path, vertices.count * vertices.size, &stream, error));
    write_header(table, layout, stream);
    return fcast_records_write(&vertices, output, stream, error);
}

fcast_status fcast_write_ply_table(const fcast_result_table *table, const char *path, fcast_output *output,
                                   fcast_error *error) {
    ply_layout layout = {0};
    fcast_status status = plan(table, &layout, error);
    if (status == FCAST_OK)
        status = write_file(table, &layout, path, output, error);
    for (size_t i = 0; i < layout.field_count; i++)
        free(layout.fields[i].name);
    free(layout.fields);
    return status;
}
