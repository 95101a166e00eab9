// The value that a column has in one record. A cell that could be misread stops the job; one that is left out
// is reported.
#ifndef FCAST_IO_TEXT_VALUES_H
#define FCAST_IO_TEXT_VALUES_H

#include "io/text/reader.h"

// Something that is reported once, however often it happens.
typedef struct fcast_oddity {
    size_t count, line; // of the first
    fcast_cell_text example;
} fcast_oddity;

void fcast_oddity_notice(fcast_oddity *kind, const fcast_record *record, fcast_cell cell);
void fcast_oddity_report(const fcast_oddity *kind, const fcast_table *table, const char *what);

// The oddities start zeroed.
typedef struct fcast_text_values {
    const fcast_table *table;
    fcast_text_reader *reader;
    fcast_oddity words, labels, grouped, guessed, no_dates, no_clocks;
    fcast_error *error;
} fcast_text_values;

// Of the record that the source has just read; NaN where it is missing.
fcast_status fcast_text_value(fcast_text_values *self, size_t column, double *value);

void fcast_text_values_report(const fcast_text_values *self);

#endif
