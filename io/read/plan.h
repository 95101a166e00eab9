// Reading one table: choosing its columns (plan.c), then loading and sifting its rows (rows.c).
#ifndef FCAST_IO_READ_PLAN_H
#define FCAST_IO_READ_PLAN_H

#include "io/read/coordinates.h"
#include "io/read/filter.h"
#include "io/read/reader.h"

typedef struct fcast_read_plan {
    size_t *variables;
    size_t variable_count;
    size_t axes[3];
    size_t time;     // may be FCAST_NO_COLUMN
    bool needs_time; // a row without one is dropped
    size_t frame;    // the column whose elements are the rows
    fcast_filter *filters;
    size_t filter_count;
    bool needs_value; // a row with gaps in all variables is dropped
} fcast_read_plan;

// Free the plan after a failure too.
fcast_status fcast_read_plan_make(const fcast_table *table, const fcast_read_request *request,
                                  fcast_read_plan *plan, fcast_error *error);
void fcast_read_plan_free(fcast_read_plan *plan);

// Fills one role for each column.
fcast_status fcast_read_plan_roles(const fcast_table *table, const fcast_read_options *options,
                                   fcast_role *roles, fcast_error *error);

// One file's samples, of which there may be none.
typedef struct fcast_part {
    fcast_samples *samples;  // to be freed after a failure too
    size_t elements;         // in the file, kept or not
    fcast_attributes losses; // reason -> rows that were dropped from all variables at once
} fcast_part;

fcast_status fcast_read_plan_load(fcast_table *table, const fcast_read_request *request,
                                  const fcast_read_plan *plan, fcast_part *part, fcast_error *error);

// Adds to the count of a reason in a column's `dropped`, or in a part's losses.
fcast_status fcast_count_dropped(fcast_attributes *dropped, const char *why, double count,
                                 fcast_error *error);

#endif
