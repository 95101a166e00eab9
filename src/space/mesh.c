#include "src/space/mesh.h"

#include <stdlib.h>

void fcast_mesh_free(fcast_mesh *mesh) {
    fcast_samples_free(mesh->frame);
    for (int i = 0; i < 3; i++) {
        free(mesh->dimensions[i]);
        fcast_column_free(&mesh->scales[i]);
    }
    *mesh = (fcast_mesh){0};
}

size_t fcast_mesh_strides(const size_t size[3], unsigned spanned, size_t strides[3]) {
    size_t length = 1;
    for (int i = 0; i < 3; i++) {
        strides[i] = spanned >> i & 1 ? length : 0;
        length *= spanned >> i & 1 ? size[i] : 1;
    }
    return length;
}

unsigned fcast_mesh_spanned(const size_t strides[3]) {
    return (strides[0] ? 1U : 0) | (strides[1] ? 2U : 0) | (strides[2] ? 4U : 0);
}

bool fcast_mesh_is_rectilinear(const fcast_mesh *mesh) {
    for (int axis = 0; axis < 3; axis++)
        for (int i = 0; i < 3; i++)
            if (mesh->size[i] > 1 && (mesh->strides[axis][i] != 0) != (i == axis))
                return false;
    return true;
}

fcast_status fcast_mesh_columns(const fcast_mesh *mesh, fcast_samples **columns, size_t strides[3],
                                fcast_error *error) {
    const unsigned spanned = fcast_mesh_spanned(mesh->strides[0]) | fcast_mesh_spanned(mesh->strides[1]);
    const size_t count = fcast_mesh_strides(mesh->size, spanned, strides);
    size_t own[3];
    for (int i = 0; i < 3; i++)
        own[i] = strides[i] ? mesh->size[i] : 1;
    FCAST_TRY(fcast_samples_like(mesh->frame, count, 0, columns, error));
    for (size_t column = 0; column < count; column++)
        for (int axis = 0; axis < 3; axis++)
            (*columns)->axes[axis].data[column] =
                axis < 2 ? mesh->frame->axes[axis].data[fcast_mesh_offset(own, mesh->strides[axis], column)]
                         : 0;
    return FCAST_OK;
}
