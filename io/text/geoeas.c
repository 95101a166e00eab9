// Geo-EAS and GSLIB: a title, the number of variables, a line for each one's name, and then the rows.
#include "io/text/header.h"
#include "src/data/units.h"

// Geo-EAS's own marker, GSLIB's limits for trimming, and SGeMS's marker.
static const double markers[] = {1e31, 1e21, -1e21, -9966699};

// A grid's size, or a remark, may follow the count.
static size_t variable_count(fcast_cell line) {
    double count = 0;
    const fcast_cell_text text = fcast_cell_as_text(line);
    const fcast_cell first = {text.text, text.text + strcspn(text.text, " ,"), false};
    return fcast_cell_numbers(first, &count, 1) == 1 && fcast_is_count(count, FCAST_MAX_COLUMNS)
               ? (size_t)count
               : 0;
}

static char delimiter_of(fcast_cell row) {
    return (char)(fcast_cell_holds(row, ",") ? ',' : ' ');
}

// How many cells the line has where it is a row, and otherwise 0. A label such as a hole's may be among them.
static size_t row_width(fcast_cell line) {
    size_t numbers = 0, cells = 0;
    while (line.at < line.end) {
        fcast_cell cell = {line.at, line.at, false};
        for (bool quoted = false; cell.end < line.end && (quoted || !strchr(" \t,", *cell.end)); cell.end++)
            quoted ^= *cell.end == '"';
        cells += cell.at < cell.end;
        numbers += fcast_cell_as_number(cell).marks != FCAST_NOT_A_NUMBER;
        line.at = cell.end + (cell.end < line.end);
    }
    return numbers >= 2 && 2 * numbers > cells ? cells : 0;
}

static bool recognise(fcast_cell head) {
    fcast_cell_take_line(&head);
    const size_t count = variable_count(fcast_cell_take_line(&head));
    for (size_t i = 0; i < count; i++) {
        const fcast_cell name = fcast_cell_take_line(&head);
        if (name.at == name.end || fcast_cell_numbers(name, NULL, 0) > 0 || row_width(name) == count)
            return false;
    }
    fcast_cell_trim(&head);
    return count >= 2 && row_width(fcast_cell_take_line(&head)) == count;
}

// Units, or a description, may follow the name after a gap or a colon.
static fcast_status add_column(fcast_table *table, fcast_cell line, fcast_error *error) {
    fcast_cell name = {line.at, line.at, false};
    while (name.end < line.end && *name.end != '\t' && *name.end != ':' &&
           !fcast_cell_starts_with((fcast_cell){name.end, line.end, false}, "  "))
        name.end++;
    fcast_cell rest = {name.end + (name.end < line.end), line.end, false};
    fcast_cell_trim(&name);
    fcast_cell_trim(&rest);
    if (rest.at == rest.end || *rest.at == '(' || *rest.at == '[')
        return fcast_text_add_heading(table, fcast_cell_as_text(line).text, error);
    const fcast_cell_text text = fcast_cell_as_text(rest);
    const bool is_units = fcast_metres_in(text.text) > 0 || (!strchr(text.text, ' ') && *name.end != ':');
    return fcast_text_add(table, fcast_cell_as_text(name).text, is_units ? text.text : NULL,
                          fcast_cell_as_text(line).text, error);
}

static fcast_status read_header(fcast_table *table, fcast_text_reader *reader, fcast_error *error) {
    fcast_cell line;
    FCAST_TRY(fcast_text_line(&reader->source, &line, error));
    FCAST_TRY(fcast_text_line(&reader->source, &line, error));
    const size_t count = variable_count(line);
    for (size_t i = 0; i < count; i++) {
        FCAST_TRY(fcast_text_line(&reader->source, &line, error));
        FCAST_TRY(add_column(table, line, error));
        for (size_t k = 0; k < sizeof markers / sizeof *markers; k++)
            fcast_text_add_marker(&reader->recipes[i].coding, markers[k]);
    }
    do
        FCAST_TRY(fcast_text_line(&reader->source, &line, error));
    while (line.at == line.end && !fcast_text_is_over(&reader->source));
    reader->layout = (fcast_text_layout){
        .delimiter = delimiter_of(line), .width = count, .header_line = 2, .first_line = count + 3};
    return FCAST_OK;
}

const fcast_text_header fcast_geoeas_header = {
    .name = "Geo-EAS", .recognise = recognise, .read = read_header};
