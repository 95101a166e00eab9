// The parts of the framework that commands do not use.
#ifndef FCAST_CLI_FRAMEWORK_H
#define FCAST_CLI_FRAMEWORK_H

#include "cli/cli.h"
#include "jobs/options/tables.h"

#include <stdio.h>

// Ends with NULL.
extern const fcast_command *const cli_commands[];

// Runs a command line, and returns the exit status.
int cli_main(int argc, char **argv);

// ---- Help (help.c, manual.c); lists of commands end with NULL ----

#define CLI_SUMMARY "turn scattered sensor samples into volumes"

// "FILE... --at POINTS -o OUT [OPTION]...", and "-o, --output OUT".
void cli_describe_usage(const fcast_command *command, char *text, size_t size);
void cli_describe_option(const fcast_option *option, char *text, size_t size);

void cli_write_overview(const fcast_command *const *commands, FILE *stream);
void cli_write_help(const fcast_command *command, FILE *stream);
void cli_write_man_page(const fcast_command *const *commands, FILE *stream);
void cli_write_completion(const fcast_command *const *commands, FILE *stream);

// ---- The terminal and signals (console.c) ----

// Catches the signals, and returns a monitor that writes to standard error. Where a job is slow to stop,
// the process ends without it, and removes what it has written for `output`, which may be NULL.
fcast_monitor cli_console_open(bool quiet, const char *output);
// Takes the progress bar off the screen.
void cli_console_clear(void);
// Ends the process by the signal that cancelled it, if one did, so that a calling script stops too.
void cli_console_resignal(void);

// ---- JSON (report.c) ----

cJSON *cli_report_open(void);
fcast_status cli_report_print(const cJSON *report, fcast_error *error);
// Prints {"error": message}.
void cli_report_failure(const fcast_error *failure);

#endif
