#include "io/base/companion.h"

#include "io/base/words.h"
#include "src/base/number.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { HEAD_BYTES = 4 << 20 }; // a header holds the command line, which Linux allows 2 MB

fcast_status fcast_file_head(const char *path, char **head, fcast_error *error) {
    struct stat about;
    *head = NULL;
    if (stat(path, &about) != 0 || !S_ISREG(about.st_mode))
        return FCAST_OK;
    const size_t size = about.st_size < HEAD_BYTES ? (size_t)about.st_size : HEAD_BYTES;
    *head = malloc(size + 1);
    if (!*head)
        return fcast_out_of_memory(error, "the earlier output");
    const int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    const ssize_t got = descriptor < 0 ? 0 : read(descriptor, *head, size);
    (*head)[got > 0 ? got : 0] = '\0';
    if (descriptor >= 0)
        close(descriptor);
    return FCAST_OK;
}

fcast_status fcast_companion_check(const char *path, bool is_earlier_result, const char *format,
                                   fcast_error *error) {
    if (is_earlier_result || access(path, F_OK) != 0)
        return FCAST_OK;
    return fcast_fail(
        error, FCAST_ERROR_OUTPUT,
        "this output includes %s, which exists, is no earlier %s result, and would be lost; move "
        "it away, or give -o another name",
        path, format);
}

typedef struct search {
    const fcast_output *output;
    const char *prefix;
    fcast_stale_test *test;
    const void *context;
    fcast_phrase found;
} search;

static fcast_status consider(search *self, const char *name, fcast_error *error) {
    const char *start = fcast_path_name(self->prefix);
    if (strncmp(name, start, strlen(start)) != 0 || (name[0] == '.' && start[0] != '.'))
        return FCAST_OK;
    const char *rest = name + strlen(start);
    char *path = fcast_format_new("%s%s", self->prefix, rest);
    if (!path)
        return fcast_out_of_memory(error, "a file's name");
    bool stale = false;
    const fcast_status status = fcast_output_has(self->output, path)
                                    ? FCAST_OK
                                    : self->test(self->context, path, rest, &stale, error);
    if (stale)
        fcast_phrase_add(&self->found, path);
    free(path);
    return status;
}

fcast_status fcast_name_stale(const fcast_output *output, const char *prefix, fcast_stale_test *test,
                              const void *context, const char *why, const fcast_monitor *monitor,
                              fcast_error *error) {
    char *path = fcast_format_new("%.*s.", (int)(fcast_path_name(prefix) - prefix), prefix);
    DIR *folder = path ? opendir(path) : NULL;
    const bool short_of_memory = !path || (!folder && errno == ENOMEM);
    free(path);
    if (!folder)
        return short_of_memory ? fcast_out_of_memory(error, "the earlier output") : FCAST_OK;
    search self = {.output = output, .prefix = prefix, .test = test, .context = context};
    fcast_status status = FCAST_OK;
    for (const struct dirent *item; status == FCAST_OK && (item = readdir(folder));)
        status = consider(&self, item->d_name, error);
    closedir(folder);
    if (status == FCAST_OK && self.found.count > 0)
        fcast_warn(monitor, "left from an earlier run, and %s: %s; remove %s, or make %s again", why,
                   self.found.text, self.found.count == 1 ? "it" : "them",
                   self.found.count == 1 ? "it" : "them");
    return status;
}
