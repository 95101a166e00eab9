// fieldcast turns scattered samples into volumes: samples -> field -> grid, points or a file.
//
// The library never prints, exits or keeps global state of its own. Threads may use it at once, each
// with its own objects; they may also share samples, which nothing changes after they are made.
//
// Start every option struct from its fcast_*_defaults() function. The struct records its size, so a
// program keeps working with a later library whose structs have grown. A zero member means "choose for me".
#ifndef FIELDCAST_FIELDCAST_H
#define FIELDCAST_FIELDCAST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define FCAST_API __attribute__((visibility("default")))
#else
#define FCAST_API
#endif

// "MAJOR.MINOR.PATCH" of the library that is running.
FCAST_API const char *fcast_version(void);

// ---- Errors and progress ----

typedef enum fcast_status {
    FCAST_OK = 0,
    FCAST_ERROR_ARGUMENT, // a request that no input could satisfy
    FCAST_ERROR_INPUT,    // a file or its samples cannot be used
    FCAST_ERROR_OUTPUT,   // the result cannot be written
    FCAST_ERROR_MEMORY,
    FCAST_ERROR_DEVICE, // the back end is unusable, or failed
    FCAST_CANCELLED
} fcast_status;

// Filled when a call fails; the message names the cause and the remedy. Every call accepts NULL instead.
typedef struct fcast_error {
    fcast_status status;
    char message[1024];
} fcast_error;

// Callbacks run on the calling thread. Either may be NULL.
typedef struct fcast_monitor {
    bool (*progress)(void *user, const char *stage, double fraction); // return false to cancel
    void (*note)(void *user, bool warning, const char *text);         // automatic choices and warnings
    void *user;
} fcast_monitor;

// ---- Samples ----

// Positions with one or more variables. A variable is NaN where it has a gap.
typedef struct fcast_samples fcast_samples;

typedef struct fcast_read_options {
    size_t struct_size;
    const char *const *variables; // none: the file's only plausible variable
    size_t variable_count;
    const char *axes[3];        // names of x, y and z; NULL: found from the metadata
    const char *const *filters; // conditions such as "TIME>=2024-01-04"; all must hold
    size_t filter_count;
    bool keep_flagged; // keep values whose quality flag says bad
    const char *crs;   // project longitude and latitude to this PROJ system, or to "local"
    fcast_monitor monitor;
    const char *positions;  // a table that gives the coordinates, joined on the column that the two share
    const char *date_order; // "day-first" or "month-first"; NULL: told from the dates
    bool adjusted; // Argo: take the adjusted values, pressures and flags where the data mode has them
} fcast_read_options;

// Reads NetCDF, delimited text, PLY or LAS files as one set of samples.
FCAST_API fcast_status fcast_samples_read(const char *const *paths, size_t path_count,
                                          const fcast_read_options *options, fcast_samples **samples,
                                          fcast_error *error);

typedef enum fcast_coordinates {
    FCAST_CARTESIAN = 0, // x, y and z share one unit
    FCAST_LON_LAT_DEPTH, // degrees east, degrees north, metres down
    FCAST_LON_LAT_HEIGHT // degrees east, degrees north, metres up
} fcast_coordinates;

// Copies count rows into a variable called name. Rows that hold a NaN or an infinity are left out.
FCAST_API fcast_status fcast_samples_create(size_t count, const double *x, const double *y, const double *z,
                                            const double *values, const char *name,
                                            fcast_coordinates coordinates, fcast_samples **samples,
                                            fcast_error *error);

FCAST_API void fcast_samples_free(fcast_samples *samples);
FCAST_API size_t fcast_samples_count(const fcast_samples *samples);
// The arrays belong to the samples. NULL for an axis or a variable that does not exist.
FCAST_API const double *fcast_samples_axis(const fcast_samples *samples, int axis);
FCAST_API const double *fcast_samples_values(const fcast_samples *samples, size_t variable);
// Where a row stood in the caller's arrays or the file's variable, counting from 0; -1 past the last row.
FCAST_API int64_t fcast_samples_source_index(const fcast_samples *samples, size_t row);

// ---- Fields ----

// One variable, indexed and ready to evaluate anywhere. About 23 bytes a sample, built in O(N log N).
typedef struct fcast_field fcast_field;

typedef enum fcast_method {
    FCAST_SHEPARD = 0,
    FCAST_BARNES,
    FCAST_CRESSMAN,
    FCAST_NEAREST,
    FCAST_QUADRATIC,
    FCAST_CUBIC
} fcast_method;

typedef enum fcast_fill { FCAST_FILL_NONE = 0, FCAST_FILL_NEAREST, FCAST_FILL_VALUE } fcast_fill;

typedef enum fcast_backend {
    FCAST_BACKEND_AUTO = 0,
    FCAST_BACKEND_CPU,
    FCAST_BACKEND_CUDA,
    FCAST_BACKEND_OPENCL
} fcast_backend;

typedef struct fcast_field_options {
    size_t struct_size;
    fcast_method method;
    double radius;     // in stretched units, metres for longitude and latitude; with neighbors, a cap
    int neighbors;     // 1 to 256: the radius at each point reaches this many samples
    double power;      // of FCAST_SHEPARD; 0 means 2
    int min_samples;   // a point with fewer samples in range is a gap
    double stretch[3]; // multiplies each axis before distances are taken
    bool balance;      // a crowded profile or track counts no more than a sparse one
    bool detrend;      // interpolate departures from the mean vertical profile
    fcast_fill fill;   // what a gap holds; NaN by default
    double fill_value;
    fcast_backend backend;
    int threads;
    fcast_monitor monitor;
} fcast_field_options;

// The field keeps no reference to the samples. It keeps the monitor, and calls it while evaluating.
FCAST_API fcast_status fcast_field_create(const fcast_samples *samples, size_t variable,
                                          const fcast_field_options *options, fcast_field **field,
                                          fcast_error *error);

// The same from finite Cartesian samples in CUDA device memory, which never visit the host. The options
// must give a radius or neighbors, and neither a polynomial method, balance nor detrend.
FCAST_API fcast_status fcast_field_create_cuda(size_t count, const float *x, const float *y, const float *z,
                                               const float *values, const fcast_field_options *options,
                                               fcast_field **field, fcast_error *error);

FCAST_API void fcast_field_free(fcast_field *field);

// Overwrites *options, which starts from fcast_field_defaults(), with every automatic choice made.
FCAST_API void fcast_field_settings(const fcast_field *field, fcast_field_options *options);

// Searches for the settings with the least cross-validated error, and stores them in *options.
FCAST_API fcast_status fcast_field_tune(const fcast_samples *samples, size_t variable,
                                        fcast_field_options *options, double *rms_error, fcast_error *error);

// Evaluates at count points in the samples' coordinates. A point that is not finite gets NaN.
FCAST_API fcast_status fcast_field_probe(fcast_field *field, size_t count, const double *x, const double *y,
                                         const double *z, float *values, fcast_error *error);

#define FCAST_NO_NEIGHBOR UINT32_MAX

// The k (1 to 256) nearest samples of each point, nearest first, as count * k rows of the samples and
// stretched distances. Where there are fewer than k, the rest are FCAST_NO_NEIGHBOR and infinity.
FCAST_API fcast_status fcast_field_neighbors(fcast_field *field, size_t count, const double *x,
                                             const double *y, const double *z, int k, uint32_t *rows,
                                             float *distances, fcast_error *error);

// ---- Grids ----

// Node i of n lies at min + i * (max - min) / (n - 1).
typedef struct fcast_grid {
    size_t size[3];
    double min[3], max[3];
} fcast_grid;

// The grid that the command would choose for these samples.
FCAST_API fcast_status fcast_grid_default(const fcast_samples *samples, fcast_grid *grid, fcast_error *error);

// Evaluates layer_count z layers into values, x fastest.
FCAST_API fcast_status fcast_field_grid(fcast_field *field, const fcast_grid *grid, size_t first_layer,
                                        size_t layer_count, float *values, fcast_error *error);

// Writes every variable's grid, slab by slab, in the format of path's ending. The file appears whole or
// not at all.
FCAST_API fcast_status fcast_grid_write(const fcast_samples *samples, const fcast_field_options *options,
                                        const fcast_grid *grid, const char *path, fcast_error *error);

// ---- Defaults ----

// clang-format off
#ifdef __cplusplus
#define FCAST_ZEROED {}
#else
#define FCAST_ZEROED {0}
#endif
// clang-format on

// These are inline so that struct_size is the size that the caller was compiled with.
static inline fcast_read_options fcast_read_defaults(void) {
    fcast_read_options options = FCAST_ZEROED;
    options.struct_size = sizeof options;
    return options;
}

static inline fcast_field_options fcast_field_defaults(void) {
    fcast_field_options options = FCAST_ZEROED;
    options.struct_size = sizeof options;
    return options;
}

#undef FCAST_ZEROED

#ifdef __cplusplus
}
#endif

#endif
