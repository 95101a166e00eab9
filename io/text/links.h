// Columns that complete one another. Each function takes the survey's tallies, and may add columns.
#ifndef FCAST_IO_TEXT_LINKS_H
#define FCAST_IO_TEXT_LINKS_H

#include "io/text/survey.h"

// What a table with a row for each quantity calls its one column of readings.
#define FCAST_VALUE_WORDS "value result val concentration conc measurement reading amount"

// Degrees with their minutes, seconds and hemisphere; and the coordinates of points in well-known text.
fcast_status fcast_link_positions(fcast_table *table, const fcast_tally *seen, fcast_error *error);

// Dates with their times of day and zones.
fcast_status fcast_link_times(fcast_table *table, const fcast_tally *seen, fcast_error *error);

// Values with the column that gives each row's unit.
void fcast_link_units(fcast_table *table, const fcast_tally *seen);

// Leaves a doubt with each column whose meaning another changes from row to row.
fcast_status fcast_link_meanings(fcast_table *table, const fcast_tally *seen, fcast_error *error);

// Marks a vertical that belongs to the station, such as the ground's height, beside one of the samples.
fcast_status fcast_link_stations(fcast_table *table, fcast_error *error);

#endif
