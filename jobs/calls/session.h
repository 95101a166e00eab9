// What the public calls by name share: the caller's words as a request, its input, and a grid's layout.
#ifndef FCAST_JOBS_CALLS_SESSION_H
#define FCAST_JOBS_CALLS_SESSION_H

#include "jobs/nodes.h"
#include "jobs/options/request.h"

enum { FCAST_NAMED_FILES = 4 };

// It starts zeroed, must not move, and owns all that it points to but the call's own memory.
typedef struct fcast_session {
    fcast_call call;
    fcast_request request;
    char *files[FCAST_NAMED_FILES]; // those that options name, within the call's folder
    fcast_samples *samples;
    // For a grid. The job is of the nodes' samples.
    fcast_node_plan nodes;
    fcast_steps steps;
    fcast_job job;
} fcast_session;

fcast_status fcast_find_call(const char *name, const fcast_command **command, fcast_error *error);

// `only` is the one command that is allowed, or NULL. Close the session on failure too.
fcast_status fcast_session_open(const fcast_call *call, const char *only, fcast_session *session,
                                fcast_error *error);
// Returns `status`.
fcast_status fcast_session_close(fcast_session *session, fcast_status status);

// A caller's input, checked. Arrays get one path, which is their name. It must not move.
fcast_status fcast_input_import(const fcast_input *given, fcast_input *input, fcast_error *error);

// As fcast_read_request has it.
static inline const fcast_input *fcast_memory_of(const fcast_input *input) {
    return input->paths == &input->name ? input : NULL;
}

// Reads the session's samples, and converts the request's lengths.
fcast_status fcast_session_read(fcast_session *session, const fcast_input *given, fcast_error *error);

// The call's receiver.
fcast_destination fcast_session_destination(const fcast_session *session);

// Makes the nodes, the domain and the steps of a grid. `monitor` hears how the nodes were chosen.
fcast_status fcast_session_lay_out(fcast_session *session, const fcast_monitor *monitor, fcast_error *error);
// Then settles the job.
fcast_status fcast_session_settle(fcast_session *session, const fcast_monitor *monitor, fcast_error *error);

#endif
