// What the columns of every radar format have in common.
#ifndef FCAST_IO_RADAR_COLUMNS_H
#define FCAST_IO_RADAR_COLUMNS_H

#include "io/base/table.h"

typedef enum fcast_datum { FCAST_ABOVE_SEA, FCAST_ABOVE_GROUND, FCAST_ABOVE_ANTENNA } fcast_datum;

// Of the gates' x, y or z. Its strings are static.
fcast_label fcast_gate_axis_label(int axis, fcast_datum datum);
fcast_status fcast_mark_gate_axis(fcast_table_column *column, int axis, fcast_error *error);

// Fills in what a label lacks, where its name is one of ODIM's or NEXRAD's. Those strings are static.
fcast_label fcast_describe_moment(fcast_label label);

// A ray that was taken while the antenna moved between sweeps is smeared, so it has a flagged position.
// `marked` of the rays have a 1 in the flag. *flags says whether that is believed.
fcast_status fcast_flag_transitions(fcast_table_column *x, fcast_table_column *flag, size_t marked,
                                    size_t rays, bool *flags, fcast_error *error);

static inline bool fcast_drops_flagged(const fcast_table *table) {
    return !table->options || !table->options->keep_flagged;
}

void fcast_warn_of_no_altitude(const fcast_table *table);

#endif
