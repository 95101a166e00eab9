// The packet that takes a grid's plans to the processes that fill its blocks.
#ifndef FCAST_JOBS_CALLS_PLANNING_H
#define FCAST_JOBS_CALLS_PLANNING_H

#include "jobs/calls/session.h"

// Gives a session that was just opened the samples, the layout and the plans of the one that made the packet.
// Where the samples are in parts, it has only their outermost rows.
fcast_status fcast_session_restore(fcast_session *session, fcast_packet packet, bool *is_in_parts,
                                   fcast_error *error);

#endif
