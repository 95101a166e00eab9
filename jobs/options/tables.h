// The tables of the options that commands share, and the walk over those of one command.
#ifndef FCAST_JOBS_OPTIONS_TABLES_H
#define FCAST_JOBS_OPTIONS_TABLES_H

#include "jobs/options/request.h"

// In a row of an option table: the option fills this member of the request.
#define FCAST_IN_REQUEST(member) .offset = offsetof(fcast_request, member), .in_request = true

extern const fcast_option fcast_input_option_table[], fcast_time_name_option_table[],
    fcast_time_option_table[], fcast_kriging_option_table[], fcast_domain_option_table[],
    fcast_node_option_table[], fcast_point_option_table[], fcast_quality_option_table[],
    fcast_search_option_table[];

typedef struct fcast_option_group {
    const char *title;
    unsigned flags; // a command with any of these takes the group; 0: every one on the command line does
    const fcast_option *options;
} fcast_option_group;

// Ends with {0}.
extern const fcast_option_group fcast_option_groups[];

// Refuses shared options that contradict each other, and completes request->read.
fcast_status fcast_finish_groups(fcast_request *request, fcast_error *error);

// Walks a command's options, its own first: set `command`, then call fcast_next_option until it gives NULL.
typedef struct fcast_option_walk {
    const fcast_command *command;
    const fcast_option_group *group; // of the latest option; NULL for the command's own
    size_t next;
} fcast_option_walk;

const fcast_option *fcast_next_option(fcast_option_walk *walk);

#endif
