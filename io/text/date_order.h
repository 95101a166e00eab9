// Whether a column's dates have the day, the month or the year first.
#ifndef FCAST_IO_TEXT_DATE_ORDER_H
#define FCAST_IO_TEXT_DATE_ORDER_H

#include "io/text/reader.h"

// The order that the options ask for, as a set: all where they leave it open.
fcast_status fcast_asked_date_orders(const fcast_read_options *options, unsigned *orders, fcast_error *error);

// Sets the recipe's order, reading as far as it takes. Where the dates leave it open, it fails; or, for a
// column that is optional, it warns and sets FCAST_DATE_ORDERS, in which no date can be read.
fcast_status fcast_settle_date_order(fcast_table *table, size_t column, fcast_error *error);

#endif
