// Where the roads run, and how finely: as finely as a budget for the detours allows.
#include "src/space/paths.h"

#include <math.h>

enum {
    DETOURS = 1 << 25, // in all the origins' boxes, of a byte each
    MOST_ALONG = 192,  // posts
    LEAST_RUNGS = 4,
    RUNGS_OF_RELIEF = 32
};

// The outer posts stand these shares of the box inside it. So they are within a room whose walls are the box,
// and no post stands on a wall that halves it.
#define INSET_LOW 1.13e-4
#define INSET_HIGH 1.71e-4
#define HIGHEST_HILL 3000.0 // metres that a path may rise above the samples
#define SHALLOW_FIRST 1.5   // under water, the rungs' depths grow by this power

typedef struct box {
    double min[3], max[3];
} box;

static bool has_mask(const fcast_domain *domain) {
    return domain->mask && !domain->only_blanks;
}

// A mask of whole columns is the same at every level.
static bool is_level(const fcast_domain *domain) {
    const fcast_mask *mask = domain->mask;
    return !domain->walls && (mask->kind == FCAST_MASK_SHORE || mask->is_of_columns);
}

static void clip_to_mask(const fcast_domain *domain, box *b) {
    for (int axis = 0; axis < 2 && !domain->chart && !(axis == 0 && domain->mask->wraps); axis++) {
        const fcast_mask_axis *own = &domain->mask->axes[axis];
        const double half = 0.5 * own->step * (double)own->count,
                     own_middle = own->first + half - 0.5 * own->step;
        const double middle = axis == 0 && domain->geographic
                                  ? fcast_longitude_near(own_middle, 0.5 * (b->min[0] + b->max[0]))
                                  : own_middle;
        const double min = fmax(b->min[axis], middle - half), max = fmin(b->max[axis], middle + half);
        if (min < max && !(axis == 0 && domain->geographic && 2 * half + b->max[0] - b->min[0] > 360))
            b->min[axis] = min, b->max[axis] = max;
    }
}

// Room for paths to pass over sills and hills.
static void add_headroom(const fcast_domain *domain, double reach, box *b) {
    const double surface = domain->z_down ? 0 : INFINITY;
    const double room = fmin(reach, fabs(fcast_z_of(domain->vertical, HIGHEST_HILL, 0)));
    if (domain->z_down)
        b->min[2] = fmax(b->min[2] - room, fmin(b->min[2], surface));
    else
        b->max[2] = fmin(b->max[2] + room, fmax(b->max[2], domain->mask->is_under_water ? 0 : surface));
}

// Around the samples, and as much of the barriers as is in their reach.
static box choose_box(const fcast_samples *places, const fcast_errand *errand, const double scales[3]) {
    const fcast_domain *domain = errand->settings->domain;
    box b;
    fcast_samples_bounds(places, b.min, b.max);
    b.min[2] = errand->z[0], b.max[2] = errand->z[1];
    const double widest = fmax((b.max[0] - b.min[0]) * scales[0], (b.max[1] - b.min[1]) * scales[1]);
    for (int axis = 0; axis < 3; axis++) {
        const double reach =
            axis == 2 && errand->settings->by_level == FCAST_ON ? INFINITY : errand->reach / scales[axis];
        if (domain->walls) {
            b.min[axis] = fmin(b.min[axis], fmax(domain->walls->boxes->min[axis], b.min[axis] - reach));
            b.max[axis] = fmax(b.max[axis], fmin(domain->walls->boxes->max[axis], b.max[axis] + reach));
        }
        const bool is_thin = b.max[axis] - b.min[axis] <= 1e-9 * fmin(reach, widest / scales[axis]);
        const double margin = widest > 0 ? fmin(reach, 0.5 * widest / scales[axis]) : reach;
        if (axis < 2 && (!domain->walls || is_thin))
            b.min[axis] -= margin, b.max[axis] += margin;
    }
    if (has_mask(domain)) {
        clip_to_mask(domain, &b);
        add_headroom(domain, errand->settings->by_level == FCAST_ON ? INFINITY : errand->reach / scales[2],
                     &b);
    }
    if (domain->geographic)
        b.min[1] = fmax(b.min[1], -90), b.max[1] = fmin(b.max[1], 90);
    return b;
}

static void set_size(const fcast_errand *errand, const double sides[3], double spacing, size_t size[3]) {
    const fcast_domain *domain = errand->settings->domain;
    for (int axis = 0; axis < 2; axis++)
        size[axis] = 2 + (size_t)(sides[axis] / spacing);
    const double wanted =
        errand->settings->by_level == FCAST_ON ? RUNGS_OF_RELIEF : ceil(sides[2] / spacing) + 1;
    size[2] = sides[2] == 0 || is_level(domain)
                  ? 1
                  : (size_t)fmin(fmax(wanted, has_mask(domain) ? RUNGS_OF_RELIEF / 2 : LEAST_RUNGS),
                                 FCAST_MOST_RUNGS);
}

static bool is_affordable(const fcast_errand *errand, size_t places, const double sides[3],
                          const size_t size[3]) {
    const bool by_level = errand->settings->by_level == FCAST_ON;
    const size_t posts = size[0] * size[1];
    double detours = fmin((double)places, (double)(posts * (by_level ? 1 : size[2])));
    for (int axis = 0; axis < 3; axis++) {
        const double count = (double)size[axis];
        detours *= (axis == 2 && by_level) || count == 1
                       ? count
                       : fmin(2 * errand->reach / sides[axis] * count + 3, count);
    }
    return posts == 4 || (posts <= errand->most_posts && posts * size[2] <= errand->most_rungs_in_all &&
                          detours <= DETOURS);
}

static void place_rungs(const box *b, fcast_roads *roads) {
    const fcast_domain *domain = roads->domain;
    const size_t count = roads->size[2];
    const bool is_sea = !domain->walls && (domain->z_down || domain->mask->is_under_water);
    for (size_t i = 0; i < count; i++) {
        double share = count > 1 ? (double)i / (double)(count - 1) : domain->z_down ? 0 : 1;
        if (is_sea)
            share = domain->z_down ? pow(share, SHALLOW_FIRST) : 1 - pow(1 - share, SHALLOW_FIRST);
        roads->rungs[i] =
            b->min[2] + (b->max[2] - b->min[2]) * (INSET_LOW + share * (1 - INSET_LOW - INSET_HIGH));
    }
}

void fcast_roads_plan(const fcast_samples *places, const fcast_errand *errand, fcast_roads *roads) {
    *roads = (fcast_roads){.domain = errand->settings->domain};
    double scales[3], sides[3], min[3], max[3];
    fcast_axis_lengths(places, roads->scales);
    fcast_samples_bounds(places, min, max);
    for (int axis = 0; axis < 3; axis++)
        scales[axis] = roads->scales[axis] *= errand->settings->stretch[axis];
    scales[0] *=
        places->geographic ? fmax(fcast_parallel_share(0.5 * (fabs(min[1]) + fabs(max[1])) * 0.75), 0.1) : 1;
    box b = choose_box(places, errand, scales);
    roads->wraps = places->geographic && b.max[0] - b.min[0] >= 360;
    b.max[0] = roads->wraps ? b.min[0] + 360 : b.max[0];
    for (int axis = 0; axis < 3; axis++)
        sides[axis] = (b.max[axis] - b.min[axis]) * scales[axis];
    double spacing = fmax(sides[0], sides[1]) / (roads->domain->walls ? MOST_ALONG : 4 * MOST_ALONG);
    do
        set_size(errand, sides, spacing *= 1.05, roads->size);
    while (!is_affordable(errand, places->count, sides, roads->size));
    for (int axis = 0; axis < 2; axis++) {
        const double side = b.max[axis] - b.min[axis];
        roads->first[axis] = b.min[axis] + INSET_LOW * side;
        roads->step[axis] = axis == 0 && roads->wraps
                                ? side / (double)roads->size[0]
                                : side * (1 - INSET_LOW - INSET_HIGH) / (double)(roads->size[axis] - 1);
    }
    place_rungs(&b, roads);
}
