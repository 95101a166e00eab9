// Fields, beyond what the public API shows.
#ifndef FCAST_SRC_MODEL_FIELD_H
#define FCAST_SRC_MODEL_FIELD_H

#include "src/base/method.h"
#include "src/space/index.h"

// Takes a caller's options, of any release or NULL, to this release's struct, and checks their ranges.
fcast_status fcast_field_options_import(const fcast_field_options *given, fcast_field_options *options,
                                        fcast_error *error);

// The way back: overwrites as much as the caller's struct has.
void fcast_field_options_export(const fcast_field_options *options, fcast_field_options *given);

// fcast_field_grid and fcast_field_probe with the optional counts and nearest distances (stretched units).
fcast_status fcast_field_grid_results(fcast_field *field, const fcast_grid *grid, size_t first_layer,
                                      size_t layer_count, const fcast_results *results, fcast_error *error);
fcast_status fcast_field_probe_results(fcast_field *field, size_t count, const double *const columns[3],
                                       const fcast_results *results, fcast_error *error);

// fcast_field_grid_results a slab at a time, reporting progress after each.
fcast_status fcast_field_grid_slabs(fcast_field *field, const fcast_grid *grid, size_t first_layer,
                                    size_t layer_count, const fcast_results *results,
                                    const fcast_monitor *monitor, fcast_error *error);

// Changes what needs no new tree: radius, neighbors, power, min_samples, fill, and the method among those
// that are not polynomial. The options have no automatic choice left in them.
fcast_status fcast_field_reblend(fcast_field *field, const fcast_field_options *options, fcast_error *error);

// For its `backend` and `device` names.
const fcast_engine *fcast_field_engine(const fcast_field *field);

#endif
