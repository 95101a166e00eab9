// The domain: where there are values, and what they do not pass through. Every place here is in the
// coordinates of the samples that it was opened for.
#ifndef FCAST_SRC_SPACE_DOMAIN_H
#define FCAST_SRC_SPACE_DOMAIN_H

#include "src/data/vertical.h"
#include "src/space/chart.h"
#include "src/space/mask.h"
#include "src/space/target.h"
#include "src/space/walls.h"

#include <stdatomic.h>

// Once it is open nothing changes but its users, of whom the last frees all that it points to.
struct fcast_domain {
    atomic_int users;
    char *mask_name, *walls_name; // as the options take them; may be NULL
    bool is_open;                 // a parsed plan has only the names
    fcast_mask *mask;             // these three may be NULL
    fcast_walls *walls;
    fcast_chart *chart; // where the samples are projected and the mask is not
    bool only_blanks;   // the mask is no barrier, and leaves no sample out
    bool geographic, z_down;
    fcast_vertical vertical;
    double middle[3]; // of the samples. A place on a wall is on that side of it.
};

// With copies of the names, and nothing else.
fcast_status fcast_domain_named(const char *mask, const char *walls, fcast_domain **domain,
                                fcast_error *error);

// Adds a user, for fcast_domain_free. Accepts NULL.
fcast_domain *fcast_domain_share(fcast_domain *domain);

// Takes up the samples' kind of coordinates.
void fcast_domain_adopt(fcast_domain *domain, const fcast_samples *samples);

static inline bool fcast_domain_bars(const fcast_domain *domain) {
    return domain && (domain->walls || (domain->mask && !domain->only_blanks));
}

// A place as the mask has it: its x and y, and the height.
void fcast_domain_on_mask(const fcast_domain *domain, const double place[3], double on_mask[3]);

// Whether a place is inside the mask. Walls leave nothing outside.
bool fcast_domain_holds(const fcast_domain *domain, const double place[3]);

// Makes the nodes or points that are outside the mask dry. The domain may be NULL.
void fcast_domain_blank(const fcast_domain *domain, const fcast_target *target, const fcast_results *results,
                        int threads);

// ---- Barriers ----

// Moves a place a hair, so that one on a wall is on one side of it. The functions below take it as it is.
void fcast_domain_leave_wall(const fcast_domain *domain, double place[3]);

// Whether the straight line between two places meets no barrier.
bool fcast_domain_sees(const fcast_domain *domain, const double from[3], const double to[3]);

// As fcast_walls_open_levels and fcast_walls_open_rises, for every barrier. The second takes it that both
// ends are inside.
uint64_t fcast_domain_open_levels(const fcast_domain *domain, const double from[2], const double to[2],
                                  const double *levels, size_t count);
uint64_t fcast_domain_open_rises(const fcast_domain *domain, const double place[2], const double *levels,
                                 size_t count);

// ---- Samples ----

// One variable of some samples, with gaps where they lie outside a mask.
typedef struct fcast_admitted {
    const fcast_samples *samples; // the very ones where none is left out, and else the view
    size_t variable, left_out;
    fcast_samples view;
    fcast_column column; // its data are for free()
} fcast_admitted;

// Refuses a domain that is not open, or leaves no sample. It may be NULL. *admitted must not move.
fcast_status fcast_domain_admit(const fcast_domain *domain, const fcast_samples *samples, size_t variable,
                                fcast_admitted *admitted, fcast_error *error);

#endif
