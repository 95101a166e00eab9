// A model's own nodes, uneven or curvilinear, as an even volume that can be drawn.
#ifndef FCAST_SRC_MODEL_RESAMPLE_H
#define FCAST_SRC_MODEL_RESAMPLE_H

#include "src/model/volume.h"
#include "src/space/mesh.h"

// The mesh has at least 2 x 2 columns, and its levels run along its last dimension.
fcast_status fcast_mesh_lattice(const fcast_mesh *mesh, fcast_grid *grid, fcast_error *error);

// Linear between the mesh's nodes. A value reaches halfway to a missing neighbour. *resampled is for free().
fcast_status fcast_mesh_resample(const fcast_mesh *mesh, const float *values, const fcast_grid *grid,
                                 float **resampled, fcast_error *error);

#endif
