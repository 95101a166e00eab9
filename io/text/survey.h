// A look at the first rows of a text file, which gives each column its kind and its decimal mark.
#ifndef FCAST_IO_TEXT_SURVEY_H
#define FCAST_IO_TEXT_SURVEY_H

#include "io/text/reader.h"

// What the first rows hold in one column. Missing values are not counted.
typedef struct fcast_tally {
    size_t numbers, angles, dates, clocks, points, others; // the others have digits
    size_t words;                                          // without digits
    double word;                                           // the code of the latest
    bool words_differ;
    double label;                       // the code of the latest word or other
    bool labels_differ, has_limit_sign; // the latter where one is < or >
    fcast_cell_text example;            // the first of the others that looks like a number or a date

    fcast_marks first_mark; // of the first number that allows only one
    double least, most;     // of the numbers that are no declared marker
    size_t longest;         // of their cells
    bool has_fraction;
    bool passes_sixty; // one has tens and ones of 60 or more, so they are no minutes or seconds

    size_t north_south, east_west; // angles with such a letter, and words that are one
    size_t lengths;                // how many of the first words are units of length
    size_t half_days;              // words that are AM or PM
    bool has_time_of_day;          // one of the dates
    double srid;                   // of the points
    bool has_z, leaves_the_earth;  // one of them; the latter where x and y cannot be degrees
} fcast_tally;

// Fills a zeroed tally for each cell of a row.
fcast_status fcast_text_survey(fcast_table *table, fcast_tally *seen, fcast_error *error);

// How many rows that looks at.
size_t fcast_surveyed_rows(size_t width);

#endif
