// The distinct places among some rows. Which are drawn, and their order, follow from a hash of their
// coordinates alone, so that neither the order of the rows nor repeated readings change anything built on
// them.
#ifndef FCAST_SRC_DATA_PLACES_H
#define FCAST_SRC_DATA_PLACES_H

#include "src/data/samples.h"

#define FCAST_NO_PLACE UINT32_MAX
#define FCAST_ALL_PLACES SIZE_MAX

// Rows are at one place where this many of their coordinates are equal. In space, so must any times be.
typedef enum fcast_place_axes { FCAST_ON_THE_MAP = 2, FCAST_IN_SPACE = 3 } fcast_place_axes;

// The first n of them are themselves a fair draw of n.
typedef struct fcast_places {
    size_t count;
    uint32_t *row;    // a row at each place
    uint32_t *of_row; // each row's place; FCAST_NO_PLACE for a gap, or where its place was not drawn
    size_t readings;  // the rows at these places
    double total;     // how many places there are in all: exact, or estimated where only some were drawn
} fcast_places;

// Of the rows where `values` is not NaN (NULL: all), draws all places or, if there are more than `most`,
// about half of that or more. Free them on failure too.
fcast_status fcast_places_draw(const fcast_samples *samples, const double *values, fcast_place_axes axes,
                               size_t most, fcast_places *places, fcast_error *error);
void fcast_places_free(fcast_places *places);

// Where each place's rows would start, were they listed place by place. `first` has one more entry than there
// are places, and is zeroed.
void fcast_places_count_rows(const fcast_places *places, size_t rows, size_t *first);

// New samples with a row for each place, whose one variable is the mean of its values; none where they are
// NULL.
fcast_status fcast_places_average(const fcast_samples *samples, const double *values,
                                  const fcast_places *places, fcast_samples **means, fcast_error *error);

// Both steps, for places in space.
fcast_status fcast_samples_thin(const fcast_samples *samples, const double *values, size_t most,
                                fcast_samples **means, fcast_error *error);

// All the places of samples that are moved to the middles of cells with these sides; 0 leaves an axis as it
// is. `middles` gets a row for each place. Free the places on failure too.
fcast_status fcast_places_in_cells(const fcast_samples *samples, const double sides[FCAST_AXES],
                                   fcast_places *cells, fcast_samples **middles, fcast_error *error);

#endif
