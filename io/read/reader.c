// The table of input formats, and the path from file names to samples.
#include "io/read/reader.h"

#include "io/base/unreadable.h"
#include "io/base/words.h"
#include "io/crs/projection.h"
#include "io/read/join.h"
#include "src/base/number.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static const fcast_table_format *const formats[] = {
    &fcast_netcdf_format, &fcast_las_format, &fcast_ply_format, &fcast_foam_format, &fcast_text_format};

// ---- Opening ----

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

// Close the table after a failure too.
static fcast_status open_table(const char *path, const fcast_read_options *options,
                               const fcast_monitor *monitor, fcast_table *table, fcast_error *error) {
    *table = (fcast_table){.path = path, .monitor = monitor, .options = options};
    unsigned char head[FCAST_HEAD_BYTES];
    size_t size;
    FCAST_TRY(read_head(path, head, &size, error));
    for (size_t i = 0; i < sizeof formats / sizeof formats[0] && !table->format; i++)
        if (formats[i]->recognise(head, size))
            table->format = formats[i];
    if (!table->format)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s is not NetCDF, delimited text, PLY or LAS; convert it to one of them", path);
    return table->format->open(table, error);
}

static void close_table(fcast_table *table) {
    if (table->state)
        table->format->close(table->state);
    fcast_table_free(table);
}

// ---- Samples ----

static fcast_status read_part(const char *path, const fcast_read_request *request, fcast_part *part,
                              fcast_error *error) {
    fcast_table table;
    fcast_plan plan = {0};
    fcast_status status = open_table(path, &request->options, &request->options.monitor, &table, error);
    if (status == FCAST_OK)
        status = fcast_plan_make(&table, request, &plan, error);
    if (status == FCAST_OK)
        status = fcast_plan_load(&table, request, &plan, part, error);
    fcast_plan_free(&plan);
    close_table(&table);
    return status;
}

static void free_part(fcast_part *part) {
    fcast_samples_free(part->samples);
    fcast_attributes_free(&part->losses);
}

// A thousand files would repeat the first one's notes a thousand times, and perhaps its warnings.
enum { MOST_WARNINGS = 10 };

typedef struct relay {
    const fcast_monitor *monitor;
    size_t warnings;
} relay;

static void pass_warnings(void *user, bool warning, const char *text) {
    relay *to = user;
    to->warnings += warning;
    if (warning && to->warnings <= MOST_WARNINGS)
        fcast_warn(to->monitor, "%s", text);
}

// The later files are asked for the variables that the first one gave.
static fcast_status read_others(const char *const *paths, size_t count, const fcast_read_request *request,
                                fcast_part *whole, fcast_error *error) {
    fcast_samples *samples = whole->samples;
    const char **names = (const char **)calloc(samples->variable_count + 1, sizeof *names);
    if (!names)
        return fcast_out_of_memory(error, "the list of variables");
    for (size_t i = 0; i < samples->variable_count; i++)
        names[i] = samples->variables[i].label.name;
    relay to = {.monitor = &request->options.monitor};
    fcast_read_request later = *request;
    later.options.monitor = (fcast_monitor){.note = pass_warnings, .user = &to};
    if (request->options.variable_count == 0) {
        later.options.variables = names;
        later.options.variable_count = samples->variable_count;
        later.unnamed = samples->variable_count ? request->unnamed : FCAST_UNNAMED_NONE;
    }
    fcast_status status = FCAST_OK;
    for (size_t i = 1; i < count && status == FCAST_OK; i++) {
        fcast_part part = {0};
        status = read_part(paths[i], &later, &part, error);
        if (status == FCAST_OK)
            status = fcast_join(whole, &part, &later.options.monitor, error);
        if (status == FCAST_OK)
            status = fcast_progress(to.monitor, "reading", (double)(i + 1) / (double)count, error);
        free_part(&part);
    }
    free((void *)names);
    if (to.warnings > MOST_WARNINGS)
        fcast_warn(to.monitor,
                   "%zu more warnings are not shown; 'fieldcast info FILE' gives those of one file",
                   to.warnings - MOST_WARNINGS);
    FCAST_TRY(status);
    free(samples->source);
    samples->source = fcast_format_new("%s and %zu more", paths[0], count - 1);
    return samples->source ? FCAST_OK : fcast_out_of_memory(error, "a file's name");
}

static fcast_phrase describe_losses(const fcast_attributes *dropped) {
    fcast_phrase reasons = {0};
    for (size_t i = 0; i < dropped->count; i++) {
        char item[64];
        fcast_format(item, sizeof item, "%.0f %s", dropped->items[i].numbers[0], dropped->items[i].name);
        fcast_phrase_add(&reasons, item);
    }
    return reasons;
}

static fcast_status refuse_empty(const fcast_samples *samples, const char *name,
                                 const fcast_attributes *dropped, fcast_error *error) {
    if (dropped->count == 0)
        return fcast_fail(error, FCAST_ERROR_INPUT, "there are no samples in %s; choose another file",
                          samples->source);
    const char *remedy = "choose another --var";
    if (fcast_attributes_find(dropped, "flagged_value") || fcast_attributes_find(dropped, "flagged_position"))
        remedy = "--qc all keeps flagged samples";
    else if (fcast_attributes_find(dropped, "filtered"))
        remedy = "loosen --where";
    else if (fcast_attributes_find(dropped, "missing_position") ||
             fcast_attributes_find(dropped, "invalid_position"))
        remedy = "name other coordinates with --x, --y and --z";
    return fcast_fail(error, FCAST_ERROR_INPUT, "there is no usable sample%s%s in %s (dropped: %s); %s",
                      name ? " of " : "", name ? name : "", samples->source, describe_losses(dropped).text,
                      remedy);
}

static bool has_value(const fcast_column *variable, size_t count) {
    for (size_t row = 0; row < count; row++)
        if (!isnan(variable->data[row]))
            return true;
    return false;
}

static fcast_status review(const fcast_part *whole, const fcast_read_request *request, fcast_error *error) {
    const fcast_samples *samples = whole->samples;
    const bool chosen = request->unnamed == FCAST_UNNAMED_ONLY;
    for (size_t i = 0; chosen && i < samples->variable_count; i++) {
        const fcast_column *variable = &samples->variables[i];
        if (!has_value(variable, samples->count))
            return refuse_empty(samples, variable->label.name, &variable->dropped, error);
        if (variable->dropped.count > 0)
            fcast_note(&request->options.monitor, "dropped from %s: %s", variable->label.name,
                       describe_losses(&variable->dropped).text);
    }
    if (samples->count == 0)
        return refuse_empty(samples, NULL, &whole->losses, error);
    if (!chosen && whole->losses.count > 0 && !request->keep_every_row)
        fcast_note(&request->options.monitor, "dropped: %s", describe_losses(&whole->losses).text);
    return FCAST_OK;
}

static fcast_status check_request(const char *const *paths, size_t count, const fcast_read_options *options,
                                  fcast_error *error) {
    const struct {
        const char *const *items;
        size_t count;
    } lists[] = {{paths, count},
                 {options->variables, options->variable_count},
                 {options->filters, options->filter_count}};
    if (count == 0)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "no file is named; give at least one");
    for (size_t k = 0; k < sizeof lists / sizeof *lists; k++)
        for (size_t i = 0; i < lists[k].count; i++)
            if (!lists[k].items || !lists[k].items[i])
                return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                                  "a path, a variable's name or a filter is NULL");
    for (size_t i = 0; i < options->filter_count; i++)
        FCAST_TRY(fcast_filter_check(options->filters[i], error));
    return FCAST_OK;
}

static fcast_status read_all(const char *const *paths, size_t count, const fcast_read_request *request,
                             fcast_part *whole, fcast_error *error) {
    FCAST_TRY(check_request(paths, count, &request->options, error));
    FCAST_TRY(read_part(paths[0], request, whole, error));
    if (count > 1)
        FCAST_TRY(read_others(paths, count, request, whole, error));
    FCAST_TRY(review(whole, request, error));
    if (request->like)
        return fcast_project_like(whole->samples, request->like, error);
    const fcast_read_options *options = &request->options;
    return options->crs ? fcast_project(whole->samples, options->crs, &options->monitor, error) : FCAST_OK;
}

fcast_status fcast_read(const char *const *paths, size_t path_count, const fcast_read_request *request,
                        fcast_samples **samples, fcast_error *error) {
    fcast_part whole = {0};
    fcast_read_request asked = *request;
    if (asked.options.variable_count > 0) // named variables are treated like the only one
        asked.unnamed = FCAST_UNNAMED_ONLY;
    const fcast_status status = read_all(paths, path_count, &asked, &whole, error);
    *samples = NULL;
    if (status == FCAST_OK) {
        *samples = whole.samples;
        whole.samples = NULL;
    }
    free_part(&whole);
    return status;
}

fcast_status fcast_samples_read(const char *const *paths, size_t path_count,
                                const fcast_read_options *options, fcast_samples **samples,
                                fcast_error *error) {
    if (!samples)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "fcast_samples_read needs somewhere to put the samples");
    *samples = NULL;
    fcast_read_request request = {.options = fcast_read_defaults()};
    if (options && options->struct_size < sizeof options->struct_size)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "start the options from fcast_read_defaults()");
    if (options)
        memcpy(&request.options, options,
               options->struct_size < sizeof *options ? options->struct_size : sizeof *options);
    return fcast_read(paths, path_count, &request, samples, error);
}

// ---- Contents ----

static fcast_status list_entries(const fcast_table *table, const fcast_role *roles, fcast_contents *contents,
                                 fcast_error *error) {
    contents->format = table->format->name;
    contents->entries = calloc(table->column_count + 1, sizeof *contents->entries);
    if (!contents->entries)
        return fcast_out_of_memory(error, "the list of columns");
    for (size_t i = 0; i < table->column_count; i++) {
        fcast_entry *entry = &contents->entries[contents->count++];
        const char *dimensions = fcast_table_hint(&table->columns[i], "dimensions");
        entry->role = roles[i];
        if (dimensions && !(entry->dimensions = strdup(dimensions)))
            return fcast_out_of_memory(error, "the list of columns");
        FCAST_TRY(fcast_label_copy(&entry->label, &table->columns[i].label, error));
    }
    return FCAST_OK;
}

fcast_status fcast_read_contents(const char *path, const fcast_read_options *options,
                                 fcast_contents *contents, fcast_error *error) {
    *contents = (fcast_contents){0};
    fcast_table table;
    fcast_role *roles = NULL;
    fcast_status status = open_table(path, options, NULL, &table, error);
    if (status == FCAST_OK && !(roles = calloc(table.column_count + 1, sizeof *roles)))
        status = fcast_out_of_memory(error, "the list of columns");
    if (status == FCAST_OK)
        status = fcast_plan_roles(&table, options, roles, error);
    if (status == FCAST_OK)
        status = list_entries(&table, roles, contents, error);
    free(roles);
    close_table(&table);
    return status;
}

void fcast_contents_free(fcast_contents *contents) {
    for (size_t i = 0; i < contents->count; i++) {
        fcast_label_free(&contents->entries[i].label);
        free(contents->entries[i].dimensions);
    }
    free(contents->entries);
    *contents = (fcast_contents){0};
}
