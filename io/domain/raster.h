// The ascending x and y that a mask has, and which of a file's columns each of its nodes takes. A curvilinear
// or unstructured file is resampled.
#ifndef FCAST_IO_DOMAIN_RASTER_H
#define FCAST_IO_DOMAIN_RASTER_H

#include "src/space/mask.h"
#include "src/space/mesh.h"

typedef struct fcast_raster {
    size_t first, steps[2]; // among the mesh's nodes; a step that goes backward wraps round
    size_t width;
    size_t *offsets; // in place of those where it was resampled; for free()
} fcast_raster;

// The mesh's node at the first level, or SIZE_MAX for none.
static inline size_t fcast_raster_node(const fcast_raster *raster, size_t x, size_t y) {
    return raster->offsets ? raster->offsets[y * raster->width + x]
                           : raster->first + x * raster->steps[0] + y * raster->steps[1];
}

// Sets the mask's x and y too.
fcast_status fcast_raster_of(const fcast_mesh *mesh, const fcast_samples *samples, fcast_mask *mask,
                             fcast_raster *raster, fcast_error *error);

// Takes over at least two nodes, which may be NULL for lack of memory, and turns them round if they descend.
fcast_status fcast_raster_axis(double *nodes, size_t count, const char *name, fcast_mask_axis *axis,
                               bool *descends, fcast_error *error);

#endif
