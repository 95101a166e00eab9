// The parts of the framework that commands do not use.
#ifndef FCAST_CLI_FRAMEWORK_H
#define FCAST_CLI_FRAMEWORK_H

#include "cli/cli.h"

#include <stdio.h>

// Ends with NULL.
extern const cli_command *const cli_commands[];

// Runs a command line, and returns the exit status.
int cli_main(int argc, char **argv);

// ---- Shared options (groups.c) ----

typedef struct cli_group {
    const char *title;
    unsigned flags; // a command with any of these takes the group; 0: every command does
    const cli_option *options;
} cli_group;

// Ends with {0}.
extern const cli_group cli_groups[];

// Refuses shared options that contradict each other, and completes job->read.
fcast_status cli_finish_groups(cli_job *job, fcast_error *error);

// ---- Parsing (parse.c) ----

// Walks a command's options, its own first: set `command`, then call cli_next_option until it gives NULL.
typedef struct cli_walk {
    const cli_command *command;
    const cli_group *group; // of the latest option; NULL for the command's own
    size_t next;
} cli_walk;

const cli_option *cli_next_option(cli_walk *walk);

// Fills a job from the words after the command's name, and touches no file. Free the job even on failure.
fcast_status cli_parse(const cli_command *command, size_t count, const char *const *words, cli_job *job,
                       fcast_error *error);
void cli_job_free(cli_job *job);

// ---- Help (help.c, manual.c); lists of commands end with NULL ----

#define CLI_SUMMARY "turn scattered sensor samples into volumes"

// "FILE... --at POINTS -o OUT [OPTION]...", and "-o, --output OUT".
void cli_describe_usage(const cli_command *command, char *text, size_t size);
void cli_describe_option(const cli_option *option, char *text, size_t size);

void cli_write_overview(const cli_command *const *commands, FILE *stream);
void cli_write_help(const cli_command *command, FILE *stream);
void cli_write_man_page(const cli_command *const *commands, FILE *stream);
void cli_write_completion(const cli_command *const *commands, FILE *stream);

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

// In a row of an option table: the option fills this member of the job.
#define CLI_JOB(member) .offset = offsetof(cli_job, member), .in_job = true

extern const cli_option cli_input_options[], cli_time_options[], cli_kriging_options[], cli_domain_options[];

#endif
