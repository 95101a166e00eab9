// A text file as records of cells. It is read a piece at a time, so its size does not matter.
#ifndef FCAST_IO_TEXT_SOURCE_H
#define FCAST_IO_TEXT_SOURCE_H

#include "io/text/cells.h"
#include "io/text/stream.h"

#include <iconv.h>

enum { FCAST_MAX_LINE_BYTES = 16 << 20 };

// One line, or several where a quoted cell spans them. The cells last until the next record is read.
typedef struct fcast_record {
    fcast_cell *cells;
    size_t count;    // 0 at the end of the file
    size_t line;     // of its start, from 1
    bool is_comment; // the cells are what follows the comment's mark
    bool is_unended; // the file ends before the line does
} fcast_record;

// Starts zeroed.
typedef struct fcast_text_source {
    const char *path;
    fcast_text_stream stream;
    const char *wide_encoding; // "UTF-16LE" and the like; NULL for UTF-8 and code pages, which pass unchanged
    iconv_t decoder;
    char undecoded[4]; // the start of a character that the last piece cut in two
    size_t undecoded_count;

    // Where they are set, a line of just so many cells of so many bytes is cut by place if they run together.
    size_t fixed_count, fixed_bytes;

    char delimiter;  // a space stands for any run of spaces and tabs
    bool stops[256]; // the bytes that end a plain cell
    char *buffer;    // holds [at, end), and a line feed after that to stop at
    const char *at, *end;
    size_t capacity, cell_capacity;
    bool exhausted; // nothing follows `end`
    size_t next_line;
    fcast_record record;
} fcast_text_source;

// Refuses a file that is not text. Close the source after a failure too.
fcast_status fcast_text_open(fcast_text_source *source, const char *path, fcast_error *error);
void fcast_text_close(fcast_text_source *source);

// Starts from the first line. Call it before the first fcast_text_next().
void fcast_text_rewind(fcast_text_source *source, char delimiter);

// Reads the next record that is not blank into source->record.
fcast_status fcast_text_next(fcast_text_source *source, fcast_error *error);

// Rewinds, and gives the file's first few thousand bytes. They last until the next read.
fcast_status fcast_text_head(fcast_text_source *source, fcast_cell *head, fcast_error *error);

// Reads the next line whole, blank or not, and trims it. Past the end of the file it is empty.
fcast_status fcast_text_line(fcast_text_source *source, fcast_cell *line, fcast_error *error);

static inline bool fcast_text_is_over(const fcast_text_source *source) {
    return source->exhausted && source->at == source->end;
}

// How many cells there are up to the last that is not empty.
static inline size_t fcast_record_used(const fcast_record *record) {
    size_t used = record->count;
    while (used > 0 && fcast_cell_length(record->cells[used - 1]) == 0)
        used--;
    return used;
}

#endif
