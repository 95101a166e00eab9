// Opening a domain: its mask and its walls, for some samples.
#ifndef FCAST_JOBS_DOMAIN_H
#define FCAST_JOBS_DOMAIN_H

#include "src/space/domain.h"

typedef struct fcast_domain_request {
    const char *mask, *walls; // either may be NULL
    bool tries_sea;           // with no mask, "auto" is tried
    bool is_decided;          // "auto" was found to apply, to all the samples of which these may be some
    const fcast_monitor *monitor;
} fcast_domain_request;

// Whether a grid with these options gets the sea as its mask where none is named.
static inline bool fcast_may_mask_sea(const fcast_field_options *given) {
    return given->radius == 0 && given->neighbors == 0 && given->fill == FCAST_FILL_NONE;
}

// *domain is NULL where nothing was named and the sea does not apply.
fcast_status fcast_domain_make(const fcast_samples *samples, const fcast_domain_request *request,
                               fcast_domain **domain, fcast_error *error);

// Refuses an output that is the file of FILE[:VAR]. The name may be NULL.
fcast_status fcast_spare_file(const char *output, const char *name, fcast_error *error);
// The same for the files of a domain, which may be NULL.
fcast_status fcast_spare_domain(const char *output, const fcast_domain *domain, fcast_error *error);

#endif
