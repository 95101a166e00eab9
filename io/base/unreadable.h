// The failure for a file that the system would not open or read.
#ifndef FCAST_IO_BASE_UNREADABLE_H
#define FCAST_IO_BASE_UNREADABLE_H

#include "src/base/error.h"

#include <errno.h>
#include <string.h>

// `cause` is an errno. Inline, so that static analysis sees that it fails.
static inline fcast_status fcast_cannot_read(const char *path, int cause, fcast_error *error) {
    if (cause == ENOMEM)
        return fcast_out_of_memory(error, "reading a file");
    const char *remedy = cause == ENOENT   ? "; check its name"
                         : cause == EACCES ? "; check its permissions"
                                           : "";
    char reason[128];
    return fcast_fail(error, FCAST_ERROR_INPUT, "cannot read %s: %s%s", path,
                      strerror_r(cause, reason, sizeof reason), remedy);
}

#endif
