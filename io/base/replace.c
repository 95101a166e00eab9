#include "io/base/replace.h"

#include "src/base/number.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define LOCK_NAME ".fieldcast-lock"

static pthread_mutex_t renaming = PTHREAD_MUTEX_INITIALIZER;

void fcast_replace_pause(void) {
    pthread_mutex_lock(&renaming);
}

void fcast_replace_resume(void) {
    pthread_mutex_unlock(&renaming);
}

static const char *name_of(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

typedef struct sibling {
    char path[PATH_MAX + sizeof LOCK_NAME];
} sibling;

static sibling beside(const char *path, const char *name) {
    sibling found;
    fcast_format(found.path, sizeof found.path, "%.*s%s", (int)(name_of(path) - path), path, name);
    return found;
}

static fcast_replace_outcome failure(const fcast_replacement *file, int code) {
    return (fcast_replace_outcome){.code = code, .path = file->path};
}

// ---- Reaching the disk ----

// Returns an errno value. Some file systems cannot flush, which is no reason to refuse them.
static int flush(const char *path) {
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return errno == EACCES ? 0 : errno;
    const int code = fsync(descriptor) == 0 || errno == EINVAL || errno == ENOSYS ? 0 : errno;
    close(descriptor);
    return code;
}

// After a power cut a rename may have reached the disk without its data. Where nothing is replaced that
// loses nothing, so a fresh output does not wait.
static fcast_replace_outcome prepare(const fcast_replacement *files, size_t count) {
    bool replaces = false;
    for (size_t i = 0; i < count; i++)
        replaces |= access(files[i].target, F_OK) == 0;
    for (size_t i = 0; replaces && i < count; i++) {
        struct stat earlier;
        const int code = flush(files[i].temporary);
        if (code != 0)
            return failure(&files[i], code);
        if (stat(files[i].target, &earlier) == 0 && S_ISREG(earlier.st_mode))
            chmod(files[i].temporary, earlier.st_mode & 0777); // a private file stays private
    }
    return (fcast_replace_outcome){0};
}

// ---- Taking turns with other runs ----

// Waits for the lock, and returns its descriptor; -1 where the file system has no locks. It is a file of
// our own, since scripts lock folders for their own ends. Its holder removes it, so a waiter looks again.
static int take_lock(const char *path) {
    for (;;) {
        int descriptor = open(path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
        if (descriptor < 0 && errno == EACCES) // another user's
            descriptor = open(path, O_RDONLY | O_NOFOLLOW | O_CLOEXEC);
        if (descriptor < 0)
            return -1;
        struct stat held, named;
        const bool locked = flock(descriptor, LOCK_EX) == 0 && fstat(descriptor, &held) == 0;
        const bool refused = !locked && errno != EINTR;
        if (locked && stat(path, &named) == 0 && held.st_ino == named.st_ino)
            return descriptor;
        close(descriptor);
        if (refused) {
            unlink(path);
            return -1;
        }
    }
}

static void release_lock(const char *path, int descriptor) {
    if (descriptor < 0)
        return;
    unlink(path);
    close(descriptor);
}

// ---- Renaming ----

static int set_aside(fcast_replacement *file, size_t index) {
    struct stat earlier;
    if (lstat(file->target, &earlier) != 0)
        return errno == ENOENT ? 0 : errno;
    if (S_ISDIR(earlier.st_mode))
        return EISDIR;
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    const char *name = name_of(file->target);
    char *aside = fcast_format_new("%.*s" FCAST_ASIDE_PREFIX "%lx%lx-%zu-%.180s", (int)(name - file->target),
                                   file->target, (long)now.tv_sec, now.tv_nsec, index, name);
    const int code = !aside ? ENOMEM : rename(file->target, aside) == 0 ? 0 : errno;
    if (code == 0)
        file->aside = aside;
    else
        free(aside);
    return code;
}

static fcast_replace_outcome exchange(fcast_replacement *files, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (access(files[i].temporary, F_OK) != 0) // abandoned
            return failure(&files[i], errno);
    for (size_t i = count; i-- > 0;) {
        const int code = set_aside(&files[i], i);
        if (code != 0)
            return failure(&files[i], code);
    }
    for (size_t i = 0; i < count; i++) {
        if (rename(files[i].temporary, files[i].target) != 0)
            return failure(&files[i], errno);
        files[i].placed = true;
    }
    return (fcast_replace_outcome){0};
}

// Renaming has just failed, so each step has a second way. False where an earlier file stays aside.
static bool undo(const fcast_replacement *files, size_t count) {
    bool withdrawn = true, restored = true;
    for (size_t i = count; i-- > 0;)
        if (files[i].placed)
            withdrawn &= rename(files[i].target, files[i].temporary) == 0 || unlink(files[i].target) == 0;
    for (const fcast_replacement *file = files; file < files + count; file++) {
        if (!file->aside || (withdrawn && rename(file->aside, file->target) == 0))
            continue;
        if (withdrawn && link(file->aside, file->target) == 0)
            unlink(file->aside);
        else
            restored = false;
    }
    return restored;
}

static fcast_replace_outcome replace_several(fcast_replacement *files, size_t count) {
    fcast_replace_pause();
    fcast_replace_outcome outcome = exchange(files, count);
    if (outcome.code != 0)
        outcome.stranded = !undo(files, count);
    for (size_t i = 0; i < count; i++) {
        if (files[i].aside && outcome.code == 0)
            unlink(files[i].aside);
        free(files[i].aside);
        files[i].aside = NULL;
    }
    fcast_replace_resume();
    return outcome;
}

static bool precedes(const struct stat *a, const struct stat *b) {
    return a->st_dev != b->st_dev ? a->st_dev < b->st_dev : a->st_ino < b->st_ino;
}

// Locks each of the targets' folders that comes after `last`, then replaces. All runs lock in one order, so
// that none waits for another for ever.
static fcast_replace_outcome replace_in_turn(fcast_replacement *files, size_t count,
                                             const struct stat *last) {
    const char *target = NULL;
    struct stat next, folder;
    for (size_t i = 0; i < count; i++)
        if (stat(beside(files[i].target, ".").path, &folder) == 0 && (!last || precedes(last, &folder)) &&
            (!target || precedes(&folder, &next))) {
            target = files[i].target;
            next = folder;
        }
    if (!target)
        return replace_several(files, count);
    const sibling lock = beside(target, LOCK_NAME);
    const int descriptor = take_lock(lock.path);
    const fcast_replace_outcome outcome = replace_in_turn(files, count, &next);
    release_lock(lock.path, descriptor);
    return outcome;
}

fcast_replace_outcome fcast_replace(fcast_replacement *files, size_t count) {
    const fcast_replace_outcome outcome = prepare(files, count);
    if (outcome.code != 0 || count == 0)
        return outcome;
    if (count == 1)
        return rename(files->temporary, files->target) == 0 ? outcome : failure(files, errno);
    return replace_in_turn(files, count, NULL);
}
