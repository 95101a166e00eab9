#include "io/read/open.h"

#include "io/base/unreadable.h"
#include "io/base/vocabulary.h"
#include "io/base/words.h"
#include "io/text/labels.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static const fcast_table_format *const formats[] = {&fcast_netcdf_format, &fcast_level2_format,
                                                    &fcast_las_format,    &fcast_ply_format,
                                                    &fcast_foam_format,   &fcast_text_format};

static fcast_status read_head(const char *path, unsigned char *head, size_t *size, fcast_error *error) {
    const int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK); // a pipe must not hang it
    if (file < 0 && strstr(path, "://"))
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s is a URL, and only local files are read; download it first", path);
    if (file < 0)
        return fcast_cannot_read(path, errno, error);
    struct stat about = {0};
    const bool regular = fstat(file, &about) == 0 && S_ISREG(about.st_mode);
    const ssize_t got = regular ? read(file, head, FCAST_HEAD_BYTES) : 0;
    const int cause = errno;
    close(file);
    if (!regular)
        return fcast_fail(error, FCAST_ERROR_INPUT, "%s is %s", path,
                          S_ISDIR(about.st_mode) ? "a folder; name the files in it"
                                                 : "a pipe or a device; save its data to a file first");
    if (got < 0)
        return fcast_cannot_read(path, cause, error);
    if (got == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT, "%s is empty; copy or download it again", path);
    *size = (size_t)got;
    return FCAST_OK;
}

fcast_status fcast_table_open(const char *path, const fcast_read_options *options,
                              const fcast_monitor *monitor, fcast_table *table, fcast_error *error) {
    *table = (fcast_table){.path = path, .monitor = monitor, .options = options};
    unsigned char head[FCAST_HEAD_BYTES];
    size_t size;
    FCAST_TRY(read_head(path, head, &size, error));
    for (size_t i = 0; i < sizeof formats / sizeof formats[0] && !table->format; i++)
        if (formats[i]->recognise(head, size))
            table->format = formats[i];
    if (!table->format)
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "%s is not NetCDF, delimited text, PLY, LAS or a radar volume; convert it to one of them", path);
    return table->format->open(table, error);
}

fcast_status fcast_table_open_memory(const char *name, const fcast_input *memory,
                                     const fcast_read_options *options, fcast_table *table,
                                     fcast_error *error) {
    *table = (fcast_table){.path = name,
                           .monitor = &options->monitor,
                           .format = memory->is_table ? &fcast_columns_format : &fcast_netcdf_format,
                           .options = options,
                           .memory = memory};
    return table->format->open(table, error);
}

void fcast_table_close(fcast_table *table) {
    if (table->state)
        table->format->close(table->state);
    fcast_table_free(table);
}

static bool bears_on(const fcast_error *failure, const char *name) {
    char subject[128];
    snprintf(subject, sizeof subject, "%s in ", name);
    if (strstr(failure->message, "holds text"))
        return fcast_same_letters(failure->message, subject, strlen(subject));
    if (strstr(failure->message, "found no "))
        return fcast_quantity_named(name) != FCAST_NO_POSITION;
    return strstr(failure->message, "no likely variable") != NULL;
}

fcast_status fcast_table_explain(const fcast_table *table, fcast_status status, fcast_error *error) {
    enum { MOST_CAUSES = 3 };
    if (status != FCAST_ERROR_INPUT || !error)
        return status;
    for (size_t i = 0, causes = 0; i < table->column_count && causes < MOST_CAUSES; i++) {
        const char *name = table->columns[i].label.name;
        char cell[48];
        if (!bears_on(error, name) || !fcast_text_odd_cell(table, i, cell, sizeof cell))
            continue;
        fcast_set_error(error, status, "%s (%s is text, since '%s' is neither a plain number nor a date)",
                        error->message, name, cell);
        causes++;
    }
    return status;
}

bool fcast_table_was_blank(const fcast_error *failure) {
    return strstr(failure->message, " is empty;") || strstr(failure->message, " has no rows");
}
