// What a command is, and what the framework does for it. Each cmd_NAME.c defines one fcast_command.
#ifndef FCAST_CLI_CLI_H
#define FCAST_CLI_CLI_H

#include "io/read/reader.h"
#include "jobs/job.h"
#include "jobs/options/request.h"
#include "src/base/clock.h"
#include "src/choose/grid.h"

#include <cJSON.h>

// The row of -o in a command's table, as in CLI_OUTPUT("OUT.png", "the picture to write", true).
#define CLI_OUTPUT(placeholder, text, is_required)                                                           \
    {                                                                                                        \
        .name = "output", .value = (placeholder), .help = (text), .parse = fcast_option_path,                \
        .offset = offsetof(fcast_request, output), .letter = 'o', .required = (is_required),                 \
        .in_request = true                                                                                   \
    }

extern const fcast_command cli_demo_command, cli_info_command, cli_grid_command, cli_probe_command,
    cli_validate_command, cli_diagnose_command, cli_view_command, cli_render_command, cli_smooth_command,
    cli_lod_command, cli_devices_command;

// ---- Samples and settings (job.c) ----

// Reads job->files as job->read asks, then calls fcast_request_convert_lengths.
fcast_status cli_load_samples(fcast_request *job, fcast_samples **samples, fcast_error *error);

// fcast_request_open_domain, which a signal ends at once.
fcast_status cli_open_domain(fcast_request *job, const fcast_samples *samples, bool for_grid,
                             fcast_error *error);

// Makes every automatic choice for one variable, or for all. Free the settled job on failure too.
fcast_status cli_resolve_settings(const fcast_request *job, const fcast_samples *samples, size_t variable,
                                  fcast_field_options *settings, fcast_error *error);
fcast_status cli_settle_job(const fcast_request *job, const fcast_samples *samples, fcast_job *settled,
                            fcast_error *error);

// Refuses a path that is one of the inputs. The framework has done this for -o.
fcast_status cli_check_output(const fcast_request *job, const char *path, fcast_error *error);

// ---- Results (report.c) ----

// Prints a result for people on standard output, unless --json is given. Messages go through fcast_note.
void cli_print(const fcast_request *job, const char *format, ...) FCAST_PRINTF(2);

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
void cli_report_job(const fcast_request *job, const fcast_job *done, const char *places);

// ---- Signals (console.c) ----

// SIGINT, SIGTERM and SIGHUP make the monitor's progress call return false, and this return true.
bool cli_cancelled(void);

// Set this around long work that reports no progress while no output is open: a signal then ends the
// process at once. Loading samples and resolving settings do so themselves.
void cli_stop_at_once(bool allowed);

#endif
