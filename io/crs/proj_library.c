#include "io/crs/proj_library.h"

#include <dlfcn.h>
#include <pthread.h>

struct fcast_proj_functions fcast_proj;
static bool is_loaded;

// The copy that it was built against comes first, since that may lie outside the loader's path.
static void load(void) {
    void *library = dlopen(FIELDCAST_PROJ_FOLDER "/" FIELDCAST_PROJ_SONAME, RTLD_LAZY | RTLD_LOCAL);
    if (!library)
        library = dlopen(FIELDCAST_PROJ_SONAME, RTLD_LAZY | RTLD_LOCAL);
    if (!library)
        return;
    is_loaded = true;
#define RESOLVE(name)                                                                                        \
    is_loaded &= (fcast_proj.name = (__typeof__(fcast_proj.name))dlsym(library, "proj_" #name)) != NULL;
    FCAST_PROJ_FUNCTIONS(RESOLVE)
#undef RESOLVE
}

fcast_status fcast_proj_open(PJ_CONTEXT **context, fcast_error *error) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load);
    *context = NULL;
    if (!is_loaded)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "coordinate systems need PROJ, and %s cannot be loaded; install it",
                          FIELDCAST_PROJ_SONAME);
    *context = fcast_proj.context_create();
    if (!*context)
        return fcast_out_of_memory(error, "the coordinate system");
    fcast_proj.log_level(*context, PJ_LOG_NONE);
    fcast_proj.context_set_enable_network(*context, false);
    return FCAST_OK;
}
