// Structs of the public API, which start with their size and grow at the end from release to release.
#ifndef FCAST_SRC_BASE_GROWING_H
#define FCAST_SRC_BASE_GROWING_H

#include "src/base/error.h"

// The size of a struct that ends with this member.
#define FCAST_SIZE_THROUGH(type, member) (offsetof(type, member) + sizeof(((type *)0)->member))

// Copies a caller's struct, or NULL, into this release's, whose other members become zero. Refuses one that
// is smaller than at its first release, or that sets a member which this release lacks. `defaults` names the
// function that starts one.
fcast_status fcast_struct_import(const void *given, size_t first_size, const char *defaults, void *own,
                                 size_t size, fcast_error *error);

// The way back: overwrites as much as the caller's struct has.
void fcast_struct_export(const void *own, size_t size, void *given);

#endif
