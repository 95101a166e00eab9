#include "tests/fuzz/fuzz.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static char path[PATH_MAX];

static void remove_file(void) {
    unlink(path);
}

const char *fuzz_file(const uint8_t *data, size_t size, const char *suffix) {
    if (path[0])
        remove_file();
    else
        atexit(remove_file);
    const char *folder = getenv("TMPDIR");
    snprintf(path, sizeof path, "%s/fieldcast-fuzz-%ld%s", folder ? folder : "/tmp", (long)getpid(), suffix);
    FILE *file = fopen(path, "wbx");
    if (!file || fwrite(data, 1, size, file) != size || fclose(file) != 0) {
        perror(path);
        abort();
    }
    return path;
}
