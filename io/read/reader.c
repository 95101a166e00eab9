// The path from file names to samples.
#include "io/read/reader.h"

#include "io/base/words.h"
#include "io/crs/projection.h"
#include "io/read/files.h"
#include "io/read/open.h"
#include "io/read/part.h"
#include "io/read/positions.h"
#include "src/base/number.h"

#include <math.h>
#include <stdlib.h>

// ---- Samples ----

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
    else if (fcast_attributes_find(dropped, "missing_time") || fcast_attributes_find(dropped, "invalid_time"))
        remedy = "name another time with --time=NAME";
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
    const bool chosen = request->options.unnamed == FCAST_UNNAMED_ONLY;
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
    FCAST_TRY(fcast_read_files(paths, count, request, whole, error));
    FCAST_TRY(review(whole, request, error));
    const fcast_read_options *options = &request->options;
    if (request->like)
        FCAST_TRY(fcast_project_like(whole->samples, request->like, error));
    else if (options->crs)
        FCAST_TRY(fcast_project(whole->samples, options->crs, &options->monitor, error));
    return fcast_complete_mapping(whole->samples, error);
}

fcast_status fcast_read(const char *const *paths, size_t path_count, const fcast_read_request *request,
                        fcast_samples **samples, fcast_error *error) {
    fcast_part whole = {0};
    fcast_read_request asked = *request;
    if (asked.options.variable_count > 0) // named variables are treated like the only one
        asked.options.unnamed = FCAST_UNNAMED_ONLY;
    fcast_error failure; // a file that is skipped fails first, which the caller need not see
    const fcast_status status = read_all(paths, path_count, &asked, &whole, &failure);
    if (status != FCAST_OK && error)
        *error = failure;
    *samples = NULL;
    if (status == FCAST_OK) {
        *samples = whole.samples;
        whole.samples = NULL;
    }
    fcast_part_free(&whole);
    return status;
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
    fcast_read_options own = *options;
    fcast_status status = fcast_table_open(path, &own, NULL, &table, error);
    if (status == FCAST_OK && own.positions)
        status = fcast_positions_attach(&table, &own, error);
    if (status == FCAST_OK && !(roles = calloc(table.column_count + 1, sizeof *roles)))
        status = fcast_out_of_memory(error, "the list of columns");
    if (status == FCAST_OK)
        status = fcast_table_explain(&table, fcast_read_plan_roles(&table, &own, roles, error), error);
    if (status == FCAST_OK)
        status = list_entries(&table, roles, contents, error);
    free(roles);
    fcast_table_close(&table);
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
