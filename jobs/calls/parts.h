// Samples in parts that no process holds all of: which jobs allow that, and what stands in for the whole.
#ifndef FCAST_JOBS_CALLS_PARTS_H
#define FCAST_JOBS_CALLS_PARTS_H

#include "io/read/part.h"
#include "jobs/calls/session.h"

// Refuses, by its name, an option that needs all the samples at once.
fcast_status fcast_check_splitting(const fcast_request *request, fcast_error *error);

// A part, or the rows of it that decide a plan. It starts zeroed.
typedef struct fcast_share {
    fcast_part part; // without samples where it has none to give
    char *why_not;   // the message then
    fcast_precedent precedent;
} fcast_share;

// Free the share after a failure of these two too.
fcast_status fcast_share_read(const fcast_request *request, const fcast_input *given, fcast_share *share,
                              fcast_error *error);
fcast_status fcast_digest_unpack(fcast_packet packet, fcast_share *digest, fcast_error *error);
void fcast_share_free(fcast_share *share);

// Samples with the box, the ranges and the profiles' ends of all the parts, and their labels.
fcast_status fcast_digests_join(const fcast_request *request, const fcast_packet *digests, size_t count,
                                fcast_samples **joined, fcast_error *error);

// Leaves only the rows that decide their box and their ranges.
fcast_status fcast_keep_outermost(fcast_samples **samples, fcast_error *error);

#endif
