// The key that ties a log's readings to the rows of a table of positions, and the index of those rows.
#ifndef FCAST_IO_READ_KEYS_H
#define FCAST_IO_READ_KEYS_H

#include "io/base/table.h"
#include "io/base/words.h"

enum { FCAST_MAX_SHARED = 8 };

// A column that both tables have.
typedef struct fcast_shared_column {
    size_t log, places; // its index in each
    int rank;           // the lower, the likelier a key
} fcast_shared_column;

typedef struct fcast_keys {
    fcast_shared_column shared[FCAST_MAX_SHARED]; // by rank
    size_t shared_count;
    size_t key_count;                // so many of the first are the key
    double *cells[FCAST_MAX_SHARED]; // of the shared columns in the table of positions
    size_t *rows;                    // those that have a key, sorted by it
    size_t row_count;
} fcast_keys;

// Finds the key, of as few ranks as give each position one of its own. `axes` are the coordinates in
// `places`, or FCAST_NO_COLUMN. It may turn the log's key to text. Free the keys after a failure too.
fcast_status fcast_keys_find(fcast_table *log, const fcast_table *places, const size_t axes[3],
                             fcast_keys *keys, fcast_error *error);
void fcast_keys_free(fcast_keys *keys);

#define FCAST_NO_ROW SIZE_MAX

// The row of the positions for a row of the log, whose shared columns are `cells`; or FCAST_NO_ROW.
size_t fcast_keys_match(const fcast_keys *keys, double *const *cells, size_t row);

// Refuses a key that has two rows with different cells in one of these columns of the positions.
fcast_status fcast_keys_check(const fcast_keys *keys, const fcast_table *places, const size_t *columns,
                              double *const *cells, size_t count, fcast_error *error);

// For messages: the key's columns, and one row's key as its file spells it.
fcast_phrase fcast_keys_names(const fcast_keys *keys, const fcast_table *log);
fcast_phrase fcast_keys_spell(const fcast_keys *keys, const fcast_table *table, bool is_log,
                              double *const *cells, size_t row);

#endif
