#include "io/write/hdf5_rescue.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <limits.h>
#include <netcdf.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

// HDF5 is not ours to link, so its functions are looked up. These are their types since version 1.10.
typedef int64_t handle;
typedef ssize_t list_function(handle file, unsigned kinds, size_t capacity, handle *found);
typedef ssize_t name_function(handle file, char *name, size_t size);
typedef int handle_function(handle file);
typedef int plain_function(void);

enum {
    IN_ALL_FILES = 0x1f, // H5F_OBJ_ALL
    FILES_ONLY = 1,      // H5F_OBJ_FILE
    FILES_SEARCHED = 256,
    DESCRIPTORS_SEARCHED = 4096 // past our own: they are given out from the lowest, and HDF5's came next
};

// HDF5's handle of the open file with this name, or -1.
static handle find_file(const char *name) {
    list_function *list = (list_function *)dlsym(RTLD_DEFAULT, "H5Fget_obj_ids");
    name_function *name_of = (name_function *)dlsym(RTLD_DEFAULT, "H5Fget_name");
    handle files[FILES_SEARCHED];
    const ssize_t count = list && name_of ? list(IN_ALL_FILES, FILES_ONLY, FILES_SEARCHED, files) : 0;
    for (ssize_t i = 0; i < count; i++) {
        char found[PATH_MAX];
        if (name_of(files[i], found, sizeof found) > 0 && strcmp(found, name) == 0)
            return files[i];
    }
    return -1;
}

// While we hold a reference NetCDF-C only lets go of its own, so the closing that can fail is ours.
int fcast_hdf5_close(int file, const char *name) {
    handle_function *hold = (handle_function *)dlsym(RTLD_DEFAULT, "H5Iinc_ref");
    handle_function *release = (handle_function *)dlsym(RTLD_DEFAULT, "H5Fclose");
    const handle own = hold && release ? find_file(name) : -1;
    if (own < 0 || hold(own) < 0)
        return nc_close(file);
    const int code = nc_close(file);
    return release(own) < 0 && code == NC_NOERR ? NC_EHDFERR : code;
}

void fcast_hdf5_divert(int own) {
    struct stat file, other;
    const int scratch = fstat(own, &file) == 0 ? memfd_create("fieldcast", MFD_CLOEXEC) : -1;
    if (scratch < 0)
        return;
    for (int descriptor = 0; descriptor <= own + DESCRIPTORS_SEARCHED; descriptor++)
        if (descriptor != own && fstat(descriptor, &other) == 0 && other.st_dev == file.st_dev &&
            other.st_ino == file.st_ino)
            dup3(scratch, descriptor, O_CLOEXEC);
    close(scratch);
}

void fcast_hdf5_skip_clean_up(void) {
    plain_function *skip = (plain_function *)dlsym(RTLD_DEFAULT, "H5dont_atexit");
    if (skip)
        skip();
}
