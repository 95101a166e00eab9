// ERDDAP's NCCSV: lines of "variable,attribute,value" down to *END_METADATA*, and then a table.
#include "io/base/words.h"
#include "io/text/header.h"
#include "src/base/number.h"

#include <math.h>

enum { VARIABLE, ATTRIBUTE, FIRST_VALUE };

static const char hint_names[] =
    "coordinates ancillary_variables calendar flag_values flag_masks flag_meanings "
    "conventions description reference_datum";

static bool recognise(fcast_cell head) {
    const fcast_cell line = fcast_cell_take_line(&head);
    return fcast_cell_starts_with(line, "*GLOBAL*") || fcast_cell_starts_with(line, "\"*GLOBAL*");
}

static bool is_cell(const fcast_record *record, size_t cell, const char *text) {
    return cell < record->count && fcast_cell_length(record->cells[cell]) == strlen(text) &&
           fcast_cell_starts_with(record->cells[cell], text);
}

// A number ends in letters that give its type, as in "99f". NaN where there is none.
static double number_at(const fcast_record *record, size_t cell) {
    double number = NAN;
    if (cell >= record->count)
        return NAN;
    const fcast_cell text = record->cells[cell];
    const char *type = fcast_scan_number(text.at, text.end, &number);
    return type && (type == text.end ||
                    fcast_is_listed(type, (size_t)(text.end - type), "b ub s us i ui l ul f d"))
               ? number
               : NAN;
}

static fcast_status take_hint(fcast_table_column *column, const char *name, const fcast_record *record,
                              fcast_error *error) {
    char list[2048] = "";
    for (size_t i = FIRST_VALUE, used = 0; i < fcast_record_used(record) && used < sizeof list; i++) {
        const fcast_cell cell = record->cells[i];
        const double number = number_at(record, i);
        const fcast_number_text digits = fcast_double_text(number);
        const fcast_cell item =
            isnan(number) ? cell : (fcast_cell){digits.text, strchr(digits.text, 0), false};
        used += (size_t)snprintf(list + used, sizeof list - used, "%s%.*s", used ? " " : "",
                                 (int)fcast_cell_length(item), item.at);
    }
    return fcast_attributes_set_text(&column->hints, name, list, error);
}

static void take_coding(fcast_text_coding *coding, const char *name, const fcast_record *record) {
    const struct {
        const char *names;
        size_t cell;
        double *member;
    } members[] = {{"scale_factor", FIRST_VALUE, &coding->scale},
                   {"add_offset", FIRST_VALUE, &coding->offset},
                   {"valid_min valid_range", FIRST_VALUE, &coding->valid[0]},
                   {"valid_max", FIRST_VALUE, &coding->valid[1]},
                   {"valid_range", FIRST_VALUE + 1, &coding->valid[1]}};
    for (size_t i = 0; i < sizeof members / sizeof *members; i++)
        if (fcast_is_one_of(name, members[i].names) && !isnan(number_at(record, members[i].cell)))
            *members[i].member = number_at(record, members[i].cell);
    for (size_t i = FIRST_VALUE; i < record->count && fcast_is_one_of(name, "missing_value _FillValue"); i++)
        if (!isnan(number_at(record, i)))
            fcast_text_add_marker(coding, number_at(record, i));
}

static fcast_status take_attribute(fcast_table *table, size_t index, const fcast_record *record,
                                   fcast_error *error) {
    fcast_table_column *column = &table->columns[index];
    const fcast_cell_text name = fcast_cell_as_text(record->cells[ATTRIBUTE]);
    const fcast_cell_text value = fcast_cell_as_text(record->cells[FIRST_VALUE]);
    const struct {
        const char *name;
        char **member;
    } labels[] = {{"units", &column->label.units},
                  {"standard_name", &column->label.standard_name},
                  {"long_name", &column->label.long_name}};
    for (size_t i = 0; i < sizeof labels / sizeof *labels; i++)
        if (strcmp(name.text, labels[i].name) == 0)
            return fcast_text_set(labels[i].member, value.text[0] ? value.text : NULL, error);
    if (fcast_is_one_of(name.text, hint_names))
        return take_hint(column, name.text, record, error);
    if (strcmp(name.text, "axis") == 0 && fcast_is_one_of(value.text, "X Y Z"))
        column->axis = (char)(value.text[0] | ' ');
    else if (strcmp(name.text, "positive") == 0)
        column->positive = (int)fcast_same_text(value.text, "up") - (int)fcast_same_text(value.text, "down");
    else if (strcmp(name.text, "cf_role") == 0)
        column->kind = FCAST_COLUMN_AUXILIARY;
    take_coding(&fcast_recipe_of(table, index)->coding, name.text, record);
    return FCAST_OK;
}

// A variable that has one value for the whole file has no column in the table. Text is left out.
static fcast_status add_scalar(fcast_table *table, const fcast_record *record, fcast_error *error) {
    const fcast_cell_text name = fcast_cell_as_text(record->cells[VARIABLE]);
    const fcast_cell_date date = fcast_cell_as_date(record->cells[FIRST_VALUE]);
    if (!isnan(number_at(record, FIRST_VALUE)))
        return fcast_text_add_constant(table, name.text, NULL, number_at(record, FIRST_VALUE), error);
    if (!date.is_fixed)
        return FCAST_OK;
    FCAST_TRY(fcast_text_add_constant(table, name.text, NULL, date.midnight[0] + date.clock.seconds, error));
    table->columns[table->column_count - 1].kind = FCAST_COLUMN_TIME;
    return FCAST_OK;
}

static fcast_status take_line(fcast_table *table, const fcast_record *record, fcast_error *error) {
    if (is_cell(record, VARIABLE, "*GLOBAL*") && is_cell(record, ATTRIBUTE, "Conventions"))
        return fcast_text_set(&table->conventions, fcast_cell_as_text(record->cells[FIRST_VALUE]).text,
                              error);
    const fcast_cell_text name = fcast_cell_as_text(record->cells[VARIABLE]);
    for (size_t i = 0; i < table->column_count; i++)
        if (strcmp(table->columns[i].label.name, name.text) == 0)
            return take_attribute(table, i, record, error);
    return FCAST_OK;
}

// The attributes may come in any order, so the scalars are added on a pass of their own.
static fcast_status read_metadata(fcast_table *table, fcast_text_reader *reader, bool scalars,
                                  fcast_error *error) {
    const fcast_record *record = &reader->source.record;
    FCAST_TRY(fcast_text_seek(&reader->source, ',', 1, error));
    while (record->count > 0 && record->line < reader->layout.header_line) {
        if (record->count > FIRST_VALUE && scalars == is_cell(record, ATTRIBUTE, "*SCALAR*"))
            FCAST_TRY((scalars ? add_scalar : take_line)(table, record, error));
        FCAST_TRY(fcast_text_next(&reader->source, error));
    }
    return FCAST_OK;
}

static fcast_status read_header(fcast_table *table, fcast_text_reader *reader, fcast_error *error) {
    const fcast_record *record = &reader->source.record;
    for (bool ended = false, named = false; !named;) {
        FCAST_TRY(fcast_text_next(&reader->source, error));
        if (record->count == 0)
            return fcast_header_fault(reader, "*END_METADATA* and the names of the columns", error);
        named = ended;
        ended = is_cell(record, VARIABLE, "*END_METADATA*");
    }
    reader->layout = (fcast_text_layout){.delimiter = ',',
                                         .width = fcast_record_used(record),
                                         .header_line = record->line,
                                         .first_line = reader->source.next_line,
                                         .has_typed_numbers = true};
    reader->ending.mark = "*END_DATA*";
    FCAST_TRY(fcast_text_take_headings(table, error));
    FCAST_TRY(read_metadata(table, reader, true, error));
    FCAST_TRY(read_metadata(table, reader, false, error));
    for (size_t i = reader->layout.width; i < table->column_count; i++)
        if (table->columns[i].kind == FCAST_COLUMN_TIME) // its units were the pattern of its text
            FCAST_TRY(fcast_text_mark_time(&table->columns[i], error));
    return FCAST_OK;
}

const fcast_text_header fcast_nccsv_header = {.name = "NCCSV", .recognise = recognise, .read = read_header};
