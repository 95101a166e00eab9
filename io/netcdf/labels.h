// The text behind a NetCDF column's codes.
#ifndef FCAST_IO_NETCDF_LABELS_H
#define FCAST_IO_NETCDF_LABELS_H

#include "io/base/table.h"

// As fcast_text_spell. It takes the library's lock.
bool fcast_nc_spell(const fcast_table *table, size_t column, double code, char *text, size_t size);

#endif
