// fieldcast info: what a file holds, and what reading it keeps.
#include "cli/cli.h"
#include "io/base/utf8.h"
#include "io/read/open.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const char *const headings[] = {[FCAST_ROLE_VARIABLE] = "Variables for --var",
                                       [FCAST_ROLE_COORDINATE] = "Coordinates",
                                       [FCAST_ROLE_TIME] = "Times",
                                       [FCAST_ROLE_FLAG] = "Quality flags",
                                       [FCAST_ROLE_TEXT] = "Text",
                                       [FCAST_ROLE_OTHER] = "Others"};

enum { LINE_WIDTH = 100 };

typedef struct shown {
    char text[256];
} shown;

// On one line, and as long as it will be shown.
static shown printable(const char *text) {
    shown copy;
    fcast_printable(text ? text : "", false, copy.text, sizeof copy.text);
    return copy;
}

static int wider(int width, const char *text) {
    const int length = text ? (int)strnlen(text, 32) : 0;
    return length > width ? length : width;
}

// ---- Contents ----

static size_t count_role(const fcast_contents *contents, fcast_role role) {
    size_t count = 0;
    for (size_t i = 0; i < contents->count; i++)
        count += contents->entries[i].role == role;
    return count;
}

static void print_in_full(const fcast_request *job, const fcast_contents *contents, fcast_role role) {
    int name_width = 0, units_width = 0;
    for (size_t i = 0; i < contents->count; i++)
        if (contents->entries[i].role == role) {
            name_width = wider(name_width, contents->entries[i].label.name);
            units_width = wider(units_width, contents->entries[i].label.units);
        }
    for (size_t i = 0; i < contents->count; i++) {
        const fcast_entry *entry = &contents->entries[i];
        if (entry->role != role)
            continue;
        const char *meaning = entry->label.long_name ? entry->label.long_name : entry->label.standard_name;
        cli_print(job, "  %-*s  %-*s", name_width, printable(entry->label.name).text, units_width,
                  printable(entry->label.units).text);
        if (entry->dimensions)
            cli_print(job, "  (%s)", printable(entry->dimensions).text);
        cli_print(job, "%s%.60s\n", meaning ? "  " : "", printable(meaning).text);
    }
}

static void print_names(const fcast_request *job, const fcast_contents *contents, fcast_role role) {
    size_t used = 0;
    for (size_t i = 0; i < contents->count; i++) {
        if (contents->entries[i].role != role)
            continue;
        const shown name = printable(contents->entries[i].label.name);
        const bool wraps = used > 0 && used + 2 + strlen(name.text) > LINE_WIDTH;
        cli_print(job, "%s  %s", wraps ? "\n" : "", name.text);
        used = (wraps ? 0 : used) + 2 + strlen(name.text);
    }
    cli_print(job, "\n");
}

static void print_contents(const fcast_request *job, const fcast_contents *contents) {
    for (fcast_role role = 0; role <= FCAST_ROLE_OTHER; role++) {
        if (count_role(contents, role) == 0)
            continue;
        cli_print(job, "\n%s\n", headings[role]);
        (role <= FCAST_ROLE_TIME ? print_in_full : print_names)(job, contents, role);
    }
}

static void report_contents(cJSON *report, const fcast_contents *contents) {
    cli_json_text(report, "format", contents->format);
    cJSON *list = cJSON_AddArrayToObject(report, "contents");
    for (size_t i = 0; i < contents->count; i++) {
        const fcast_entry *entry = &contents->entries[i];
        cJSON *item = cli_json_append(list);
        cli_json_text(item, "name", entry->label.name);
        cli_json_text(item, "role", fcast_role_name(entry->role));
        cli_json_text(item, "units", entry->label.units);
        cli_json_text(item, "long_name", entry->label.long_name);
    }
}

static void show_contents(const fcast_request *job, size_t file, const fcast_contents *contents) {
    report_contents(job->report, contents);
    cli_print(job, "%s: %s%s\n", job->files.items[file], contents->format,
              job->files.count == 1 ? ""
              : file == 0           ? ", the first of the files"
                                    : ", the first that has rows");
    if (job->read.options.variable_count == 0)
        print_contents(job, contents);
    fflush(stdout); // ahead of the notes that reading gives
}

// ---- Samples ----

static void show_positions(const fcast_request *job, const fcast_samples *samples) {
    int width = 0;
    for (int axis = 0; axis < 3; axis++)
        width = wider(width, samples->axes[axis].label.name);
    double bounds[6];
    cli_print(job, "\n%zu sample%s\n", samples->count, samples->count == 1 ? "" : "s");
    for (int axis = 0; axis < 3; axis++) {
        const fcast_label *label = &samples->axes[axis].label;
        const fcast_summary range = fcast_summarise(samples->axes[axis].data, samples->count);
        const char key[] = {"xyz"[axis], '\0'};
        bounds[2 * axis] = range.min;
        bounds[2 * axis + 1] = range.max;
        cli_json_text(job->report, key, label->name);
        cli_print(job, "  %s  %-*s  %.8g to %.8g%s%s%s\n", key, width, printable(label->name).text, range.min,
                  range.max, label->units ? " " : "", printable(label->units).text,
                  axis == 2 && samples->z_down ? ", growing downward" : "");
    }
    cli_json_numbers(job->report, "bounds", bounds, 6);
    cJSON_AddBoolToObject(job->report, "geographic", samples->geographic);
    cJSON_AddBoolToObject(job->report, "z_down", samples->z_down);
}

static void report_variable(cJSON *object, const fcast_column *variable, const fcast_summary *summary) {
    cli_json_text(object, "variable", variable->label.name);
    cli_json_text(object, "units", variable->label.units);
    cJSON_AddNumberToObject(object, "count", (double)summary->count);
    const char *const keys[] = {"min", "max", "mean"};
    const double numbers[] = {summary->min, summary->max, summary->mean};
    for (int i = 0; i < 3; i++)
        cJSON_AddNumberToObject(object, keys[i], summary->count ? numbers[i] : NAN);
    cJSON *dropped = cJSON_AddObjectToObject(object, "dropped");
    for (size_t i = 0; i < variable->dropped.count; i++)
        cJSON_AddNumberToObject(dropped, variable->dropped.items[i].name,
                                variable->dropped.items[i].numbers[0]);
}

static void print_variable(const fcast_request *job, const fcast_column *variable,
                           const fcast_summary *summary) {
    cli_print(job, "\n%s: %zu value%s", printable(variable->label.name).text, summary->count,
              summary->count == 1 ? "" : "s");
    if (summary->count > 0)
        cli_print(job, ", %.6g to %.6g%s%s, mean %.6g", summary->min, summary->max,
                  variable->label.units ? " " : "", printable(variable->label.units).text, summary->mean);
    for (size_t i = 0; i < variable->dropped.count; i++)
        cli_print(job, "%s%.0f %s", i ? ", " : "\n  dropped: ", variable->dropped.items[i].numbers[0],
                  variable->dropped.items[i].name);
    cli_print(job, "\n");
}

// The first variable's figures also stand at the top of the report, where scripts look for them.
static void show_variables(const fcast_request *job, const fcast_samples *samples) {
    if (samples->variable_count == 0)
        cJSON_AddNumberToObject(job->report, "count", (double)samples->count);
    cJSON *list = cJSON_AddArrayToObject(job->report, "variables");
    for (size_t i = 0; i < samples->variable_count; i++) {
        const fcast_column *variable = &samples->variables[i];
        const fcast_summary summary = fcast_summarise(variable->data, samples->count);
        if (i == 0)
            report_variable(job->report, variable, &summary);
        report_variable(cli_json_append(list), variable, &summary);
        print_variable(job, variable, &summary);
    }
}

static fcast_status show(fcast_request *job, size_t file, const fcast_contents *contents,
                         fcast_error *error) {
    show_contents(job, file, contents);
    // With one variable this reads just what the other commands would.
    job->read.options.unnamed =
        count_role(contents, FCAST_ROLE_VARIABLE) == 1 ? FCAST_UNNAMED_ONLY : FCAST_UNNAMED_ALL;
    fcast_samples *samples;
    FCAST_TRY(cli_load_samples(job, &samples, error));
    show_positions(job, samples);
    show_variables(job, samples);
    fcast_samples_free(samples);
    return FCAST_OK;
}

static fcast_status run(fcast_request *job, fcast_error *error) {
    fcast_contents contents;
    cli_stop_at_once(true);
    size_t file = 0;
    fcast_status status = fcast_read_contents(job->files.items[file], &job->read.options, &contents, error);
    while (status != FCAST_OK && fcast_table_was_blank(error) && ++file < job->files.count) {
        fcast_contents_free(&contents);
        status = fcast_read_contents(job->files.items[file], &job->read.options, &contents, error);
    }
    if (status == FCAST_OK)
        status = show(job, file, &contents, error);
    fcast_contents_free(&contents);
    return status;
}

const fcast_command cli_info_command = {
    .name = "info",
    .summary = "show what a file holds, which coordinates are chosen, and what is dropped",
    .description =
        "Without --var, lists everything in the file and sums up the variables that share the main "
        "coordinates. With --var, sums up exactly the samples that the other commands would use with the "
        "same "
        "options, and counts those that are dropped by reason.",
    .examples = {"fieldcast info floats.nc",
                 "fieldcast info floats.nc --var TEMP --where 'JULD>=2024-01-04' --json"},
    .files = FCAST_FILES,
    .groups = FCAST_TAKES_INPUT,
    .run = run};
