// Adding the columns of a text file, with their names and units.
#ifndef FCAST_IO_TEXT_COLUMNS_H
#define FCAST_IO_TEXT_COLUMNS_H

#include "io/text/reader.h"

// Each appends a column of numbers, read from the cell of its own place. Units and a long name may be NULL.
fcast_status fcast_text_add(fcast_table *table, const char *name, const char *units, const char *long_name,
                            fcast_error *error);
fcast_status fcast_text_add_heading(fcast_table *table, const char *heading, fcast_error *error); // "T (K)"
fcast_status fcast_text_add_constant(fcast_table *table, const char *name, const char *units, double value,
                                     fcast_error *error);

// Each takes the record that the source has just read.
fcast_status fcast_text_take_headings(fcast_table *table, fcast_error *error);
fcast_status fcast_text_take_units(fcast_table *table, fcast_error *error);

// Call it before a column is renamed.
void fcast_text_forget_names(fcast_text_reader *reader);

// The first column whose name is in the list, or FCAST_NO_COLUMN.
size_t fcast_text_column(const fcast_table *table, const char *names);

// Replaces one of a label's strings.
fcast_status fcast_text_set(char **member, const char *text, fcast_error *error);

// Cuts "(units)" or "[units]" off the end of the text, and returns what was between the brackets, or NULL.
char *fcast_cut_units(char *text);

// Leaves a heading's name in *bare, and returns its units, which are in there too, or NULL.
const char *fcast_split_heading(const char *heading, fcast_cell_text *bare);

// Whether the column of this name and place only counts the rows.
bool fcast_names_row_numbers(const char *name, size_t index);

void fcast_text_add_marker(fcast_text_coding *coding, double marker);

// Leaves a warning that is given only if the column is loaded.
#define FCAST_HINT_DOUBT "doubt"
fcast_status fcast_text_doubt(fcast_table *table, size_t column, fcast_error *error, const char *format, ...)
    FCAST_PRINTF(4);

// Makes a column the moment of each sample, in FCAST_EPOCH_UNITS.
fcast_status fcast_text_mark_time(fcast_table_column *column, fcast_error *error);

#endif
