#include "io/text/layout.h"

#include "io/base/words.h"
#include "io/text/dates.h"
#include "io/text/places.h"
#include "src/base/number.h"

#include <stdlib.h>

enum {
    MOST_LINES = 4096, // that are looked at, comments apart
    ENOUGH_ROWS = 200,
    STEADY_ROWS = 3 // so many rows of one width in succession are the table, not its preamble
};

#define SUMMARY_WORDS "total totals sum mean average avg median min max minimum maximum count std stdev"
#define AXIS_WORDS                                                                                           \
    "x y z lon long lng longitude lat latitude depth height altitude alt elevation elev pres pressure "      \
    "easting northing"

static const struct {
    char delimiter;
    const char *name;
} delimiters[] = {{'\t', "tabs"}, {';', "semicolons"}, {',', "commas"}, {'|', "bars"}, {' ', "spaces"}};
enum { DELIMITER_COUNT = sizeof delimiters / sizeof *delimiters };

// What the cells of one record are.
typedef struct shape {
    size_t line, width;
    size_t numbers, words, missing, axis_words;
    size_t number_bytes;
    bool is_comment;
    bool starts_with_label; // a word, a quoted cell, or its own line's number but for the header
} shape;

typedef struct sample {
    char delimiter;
    shape *shapes;
    size_t count;
    size_t width;      // of most rows
    bool takes_labels; // a label counts as a number, where the rest of its row is one
} sample;

const char *fcast_delimiter_name(char delimiter) {
    size_t i = 0;
    while (i + 1 < DELIMITER_COUNT && delimiters[i].delimiter != delimiter)
        i++;
    return delimiters[i].name;
}

fcast_status fcast_text_seek(fcast_text_source *source, char delimiter, size_t line, fcast_error *error) {
    fcast_text_rewind(source, delimiter);
    do
        FCAST_TRY(fcast_text_next(source, error));
    while (source->record.count > 0 && source->record.line < line);
    return FCAST_OK;
}

bool fcast_text_is_summary(const fcast_record *record) {
    return !fcast_cell_looks_numeric(record->cells[0]) &&
           fcast_is_one_of(fcast_cell_as_text(record->cells[0]).text, SUMMARY_WORDS);
}

// From the end, since labels and dates mostly come first.
static bool has_two_plain_numbers(const fcast_record *record) {
    size_t found = 0;
    for (size_t i = record->count; i > 0 && found < 2; i--) {
        double number;
        found += fcast_scan_number(record->cells[i - 1].at, record->cells[i - 1].end, &number) ==
                 record->cells[i - 1].end;
    }
    return found == 2;
}

bool fcast_text_is_row(const fcast_record *record, size_t width) {
    const fcast_cell *cells = record->cells;
    if (record->count >= 2 && fcast_cell_looks_numeric(cells[0]) && fcast_cell_looks_numeric(cells[1]))
        return true;
    if (record->count != width && fcast_text_is_summary(record))
        return false;
    if (has_two_plain_numbers(record))
        return true;
    size_t values = 0, words = 0;
    for (size_t i = 0; i < record->count && values < 2; i++) {
        const bool is_value = fcast_cell_as_number(cells[i]).marks != FCAST_NOT_A_NUMBER ||
                              (fcast_cell_length(cells[i]) > 0 && fcast_cell_is_missing(cells[i]));
        values += is_value;
        words += !is_value && fcast_cell_length(cells[i]) > 0;
    }
    for (size_t i = 0; i < record->count && values < 2; i++)
        values += fcast_cell_coordinates(cells[i]);
    return values >= 2 || words == 0 || (values == 1 && record->count == width);
}

// A log's rows may have only a date and one reading. Beside more numbers, dates decide nothing.
static void count_date(const fcast_record *record, shape *found) {
    for (size_t i = 0; i < record->count && found->numbers == 1 && found->axis_words == 0; i++)
        if (fcast_cell_as_date(record->cells[i]).orders) {
            found->numbers++;
            found->number_bytes += fcast_cell_length(record->cells[i]);
        }
}

static shape shape_of(const fcast_record *record) {
    shape found = {.line = record->line, .width = record->count, .is_comment = record->is_comment};
    for (size_t i = 0; i < record->count; i++) {
        const fcast_cell cell = record->cells[i];
        const fcast_cell_number number = fcast_cell_as_number(cell);
        const size_t numbers = number.marks ? 1 : fcast_cell_coordinates(cell);
        if (numbers > 0) {
            found.numbers += numbers;
            found.number_bytes += fcast_cell_length(cell);
        } else if (fcast_cell_is_missing(cell)) {
            found.missing += fcast_cell_length(cell) > 1; // "-" is a unit too
        } else {
            found.words++;
            found.axis_words +=
                !fcast_cell_looks_numeric(cell) && fcast_has_word(fcast_cell_as_text(cell).text, AXIS_WORDS);
        }
        if (i == 0)
            found.starts_with_label =
                found.words > 0 || cell.quoted || number.with_point == (double)(record->line - 1);
    }
    count_date(record, &found);
    return found;
}

// Headings may be numbers, such as years, but then others name the axes.
static bool is_row(const shape *record) {
    return !record->is_comment && record->numbers >= 2 && record->axis_words < 3;
}

static bool may_be_header(const shape *record) {
    return record->words >= 2 && record->words > record->missing &&
           (record->numbers < 2 || record->axis_words >= 3);
}

static bool may_be_units(const shape *record, const shape *header) {
    return record->words > record->missing && record->words >= record->numbers &&
           (record->axis_words == 0 || record->axis_words < header->axis_words);
}

// Of a run of comments only the last two can be the header and its units, so the others are forgotten.
static void keep(sample *lines, shape record) {
    shape *last = lines->shapes + lines->count;
    if (record.is_comment && record.words < 2)
        return;
    if (record.is_comment && lines->count >= 2 && last[-1].is_comment && last[-2].is_comment &&
        last[-2].axis_words <= last[-1].axis_words) {
        last[-2] = last[-1];
        lines->count--;
    }
    lines->shapes[lines->count++] = record;
}

static fcast_status take_sample(fcast_text_source *source, sample *lines, fcast_error *error) {
    fcast_text_rewind(source, lines->delimiter);
    for (size_t rows = 0; rows < ENOUGH_ROWS && lines->count < MOST_LINES;) {
        FCAST_TRY(fcast_text_next(source, error));
        if (source->record.count == 0)
            break;
        shape record = shape_of(&source->record);
        record.numbers += lines->takes_labels && record.numbers == 1 && record.words > 0 && lines->count > 0;
        rows += is_row(&record);
        keep(lines, record);
    }
    return FCAST_OK;
}

static size_t rows_of_width(const sample *lines, size_t width) {
    size_t rows = 0;
    for (size_t i = 0; i < lines->count; i++)
        rows += is_row(&lines->shapes[i]) && (width == 0 || lines->shapes[i].width == width);
    return rows;
}

static size_t usual_width(const sample *lines) {
    size_t width = 0, most = 0;
    for (size_t i = 0; i < lines->count; i++) {
        const size_t rows = is_row(&lines->shapes[i]) ? rows_of_width(lines, lines->shapes[i].width) : 0;
        if (rows > 0 && rows >= most) {
            most = rows;
            width = lines->shapes[i].width;
        }
    }
    return width;
}

// The record where the rows become steady, or else the first of the usual width.
static size_t find_body(const sample *lines) {
    size_t first = lines->count, run = 0;
    for (size_t i = 0; i < lines->count; i++) {
        run = is_row(&lines->shapes[i]) && lines->shapes[i].width == lines->width ? run + 1 : 0;
        if (run == STEADY_ROWS)
            return i + 1 - STEADY_ROWS;
        first = run > 0 && i < first ? i : first;
    }
    return first;
}

// How much a record looks like the header; 0 where it cannot be. Prose splits into words too, so a record of
// another width than the rows needs more in its favour.
static size_t header_score(const sample *lines, const shape *record) {
    const bool fits = record->width == lines->width,
               is_full = record->words + record->numbers == record->width;
    const bool may_be_prose = record->is_comment || lines->delimiter == ' ';
    if (!may_be_header(record) || (!fits && may_be_prose && (record->is_comment || record->axis_words < 2)))
        return 0;
    const size_t axes = record->axis_words < 3 ? record->axis_words : 3;
    return 1 + 4 * axes + (fits ? 8 : 0) + (is_full ? 2 : 0) + !record->is_comment;
}

// Among equals the last wins, since titles come first. But what directly follows a header is its units.
static const shape *find_header(const sample *lines, size_t body) {
    const shape *best = NULL;
    size_t best_score = 0;
    for (const shape *record = lines->shapes; record < lines->shapes + body; record++) {
        if (best && best->axis_words >= 2 && best->width == lines->width && is_row(record) &&
            record->width == lines->width)
            break; // the table has begun, however unsteadily
        const size_t score = header_score(lines, record);
        if (record->is_comment && record->axis_words == 0 && record > lines->shapes && is_row(record - 1))
            continue; // a remark between rows
        if (score > best_score ||
            (score > 0 && score == best_score && (record > best + 1 || record->axis_words > 0))) {
            best = record;
            best_score = score;
        }
    }
    return best;
}

static bool has_row_names(const sample *lines, const shape *header) {
    for (const shape *record = header + 1; record < lines->shapes + lines->count; record++)
        if (is_row(record) && !(record->starts_with_label && record->width == header->width + 1))
            return false;
    return true;
}

static fcast_text_layout layout_of(const sample *lines) {
    const size_t body = find_body(lines);
    const shape *header = find_header(lines, body);
    fcast_text_layout layout = {.delimiter = lines->delimiter, .width = lines->width};
    if (!header) {
        const shape *first = lines->shapes;
        while (first->is_comment || first->width != lines->width || first->numbers + first->missing == 0)
            first++;
        layout.first_line = first->line;
        return layout;
    }
    const shape *next = header + 1;
    layout.header_line = header->line;
    layout.has_row_names = has_row_names(lines, header);
    layout.width = header->width + layout.has_row_names;
    if (next < lines->shapes + body && may_be_units(next, header) &&
        next->numbers < lines->shapes[body].numbers && next->width <= header->width &&
        (next->width == header->width || (!next->is_comment && lines->delimiter != ' ')))
        layout.units_line = next->line;
    layout.first_line = (layout.units_line ? layout.units_line : layout.header_line) + 1;
    return layout;
}

// The right delimiter leaves the most text as numbers, in rows as wide as each other and as the header.
static double layout_score(const sample *lines, const fcast_text_layout *layout) {
    double bytes = 0;
    for (size_t i = 0; i < lines->count; i++)
        bytes += is_row(&lines->shapes[i]) ? (double)lines->shapes[i].number_bytes : 0;
    const double steady = (double)rows_of_width(lines, lines->width) / (double)rows_of_width(lines, 0);
    const double agreement = !layout->header_line ? 1 : layout->width == lines->width ? 3 : 1.5;
    return bytes * (1 + steady) * agreement * (lines->delimiter == ' ' ? 0.9 : 1);
}

// Leaves the layout as it is where no delimiter makes rows.
static fcast_status try_delimiters(fcast_text_source *source, bool takes_labels, fcast_text_layout *layout,
                                   fcast_error *error) {
    shape *shapes = malloc(MOST_LINES * sizeof *shapes);
    if (!shapes)
        return fcast_out_of_memory(error, "reading text");
    fcast_status status = FCAST_OK;
    double best = 0;
    for (size_t i = 0; i < DELIMITER_COUNT && status != FCAST_ERROR_MEMORY; i++) {
        // A wrong delimiter may make nonsense of the quotes. The right one's fault is met again later.
        sample lines = {.delimiter = delimiters[i].delimiter, .shapes = shapes, .takes_labels = takes_labels};
        const fcast_status taken = take_sample(source, &lines, error);
        status = taken == FCAST_OK ? status : taken;
        lines.width = usual_width(&lines);
        if (lines.width == 0)
            continue;
        const fcast_text_layout found = layout_of(&lines);
        const double score = layout_score(&lines, &found);
        if (score > best && (found.header_line || !takes_labels)) {
            best = score;
            *layout = found;
        }
    }
    free(shapes);
    return status == FCAST_ERROR_MEMORY || best == 0 ? status : FCAST_OK;
}

// A log of readings whose positions are in another file may have just one number in each row.
fcast_status fcast_text_find_layout(fcast_text_source *source, fcast_text_layout *layout,
                                    fcast_error *error) {
    *layout = (fcast_text_layout){0};
    FCAST_TRY(try_delimiters(source, false, layout, error));
    if (layout->width == 0)
        FCAST_TRY(try_delimiters(source, true, layout, error));
    if (layout->width == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s has no rows of numbers outside comments; it must be NetCDF, PLY, LAS, or text "
                          "with a row for each "
                          "sample and commas, semicolons, tabs or spaces between the columns",
                          source->path);
    return FCAST_OK;
}
