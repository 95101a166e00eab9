// An open NetCDF file, as the parts of its reader see it. Every function here needs the library's lock.
#ifndef FCAST_IO_NETCDF_DATASET_H
#define FCAST_IO_NETCDF_DATASET_H

#include "io/base/table.h"

#include <netcdf.h>

enum { FCAST_NC_MAX_RANK = 8, FCAST_NC_MAX_LINKS = 256 };

typedef struct fcast_nc_shape {
    int rank;
    int dimensions[FCAST_NC_MAX_RANK]; // ids, slowest first
    size_t lengths[FCAST_NC_MAX_RANK];
} fcast_nc_shape;

typedef struct fcast_nc_variable {
    const char *name; // its column's
    int group, id;
    nc_type type;
    fcast_nc_shape shape; // without the dimension that runs along a string
    size_t text_length;   // of an NC_CHAR variable's strings
    char gate_axis;       // 'x', 'y' or 'z' of a radar position, which is computed and not stored; else 0
} fcast_nc_variable;

typedef enum fcast_nc_link_kind {
    FCAST_NC_COUNTS,  // CF contiguous ragged array: `first` counts each parent's elements
    FCAST_NC_INDEX,   // CF indexed ragged array: `first` names each element's parent
    FCAST_NC_PAIRED,  // element i leads to element i of `first`
    FCAST_NC_RUNS,    // a parent's elements start at `first` and number `second`
    FCAST_NC_OFFSETS, // the same runs, but an element leads to its place within its run
    FCAST_NC_RANGES   // a parent's elements go from `first` to `second`, inclusive
} fcast_nc_link_kind;

// Gives each element of one dimension an element of another.
typedef struct fcast_nc_link {
    fcast_nc_link_kind kind;
    int from, to;
    size_t from_length, to_length;
    const fcast_nc_variable *first, *second;
} fcast_nc_link;

// The variables that place a CfRadial volume's gates. All NULL in any other file.
typedef struct fcast_nc_radar {
    const fcast_nc_variable *azimuth, *elevation, *range;
    const fcast_nc_variable *longitude, *latitude, *altitude; // of the antenna; may be NULL
    const fcast_nc_variable *first_range, *gate_spacing;      // of each ray; may be NULL
    const fcast_nc_link *rays;                                // NULL where every ray has all the gates
    double range_metres;                                      // in one unit of range
} fcast_nc_radar;

typedef struct fcast_nc_dataset {
    const char *path;
    int file;
    fcast_nc_variable *variables; // one for each of the table's columns
    size_t variable_count;
    fcast_nc_link links[FCAST_NC_MAX_LINKS];
    size_t link_count;
    fcast_nc_radar radar;
} fcast_nc_dataset;

// ---- catalog.c: what the file holds ----

// Lists the variables of all groups as columns, and leaves room for a radar's three more.
fcast_status fcast_nc_catalog(fcast_nc_dataset *dataset, fcast_table *table, fcast_error *error);

// The first numeric variable whose name is in the list, or NULL.
const fcast_nc_variable *fcast_nc_find(const fcast_nc_dataset *dataset, const char *names);

fcast_status fcast_nc_fail(const fcast_nc_dataset *dataset, const char *what, int code, fcast_error *error);

// ---- decode.c: stored numbers to values ----

enum { FCAST_NC_MAX_MARKERS = 10 };

// In the units of the stored numbers.
typedef struct fcast_nc_coding {
    nc_type type;                         // unsigned where _Unsigned says so; NC_DOUBLE for text codes
    double markers[FCAST_NC_MAX_MARKERS]; // what stands for a missing value, the likeliest first
    size_t marker_count;
    double low, high; // the valid range
    double scale, offset;
    fcast_storage storage; // of the unpacked values
} fcast_nc_coding;

// A whole variable as its file stores it. The data is for free().
typedef struct fcast_nc_stored {
    fcast_nc_coding coding;
    void *data;
    size_t count;
} fcast_nc_stored;

fcast_nc_coding fcast_nc_coding_of(const fcast_nc_variable *variable);
fcast_status fcast_nc_read(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                           fcast_nc_stored *stored, fcast_error *error);

// Sets present[i] where element i is not the likeliest marker, and leaves the others alone.
void fcast_nc_mark_present(const fcast_nc_stored *stored, uint8_t *present);

// The listed elements as doubles, NaN for a negative index. NULL lists the first count.
void fcast_nc_gather(const fcast_nc_stored *stored, const int64_t *elements, size_t count, double *numbers);

// Whether there are numbers that are not missing, and the valid range excludes every one of them.
bool fcast_nc_range_excludes_all(const fcast_nc_coding *coding, const double *numbers, size_t count);

// Unpacks in place. Missing numbers become NaN, and invalid ones fcast_out_of_range().
void fcast_nc_decode(const fcast_nc_coding *coding, double *numbers, size_t count);

// A whole variable's values, for free(), whatever its valid range says.
fcast_status fcast_nc_read_values(const fcast_nc_dataset *dataset, const fcast_nc_variable *variable,
                                  double **values, fcast_error *error);

// ---- links.c: ragged arrays ----

fcast_status fcast_nc_add_link(fcast_nc_dataset *dataset, fcast_nc_link link, fcast_error *error);

// Finds CF's count and index variables, and positions that pair off with times.
fcast_status fcast_nc_find_links(fcast_nc_dataset *dataset, fcast_table *table, fcast_error *error);

// Whether the dimensions are the same, or links lead from one to the other.
bool fcast_nc_leads(const fcast_nc_dataset *dataset, int from, int to);

// For each element of `from`, its element of `to` or -1, for free(). NULL where they are one dimension.
fcast_status fcast_nc_follow(const fcast_nc_dataset *dataset, int from, int to, int32_t **map,
                             fcast_error *error);

// The elements of one parent. Runs ascend, never overlap and lie inside their dimension.
typedef struct fcast_nc_run {
    size_t start, count;
} fcast_nc_run;

// One run for each element of link->first, for free(). Not for FCAST_NC_INDEX or FCAST_NC_PAIRED.
fcast_status fcast_nc_read_runs(const fcast_nc_dataset *dataset, const fcast_nc_link *link,
                                fcast_nc_run **runs, fcast_error *error);

// ---- layout.c: one variable over the elements of another ----

// Saturates at SIZE_MAX.
size_t fcast_nc_size(const fcast_nc_shape *shape);
bool fcast_nc_same_shape(const fcast_nc_shape *a, const fcast_nc_shape *b);
bool fcast_nc_reaches(const fcast_nc_dataset *dataset, const fcast_nc_shape *shape,
                      const fcast_nc_shape *frame);

// Some elements of a shape, ascending.
typedef struct fcast_nc_rows {
    fcast_nc_shape frame;
    const int64_t *elements; // NULL for all
    size_t count;
} fcast_nc_rows;

// The stored number of each row, out of a variable of this shape.
fcast_status fcast_nc_spread(const fcast_nc_dataset *dataset, const fcast_nc_stored *stored,
                             const fcast_nc_shape *shape, const fcast_nc_rows *rows, double *numbers,
                             fcast_error *error);

// ---- radar.c: CfRadial ----

// Where the file is a radar or lidar volume, adds the columns x, y and z, and their projection.
fcast_status fcast_nc_find_radar(fcast_nc_dataset *dataset, fcast_table *table, fcast_error *error);

// Metres east and north of the antenna and above sea level. A NULL array is not filled.
fcast_status fcast_nc_place_gates(const fcast_nc_dataset *dataset, const fcast_nc_rows *rows,
                                  double *const axes[3], fcast_error *error);

#endif
