#include "io/text/source.h"

#include "io/base/table.h"
#include "io/base/unreadable.h"
#include "io/text/foreign.h"

#include <errno.h>
#include <stdlib.h>

enum { PIECE_BYTES = 64 << 10, HEAD_BYTES = 512 };

typedef struct signature {
    const char *bytes;
    size_t length;
    const char *meaning;
} signature;

#define SIGNATURE(bytes, meaning)                                                                            \
    { bytes, sizeof(bytes) - 1, meaning }

static const signature byte_order_marks[] = {SIGNATURE("\xff\xfe\0\0", "UTF-32LE"),
                                             SIGNATURE("\0\0\xfe\xff", "UTF-32BE"),
                                             SIGNATURE("\xff\xfe", "UTF-16LE"),
                                             SIGNATURE("\xfe\xff", "UTF-16BE"),
                                             {0}};

static const char *match(const signature *known, const char *head, size_t size) {
    for (; known->bytes; known++)
        if (size >= known->length && memcmp(head, known->bytes, known->length) == 0)
            return known->meaning;
    return NULL;
}

// UTF-16 without a mark shows in the zero half of each digit.
static const char *find_wide_encoding(const char *head, size_t size) {
    const char *marked = match(byte_order_marks, head, size);
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < size; i++)
        zeros[i % 2] += head[i] == '\0';
    if (marked || zeros[0] + zeros[1] <= size / 4)
        return marked;
    return zeros[0] == 0 ? "UTF-16LE" : zeros[1] == 0 ? "UTF-16BE" : NULL;
}

fcast_status fcast_text_open(fcast_text_source *source, const char *path, fcast_error *error) {
    char head[HEAD_BYTES];
    size_t size = 0;
    source->path = path;
    FCAST_TRY(fcast_stream_open(&source->stream, path, error));
    FCAST_TRY(fcast_stream_read(&source->stream, head, sizeof head, &size, error));
    const char *other = fcast_foreign_bytes((fcast_cell){head, head + size, false});
    size = size < sizeof head / 2 ? size : sizeof head / 2; // the rest may hold damage, which has its line
    const char *encoding = find_wide_encoding(head, size);
    if (other)
        return fcast_fail(error, FCAST_ERROR_INPUT, "%s is %s", path, other);
    if (!encoding && memchr(head, '\0', size))
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "%s is neither NetCDF, a radar volume, PLY, LAS nor delimited text; convert it to one of those",
            path);
    if (encoding) {
        source->decoder = iconv_open("UTF-8", encoding);
        if ((intptr_t)source->decoder == -1)
            return fcast_cannot_read(source->path, errno, error);
        source->wide_encoding = encoding;
    }
    source->capacity = 2 * PIECE_BYTES;
    source->buffer = malloc(source->capacity + 1);
    return source->buffer ? FCAST_OK : fcast_out_of_memory(error, "reading text");
}

void fcast_text_close(fcast_text_source *source) {
    fcast_stream_close(&source->stream);
    if (source->wide_encoding)
        iconv_close(source->decoder);
    free(source->buffer);
    free(source->record.cells);
    *source = (fcast_text_source){0};
}

void fcast_text_rewind(fcast_text_source *source, char delimiter) {
    fcast_stream_rewind(&source->stream);
    source->undecoded_count = 0;
    source->at = source->end = source->buffer;
    source->buffer[0] = '\n';
    source->exhausted = false;
    source->next_line = 1;
    source->delimiter = delimiter;
    memset(source->stops, 0, sizeof source->stops);
    source->stops['\n'] = source->stops['\r'] = source->stops[(unsigned char)delimiter] = true;
    source->stops['\t'] |= delimiter == ' ';
}

// ---- Filling the buffer ----

// Appends as UTF-8 all that surely fits. A character that a piece cuts in two waits for the next.
static fcast_status decode(fcast_text_source *source, size_t *size, fcast_error *error) {
    char piece[PIECE_BYTES / 4], *out = source->buffer + *size;
    size_t room = source->capacity - *size;
    while (!source->exhausted && room >= 2 * sizeof piece) {
        char *in = piece;
        size_t left = source->undecoded_count, count = 0;
        memcpy(piece, source->undecoded, left);
        FCAST_TRY(fcast_stream_read(&source->stream, piece + left, sizeof piece - left, &count, error));
        left += count;
        source->exhausted = left < sizeof piece;
        if (iconv(source->decoder, &in, &left, &out, &room) == (size_t)-1 &&
            (errno != EINVAL || source->exhausted || left > sizeof source->undecoded))
            return fcast_fail(error, FCAST_ERROR_INPUT,
                              "%s starts as %s text, but is cut short or damaged; save it again, as UTF-8",
                              source->path, source->wide_encoding);
        memcpy(source->undecoded, in, left);
        source->undecoded_count = left;
    }
    *size = source->capacity - room;
    return FCAST_OK;
}

// Keeps the unread bytes and at least doubles them, so that a long line is not split over and over.
static fcast_status refill(fcast_text_source *source, fcast_error *error) {
    size_t size = (size_t)(source->end - source->at);
    if (size > FCAST_MAX_LINE_BYTES)
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "%s, line %zu: it runs on for more than %d MiB; look for a quote that is never closed",
            source->path, source->next_line, FCAST_MAX_LINE_BYTES >> 20);
    memmove(source->buffer, source->at, size);
    if (size > source->capacity / 2) {
        char *grown = realloc(source->buffer, 2 * source->capacity + 1);
        if (!grown)
            return fcast_out_of_memory(error, "a long line");
        source->buffer = grown;
        source->capacity *= 2;
    }
    source->at = source->end = source->buffer;
    if (source->wide_encoding) {
        FCAST_TRY(decode(source, &size, error));
    } else {
        size_t count = 0;
        FCAST_TRY(fcast_stream_read(&source->stream, source->buffer + size, source->capacity - size, &count,
                                    error));
        size += count;
        source->exhausted = size < source->capacity;
    }
    source->end += size;
    source->buffer[size] = '\n';
    return FCAST_OK;
}

// ---- Whole lines ----

fcast_status fcast_text_head(fcast_text_source *source, fcast_cell *head, fcast_error *error) {
    fcast_text_rewind(source, ',');
    FCAST_TRY(refill(source, error));
    *head = (fcast_cell){source->at, source->end, false};
    return FCAST_OK;
}

fcast_status fcast_text_line(fcast_text_source *source, fcast_cell *line, fcast_error *error) {
    for (;;) {
        fcast_cell rest = {source->at, source->end, false};
        *line = fcast_cell_take_line(&rest);
        if (rest.at < rest.end || source->exhausted) {
            source->at = rest.at;
            source->next_line++;
            return FCAST_OK;
        }
        FCAST_TRY(refill(source, error));
    }
}

// ---- Splitting ----

// Where a record has got to.
typedef struct cursor {
    const char *at;
    size_t inner_lines; // that ended inside quotes
} cursor;

static bool ends_line(char c) {
    return c == '\n' || c == '\r';
}

static const char *skip_padding(const fcast_text_source *source, const char *at) {
    while (*at == ' ' || (*at == '\t' && source->delimiter != '\t'))
        at++;
    return at;
}

// Returns what follows a comment's mark, or `at` where there is none.
static const char *skip_comment_mark(const fcast_text_source *source, const char *at) {
    if (*at != '#' && *at != '%' && *at != '!' && !(at[0] == '/' && at[1] == '/'))
        return at;
    const char *word_end = at;
    while (!source->stops[(unsigned char)*word_end])
        word_end++;
    if (fcast_cell_is_missing((fcast_cell){at, word_end, false})) // such as #N/A
        return at;
    for (const char mark = *at; *at == mark;)
        at++;
    return at;
}

// Takes a cell whose quotes enclose it exactly. Other quotes are ordinary letters, as in 12" pipe, but one
// that has swallowed whole lines is a fault.
static fcast_status take_quoted(const fcast_text_source *source, cursor *place, fcast_cell *cell,
                                fcast_error *error) {
    const bool one_line = source->record.is_comment;
    const char *first = place->at + 1, *at = first;
    size_t lines = 0;
    for (; at < source->end && (at[0] != '"' || at[1] == '"') && !(one_line && ends_line(*at)); at++) {
        lines += at[0] == '\n' || (at[0] == '\r' && at[1] != '\n');
        at += *at == '"';
    }
    const char *after = *at != '"' ? at : source->delimiter == ' ' ? at + 1 : skip_padding(source, at + 1);
    if (after == source->end && !source->exhausted) {
        place->at = after; // the record is split again once there is more of it
    } else if (*at == '"' && source->stops[(unsigned char)*after]) {
        *cell = (fcast_cell){first, at, true};
        *place = (cursor){after, place->inner_lines + lines};
    } else if (lines > 0) {
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s, line %zu: a quote is never closed; close or remove it", source->path,
                          source->next_line + place->inner_lines);
    }
    return FCAST_OK;
}

static bool opens_units(char c) {
    return c == '(' || c == '[';
}

// Between spaces, "depth (m)" is still one heading.
static const char *past_units(const char *first, const char *at) {
    if (*at != ' ' || !opens_units(at[1]) || opens_units(*first) || (unsigned char)*first < 'A')
        return at;
    const char *closer = at + strcspn(at, ")]\r\n");
    return *closer == ')' || *closer == ']' ? closer + 1 : at;
}

static fcast_status take_cell(const fcast_text_source *source, cursor *place, fcast_cell *cell,
                              fcast_error *error) {
    *cell = (fcast_cell){place->at, place->at, false};
    if (*place->at == '"')
        FCAST_TRY(take_quoted(source, place, cell, error));
    if (!cell->quoted) {
        const char *at = place->at;
        while (!source->stops[(unsigned char)*at])
            at++;
        place->at = cell->end = source->delimiter == ' ' ? past_units(cell->at, at) : at;
    }
    fcast_cell_trim(cell);
    return FCAST_OK;
}

static fcast_status add_cell(fcast_text_source *source, fcast_cell cell, fcast_error *error) {
    fcast_record *record = &source->record;
    if (record->count == source->cell_capacity) {
        if (record->count > FCAST_MAX_COLUMNS)
            return fcast_fail(
                error, FCAST_ERROR_INPUT,
                "%s, line %zu: it has more than %d columns; save a copy with those that you need",
                source->path, source->next_line, FCAST_MAX_COLUMNS);
        fcast_cell *grown = realloc(record->cells, (2 * record->count + 1) * sizeof *grown);
        if (!grown)
            return fcast_out_of_memory(error, "a line's cells");
        record->cells = grown;
        source->cell_capacity = 2 * record->count + 1;
    }
    record->cells[record->count++] = cell;
    return FCAST_OK;
}

// Moves to the next cell. False at the end of the line, where it then stands.
static bool take_delimiter(const fcast_text_source *source, cursor *place) {
    if (source->delimiter != ' ') {
        const bool found = *place->at == source->delimiter;
        place->at = skip_padding(source, place->at + found);
        return found;
    }
    place->at = skip_padding(source, place->at);
    if (place->at[0] == '#' && place->at[1] == ' ')
        while (!ends_line(*place->at))
            place->at++;
    return !ends_line(*place->at);
}

static fcast_status cut_by_place(fcast_text_source *source, const char *start, const char *end,
                                 fcast_error *error) {
    if ((size_t)(end - start) != source->fixed_count * source->fixed_bytes)
        return FCAST_OK;
    for (source->record.count = 0; start < end; start += source->fixed_bytes) {
        fcast_cell cell = {start, start + source->fixed_bytes, false};
        fcast_cell_trim(&cell);
        FCAST_TRY(add_cell(source, cell, error));
    }
    return FCAST_OK;
}

static fcast_status split(fcast_text_source *source, cursor *place, fcast_error *error) {
    fcast_record *record = &source->record;
    const bool marked = source->end - place->at >= 3 && memcmp(place->at, FCAST_UTF8_MARK, 3) == 0;
    const char *first = skip_padding(source, place->at + (marked ? 3 : 0));
    const char *text = skip_comment_mark(source, first);
    *record = (fcast_record){.cells = record->cells, .line = source->next_line, .is_comment = text != first};
    place->at = skip_padding(source, text);
    do {
        fcast_cell cell;
        FCAST_TRY(take_cell(source, place, &cell, error));
        FCAST_TRY(add_cell(source, cell, error));
    } while (take_delimiter(source, place));
    return record->count < source->fixed_count ? cut_by_place(source, source->at, place->at, error)
                                               : FCAST_OK;
}

fcast_status fcast_text_next(fcast_text_source *source, fcast_error *error) {
    fcast_record *record = &source->record;
    while (source->at < source->end || !source->exhausted) {
        cursor place = {source->at, 0};
        FCAST_TRY(split(source, &place, error));
        if (source->end - place.at < 2 && !source->exhausted) { // a line may end in two bytes
            FCAST_TRY(refill(source, error));
            continue;
        }
        record->is_unended = place.at == source->end;
        const bool pair = source->end - place.at >= 2 && place.at[0] == '\r' && place.at[1] == '\n';
        source->at = place.at + !record->is_unended + pair;
        source->next_line += 1 + place.inner_lines;
        if (fcast_record_used(record) > 0)
            return FCAST_OK;
    }
    record->count = 0;
    return FCAST_OK;
}
