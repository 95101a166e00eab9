// STL, as text or binary.
#ifndef FCAST_IO_DOMAIN_STL_H
#define FCAST_IO_DOMAIN_STL_H

#include "src/space/walls.h"

// `path` is for messages.
fcast_status fcast_stl_parse(const char *bytes, size_t size, const char *path, fcast_walls **walls,
                             fcast_error *error);
fcast_status fcast_stl_read(const char *path, fcast_walls **walls, fcast_error *error);

#endif
