// What a command is, and what the framework does for it. Each cmd_NAME.c defines one cli_command.
#ifndef FCAST_CLI_CLI_H
#define FCAST_CLI_CLI_H

#include "cli/options.h"
#include "io/read/reader.h"
#include "jobs/job.h"
#include "src/base/clock.h"
#include "src/choose/grid.h"

#include <cJSON.h>

// The shared options that a command takes. All take --quiet, --json and --help.
enum {
    CLI_INPUT = 1 << 0,   // --var --x --y --z --qc --where --crs
    CLI_GRID = 1 << 1,    // --size --spacing --bounds
    CLI_METHOD = 1 << 2,  // --method --radius --neighbors and the other settings
    CLI_STRETCH = 1 << 3, // --stretch, which CLI_METHOD implies
    CLI_TIME = 1 << 5,    // --time --times --window --time-scale --cycle
    CLI_RUNNING = 1 << 4  // --backend --threads
};

typedef enum cli_files { CLI_NO_FILE = 0, CLI_ONE_FILE, CLI_FILES } cli_files;

enum { CLI_MAX_EXAMPLES = 4 };

typedef struct cli_job cli_job;

typedef struct cli_command {
    const char *name;
    const char *summary;                    // one line in lower case, with no full stop
    const char *description;                // sentences, which help wraps; "\n" parts paragraphs
    const char *examples[CLI_MAX_EXAMPLES]; // at least one, each starting "fieldcast "
    cli_files files;
    unsigned groups;
    const cli_option *options; // its own, or NULL; one hides a shared option of the same name
    size_t own_size;           // of the struct that they fill
    const void *own_defaults;  // NULL: zeros
    // The framework prints a failure's message and the JSON. FCAST_ERROR_ARGUMENT gives exit status 2.
    fcast_status (*run)(cli_job *job, fcast_error *error);
} cli_command;

// One run of a command. The monitors in `read` and `field` are set; `field.monitor` serves for any call.
struct cli_job {
    const cli_command *command;
    void *own; // the command's own options
    cli_words files;
    const char *output; // NULL where -o is absent; never one of the inputs
    fcast_read_request read;
    fcast_grid_options grid;
    fcast_field_options field; // complete after cli_load_samples or cli_convert_lengths
    const char *times, *mask, *walls;
    bool tune, quiet, json, help;
    cJSON *report;       // the object that --json prints; fill it with cJSON_Add*, whose failures are noticed
    const char *history; // the command line, for an output's metadata
    double read_seconds; // spent in cli_load_samples

    // The framework's own.
    cli_words variables, filters, given, inputs;
    cli_length radius, length, time_scale; // the last in time_scale_seconds
    double time_scale_seconds;
};

// The row of -o in a command's table, as in CLI_OUTPUT("OUT.png", "the picture to write", true).
#define CLI_OUTPUT(placeholder, text, is_required)                                                           \
    {                                                                                                        \
        .name = "output", .value = (placeholder), .help = (text), .parse = cli_path,                         \
        .offset = offsetof(cli_job, output), .letter = 'o', .required = (is_required), .in_job = true        \
    }

extern const cli_command cli_demo_command, cli_info_command, cli_grid_command, cli_probe_command,
    cli_validate_command, cli_diagnose_command, cli_view_command, cli_render_command, cli_smooth_command,
    cli_lod_command, cli_devices_command;

// ---- Options (parse.c) ----

// Whether the option of this long name was on the command line.
bool cli_given(const cli_job *job, const char *name);

// The name of a given option that belongs to one of these groups, or NULL.
const char *cli_given_among(const cli_job *job, unsigned groups);

// ---- Samples and settings (job.c) ----

// Reads job->files as job->read asks, then calls cli_convert_lengths.
fcast_status cli_load_samples(cli_job *job, fcast_samples **samples, fcast_error *error);

// Brings --radius, --length and --time-scale to the samples' units, in job->field.
fcast_status cli_convert_lengths(cli_job *job, const fcast_samples *samples, fcast_error *error);

// A length in the samples' unit of distance. `name` is its option's.
fcast_status cli_length_in(const fcast_samples *samples, cli_length length, const char *name,
                           double *distance, fcast_error *error);

// Opens --mask and --walls as job->field.domain, which the framework frees. `for_grid` tries the sea by
// default.
fcast_status cli_open_domain(cli_job *job, const fcast_samples *samples, bool for_grid, fcast_error *error);

// job->field and --tune.
fcast_wishes cli_wishes(const cli_job *job);

// Makes every automatic choice for one variable, or for all. Free the settled job on failure too.
fcast_status cli_resolve_settings(const cli_job *job, const fcast_samples *samples, size_t variable,
                                  fcast_field_options *settings, fcast_error *error);
fcast_status cli_settle_job(const cli_job *job, const fcast_samples *samples, fcast_job *settled,
                            fcast_error *error);

// -o, with the command line and the inputs.
fcast_destination cli_destination(const cli_job *job, fcast_write_options writing);

// Refuses several --var, for a command that works on one.
fcast_status cli_require_one_variable(const cli_job *job, fcast_error *error);

// Refuses a path that is one of the inputs. The framework has done this for -o.
fcast_status cli_check_output(const cli_job *job, const char *path, fcast_error *error);

// ---- Results (report.c) ----

// Prints a result for people on standard output, unless --json is given. Messages go through fcast_note.
void cli_print(const cli_job *job, const char *format, ...) FCAST_PRINTF(2);

// A number that is not finite becomes null, here and in cJSON_AddNumberToObject.
void cli_json_numbers(cJSON *object, const char *key, const double *numbers, size_t count);
// NULL becomes null.
void cli_json_text(cJSON *object, const char *key, const char *text);
// Appends an empty object to an array, and returns it.
cJSON *cli_json_append(cJSON *array);
// Adds the settings of time that are in use: time_scale, for each second, window, cycle and by_sensor.
void cli_json_time(cJSON *object, const fcast_field_options *settings);
// Adds method, radius, neighbors, power, min_samples, stretch, fill, transform and the switches.
void cli_json_settings(cJSON *object, const fcast_field_options *settings);

// Reports how each variable was reconstructed, and the share of the `places` ("nodes") that got a value: as a
// note, and in the JSON's list of variables. The first variable's settings go at the top level too. Then adds
// the back end and the times.
void cli_report_job(const cli_job *job, const fcast_job *done, const char *places);

// ---- Signals (console.c) ----

// SIGINT, SIGTERM and SIGHUP make the monitor's progress call return false, and this return true.
bool cli_cancelled(void);

// Set this around long work that reports no progress while no output is open: a signal then ends the
// process at once. Loading samples and resolving settings do so themselves.
void cli_stop_at_once(bool allowed);

#endif
