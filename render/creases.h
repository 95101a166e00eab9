// The edges of walls that a drawing shows: those where they end or bend. Nothing here needs OpenGL.
#ifndef FCAST_RENDER_CREASES_H
#define FCAST_RENDER_CREASES_H

#include "render/box.h"
#include "src/space/walls.h"

// Zero is none.
typedef struct fcast_creases {
    size_t count;
    float (*ends)[2][3]; // in the box's coordinates, for free()
} fcast_creases;

// Of a very fine mesh, only the longest. The walls may be NULL.
fcast_status fcast_creases_find(const fcast_box *box, const fcast_walls *walls, fcast_creases *creases,
                                fcast_error *error);

#endif
