#include "render/picture.h"

#include <png.h>
#include <stdlib.h>

fcast_status fcast_picture_write(const fcast_picture *picture, FILE *stream, fcast_error *error) {
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)picture->width,
                       .height = (png_uint_32)picture->height,
                       .format = PNG_FORMAT_RGB};
    // A failed write is the caller's to report: it knows the file's name.
    if (png_image_write_to_stdio(&image, stream, 0, picture->pixels, -3 * picture->width, NULL) ||
        ferror(stream))
        return FCAST_OK;
    return fcast_fail(error, FCAST_ERROR_OUTPUT, "cannot encode the picture: %s; ask for a smaller one",
                      image.message);
}

void fcast_picture_free(fcast_picture *picture) {
    free(picture->pixels);
    *picture = (fcast_picture){0};
}
