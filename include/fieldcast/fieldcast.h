// fieldcast turns scattered samples into volumes: samples -> field -> grid, points or a file.
//
// The library never prints, exits or keeps global state of its own. Threads may use it at once, each
// with its own objects; they may also share samples, which only the calls that say so change.
//
// Start every option struct from its fcast_*_defaults() function. The struct records its size, so a
// program keeps working with a later library whose structs have grown, and an earlier library refuses an
// option that it does not know. A zero member means "choose for me".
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

typedef enum fcast_switch { FCAST_AUTO = 0, FCAST_ON, FCAST_OFF } fcast_switch;

// ---- Samples ----

// Positions with one or more variables. A variable is NaN where it has a gap.
typedef struct fcast_samples fcast_samples;

// What to read where the options name no variable.
typedef enum fcast_unnamed {
    FCAST_UNNAMED_ONLY = 0, // the only plausible variable; several, or none, are an error that lists them
    // The plausible variables at the main coordinates. There may be none, and a row needs only its position.
    FCAST_UNNAMED_ALL,
    FCAST_UNNAMED_EVERY, // those, and all other numbers that the rows have: times, identifiers, flags
    FCAST_UNNAMED_NONE   // positions alone
} fcast_unnamed;

typedef struct fcast_read_options {
    size_t struct_size;
    const char *const *variables; // none: as `unnamed` says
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
    fcast_unnamed unnamed;
    fcast_switch timed; // FCAST_ON makes time a coordinate; FCAST_AUTO only warns where it should be one
    const char *time;   // its name, which implies FCAST_ON; NULL: found from the metadata
} fcast_read_options;

// Reads NetCDF, delimited text, PLY or LAS files as one set of samples.
FCAST_API fcast_status fcast_samples_read(const char *const *paths, size_t path_count,
                                          const fcast_read_options *options, fcast_samples **samples,
                                          fcast_error *error);

// `units` may be NULL. The role is "variable", "coordinate", "time", "flag", "text" or "other".
typedef void fcast_column_visitor(void *user, const char *name, const char *units, const char *role);

// Lists what a file holds, without loading it.
FCAST_API fcast_status fcast_file_columns(const char *path, const fcast_read_options *options,
                                          fcast_column_visitor *visit, void *user, fcast_error *error);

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

FCAST_API size_t fcast_samples_variable_count(const fcast_samples *samples);
// The box around all rows. Longitudes take the shortest arc that holds them, so max[0] may pass 180.
FCAST_API void fcast_samples_box(const fcast_samples *samples, double min[3], double max[3]);
FCAST_API bool fcast_samples_are_geographic(const fcast_samples *samples); // x and y are in degrees
FCAST_API bool fcast_samples_z_points_down(const fcast_samples *samples);
// The unit of radii and distances; NULL where it is not known.
FCAST_API const char *fcast_samples_distance_units(const fcast_samples *samples);

// Columns are numbered x, y, z, and then the variables: variable i is FCAST_COLUMN_VARIABLES + i.
enum { FCAST_COLUMN_X = 0, FCAST_COLUMN_Y, FCAST_COLUMN_Z, FCAST_COLUMN_VARIABLES };

// A column's "name", "units", "standard_name" or "long_name", which belongs to the samples. NULL where it has
// none.
FCAST_API const char *fcast_samples_metadata(const fcast_samples *samples, size_t column, const char *key);

// These two change the samples, so call them before other threads share those. NULL text removes any key but
// the name. The units of the axes decide distances, and a variable's metadata whether it is a direction.
FCAST_API fcast_status fcast_samples_set_metadata(fcast_samples *samples, size_t column, const char *key,
                                                  const char *text, fcast_error *error);
// `values` has one for each row that the samples were created from, and is a gap where it is not finite.
FCAST_API fcast_status fcast_samples_add_variable(fcast_samples *samples, const char *name, size_t count,
                                                  const double *values, fcast_error *error);

// ---- Time ----

// Every time here is in seconds since 1970-01-01T00:00 of the samples' calendar, or since their own zero
// where they have no dates. A field of samples that have times has time as its fourth coordinate.

// Gives the samples a finite time for each row that they were created from. `units` are CF's, as in "days
// since 1950-01-01", or those of a duration; NULL means the seconds above. A NULL calendar is the standard
// one.
FCAST_API fcast_status fcast_samples_set_times(fcast_samples *samples, size_t count, const double *times,
                                               const char *units, const char *calendar, fcast_error *error);
// One for each row; NULL where the samples have no times.
FCAST_API const double *fcast_samples_times(const fcast_samples *samples);
// CF's name for their calendar; NULL where they have no dates.
FCAST_API const char *fcast_samples_calendar(const fcast_samples *samples);
// The time that a text such as "2024-01-04T12:00" stands for.
FCAST_API fcast_status fcast_samples_parse_time(const fcast_samples *samples, const char *text, double *time,
                                                fcast_error *error);

typedef enum fcast_cycle { FCAST_CYCLE_NONE = 0, FCAST_CYCLE_YEAR, FCAST_CYCLE_DAY } fcast_cycle;

// ---- Domains ----

// Where there are values, and what they do not pass through. Threads may share one.
typedef struct fcast_domain fcast_domain;

typedef struct fcast_domain_options {
    size_t struct_size;
    // As the command's --mask: "auto", "none", "sea", "land" or "FILE[:VAR]". NULL is "auto" without walls,
    // and none with them.
    const char *mask;
    const char *walls; // an STL file in the samples' coordinates, or NULL
    fcast_monitor monitor;
} fcast_domain_options;

// It serves any samples with the same kind of coordinates as these, and keeps no reference to them.
FCAST_API fcast_status fcast_domain_open(const fcast_samples *samples, const fcast_domain_options *options,
                                         fcast_domain **domain, fcast_error *error);
// Fields and plans keep their own hold on it, so it may be freed before them.
FCAST_API void fcast_domain_free(fcast_domain *domain);
FCAST_API bool fcast_domain_contains(const fcast_domain *domain, double x, double y, double z);

// ---- Fields ----

// One variable, indexed and ready to evaluate anywhere. About 23 bytes a sample, built in O(N log N).
typedef struct fcast_field fcast_field;

typedef enum fcast_method {
    FCAST_SHEPARD = 0,
    FCAST_BARNES,
    FCAST_CRESSMAN,
    FCAST_NEAREST,
    FCAST_QUADRATIC,
    FCAST_CUBIC,
    FCAST_KRIGING
} fcast_method;

// The shape of kriging's covariance.
typedef enum fcast_shape {
    FCAST_SHAPE_AUTO = 0,
    FCAST_EXPONENTIAL,
    FCAST_MATERN32,
    FCAST_MATERN52,
    FCAST_GAUSSIAN
} fcast_shape;

typedef enum fcast_fill { FCAST_FILL_NONE = 0, FCAST_FILL_NEAREST, FCAST_FILL_VALUE } fcast_fill;

typedef enum fcast_backend {
    FCAST_BACKEND_AUTO = 0,
    FCAST_BACKEND_CPU,
    FCAST_BACKEND_CUDA,
    FCAST_BACKEND_OPENCL
} fcast_backend;

// What is interpolated in place of the values.
typedef enum fcast_transform {
    FCAST_TRANSFORM_AUTO = 0, // FCAST_TRANSFORM_DIRECTION where the metadata says so, and otherwise none
    FCAST_TRANSFORM_NONE,
    FCAST_TRANSFORM_LOG,
    FCAST_TRANSFORM_DECIBEL,  // the linear power
    FCAST_TRANSFORM_DIRECTION // unit vectors
} fcast_transform;

// The switches, balance and detrend turn on by themselves only where the reach is left open too.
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
    fcast_transform transform;
    fcast_switch by_level;        // take each profile's value at the point's own level
    fcast_switch average_repeats; // readings at one place count as one sample, their mean
    fcast_switch may_balance;     // FCAST_OFF keeps balance from turning on by itself; FCAST_ON is `balance`
    fcast_switch may_detrend;     // likewise
    fcast_switch tune;            // FCAST_ON makes the automatic choices as fcast_field_tune does
    // The rest is for samples with times.
    double time_scale;     // the stretched distance that a second counts as; not with a window
    double window;         // a value at t takes just the samples with t - window / 2 <= time < t + window / 2
    bool window_in_months; // of the calendar, and not in seconds
    fcast_cycle cycle;     // time wraps, and a window with it
    fcast_switch by_sensor; // take each fixed sensor's value at the point's own time; not with a window
    // The rest is for FCAST_KRIGING, which fits what is left open. Any of the first four makes the covariance
    // one term.
    double length; // in stretched distance
    double sill;   // a variance, as the nugget is
    double nugget; // the readings' noise
    fcast_shape covariance;
    bool has_nugget;         // a nugget of 0 is meant, and not left open
    bool max_error_is_share; // of the samples' standard deviation, and not in their unit
    double max_error;        // a point with a greater error is a gap
    // NULL is all space; but a grid that is written with no reach, fill or model gets the mask "auto".
    fcast_domain *domain;
    // For samples that were read from radars: take each sweep's echo over the point, and leave clear air a
    // gap. It has a reach of its own, and turns on by itself where the method and its weights are left open.
    fcast_switch by_beam;
} fcast_field_options;

// The field keeps no reference to the samples. It keeps the monitor, and calls it while evaluating.
FCAST_API fcast_status fcast_field_create(const fcast_samples *samples, size_t variable,
                                          const fcast_field_options *options, fcast_field **field,
                                          fcast_error *error);

// The same from finite Cartesian samples in CUDA device memory, which never visit the host. The options
// must give a radius or neighbors, and neither a polynomial method nor any other stage.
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

// Where results go: arrays of one float for each point or node. All but the values may be NULL.
typedef struct fcast_layers {
    size_t struct_size;
    float *values;
    float *counts;    // how many samples took part; profiles, by level
    float *distances; // stretched, to the nearest sample
    float *errors;    // one standard deviation of a new reading about the value; NaN but for kriging
} fcast_layers;

FCAST_API fcast_status fcast_field_probe_layers(fcast_field *field, size_t count, const double *x,
                                                const double *y, const double *z, const fcast_layers *layers,
                                                fcast_error *error);

// The same for a field with time, at each point's own.
FCAST_API fcast_status fcast_field_probe_times(fcast_field *field, size_t count, const double *x,
                                               const double *y, const double *z, const double *times,
                                               const fcast_layers *layers, fcast_error *error);
// Sets the time for the calls that take none. Until then a field with time refuses them.
FCAST_API fcast_status fcast_field_set_time(fcast_field *field, double time, fcast_error *error);

// Evaluates at every combination of three ascending axes of any spacing, x fastest.
FCAST_API fcast_status fcast_field_lattice(fcast_field *field, const size_t size[3],
                                           const double *const axes[3], const fcast_layers *layers,
                                           fcast_error *error);

#define FCAST_NO_NEIGHBOR UINT32_MAX

// The k (1 to 256) nearest samples of each point, nearest first, as count * k rows of the samples and
// stretched distances. Where there are fewer than k, the rest are FCAST_NO_NEIGHBOR and infinity.
// A field with a window, or by sensor, refuses it.
FCAST_API fcast_status fcast_field_neighbors(fcast_field *field, size_t count, const double *x,
                                             const double *y, const double *z, int k, uint32_t *rows,
                                             float *distances, fcast_error *error);

// ---- Plans ----

// Every setting of a field, resolved, and whatever was fitted from all its samples.
typedef struct fcast_plan fcast_plan;

FCAST_API fcast_status fcast_plan_create(const fcast_samples *samples, size_t variable,
                                         const fcast_field_options *options, fcast_plan **plan,
                                         fcast_error *error);
FCAST_API void fcast_plan_free(fcast_plan *plan);

// Overwrites *options, which starts from fcast_field_defaults(), but for its backend, threads and monitor.
FCAST_API void fcast_plan_settings(const fcast_plan *plan, fcast_field_options *options);

// The plan as JSON, which lasts as long as the plan, and which every later release reads.
FCAST_API const char *fcast_plan_json(const fcast_plan *plan);
FCAST_API fcast_status fcast_plan_parse(const char *json, fcast_plan **plan, fcast_error *error);
FCAST_API fcast_status fcast_plan_save(const fcast_plan *plan, const char *path, fcast_error *error);
FCAST_API fcast_status fcast_plan_load(const char *path, fcast_plan **plan, fcast_error *error);

// A field that chooses and fits nothing. The samples are the plan's, or some of them: the values are the same
// wherever all that are in reach are among them. Of `running`, only backend, threads and monitor are used,
// and a domain in place of the plan's. Without one, a plan that was parsed opens its mask and walls again.
FCAST_API fcast_status fcast_field_from_plan(const fcast_samples *samples, size_t variable,
                                             const fcast_plan *plan, const fcast_field_options *running,
                                             fcast_field **field, fcast_error *error);

// ---- Grids ----

// Node i of n lies at min + i * (max - min) / (n - 1).
typedef struct fcast_grid {
    size_t size[3];
    double min[3], max[3];
} fcast_grid;

// The grid that the command would choose for these samples.
FCAST_API fcast_status fcast_grid_default(const fcast_samples *samples, fcast_grid *grid, fcast_error *error);

// Size and spacing exclude each other.
typedef struct fcast_grid_options {
    size_t struct_size;
    size_t size[3];
    double spacing[3];
    bool spacing_in_metres[3]; // and not in that axis's own unit
    bool has_bounds;
    double min[3], max[3];
} fcast_grid_options;

// The same, within what the options give. The monitor may be NULL.
FCAST_API fcast_status fcast_grid_choose(const fcast_samples *samples, const fcast_grid_options *options,
                                         const fcast_monitor *monitor, fcast_grid *grid, fcast_error *error);

// Evaluates layer_count z layers into values, x fastest.
FCAST_API fcast_status fcast_field_grid(fcast_field *field, const fcast_grid *grid, size_t first_layer,
                                        size_t layer_count, float *values, fcast_error *error);

// Writes every variable's grid, slab by slab, in the format of path's ending. The file appears whole or
// not at all.
FCAST_API fcast_status fcast_grid_write(const fcast_samples *samples, const fcast_field_options *options,
                                        const fcast_grid *grid, const char *path, fcast_error *error);

// How a result is stored.
typedef struct fcast_write_options {
    size_t struct_size;
    const char *format;               // as the command's --format; NULL: from the path's ending
    const char *history;              // goes into the file's metadata
    bool quality;                     // adds NAME_count and NAME_distance, and for kriging NAME_error
    bool float64, big_endian, flip_z; // of a raw grid
    int compression;                  // of a NetCDF grid: 1 to 9
    // The steps, as the command's --times. NULL: a grid chooses them, and each point has its own time.
    const char *times;
    const double *levels; // of a grid, in place of its own z; they all ascend or all descend
    size_t level_count;
    const char *like; // "FILE[:VAR]": a model's own nodes, in place of a grid
} fcast_write_options;

// fcast_grid_write with a say in the file. A NULL grid is the default one.
FCAST_API fcast_status fcast_grid_export(const fcast_samples *samples, const fcast_field_options *options,
                                         const fcast_grid *grid, const char *path,
                                         const fcast_write_options *writing, fcast_error *error);

// Writes a table of every variable at the points that a file lists. `point_axes` names their coordinates, as
// in fcast_read_options, and may be NULL.
FCAST_API fcast_status fcast_probe_export(const fcast_samples *samples, const fcast_field_options *options,
                                          const char *points_path, const char *const point_axes[3],
                                          const char *path, const fcast_write_options *writing,
                                          fcast_error *error);

// ---- Validation ----

// Errors are prediction minus sample, in the variable's unit, over the tested samples that got an answer.
// They are NaN where none did.
typedef struct fcast_validation {
    size_t struct_size;
    double rms, mean_absolute, bias;
    double baseline_rms; // of predicting the mean of the samples that were not held out
    double coverage;     // the share of the tested samples that got an answer
    double filled;       // the share of the grid's nodes in the domain that get a value from all the samples
    size_t tested;       // 0 where there are too few places to hold any out
    size_t groups;       // how many the folds were dealt from
    int folds;
    const char *held_out;   // what a group is: "profiles", "track segments", "stations" or "samples"; static
    double within_interval; // the share of the errors within 1.96 stated ones; NaN but for kriging
} fcast_validation;

// Predicts whole groups of samples from the others, with the plan's settings. A NULL grid is the default one.
// Of `running`, only backend, threads and monitor are used.
FCAST_API fcast_status fcast_plan_validate(const fcast_samples *samples, size_t variable,
                                           const fcast_plan *plan, const fcast_grid *grid,
                                           const fcast_field_options *running, fcast_validation *validation,
                                           fcast_error *error);

// ---- Diagnostics ----

// What its nearest neighbours say about each sample.
typedef struct fcast_diagnosis fcast_diagnosis;

typedef struct fcast_diagnose_options {
    size_t struct_size;
    int neighbors;    // 1 to 256; 0 means 16
    bool normals;     // adds the columns normal_x, normal_y and normal_z
    bool approximate; // takes the neighbours from shifted Morton orders
    double flatten;   // 1 to 100: distance along a sample's normal counts this many times
} fcast_diagnose_options;

#define FCAST_NO_VARIABLE SIZE_MAX

// Examines the rows where a variable has a value, or the positions alone for FCAST_NO_VARIABLE. Of `running`,
// stretch, the time options, backend, threads and monitor are used. The samples must outlive the diagnosis.
FCAST_API fcast_status fcast_diagnose(const fcast_samples *samples, size_t variable,
                                      const fcast_diagnose_options *options,
                                      const fcast_field_options *running, fcast_diagnosis **diagnosis,
                                      fcast_error *error);
FCAST_API void fcast_diagnosis_free(fcast_diagnosis *diagnosis);

// The rows that were examined. These and the arrays below belong to the diagnosis.
FCAST_API const fcast_samples *fcast_diagnosis_samples(const fcast_diagnosis *diagnosis);
// "spacing", "density", "residual", "outlier_score" or a normal's, with one number for each of those rows;
// NULL for any other name.
FCAST_API const float *fcast_diagnosis_column(const fcast_diagnosis *diagnosis, const char *name);
// Returns k, and points to k entries for each row, as fcast_field_neighbors lists them.
FCAST_API int fcast_diagnosis_neighbors(const fcast_diagnosis *diagnosis, const uint32_t **rows,
                                        const float **distances);
FCAST_API fcast_status fcast_diagnosis_write(const fcast_diagnosis *diagnosis, const char *path,
                                             const fcast_write_options *writing, fcast_error *error);

// ---- Surface clouds. Of `running`, backend, threads and monitor are used. ----

typedef struct fcast_smooth_options {
    size_t struct_size;
    int neighbors; // 8 to 64; 0 means 32
    int passes;    // 1 to 100; 0 means 1
    double noise;  // the points' standard deviation about their surface
} fcast_smooth_options;

// Moves each point along its normal, onto the surface that its neighbours describe. It changes the samples.
FCAST_API fcast_status fcast_samples_smooth(fcast_samples *samples, const fcast_smooth_options *options,
                                            const fcast_field_options *running, fcast_error *error);

// Writes a table of the positions and every variable.
FCAST_API fcast_status fcast_samples_write(const fcast_samples *samples, const char *path,
                                           const fcast_write_options *writing, fcast_error *error);

typedef enum fcast_lod_scheme {
    FCAST_LOD_ADDITIVE = 0, // every point is in one node; a node is drawn together with its ancestors
    FCAST_LOD_REPLACING // every point is in a leaf; an inner node is a copy, drawn in place of its children
} fcast_lod_scheme;

// The colour of a point of an inner node, in the replacing scheme.
typedef enum fcast_lod_filter {
    FCAST_FILTER_NONE = 0, // its own
    FCAST_FILTER_CELL,     // the mean of all points in its cell
    FCAST_FILTER_ADJACENT  // a Gaussian mean over its cell and those around it
} fcast_lod_filter;

typedef struct fcast_lod_options {
    size_t struct_size;
    fcast_lod_scheme scheme;
    fcast_lod_filter filter;
    size_t leaf_points; // a node with more is split; 0 means 10,000
    uint64_t seed;
} fcast_lod_options;

// Writes a level-of-detail octree in Potree 2.0 format.
FCAST_API fcast_status fcast_lod_write(const fcast_samples *samples, const fcast_lod_options *options,
                                       const fcast_field_options *running, const char *folder,
                                       fcast_error *error);

// ---- Calls by name: a command's job from its own words, with arrays in and out. For other languages. ----

typedef enum fcast_element {
    FCAST_ELEMENT_FLOAT64 = 0,
    FCAST_ELEMENT_FLOAT32,
    FCAST_ELEMENT_INT8,
    FCAST_ELEMENT_UINT8,
    FCAST_ELEMENT_INT16,
    FCAST_ELEMENT_UINT16,
    FCAST_ELEMENT_INT32,
    FCAST_ELEMENT_UINT32,
    FCAST_ELEMENT_INT64,
    FCAST_ELEMENT_UINT64,
    FCAST_ELEMENT_CHAR // text runs along the last dimension, and may be padded with zeros
} fcast_element;

// A variable as NetCDF has it, or an attribute: that has one dimension, which needs no name.
typedef struct fcast_array {
    const char *name;
    fcast_element type;
    size_t rank;
    const size_t *shape; // the slowest dimension first
    const char *const *dimensions;
    const void *data;
    const struct fcast_array *attributes;
    size_t attribute_count;
} fcast_array;

// Files, or else arrays, which are read as a NetCDF file of them would be.
typedef struct fcast_input {
    size_t struct_size;
    const char *const *paths;
    size_t path_count;
    const char *name; // of the arrays, for messages
    const fcast_array *arrays;
    size_t array_count;
    const fcast_array *attributes;
    size_t attribute_count;
    // They are columns, which is quicker. Of their attributes only units and calendar count, and a name such
    // as "T (K)" gives the units. One that is named as its dimension is no likely variable.
    bool is_table;
} fcast_input;

// Takes a result as the command's NetCDF file would hold it. What it is shown lasts only for the callback.
typedef struct fcast_receiver {
    // Returns the memory that the library then fills, or NULL where there is none. An array without a name is
    // a packet.
    void *(*array)(void *user, const fcast_array *array);
    // `owner` is an array's name, or NULL for the whole. A later attribute replaces one of the same name.
    void (*attribute)(void *user, const char *owner, const fcast_array *attribute);
    // For a plan: in place of `array` for each layer of each variable, in the order of fcast_blocks_fill.
    void (*deferred)(void *user, const fcast_array *array, size_t variable);
    void *user;
} fcast_receiver;

typedef struct fcast_call {
    size_t struct_size;
    const char *command;      // "grid", "probe", "validate", "diagnose" or "read"
    const char *const *words; // its options as it takes them: "--radius=50km"
    size_t word_count;
    const char *history; // goes into the result's attributes
    const char *folder;  // where the files that options name are; NULL: the current one
    fcast_monitor monitor;
    fcast_receiver receiver;
} fcast_call;

// The name has no dashes before it. `value` is what the help calls the value, and NULL for a flag.
typedef void fcast_option_visitor(void *user, const char *name, const char *value, const char *help,
                                  bool repeats);

// Lists the options of a call: the command's, but for those about its output file and its terminal.
FCAST_API fcast_status fcast_call_options(const char *command, fcast_option_visitor *visit, void *user,
                                          fcast_error *error);

// `points` is for "probe", and else NULL. "validate" gives only attributes, each owned by a variable's name.
FCAST_API fcast_status fcast_call_run(const fcast_call *call, const fcast_input *input,
                                      const fcast_input *points, fcast_error *error);

// ---- A grid in blocks, which other processes can fill ----

// Bytes that only the same release, on the same kind of processor, reads. It is no stored format.
typedef struct fcast_packet {
    const void *bytes;
    size_t size;
} fcast_packet;

// Plans a call of "grid". The receiver gets all but the values, and a packet with the plans and the samples.
FCAST_API fcast_status fcast_call_plan(const fcast_call *call, const fcast_input *input, fcast_error *error);

// For samples in parts, each a file or some arrays, that no process holds all of. The first call gives a
// packet with a part's few outermost rows. The second plans from those, in their parts' order, and its packet
// holds no samples. Both refuse an option that needs all the samples at once.
FCAST_API fcast_status fcast_call_digest(const fcast_call *call, const fcast_input *part, fcast_error *error);
FCAST_API fcast_status fcast_call_plan_parts(const fcast_call *call, const fcast_packet *digests,
                                             size_t count, fcast_error *error);

// A box of a deferred array, along its own dimensions. Entries past its rank are ignored.
typedef struct fcast_chunk {
    size_t start[4], count[4];
} fcast_chunk;

// A plan that is ready to fill chunks, on one thread at a time.
typedef struct fcast_blocks fcast_blocks;

// The call has the plan's words, but for --threads, and must outlive the blocks with all that it points to.
FCAST_API fcast_status fcast_blocks_open(const fcast_call *call, fcast_packet plan, fcast_blocks **blocks,
                                         fcast_error *error);
FCAST_API void fcast_blocks_free(fcast_blocks *blocks);

// These three are for a plan of parts. The first widens a chunk to the largest that needs the same samples.
// The second says which chunks a part may have samples for. The third reads the part, and gives the call's
// receiver a piece for each chunk: a packet of the samples that can reach it.
FCAST_API fcast_status fcast_blocks_widen(const fcast_blocks *blocks, fcast_chunk *chunk, fcast_error *error);
FCAST_API fcast_status fcast_blocks_reached(fcast_blocks *blocks, fcast_packet digest,
                                            const fcast_chunk *chunks, size_t count, bool *reached,
                                            fcast_error *error);
FCAST_API fcast_status fcast_blocks_deal(fcast_blocks *blocks, const fcast_input *part,
                                         const fcast_chunk *chunks, size_t count, fcast_error *error);

// Fills a chunk of each of a variable's layers, one after another. A plan of parts takes that chunk's pieces,
// in their parts' order.
FCAST_API fcast_status fcast_blocks_fill(fcast_blocks *blocks, size_t variable, const fcast_chunk *chunk,
                                         const fcast_packet *pieces, size_t piece_count, float *layers,
                                         fcast_error *error);

// ---- Defaults ----

// clang-format off
#ifdef __cplusplus
#define FCAST_ZEROED {}
#else
#define FCAST_ZEROED {0}
#endif
// clang-format on

// These are inline so that struct_size is the size that the caller was compiled with.
#define FCAST_DEFAULTS(type, name)                                                                           \
    static inline type name(void) {                                                                          \
        type options = FCAST_ZEROED;                                                                         \
        options.struct_size = sizeof options;                                                                \
        return options;                                                                                      \
    }

FCAST_DEFAULTS(fcast_read_options, fcast_read_defaults)
FCAST_DEFAULTS(fcast_domain_options, fcast_domain_defaults)
FCAST_DEFAULTS(fcast_field_options, fcast_field_defaults)
FCAST_DEFAULTS(fcast_layers, fcast_layers_defaults)
FCAST_DEFAULTS(fcast_grid_options, fcast_grid_defaults)
FCAST_DEFAULTS(fcast_write_options, fcast_write_defaults)
FCAST_DEFAULTS(fcast_validation, fcast_validation_defaults)
FCAST_DEFAULTS(fcast_diagnose_options, fcast_diagnose_defaults)
FCAST_DEFAULTS(fcast_smooth_options, fcast_smooth_defaults)
FCAST_DEFAULTS(fcast_lod_options, fcast_lod_defaults)
FCAST_DEFAULTS(fcast_input, fcast_input_defaults)
FCAST_DEFAULTS(fcast_call, fcast_call_defaults)

#undef FCAST_DEFAULTS
#undef FCAST_ZEROED

#ifdef __cplusplus
}
#endif

#endif
