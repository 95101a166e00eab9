// A finished picture, and its PNG form.
#ifndef FCAST_RENDER_PICTURE_H
#define FCAST_RENDER_PICTURE_H

#include "src/base/error.h"

#include <stdio.h>

typedef struct fcast_picture {
    int width, height;
    uint8_t *pixels; // sRGB red, green and blue, the bottom row first
} fcast_picture;

// The caller checks the stream.
fcast_status fcast_picture_write(const fcast_picture *picture, FILE *stream, fcast_error *error);
void fcast_picture_free(fcast_picture *picture);

#endif
