// What a grid format implements.
#ifndef FCAST_IO_WRITE_GRID_FORMAT_H
#define FCAST_IO_WRITE_GRID_FORMAT_H

#include "io/base/output.h"
#include "io/write/grid_file.h"
#include "io/write/names.h"
#include "src/space/grid.h"

// A variable, or one of its quality layers.
typedef struct fcast_grid_array {
    char *name;                  // distinct, and within the format's rule
    fcast_attributes attributes; // units, standard_name, long_name and the settings
    size_t variable;
    bool is_quality;
    float *memory; // where open() has set it, all steps are made in place there
} fcast_grid_array;

// Lives until the format is closed.
typedef struct fcast_grid_layout {
    const fcast_grid_contents *contents;
    const fcast_mesh *mesh;     // NULL where the format takes the contents' grid
    const fcast_samples *frame; // the mesh's, or else the samples: for the axes' labels and the projection
    fcast_grid_array *arrays;
    size_t array_count;
    fcast_names *names; // holds the arrays' names, so that a format can claim others
    fcast_output *output;
    size_t step;     // of time, whose layers are arriving
    bool descending; // the grid's layers arrive from the last to the first; open() may change it
} fcast_grid_layout;

typedef enum fcast_node_form {
    FCAST_EVEN_NODES = 0,
    FCAST_RECTILINEAR_NODES,
    FCAST_ANY_NODES
} fcast_node_form;

typedef struct fcast_grid_format {
    const char *name;
    const char *endings[4]; // up to a NULL
    fcast_name_rule name_rule;
    bool is_folder;
    fcast_node_form holds;
    bool for_solver;  // gaps are refused, and dry nodes get a number: the samples' mean, unless
    bool dry_is_zero; // which no other node then is

    // Adds the format's files to layout->output. The state is one zeroed block of state_size bytes.
    size_t state_size;
    fcast_status (*open)(void *state, fcast_grid_layout *layout, fcast_error *error);
    // Stores the next layer_count layers of an array, of which `done` are stored already. Arrays take turns.
    fcast_status (*write)(void *state, size_t array, size_t done, size_t layer_count, const float *values,
                          fcast_error *error);
    // Comes before the layers of each step but the first. May be NULL.
    fcast_status (*next_step)(void *state, fcast_error *error);
    // Completes the files where status is FCAST_OK, and frees what the state holds. Called after a failed
    // open() too. May be NULL.
    fcast_status (*close)(void *state, fcast_status status, fcast_error *error);
} fcast_grid_format;

extern const fcast_grid_format fcast_netcdf_grid_format, fcast_vti_grid_format, fcast_vtr_grid_format,
    fcast_vts_grid_format, fcast_pvd_grid_format, fcast_nrrd_grid_format, fcast_raw_grid_format,
    fcast_foam_grid_format, fcast_pyart_grid_format;

static inline fcast_node_form fcast_node_form_of(const fcast_grid_contents *contents) {
    return contents->is_even                           ? FCAST_EVEN_NODES
           : fcast_mesh_is_rectilinear(contents->mesh) ? FCAST_RECTILINEAR_NODES
                                                       : FCAST_ANY_NODES;
}

// The spacing for formats that need a positive one on an axis of one node too.
static inline double fcast_grid_step(const fcast_grid *grid, int axis) {
    return grid->size[axis] > 1 ? fcast_grid_spacing(grid, axis) : 1;
}

static inline size_t fcast_record_count(const fcast_grid_contents *contents) {
    return contents->steps.count > 0 ? contents->steps.count : 1;
}

// The nodes of all steps. It stops far beyond any disk, so that a count of bytes cannot overflow.
static inline uint64_t fcast_array_numbers(const fcast_grid_contents *contents) {
    const uint64_t most = (uint64_t)1 << 46,
                   numbers = fcast_grid_nodes(&contents->grid) * fcast_record_count(contents);
    return numbers < most ? numbers : most;
}

// That a NetCDF file of the arrays takes at least.
static inline uint64_t fcast_nc_least_bytes(const fcast_grid_layout *layout) {
    enum { BEST_DEFLATE_RATIO = 1000 };
    const uint64_t bytes = fcast_array_numbers(layout->contents) * sizeof(float) * layout->array_count;
    return layout->contents->encoding.compression > 0 ? bytes / BEST_DEFLATE_RATIO : bytes;
}

#define FCAST_HOST_IS_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

#endif
