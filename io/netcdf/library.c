#include "io/netcdf/library.h"

#include "io/base/unreadable.h"
#include "io/netcdf/classic.h"

#include <dlfcn.h>
#include <errno.h>
#include <netcdf.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static pthread_mutex_t library_lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;

// HDF5 prints the errors that NetCDF-C provokes on purpose. That is switched off thread by thread, and
// NetCDF-C does it only for the first. The function is looked up since HDF5 is not ours to link.
static void silence_hdf5(void) {
    typedef int error_printer_setter(int64_t stack, void *printer, void *user);
    error_printer_setter *set = (error_printer_setter *)dlsym(RTLD_DEFAULT, "H5Eset_auto2");
    if (set)
        set(0, NULL, NULL);
}

void fcast_netcdf_lock(void) {
    pthread_mutex_lock(&library_lock);
    silence_hdf5();
}

void fcast_netcdf_unlock(void) {
    pthread_mutex_unlock(&library_lock);
}

static bool is_classic(const unsigned char *head, size_t size) {
    return size >= 4 && memcmp(head, "CDF", 3) == 0 && (head[3] == 1 || head[3] == 2 || head[3] == 5);
}

bool fcast_netcdf_recognise(const unsigned char *head, size_t size) {
    // A block of the user's, 512 bytes or a doubling of that, may come before HDF5's signature.
    for (size_t at = 0; at + 8 <= size; at = at ? 2 * at : 512)
        if (memcmp(head + at, "\x89HDF\r\n\x1a\n", 8) == 0)
            return true;
    return is_classic(head, size);
}

// A URL starts with "file:" or "[", or holds "://". Neither can once it starts with "." or "/" and has
// no doubled slash.
char *fcast_netcdf_local_path(const char *path) {
    char *local = malloc(strlen(path) + 3);
    if (!local)
        return NULL;
    char *end = path[0] == '/' ? local : stpcpy(local, "./");
    for (const char *at = path; *at; at++)
        if (at[0] != '/' || at[1] != '/')
            *end++ = *at;
    *end = '\0';
    return local;
}

static fcast_status check_stream(FILE *stream, const char *path, fcast_error *error) {
    struct stat about;
    if (fstat(fileno(stream), &about) != 0 || !S_ISREG(about.st_mode))
        return fcast_fail(error, FCAST_ERROR_INPUT, "%s is not a regular file; name a NetCDF file", path);
    unsigned char head[4];
    if (!is_classic(head, fread(head, 1, sizeof head, stream)) || fseeko(stream, 0, SEEK_SET) != 0)
        return FCAST_OK; // HDF5 checks its own length
    return fcast_classic_check(stream, (uint64_t)about.st_size, path, error);
}

static fcast_status check_length(const char *path, fcast_error *error) {
    FILE *stream = fopen(path, "rbe");
    if (!stream)
        return fcast_cannot_read(path, errno, error);
    const fcast_status status = check_stream(stream, path, error);
    fclose(stream);
    return status;
}

fcast_status fcast_netcdf_open(const char *path, int *file, fcast_error *error) {
    FCAST_TRY(check_length(path, error));
    char *local = fcast_netcdf_local_path(path);
    if (!local)
        return fcast_out_of_memory(error, "a file's name");
    size_t buffer_bytes = (size_t)1 << 17U; // for classic files; the default makes a system call every 8 kB
    const int code = nc__open(local, NC_NOWRITE, &buffer_bytes, file);
    free(local);
    if (code == NC_ENOMEM)
        return fcast_out_of_memory(error, "opening a NetCDF file");
    if (code != NC_NOERR)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "cannot open %s (%s): it is truncated, damaged or still being written; copy or "
                          "download it again",
                          path, nc_strerror(code));
    return FCAST_OK;
}

// The strings of an NC_STRING attribute, with spaces between them. NULL when memory is short.
static char *joined_strings(int group, int variable, const char *name, size_t count) {
    char **strings = (char **)calloc(count, sizeof *strings);
    if (!strings)
        return NULL;
    if (nc_get_att_string(group, variable, name, strings) != NC_NOERR)
        count = 0;
    size_t length = 1;
    for (size_t i = 0; i < count; i++)
        length += strings[i] ? strlen(strings[i]) + 1 : 0;
    char *text = calloc(length, 1), *end = text;
    for (size_t i = 0; text && i < count; i++)
        if (strings[i])
            end = stpcpy(stpcpy(end, strings[i]), " ");
    nc_free_string(count, strings);
    free((void *)strings);
    return text;
}

static char *characters(int group, int variable, const char *name, size_t count) {
    char *text = calloc(count + 1, 1);
    if (text && nc_get_att_text(group, variable, name, text) != NC_NOERR)
        text[0] = '\0';
    return text;
}

fcast_status fcast_netcdf_text(int group, int variable, const char *name, char **text, fcast_error *error) {
    *text = NULL;
    nc_type type;
    size_t count;
    if (nc_inq_att(group, variable, name, &type, &count) != NC_NOERR || count == 0 ||
        (type != NC_CHAR && type != NC_STRING))
        return FCAST_OK;
    char *found = (type == NC_CHAR ? characters : joined_strings)(group, variable, name, count);
    if (!found)
        return fcast_out_of_memory(error, "an attribute");
    const char *start = found + strspn(found, " ");
    size_t length = strlen(start);
    while (length > 0 && start[length - 1] == ' ')
        length--;
    memmove(found, start, length);
    found[length] = '\0';
    if (length == 0)
        free(found);
    else
        *text = found;
    return FCAST_OK;
}

bool fcast_netcdf_short_text(int group, int variable, const char *name, char *text, size_t size) {
    nc_type type;
    size_t count;
    memset(text, 0, size);
    if (nc_inq_att(group, variable, name, &type, &count) != NC_NOERR)
        return false;
    char *string = NULL;
    if (type == NC_CHAR && count < size) {
        nc_get_att_text(group, variable, name, text);
    } else if (type == NC_STRING && count == 1 &&
               nc_get_att_string(group, variable, name, &string) == NC_NOERR) {
        if (string && strlen(string) < size)
            memcpy(text, string, strlen(string) + 1);
        nc_free_string(1, &string);
    }
    for (size_t length = strlen(text); length > 0 && text[length - 1] == ' ';)
        text[--length] = '\0';
    return text[0] != '\0';
}

size_t fcast_netcdf_numbers(int group, int variable, const char *name, double *numbers, size_t capacity) {
    nc_type type;
    size_t count;
    if (nc_inq_att(group, variable, name, &type, &count) != NC_NOERR || count > capacity || type == NC_CHAR ||
        type >= NC_STRING)
        return 0;
    return nc_get_att_double(group, variable, name, numbers) == NC_NOERR ? count : 0;
}
