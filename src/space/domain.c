#include "src/space/domain.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WORTH_THREADS = 1 << 12 };

#define MIDDLE_LATITUDE 45.0 // for a sea pressure at no place on the earth
#define ROUNDING 1e-6        // of a floor that is kept as a float
#define HAIR 1e-5            // of the way to the middle; an STL file has seven digits

fcast_status fcast_domain_named(const char *mask, const char *walls, fcast_domain **domain,
                                fcast_error *error) {
    fcast_domain *made = calloc(1, sizeof *made);
    if (!made)
        return fcast_out_of_memory(error, "the domain");
    atomic_init(&made->users, 1);
    made->mask_name = mask ? strdup(mask) : NULL;
    made->walls_name = walls ? strdup(walls) : NULL;
    if ((mask && !made->mask_name) || (walls && !made->walls_name)) {
        fcast_domain_free(made);
        return fcast_out_of_memory(error, "the domain");
    }
    *domain = made;
    return FCAST_OK;
}

fcast_domain *fcast_domain_share(fcast_domain *domain) {
    if (domain)
        atomic_fetch_add(&domain->users, 1);
    return domain;
}

void fcast_domain_free(fcast_domain *domain) {
    if (!domain || atomic_fetch_sub(&domain->users, 1) > 1)
        return;
    fcast_mask_free(domain->mask);
    fcast_walls_free(domain->walls);
    free(domain->chart);
    free(domain->mask_name);
    free(domain->walls_name);
    free(domain);
}

void fcast_domain_adopt(fcast_domain *domain, const fcast_samples *samples) {
    domain->geographic = samples->geographic;
    domain->z_down = samples->z_down;
    domain->vertical = fcast_vertical_of(samples->axes[2].label.units, samples->z_down);
    if (!fcast_has_heights(domain->vertical)) // then only a mask of whole columns is accepted
        domain->vertical.metres = -1;
}

// ---- The mask ----

// Returns the latitude.
static double place_on_mask(const fcast_domain *domain, const double place[2], double on_mask[2]) {
    if (domain->chart)
        fcast_chart_degrees(domain->chart, place, on_mask);
    else
        memcpy(on_mask, place, 2 * sizeof *place);
    return domain->chart || domain->geographic ? on_mask[1] : MIDDLE_LATITUDE;
}

void fcast_domain_on_mask(const fcast_domain *domain, const double place[3], double on_mask[3]) {
    on_mask[2] = fcast_height_of(domain->vertical, place[2], place_on_mask(domain, place, on_mask));
}

// The z between a floor and the mask's ceiling.
typedef struct z_span {
    double least, most;
} z_span;

static z_span above(const fcast_domain *domain, double floor, double latitude) {
    if (!(floor < INFINITY))
        return (z_span){INFINITY, -INFINITY};
    const double low = fcast_z_of(domain->vertical, floor - ROUNDING * fabs(floor), latitude),
                 high = fcast_z_of(domain->vertical, domain->mask->ceiling, latitude);
    return domain->vertical.metres > 0 ? (z_span){low, high} : (z_span){high, low};
}

static z_span span_of_column(const fcast_domain *domain, const double place[2]) {
    double on_mask[2];
    const double latitude = place_on_mask(domain, place, on_mask);
    return above(domain, fcast_mask_floor(domain->mask, on_mask), latitude);
}

// What is known of the latest column, since points often come by the profile.
typedef struct column_memo {
    double place[2];
    z_span span;
} column_memo;

static bool holds_next(const fcast_domain *domain, const double place[3], column_memo *memo) {
    if (domain->mask->cells) {
        double on_mask[3];
        fcast_domain_on_mask(domain, place, on_mask);
        return fcast_mask_sees(domain->mask, on_mask, on_mask);
    }
    if (place[0] != memo->place[0] || place[1] != memo->place[1])
        *memo = (column_memo){{place[0], place[1]}, span_of_column(domain, place)};
    return place[2] >= memo->span.least && place[2] <= memo->span.most;
}

bool fcast_domain_holds(const fcast_domain *domain, const double place[3]) {
    return !domain->mask || holds_next(domain, place, &(column_memo){.place = {NAN, NAN}});
}

static void blank_points(const fcast_domain *domain, const fcast_target *points, const fcast_results *results,
                         int threads) {
    column_memo memo = {.place = {NAN, NAN}};
#pragma omp parallel for firstprivate(memo) num_threads(threads) if (points->size[2] > WORTH_THREADS)
    for (size_t i = 0; i < points->size[2]; i++) {
        const double place[] = {points->at[0][i], points->at[1][i], points->at[2][i]};
        if (isfinite(place[0] + place[1] + place[2]) && !holds_next(domain, place, &memo))
            fcast_leave_dry(results, i);
    }
}

// Along a row, so that the results are written in their order.
static void blank_run(const fcast_domain *domain, const fcast_target *lattice, size_t first, size_t y,
                      const fcast_results *results) {
    enum { RUN = 256 };
    z_span spans[RUN];
    const size_t *size = lattice->size, count = size[0] - first < RUN ? size[0] - first : RUN;
    const bool has_floors = !domain->mask->cells;
    for (size_t i = 0; has_floors && i < count; i++)
        spans[i] = span_of_column(domain, (const double[]){lattice->at[0][first + i], lattice->at[1][y]});
    for (size_t level = 0; level < size[2]; level++) {
        const double z = lattice->at[2][level];
        for (size_t i = 0, node = (level * size[1] + y) * size[0] + first; i < count; i++, node++)
            if (has_floors ? z < spans[i].least || z > spans[i].most
                           : !fcast_domain_holds(
                                 domain, (const double[]){lattice->at[0][first + i], lattice->at[1][y], z}))
                fcast_leave_dry(results, node);
    }
    if (first + count < size[0])
        blank_run(domain, lattice, first + count, y, results);
}

void fcast_domain_blank(const fcast_domain *domain, const fcast_target *target, const fcast_results *results,
                        int threads) {
    if (!domain || !domain->mask)
        return;
    if (target->kind == FCAST_POINTS) {
        blank_points(domain, target, results, threads);
        return;
    }
#pragma omp parallel for num_threads(threads) if (fcast_target_count(target) > WORTH_THREADS)
    for (size_t y = 0; y < target->size[1]; y++)
        blank_run(domain, target, 0, y, results);
}

// ---- Barriers ----

static bool mask_bars(const fcast_domain *domain) {
    return domain->mask && !domain->only_blanks;
}

void fcast_domain_leave_wall(const fcast_domain *domain, double place[3]) {
    for (int axis = 0; domain->walls && axis < 3; axis++)
        place[axis] += HAIR * (domain->middle[axis] - place[axis]);
}

bool fcast_domain_sees(const fcast_domain *domain, const double from[3], const double to[3]) {
    if (domain->walls && !fcast_walls_see(domain->walls, from, to))
        return false;
    if (!mask_bars(domain))
        return true;
    double ends[2][3];
    fcast_domain_on_mask(domain, from, ends[0]);
    fcast_domain_on_mask(domain, to, ends[1]);
    return fcast_mask_sees(domain->mask, ends[0], ends[1]);
}

static uint64_t open_in_mask(const fcast_domain *domain, const double from[2], const double to[2],
                             const double *levels, size_t count) {
    double ends[2][2], heights[64];
    const double latitude = 0.5 * (place_on_mask(domain, from, ends[0]) + place_on_mask(domain, to, ends[1]));
    if (domain->mask->cells) {
        for (size_t i = 0; i < count; i++)
            heights[i] = fcast_height_of(domain->vertical, levels[i], latitude);
        return fcast_mask_open_levels(domain->mask, ends[0], ends[1], heights, count);
    }
    const z_span span = above(domain, fcast_mask_sill(domain->mask, ends[0], ends[1]), latitude);
    uint64_t open = 0;
    for (size_t i = 0; i < count && levels[i] <= span.most; i++)
        open |= (uint64_t)(levels[i] >= span.least) << i;
    return open;
}

uint64_t fcast_domain_open_levels(const fcast_domain *domain, const double from[2], const double to[2],
                                  const double *levels, size_t count) {
    const uint64_t open = mask_bars(domain) ? open_in_mask(domain, from, to, levels, count) : UINT64_MAX;
    return domain->walls && open ? open & fcast_walls_open_levels(domain->walls, from, to, levels, count)
                                 : open;
}

uint64_t fcast_domain_open_rises(const fcast_domain *domain, const double place[2], const double *levels,
                                 size_t count) {
    if (!mask_bars(domain) || !domain->mask->cells)
        return domain->walls ? fcast_walls_open_rises(domain->walls, place, levels, count) : UINT64_MAX;
    uint64_t open = 0;
    for (size_t i = 0; i + 1 < count; i++)
        open |= (uint64_t)fcast_domain_sees(domain, (const double[]){place[0], place[1], levels[i]},
                                            (const double[]){place[0], place[1], levels[i + 1]})
                << i;
    return open;
}

// ---- Samples ----

static fcast_status check_fit(const fcast_domain *domain, const fcast_samples *samples, fcast_error *error) {
    fcast_domain alike = {0};
    fcast_domain_adopt(&alike, samples);
    if (domain->is_open &&
        (!(domain->mask || domain->walls) ||
         (alike.geographic == domain->geographic && alike.vertical.metres == domain->vertical.metres &&
          alike.vertical.decibars == domain->vertical.decibars)))
        return FCAST_OK;
    return fcast_fail(
        error, FCAST_ERROR_ARGUMENT,
        "the domain was not opened for samples with these coordinates; call fcast_domain_open with them");
}

fcast_status fcast_domain_admit(const fcast_domain *domain, const fcast_samples *samples, size_t variable,
                                fcast_admitted *admitted, fcast_error *error) {
    *admitted = (fcast_admitted){.samples = samples, .variable = variable};
    if (domain)
        FCAST_TRY(check_fit(domain, samples, error));
    if (!domain || !mask_bars(domain))
        return FCAST_OK;
    const fcast_column *given = &samples->variables[variable], *axes = samples->axes;
    double *values = fcast_allocate(samples->count, sizeof *values);
    if (!values)
        return fcast_out_of_memory(error, "the samples inside the mask");
    column_memo memo = {.place = {NAN, NAN}};
    size_t kept = 0;
    for (size_t row = 0; row < samples->count; row++) {
        const double place[] = {axes[0].data[row], axes[1].data[row], axes[2].data[row]};
        const bool is_outside = !isnan(given->data[row]) && !holds_next(domain, place, &memo);
        values[row] = is_outside ? NAN : given->data[row];
        admitted->left_out += is_outside;
        kept += isnan(values[row]) ? 0 : 1;
    }
    if (admitted->left_out == 0 || kept == 0)
        free(values);
    if (admitted->left_out == 0)
        return FCAST_OK;
    if (kept == 0)
        return fcast_fail(
            error, FCAST_ERROR_INPUT,
            "no sample of %s lies inside the mask %s; check that it covers them, and which way its "
            "heights and their %s point",
            given->label.name, domain->mask_name, axes[2].label.name);
    admitted->column = *given;
    admitted->column.data = values;
    admitted->view = *samples;
    admitted->view.variables = &admitted->column;
    admitted->view.variable_count = 1;
    admitted->samples = &admitted->view;
    admitted->variable = 0;
    return FCAST_OK;
}
