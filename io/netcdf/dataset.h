// An open NetCDF file, as the parts of its reader see it. Every function here needs the library's lock.
// Each file calls only those whose sections come before its own.
#ifndef FCAST_IO_NETCDF_DATASET_H
#define FCAST_IO_NETCDF_DATASET_H

#include "io/base/table.h"

#include <netcdf.h>

enum { FCAST_NC_MAX_RANK = 8, FCAST_NC_MAX_LINKS = 256, FCAST_NC_MAX_COMPUTED = 256, FCAST_NC_MAX_TERMS = 8 };

// A whole array, or a box of it.
typedef struct fcast_nc_shape {
    int rank;
    int dimensions[FCAST_NC_MAX_RANK]; // ids, slowest first
    size_t lengths[FCAST_NC_MAX_RANK];
    size_t starts[FCAST_NC_MAX_RANK];
} fcast_nc_shape;

typedef enum fcast_nc_origin {
    FCAST_NC_IN_FILE = 0,
    FCAST_NC_IN_MEMORY, // of one dimension, whose elements are `values`
    FCAST_NC_COUNTING,  // of one dimension, whose elements are 1, 2, 3 and so on
    FCAST_NC_BY_RECIPE,
    FCAST_NC_BY_BEAM // a coordinate of a radar's gates
} fcast_nc_origin;

typedef struct fcast_nc_variable {
    const char *name; // its column's
    int group, id;
    nc_type type;
    fcast_nc_shape shape; // without the dimension that runs along a string
    size_t text_length;   // of an NC_CHAR variable's strings
    fcast_nc_origin origin;
    double *values;                          // owned
    struct fcast_nc_recipe *recipe;          // owned
    const struct fcast_nc_variable *wets[2]; // masks that are 0 where its numbers mean nothing; may be NULL
} fcast_nc_variable;

// How a variable is computed, element by element, from others.
typedef struct fcast_nc_recipe {
    double (*formula)(const double *terms);
    int term_count;
    const fcast_nc_variable *terms[FCAST_NC_MAX_TERMS];
    double factors[FCAST_NC_MAX_TERMS]; // each multiplies its term, or stands for one that is NULL
    fcast_nc_variable level;            // for a term to point at
    // On a staggered grid the terms lie over `centres` and the result over `faces`. It is the mean of
    // the two sides along the first of each pair.
    bool is_staggered;
    int faces[2], centres[2];
} fcast_nc_recipe;

typedef enum fcast_nc_link_kind {
    FCAST_NC_COUNTS,  // CF contiguous ragged array: `first` counts each parent's elements
    FCAST_NC_INDEX,   // CF indexed ragged array: `first` names each element's parent
    FCAST_NC_PAIRED,  // element i leads to element i of `first`
    FCAST_NC_RUNS,    // a parent's elements start at `first` and number `second`
    FCAST_NC_OFFSETS, // the same runs, but an element leads to its place within its run
    FCAST_NC_RANGES   // a parent's elements go from `first` to `second`, inclusive
} fcast_nc_link_kind;

// The elements of one parent. Runs ascend, never overlap and lie inside their dimension.
typedef struct fcast_nc_run {
    size_t start, count;
} fcast_nc_run;

// Gives each element of one dimension an element of another.
typedef struct fcast_nc_link {
    fcast_nc_link_kind kind;
    int from, to;
    size_t from_length, to_length;
    const fcast_nc_variable *first, *second;
    fcast_nc_run *runs; // owned; NULL until they are needed
} fcast_nc_link;

// What places a CfRadial volume's gates. All NULL in any other file.
typedef struct fcast_nc_radar {
    const fcast_nc_variable *azimuth, *elevation, *range;
    const fcast_nc_variable *longitude, *latitude, *altitude; // of the antenna; may be NULL
    const fcast_nc_variable *first_range, *gate_spacing;      // of each ray; may be NULL
    fcast_nc_link *rays;                                      // NULL where every ray has all the gates
    fcast_nc_shape gates;
    const fcast_nc_variable *transitions; // NULL unless its rays are flagged
    fcast_scan *scan;                     // owned; NULL until the gates are placed
} fcast_nc_radar;

typedef struct fcast_nc_dataset {
    fcast_table *table; // that of the call under way
    const char *path;
    int file;
    fcast_nc_variable *variables; // one for each of the table's columns; those of the file come first
    size_t variable_count, stored_count;
    fcast_nc_link links[FCAST_NC_MAX_LINKS];
    size_t link_count;
    fcast_nc_radar radar;
} fcast_nc_dataset;

// ---- dataset.c: variables and shapes ----

fcast_status fcast_nc_fail(const fcast_nc_dataset *dataset, const char *what, int code, fcast_error *error);

// Until the next variable is added.
fcast_table_column *fcast_nc_column(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable);
const char *fcast_nc_hint(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                          const char *name);

// The first numeric variable of the file whose name is in the list, or NULL.
const fcast_nc_variable *fcast_nc_find(const fcast_nc_dataset *dataset, const char *names);

// Adds a variable that the file does not store, and its column. Takes over what the variable owns, after a
// failure too.
fcast_status fcast_nc_add_computed(fcast_nc_dataset *dataset, fcast_nc_variable variable,
                                   const fcast_label *label, fcast_nc_variable **added, fcast_error *error);

// Sets the column's size and the names of its dimensions.
fcast_status fcast_nc_describe_shape(const fcast_nc_variable *variable, fcast_table_column *column,
                                     fcast_error *error);

// Adds a name to a hint that is a list.
fcast_status fcast_nc_append_hint(fcast_table_column *column, const char *hint, const char *name,
                                  fcast_error *error);

// Keeps a column of numbers from being taken for a variable or a coordinate, unless it is named.
void fcast_nc_set_aside(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable);

// Saturates at SIZE_MAX.
size_t fcast_nc_size(const fcast_nc_shape *shape);
bool fcast_nc_same_shape(const fcast_nc_shape *a, const fcast_nc_shape *b); // by their dimensions
bool fcast_nc_same_box(const fcast_nc_shape *a, const fcast_nc_shape *b);
int fcast_nc_place_of(const fcast_nc_shape *shape, int dimension); // -1 where it lacks the dimension

// The shortest stretch that holds a map's elements, but for those that are -1.
fcast_nc_run fcast_nc_span(const int64_t *map, size_t count);

// ---- names.c: names in attributes ----

enum { FCAST_NC_PATH_BYTES = 4 * NC_MAX_NAME };

// Copies the next word of an attribute; false at its end. A key, as in "sigma: s", loses its colon.
bool fcast_nc_next_word(const char **at, char word[FCAST_NC_PATH_BYTES], bool *is_key);

// What a name in one of `from`'s attributes refers to, by CF's rules for groups. NULL, or false, for nothing.
const fcast_nc_variable *fcast_nc_resolve(const fcast_nc_dataset *dataset, const fcast_nc_variable *from,
                                          const char *path);
bool fcast_nc_resolve_dimension(const fcast_nc_dataset *dataset, const fcast_nc_variable *from,
                                const char *path, int *id, size_t *length);

// Rewrites the hints that name variables, so that they name columns.
fcast_status fcast_nc_resolve_hints(const fcast_nc_dataset *dataset, fcast_error *error);

// ---- coding.c: the rules for missing, invalid and packed values ----

enum { FCAST_NC_MAX_MARKERS = 16 };

// In the units of the stored numbers.
typedef struct fcast_nc_coding {
    nc_type type;                         // unsigned where the file says so; NC_DOUBLE for text codes
    size_t bytes;                         // of that type
    double markers[FCAST_NC_MAX_MARKERS]; // what stands for a missing value
    size_t marker_count;
    double low, high; // the valid range
    double scale, offset;
    fcast_storage storage; // of the unpacked values
} fcast_nc_coding;

fcast_nc_coding fcast_nc_coding_of(const fcast_nc_variable *variable);

// ---- boxes.c ----

// Like nc_get_vara(), for a box that is not empty.
int fcast_nc_get_box(const fcast_nc_variable *variable, const fcast_nc_shape *box, void *data);

// ---- decode.c: stored numbers to values ----

// Numbers as their file stores them. The data is for free().
typedef struct fcast_nc_stored {
    fcast_nc_coding coding;
    void *data;
    size_t count;
} fcast_nc_stored;

// Reads a box of a variable that is not computed, in the type of its coding.
fcast_status fcast_nc_read_into(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                                const fcast_nc_shape *box, void *data, fcast_error *error);

// The same into new data, for a `stored` that has its coding.
fcast_status fcast_nc_read(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                           const fcast_nc_shape *box, fcast_nc_stored *stored, fcast_error *error);

// The listed elements as doubles, NaN for a negative index. NULL lists the first count.
void fcast_nc_gather(const fcast_nc_stored *stored, const int64_t *elements, size_t count, double *numbers);

enum { FCAST_NC_BLOCK_ROWS = 2048 }; // few enough to stay in the first cache

// Sets present[i] where element i is not missing, and leaves the others alone. For at most a block of them.
void fcast_nc_mark_present(const fcast_nc_stored *stored, uint8_t *present);

// Of the numbers that are not missing.
typedef enum fcast_nc_fit { FCAST_NC_NO_NUMBERS, FCAST_NC_ALL_INVALID, FCAST_NC_SOME_VALID } fcast_nc_fit;
fcast_nc_fit fcast_nc_fit_to_range(const fcast_nc_coding *coding, const double *numbers, size_t count);

// Unpacks in place. Missing numbers become NaN, and invalid ones fcast_out_of_range().
void fcast_nc_decode(const fcast_nc_coding *coding, double *numbers, size_t count);
void fcast_nc_decode_ignoring_range(const fcast_nc_coding *coding, double *numbers, size_t count);

// The values in a box of a variable, or in all of it for NULL, whatever its valid range says. For free().
fcast_status fcast_nc_read_values(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                                  const fcast_nc_shape *box, double **values, fcast_error *error);

// The first string of a text variable, or else the file's attribute of that name; "" without either.
void fcast_nc_read_setting(const fcast_nc_dataset *dataset, const char *name, char *text, size_t size);

// ---- catalog.c: what the file holds ----

// Lists the variables of all groups as columns.
fcast_status fcast_nc_catalog(fcast_nc_dataset *dataset, fcast_error *error);

// ---- links.c: ragged arrays ----

// Between the first dimensions of two shapes.
fcast_status fcast_nc_add_link(fcast_nc_dataset *dataset, fcast_nc_link_kind kind, const fcast_nc_shape *from,
                               const fcast_nc_shape *to, const fcast_nc_variable *first,
                               const fcast_nc_variable *second, fcast_error *error);

// Finds CF's count and index variables, and positions that pair off with times.
fcast_status fcast_nc_find_links(fcast_nc_dataset *dataset, fcast_error *error);

// Whether the dimensions are the same, or links lead from one to the other.
bool fcast_nc_leads(const fcast_nc_dataset *dataset, int from, int to);

// For each element in a stretch of `from`, its element of `to` or -1.
fcast_status fcast_nc_follow(fcast_nc_dataset *dataset, int from, int to, fcast_nc_run stretch, int64_t *map,
                             fcast_error *error);

// Sets link->runs, one for each element of link->first. Not for FCAST_NC_INDEX or FCAST_NC_PAIRED.
fcast_status fcast_nc_read_runs(const fcast_nc_dataset *dataset, fcast_nc_link *link, fcast_error *error);

// ---- layout.c: one variable over the elements of another ----

bool fcast_nc_reaches(const fcast_nc_dataset *dataset, const fcast_nc_shape *shape,
                      const fcast_nc_shape *frame);

// At most FCAST_NC_BLOCK_ROWS elements of a tile, which is a box of the frame with under 2^32 elements.
typedef struct fcast_nc_rows {
    const int64_t *elements; // NULL for those from `first` on
    size_t first, count;
} fcast_nc_rows;

// The block that starts at `first`, of `count` rows in all.
static inline fcast_nc_rows fcast_nc_block(const int64_t *elements, size_t first, size_t count) {
    return (fcast_nc_rows){elements ? elements + first : NULL, first,
                           count - first < FCAST_NC_BLOCK_ROWS ? count - first : FCAST_NC_BLOCK_ROWS};
}

// One dimension's share of an element's index: map[row / period % length] * stride.
typedef struct fcast_nc_step {
    uint32_t period, length;
    int64_t *map; // NULL for the identity
    int64_t stride;
} fcast_nc_step;

// As much of a variable as one tile needs.
typedef struct fcast_nc_part {
    const fcast_nc_variable *variable;
    fcast_nc_shape box;
    fcast_nc_stored stored;
    bool is_tile; // the box is the tile itself
    fcast_nc_step steps[FCAST_NC_MAX_RANK];
    int step_count;
} fcast_nc_part;

fcast_nc_part fcast_nc_part_of(const fcast_nc_variable *variable);
void fcast_nc_part_free(fcast_nc_part *part); // it can be moved again

// Reads what the tile needs, unless the last tile needed the same.
fcast_status fcast_nc_part_move(fcast_nc_dataset *dataset, fcast_nc_part *part, const fcast_nc_shape *tile,
                                fcast_error *error);

// The stored number of each row.
void fcast_nc_part_gather(const fcast_nc_part *part, fcast_nc_rows rows, double *numbers);

// A variable's value at each element of a frame that it reaches, for free(), whatever its valid range says.
fcast_status fcast_nc_spread(fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                             const fcast_nc_shape *frame, double **values, fcast_error *error);

// ---- computed.c: coordinates that are computed from other variables ----

// The dimensions of all the terms; false where they are too many.
bool fcast_nc_recipe_shape(const fcast_nc_dataset *dataset, const fcast_nc_recipe *recipe,
                           fcast_nc_shape *shape);

// Adds a copy of the recipe as a coordinate, along 'x', 'y' or 'z', of each variable that it reaches.
// *added is NULL where there is no such variable.
fcast_status fcast_nc_add_coordinate(fcast_nc_dataset *dataset, const fcast_nc_recipe *recipe,
                                     const fcast_nc_shape *shape, const fcast_label *label, char axis,
                                     fcast_nc_variable **added, fcast_error *error);

// ---- Conventions, each of which adds to the catalog ----

fcast_status fcast_nc_find_levels(fcast_nc_dataset *dataset, fcast_error *error);        // levels.c
void fcast_nc_find_land(fcast_nc_dataset *dataset);                                      // land.c
fcast_status fcast_nc_find_data_modes(fcast_nc_dataset *dataset, fcast_error *error);    // argo.c
fcast_status fcast_nc_find_rotated_poles(fcast_nc_dataset *dataset, fcast_error *error); // mapping.c

// Sets the table's grid_mapping to that of these variables over x. With a NULL x, to the file's first.
fcast_status fcast_nc_choose_mapping(const fcast_nc_dataset *dataset, const fcast_nc_variable *x,
                                     const size_t *columns, size_t count, fcast_error *error);

// ---- load.c: the rows that are kept ----

// A table format's load(). The elements of the frame go to the table's source_index where any is skipped.
fcast_status fcast_nc_load(fcast_nc_dataset *dataset, const size_t *columns, size_t count, double **data,
                           size_t *row_count, fcast_error *error);

#endif
