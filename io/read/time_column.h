// Finding a table's time, and making the samples' times of it.
#ifndef FCAST_IO_READ_TIME_COLUMN_H
#define FCAST_IO_READ_TIME_COLUMN_H

#include "io/read/plan.h"

// The column that the options name, or else the likeliest that the rows of `frame` have, which may be
// FCAST_NO_COLUMN for any rows. It is none of those in `taken`. FCAST_NO_COLUMN where there is none.
size_t fcast_likely_time(const fcast_table *table, const fcast_read_options *options, size_t frame,
                         const size_t *taken, size_t taken_count);

// Sets the time of a plan that has all its other columns. It fails only where the request asks for one.
fcast_status fcast_choose_time(const fcast_table *table, const fcast_read_request *request,
                               fcast_read_plan *plan, fcast_error *error);

// Turns the cells that the samples hold as their time into times, with fcast_out_of_range() for those that
// are none. Where time is only glimpsed, a failure drops it.
fcast_status fcast_interpret_time(const fcast_table *table, const fcast_read_request *request, size_t column,
                                  fcast_samples *samples, fcast_error *error);

#endif
