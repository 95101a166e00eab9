#include "src/base/growing.h"

#include <string.h>

enum { LARGEST_STRUCT = 1 << 16 }; // a greater size was never set

static size_t size_of(const void *given) {
    size_t size = 0;
    memcpy(&size, given, sizeof size);
    return size;
}

fcast_status fcast_struct_import(const void *given, size_t first_size, const char *defaults, void *own,
                                 size_t size, fcast_error *error) {
    const size_t given_size = given ? size_of(given) : 0;
    if (given && (given_size < first_size || given_size > LARGEST_STRUCT))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "struct_size is %zu; start the struct from %s()",
                          given_size, defaults);
    for (size_t i = size; i < given_size; i++)
        if (((const char *)given)[i] != 0)
            return fcast_fail(
                error, FCAST_ERROR_ARGUMENT,
                "the struct from %s() sets an option that fieldcast %s does not know, being too old; "
                "update the library",
                defaults, fcast_version());
    memset(own, 0, size);
    if (given)
        memcpy(own, given, given_size < size ? given_size : size);
    memcpy(own, &size, sizeof size);
    return FCAST_OK;
}

void fcast_struct_export(const void *own, size_t size, void *given) {
    const size_t shared = size_of(given) < size ? size_of(given) : size;
    if (shared > sizeof size)
        memcpy((char *)given + sizeof size, (const char *)own + sizeof size, shared - sizeof size);
}
