// Finding the table in a text file: its delimiter, its header and its first row.
#ifndef FCAST_IO_TEXT_LAYOUT_H
#define FCAST_IO_TEXT_LAYOUT_H

#include "io/text/source.h"

typedef struct fcast_text_layout {
    char delimiter;
    size_t width;                   // how many columns there are
    size_t header_line, units_line; // 0 where there is none
    size_t first_line;              // every record from this line on is a row of the table
    bool has_row_names;             // the header names all but the first column, as R writes it
    bool has_typed_numbers;         // a long integer ends in L, as in NCCSV
} fcast_text_layout;

// Tries each delimiter on the start of the file.
fcast_status fcast_text_find_layout(fcast_text_source *source, fcast_text_layout *layout, fcast_error *error);

// Rewinds, and reads the first record that starts on or after the line.
fcast_status fcast_text_seek(fcast_text_source *source, char delimiter, size_t line, fcast_error *error);

// False for a line among the rows that is no sample: a remark, or the header again.
bool fcast_text_is_row(const fcast_record *record, size_t width);

// Whether the row starts with a word such as "Total" or "Mean".
bool fcast_text_is_summary(const fcast_record *record);

// "commas", "tabs" and so on.
const char *fcast_delimiter_name(char delimiter);

#endif
