// The nodes of a model, or of a grid with uneven levels: an array of up to three dimensions, over some or all
// of which each coordinate runs.
#ifndef FCAST_SRC_SPACE_MESH_H
#define FCAST_SRC_SPACE_MESH_H

#include "src/data/samples.h"

// Owns all that it points to. The dimensions are in the file's order, the fastest first.
typedef struct fcast_mesh {
    size_t size[3];
    char *dimensions[3]; // their names; NULL for one of size 1 that the file lacks
    // It has no rows. Its axes hold the coordinates, each with these strides, which are 0 along a dimension
    // that it does not vary with.
    fcast_samples *frame;
    size_t strides[3][3];
    fcast_column scales[3]; // a dimension's own coordinate, where that is none of the axes
} fcast_mesh;

void fcast_mesh_free(fcast_mesh *mesh);

static inline size_t fcast_mesh_nodes(const fcast_mesh *mesh) {
    return mesh->size[0] * mesh->size[1] * mesh->size[2];
}

// Sets the strides of an array over the dimensions that have a bit in `spanned`, and returns its length.
size_t fcast_mesh_strides(const size_t size[3], unsigned spanned, size_t strides[3]);
unsigned fcast_mesh_spanned(const size_t strides[3]);

// Where a node is in such an array.
static inline size_t fcast_mesh_offset(const size_t size[3], const size_t strides[3], size_t node) {
    return node % size[0] * strides[0] + node / size[0] % size[1] * strides[1] +
           node / size[0] / size[1] * strides[2];
}

// Whether x, y and z each run along their own dimension alone.
bool fcast_mesh_is_rectilinear(const fcast_mesh *mesh);

// The x and y of each column, as samples without a variable, in an array with these strides. Their z is 0.
fcast_status fcast_mesh_columns(const fcast_mesh *mesh, fcast_samples **columns, size_t strides[3],
                                fcast_error *error);

#endif
