#include "io/base/output.h"

#include "io/base/replace.h"
#include "src/base/number.h"
#include "src/base/random.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <time.h>
#include <unistd.h>

enum { NAME_ATTEMPTS = 100, LINK_DEPTH = 40 };

typedef struct fcast_output_entry {
    char *path;      // as the caller gave it
    char *target;    // what `temporary` becomes; NULL inside a new folder, which is renamed whole
    char *temporary; // NULL until it exists
    FILE *stream;
    bool is_announced; // and not yet opened
    uint64_t bytes;
    bool is_folder;
} entry;

fcast_status fcast_output_error(const char *path, int code, fcast_error *error) {
    const char *remedy = "choose another place with -o";
    if (code == ENOMEM)
        return fcast_out_of_memory(error, "the output");
    if (code == ENOSPC || code == EDQUOT)
        remedy = "free some disk space, or choose another place with -o";
    else if (code == ENOENT)
        remedy = "create its folder first";
    else if (code == EIO)
        remedy = "check the disk, or choose another place with -o";
    else if (code == EFBIG)
        remedy = "raise the limit on file size (ulimit -f), or write less";
    char buffer[128];
    return fcast_fail(error, FCAST_ERROR_OUTPUT, "cannot write %s: %s; %s", path,
                      strerror_r(code, buffer, sizeof buffer), remedy);
}

bool fcast_path_ends_with(const char *path, const char *ending) {
    const size_t length = strlen(path), ending_length = strlen(ending);
    return length >= ending_length && strcasecmp(path + length - ending_length, ending) == 0;
}

const char *fcast_path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

// The length of "a/b/" in "a/b/c".
static int folder_length(const char *path) {
    return (int)(fcast_path_name(path) - path);
}

static char *without_final_slashes(const char *path) {
    size_t length = strlen(path);
    while (length > 1 && path[length - 1] == '/')
        length--;
    return strndup(path, length);
}

// Where a write to `path` lands, for free(). Unlike realpath, it accepts a target that does not exist yet.
static char *follow_links(const char *path) {
    char *target = without_final_slashes(path);
    for (int depth = 0; target && depth < LINK_DEPTH; depth++) {
        char link[PATH_MAX];
        const ssize_t length = readlink(target, link, sizeof link);
        if (length <= 0)
            break;
        char *next = fcast_format_new("%.*s%.*s", link[0] == '/' ? 0 : folder_length(target), target,
                                      (int)length, link);
        free(target);
        target = next;
    }
    return target;
}

// Refuses to replace anything but a writable thing of the same kind.
static fcast_status check_kind(const char *path, bool is_folder, fcast_error *error) {
    struct stat found;
    if (path[0] == '\0')
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "the output's name is empty; give one with -o");
    if (stat(path, &found) != 0) {
        if (errno != ENOENT)
            return fcast_output_error(path, errno, error);
        return !is_folder && fcast_path_ends_with(path, "/") ? fcast_output_error(path, EISDIR, error)
                                                             : FCAST_OK;
    }
    if (is_folder ? !S_ISDIR(found.st_mode) : !S_ISREG(found.st_mode))
        return fcast_fail(error, FCAST_ERROR_OUTPUT, "cannot write %s: it is %s; name a %s with -o", path,
                          S_ISDIR(found.st_mode)   ? "a folder"
                          : S_ISREG(found.st_mode) ? "a file"
                                                   : "a device or a pipe",
                          is_folder ? "folder" : "regular file");
    return access(path, W_OK) == 0 ? FCAST_OK : fcast_output_error(path, errno, error);
}

static int create(const char *path, bool is_folder) {
    if (is_folder)
        return mkdir(path, 0777);
    const int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    return descriptor < 0 ? -1 : close(descriptor);
}

// Takes over `name`, which may be NULL, and creates it. Returns an errno value.
static int create_temporary(entry *item, char *name) {
    if (!name)
        return ENOMEM;
    if (create(name, item->is_folder) == 0) {
        item->temporary = name;
        return 0;
    }
    const int code = errno;
    free(name);
    return code;
}

typedef struct name_prefix {
    char text[48];
} name_prefix;

// How this process's temporary names start. The host is in it since machines and containers share folders.
static name_prefix own_prefix(void) {
    char host[HOST_NAME_MAX + 1] = "";
    gethostname(host, sizeof host - 1);
    unsigned hash = 0;
    for (const char *at = host; *at; at++)
        hash = hash * 31 + (unsigned char)*at;
    name_prefix prefix;
    snprintf(prefix.text, sizeof prefix.text, ".fieldcast-%08x-%ld-", hash, (long)getpid());
    return prefix;
}

// mkstemp would do, but for its private permissions: widening them needs umask(), which is not thread-safe.
static int create_beside_target(entry *item) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    fcast_random random = {(uint64_t)now.tv_nsec ^ (uint64_t)getpid() << 32};
    int code = EEXIST;
    for (int attempt = 0; code == EEXIST && attempt < NAME_ATTEMPTS; attempt++)
        code = create_temporary(item,
                                fcast_format_new("%.*s%s%08x.part", folder_length(item->target), item->target,
                                                 own_prefix().text, (unsigned)fcast_random_bits(&random)));
    return code;
}

// The new folder that holds `path`, if any.
static const entry *new_folder_around(const fcast_output *output, const char *path) {
    for (size_t i = 0; i < output->count; i++) {
        const entry *item = &output->entries[i];
        if (item->is_folder && item->temporary && strncmp(path, item->path, strlen(item->path)) == 0 &&
            path[strlen(item->path)] == '/')
            return item;
    }
    return NULL;
}

static bool same_file(const char *first, const char *second) {
    struct stat a, b;
    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

fcast_status fcast_output_spare_inputs(const fcast_output *output, const char *path, fcast_error *error) {
    for (size_t i = 0; i < output->input_count; i++)
        if (same_file(path, output->inputs[i]))
            return fcast_fail(error, FCAST_ERROR_OUTPUT,
                              "the output %s is also an input, which would be lost; give -o another name",
                              path);
    return FCAST_OK;
}

bool fcast_output_has(const fcast_output *output, const char *path) {
    for (size_t i = 0; i < output->count; i++)
        if (output->entries[i].path && strcmp(output->entries[i].path, path) == 0)
            return true;
    return false;
}

// A symbolic link can lead two of a result's names to one file.
static fcast_status check_distinct(const fcast_output *output, const entry *item, fcast_error *error) {
    const bool is_link = strcmp(item->path, item->target) != 0;
    for (const entry *other = output->entries; other < item; other++)
        if (other->target && (strcmp(other->target, item->target) == 0 ||
                              ((is_link || strcmp(other->path, other->target) != 0) &&
                               same_file(other->target, item->target))))
            return fcast_fail(error, FCAST_ERROR_OUTPUT,
                              "the outputs %s and %s are one file; give them different names", other->path,
                              item->path);
    return FCAST_OK;
}

static fcast_status add_entry(fcast_output *output, const char *path, bool is_folder, entry **added,
                              fcast_error *error) {
    FCAST_TRY(fcast_output_spare_inputs(output, path, error));
    FCAST_TRY(check_kind(path, is_folder, error));
    entry *entries = realloc(output->entries, (output->count + 1) * sizeof *entries);
    if (!entries)
        return fcast_out_of_memory(error, "the output");
    output->entries = entries;
    entry *item = *added = &entries[output->count++];
    *item = (entry){.path = without_final_slashes(path), .is_folder = is_folder};
    if (!item->path)
        return fcast_out_of_memory(error, "the output");
    const entry *folder = new_folder_around(output, path);
    int code = 0;
    if (folder) {
        code =
            create_temporary(item, fcast_format_new("%s%s", folder->temporary, path + strlen(folder->path)));
    } else {
        item->target = follow_links(path);
        if (item->target)
            FCAST_TRY(check_distinct(output, item, error));
        code = item->target ? create_beside_target(item) : ENOMEM;
    }
    return code == 0 ? FCAST_OK : fcast_output_error(path, code, error);
}

// Counts the whole set, since none of it may be on the disk yet.
static fcast_status check_room(const fcast_output *output, const entry *item, double needed,
                               fcast_error *error) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY &&
        item->bytes > limit.rlim_cur)
        return fcast_output_error(item->path, EFBIG, error);
    for (size_t i = 0; i < output->count; i++) {
        const entry *other = &output->entries[i];
        struct stat found;
        if (other->bytes > 0 && other->temporary && stat(other->temporary, &found) == 0)
            needed += fmax(0, (double)other->bytes - 512 * (double)found.st_blocks);
    }
    struct statvfs disk;
    // Some file systems do not say.
    if (!item->temporary || statvfs(item->temporary, &disk) != 0 || disk.f_blocks == 0)
        return FCAST_OK;
    const double available = (double)disk.f_bavail * (double)disk.f_frsize;
    if (needed <= available)
        return FCAST_OK;
    const bool large = needed >= 1e9;
    const double unit = large ? 1e9 : 1e6;
    return fcast_fail(error, FCAST_ERROR_OUTPUT,
                      "cannot write %s: it needs %.1f %s of disk space and %.1f are free; free some, write "
                      "less, or choose another place with -o",
                      item->path, needed / unit, large ? "GB" : "MB", available / unit);
}

fcast_status fcast_output_announce(fcast_output *output, const char *path, fcast_error *error) {
    entry *item = NULL;
    FCAST_TRY(add_entry(output, path, false, &item, error));
    item->is_announced = true;
    return FCAST_OK;
}

static fcast_status take_entry(fcast_output *output, const char *path, uint64_t bytes, entry **taken,
                               fcast_error *error) {
    *taken = NULL;
    for (size_t i = 0; i < output->count && !*taken; i++)
        if (output->entries[i].is_announced && strcmp(output->entries[i].path, path) == 0)
            *taken = &output->entries[i];
    if (!*taken)
        FCAST_TRY(add_entry(output, path, false, taken, error));
    (*taken)->is_announced = false;
    (*taken)->bytes = bytes;
    return check_room(output, *taken, 0, error);
}

fcast_status fcast_output_name(fcast_output *output, const char *path, uint64_t bytes, const char **temporary,
                               fcast_error *error) {
    entry *item = NULL;
    FCAST_TRY(take_entry(output, path, bytes, &item, error));
    *temporary = item->temporary;
    return FCAST_OK;
}

fcast_status fcast_output_require_room(const fcast_output *output, uint64_t bytes, fcast_error *error) {
    return check_room(output, &output->entries[output->count - 1], (double)bytes, error);
}

fcast_status fcast_output_open(fcast_output *output, const char *path, uint64_t bytes, FILE **stream,
                               fcast_error *error) {
    entry *item = NULL;
    FCAST_TRY(take_entry(output, path, bytes, &item, error));
    // Opening without truncation keeps ext4 from flushing the file as it is closed.
    *stream = item->stream = fopen(item->temporary, "r+be");
    if (!*stream)
        return fcast_output_error(path, errno, error);
    // Space that is claimed in one piece is written faster, and no other program can take it meanwhile.
    if (bytes > 0 && fallocate(fileno(*stream), FALLOC_FL_KEEP_SIZE, 0, (off_t)bytes) != 0 &&
        (errno == ENOSPC || errno == EDQUOT))
        return fcast_output_error(path, errno, error);
    return FCAST_OK;
}

fcast_status fcast_output_open_in(fcast_output *output, const char *folder, const char *name, uint64_t bytes,
                                  FILE **stream, fcast_error *error) {
    char *path = fcast_format_new("%s%s%s", folder, fcast_path_ends_with(folder, "/") ? "" : "/", name);
    if (!path)
        return fcast_out_of_memory(error, "the output");
    const fcast_status status = fcast_output_open(output, path, bytes, stream, error);
    free(path);
    return status;
}

fcast_status fcast_output_folder(fcast_output *output, const char *path, fcast_error *error) {
    entry *item = NULL;
    FCAST_TRY(fcast_output_spare_inputs(output, path, error));
    if (access(path, F_OK) == 0)
        return check_kind(path, true, error);
    return add_entry(output, path, true, &item, error);
}

// Why a stream failed. errno may have changed since, so one more write asks again.
static int stream_failure(FILE *stream) {
    static const char block[4096] = {0};
    const int descriptor = fileno(stream);
    return pwrite(descriptor, block, sizeof block, lseek(descriptor, 0, SEEK_END)) < 0 ? errno : EIO;
}

fcast_status fcast_output_status(const fcast_output *output, fcast_error *error) {
    for (size_t i = 0; i < output->count; i++) {
        const entry *item = &output->entries[i];
        if (item->stream && ferror(item->stream))
            return fcast_output_error(item->path, stream_failure(item->stream), error);
    }
    return FCAST_OK;
}

fcast_status fcast_output_close(fcast_output *output, FILE *stream, fcast_error *error) {
    FCAST_TRY(fcast_output_status(output, error));
    entry *item = &output->entries[output->count - 1];
    while (item->stream != stream)
        item--;
    item->stream = NULL;
    item->bytes = 0;
    return fclose(stream) == 0 ? FCAST_OK : fcast_output_error(item->path, errno, error);
}

// Where another run has made a new folder meanwhile, what ours holds goes into that one.
static fcast_status share_folder(fcast_output *output, entry *folder, fcast_error *error) {
    const size_t length = strlen(folder->temporary);
    for (entry *item = folder + 1; item < output->entries + output->count; item++) {
        const bool is_child = strncmp(item->temporary, folder->temporary, length) == 0 &&
                              (size_t)folder_length(item->temporary) == length + 1;
        if (is_child && !(item->target = fcast_format_new("%s%s", folder->target, item->temporary + length)))
            return fcast_out_of_memory(error, "the output");
    }
    free(folder->target);
    folder->target = NULL;
    return FCAST_OK;
}

static fcast_status try_replacing(fcast_output *output, fcast_replacement *files,
                                  fcast_replace_outcome *outcome, fcast_error *error) {
    size_t count = 0;
    for (entry *item = output->entries; item < output->entries + output->count; item++) {
        if (item->is_folder && item->target && access(item->target, F_OK) == 0)
            FCAST_TRY(share_folder(output, item, error));
        if (item->target)
            files[count++] =
                (fcast_replacement){.temporary = item->temporary, .target = item->target, .path = item->path};
    }
    *outcome = fcast_replace(files, count);
    return FCAST_OK;
}

static fcast_status put_in_place(fcast_output *output, fcast_error *error) {
    fcast_replacement *files = calloc(output->count + 1, sizeof *files);
    if (!files)
        return fcast_out_of_memory(error, "the output");
    fcast_replace_outcome outcome = {0};
    fcast_status status = try_replacing(output, files, &outcome, error);
    const bool overtaken = outcome.code == ENOTEMPTY || outcome.code == EEXIST || outcome.code == EISDIR;
    if (overtaken && !outcome.stranded)
        status = try_replacing(output, files, &outcome, error);
    free(files);
    if (status != FCAST_OK || outcome.code == 0)
        return status;
    status = fcast_output_error(outcome.path, outcome.code, error);
    if (outcome.stranded && error)
        fcast_set_error(error, status, "%s (the earlier files are kept there as " FCAST_ASIDE_PREFIX "*)",
                        error->message);
    return status;
}

fcast_status fcast_output_finish(fcast_output *output, fcast_status status, fcast_error *error) {
    if (status == FCAST_OK)
        status = fcast_output_status(output, error);
    for (size_t i = 0; i < output->count; i++) {
        const entry *item = &output->entries[i];
        if (item->stream && fclose(item->stream) != 0 && status == FCAST_OK)
            status = fcast_output_error(item->path, errno, error);
    }
    if (status == FCAST_OK)
        status = put_in_place(output, error);
    for (size_t i = output->count; i-- > 0;) { // backwards, so that folders are empty in their turn
        entry *item = &output->entries[i];
        if (item->temporary && (status != FCAST_OK || (item->is_folder && !item->target)))
            remove(item->temporary);
        free(item->path);
        free(item->target);
        free(item->temporary);
    }
    free(output->entries);
    *output = (fcast_output){0};
    return status;
}

// Removes what has a name with the prefix, whole, in a folder and to `depth` levels below it.
static void remove_within(int parent, const char *name, const char *prefix, int depth) {
    const int descriptor = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    DIR *folder = descriptor < 0 ? NULL : fdopendir(descriptor);
    if (!folder) {
        if (descriptor >= 0)
            close(descriptor);
        return;
    }
    for (const struct dirent *item = readdir(folder); item; item = readdir(folder)) {
        if (strcmp(item->d_name, ".") == 0 || strcmp(item->d_name, "..") == 0)
            continue;
        if (strncmp(item->d_name, prefix, strlen(prefix)) != 0) {
            if (depth > 0)
                remove_within(descriptor, item->d_name, prefix, depth - 1);
        } else if (unlinkat(descriptor, item->d_name, 0) != 0) {
            remove_within(descriptor, item->d_name, "", 0);
            unlinkat(descriptor, item->d_name, AT_REMOVEDIR);
        }
    }
    closedir(folder);
}

static void remove_beside(const char *path, const char *prefix) {
    char *folder = fcast_format_new("%.*s.", folder_length(path), path);
    if (folder)
        remove_within(AT_FDCWD, folder, prefix, 0);
    free(folder);
}

void fcast_output_abandon(const char *path) {
    const name_prefix prefix = own_prefix();
    char *target = follow_links(path);
    fcast_replace_pause();
    remove_beside(path, prefix.text);
    if (target) {
        remove_beside(target, prefix.text);
        remove_within(AT_FDCWD, target, prefix.text, 1);
    }
    fcast_replace_resume();
    free(target);
}

fcast_status fcast_output_check(const char *path, bool is_folder, const char *const *inputs,
                                size_t input_count, fcast_error *error) {
    // The only sure test of a place is to create something there.
    fcast_output trial = {.inputs = inputs, .input_count = input_count};
    const char *temporary = NULL;
    const fcast_status status = is_folder ? fcast_output_folder(&trial, path, error)
                                          : fcast_output_name(&trial, path, 0, &temporary, error);
    fcast_output_finish(&trial, FCAST_CANCELLED, NULL);
    return status;
}
