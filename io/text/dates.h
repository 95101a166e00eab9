// Dates and times of day, as people and instruments write them.
#ifndef FCAST_IO_TEXT_DATES_H
#define FCAST_IO_TEXT_DATES_H

#include "io/text/cells.h"

typedef enum fcast_date_order {
    FCAST_DAY_FIRST,
    FCAST_MONTH_FIRST,
    FCAST_YEAR_FIRST,
    FCAST_DATE_ORDERS
} fcast_date_order;

// A set of orders has the bit 1 << order for each.
enum { FCAST_ANY_ORDER = (1 << FCAST_DATE_ORDERS) - 1 };

typedef struct fcast_wall_clock {
    double seconds; // since midnight: UTC where there is a zone
    bool is_given, has_zone;
} fcast_wall_clock;

typedef struct fcast_cell_date {
    unsigned orders;                    // in which it is a date; all where it is fixed
    double midnight[FCAST_DATE_ORDERS]; // in each of those, in FCAST_EPOCH_UNITS
    fcast_wall_clock clock;
    char separator;
    bool has_short_year;
    bool is_fixed; // its form leaves no doubt of the order
} fcast_cell_date;

// "2024-01-04T12:30Z", "4.1.2024", "1/4/24 2:30 PM", "4 Jan 2024", "Thu Jan 4 12:30:00 2024" and the like.
fcast_cell_date fcast_cell_as_date(fcast_cell cell);

// "12:30", "2:30:05.5 PM", "12:30+02:00".
fcast_wall_clock fcast_cell_as_clock(fcast_cell cell);

// The seconds by which the zone that a text names, as "time (UTC-5)" or "PST" does, is ahead of UTC.
bool fcast_zone_in(const char *text, double *ahead);
bool fcast_cell_as_zone(fcast_cell cell, double *ahead); // the whole cell, which may be "-05:00"

// The orders that a pattern in a heading allows, as "date (dd/mm/yyyy)" or "mon/day/yr" does.
unsigned fcast_orders_in(const char *text);

#endif
