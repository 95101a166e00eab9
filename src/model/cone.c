#include "src/model/cone.h"

#include "kernels/memory.h"
#include "src/base/quantile.h"

#include <stdlib.h>

enum { LEAST_RAYS = 8, MOST_GATES = 64 };

// What makes a sweep a cone, in degrees.
#define STEEPEST 75.0
#define WIDEST_STEP 6.0
#define NARROWEST_STEP 0.01
#define WOBBLE 0.6       // of a ray's elevation
#define STEADY_SHARE 0.8 // of the rays

// The reach across the beam is so many rays, which bridges a lost one; along it, a share of that. Neither is
// less than so many gates, or the noise of single gates would show near the radar.
#define RAYS_IN_REACH 1.6
#define ALONG_SHARE 0.3
#define GATES_IN_REACH 2.0
#define WIDEST_REACH 10.0 // degrees

// ---- Making ----

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

// Rays that repeat an azimuth, as a second turn does, do not make the step any finer. Overwrites them.
static double usual_step(double *azimuths, size_t count) {
    size_t steps = 0;
    qsort(azimuths, count, sizeof *azimuths, ascending);
    for (size_t i = 1; i < count; i++)
        if (azimuths[i] - azimuths[i - 1] > NARROWEST_STEP) {
            const double step = azimuths[i] - azimuths[i - 1];
            azimuths[steps++] = step;
        }
    return steps + 1 >= LEAST_RAYS ? fcast_quantile(azimuths, steps, 0.6) : 0;
}

fcast_status fcast_cone_open(const fcast_sweep *sweep, fcast_cone *cone, fcast_error *error) {
    *cone = (fcast_cone){.beam = fcast_beam_of(0, sweep->elevation, sweep->site[2]),
                         .elevation = sweep->elevation,
                         .first_range = sweep->first_range,
                         .spacing = sweep->spacing,
                         .spokes = calloc(sweep->ray_count + 1, sizeof *cone->spokes),
                         .spoke_count = sweep->ray_count};
    double *azimuths = cone->spokes ? calloc(sweep->ray_count + 1, sizeof *azimuths) : NULL;
    if (!azimuths)
        return fcast_out_of_memory(error, "the radar's rays");
    size_t placed = 0, steady = 0;
    for (size_t i = 0; i < sweep->ray_count; i++) {
        const fcast_ray *ray = &sweep->rays[i];
        const bool is_placed = isfinite(ray->azimuth + ray->elevation),
                   is_steady = is_placed && fabs(ray->elevation - sweep->elevation) <= WOBBLE;
        const float azimuth = fmodf(fmodf(ray->azimuth, 360) + 360, 360);
        cone->spokes[i] = (fcast_spoke){.azimuth = is_steady ? azimuth : NAN, .count = (uint32_t)ray->count};
        cone->last_range =
            fmax(cone->last_range, cone->first_range + ((double)ray->count - 0.5) * cone->spacing);
        placed += is_placed;
        azimuths[steady] = azimuth;
        steady += is_steady;
    }
    const double step = usual_step(azimuths, steady);
    free(azimuths);
    if ((double)steady >= STEADY_SHARE * (double)placed && step <= WIDEST_STEP &&
        fabs(sweep->elevation) <= STEEPEST && cone->spacing > 0 &&
        isfinite(cone->first_range + cone->spacing))
        cone->step = step;
    return FCAST_OK;
}

void fcast_cone_expect(fcast_cone *cone, fcast_gate gate) {
    fcast_spoke *spoke = &cone->spokes[gate.ray];
    spoke->stored = gate.along < spoke->stored ? spoke->stored : (uint32_t)gate.along + 1;
    cone->echoes++;
    cone->echo_gates = spoke->stored > cone->echo_gates ? spoke->stored : cone->echo_gates;
}

// A ray ends at its last gate that measured.
static void fit_to_unseen(const fcast_sweep *sweep, size_t first, fcast_spoke *spoke) {
    while (spoke->count > spoke->stored && fcast_is_unseen(sweep, first + spoke->count - 1))
        spoke->count--;
    for (uint32_t end = spoke->count; end > spoke->stored; end--)
        if (fcast_is_unseen(sweep, first + end - 1))
            spoke->stored = end;
}

fcast_status fcast_cone_allocate(const fcast_sweep *sweep, fcast_cone *cone, fcast_error *error) {
    size_t total = 0;
    for (size_t i = 0; i < cone->spoke_count; i++) {
        if (sweep->unseen)
            fit_to_unseen(sweep, sweep->rays[i].first, &cone->spokes[i]);
        total += cone->spokes[i].stored;
    }
    float *next = cone->storage = fcast_allocate(total, sizeof *cone->storage);
    if (!next)
        return fcast_out_of_memory(error, "the radar's gates");
    for (size_t i = 0; i < cone->spoke_count; i++) {
        cone->spokes[i].gates = next;
        for (size_t along = 0; along < cone->spokes[i].stored; along++)
            *next++ = fcast_is_unseen(sweep, sweep->rays[i].first + along) ? INFINITY : NAN;
    }
    return FCAST_OK;
}

static int by_azimuth(const void *first, const void *second) {
    const fcast_spoke *a = first, *b = second;
    return a->azimuth != b->azimuth ? (a->azimuth < b->azimuth ? -1 : 1)
                                    : (a->gates > b->gates) - (a->gates < b->gates);
}

void fcast_cone_close(fcast_cone *cone) {
    size_t kept = 0;
    for (size_t i = 0; i < cone->spoke_count; i++)
        if (!isnan(cone->spokes[i].azimuth))
            cone->spokes[kept++] = cone->spokes[i];
    cone->spoke_count = kept;
    qsort(cone->spokes, kept, sizeof *cone->spokes, by_azimuth);
    for (uint32_t degree = 0, spoke = 0; degree <= 360; degree++) {
        while (spoke < kept && cone->spokes[spoke].azimuth < (float)degree)
            spoke++;
        cone->starts[degree] = spoke;
    }
}

void fcast_cone_free(fcast_cone *cone) {
    free(cone->spokes);
    free(cone->storage);
}

// ---- Looking ----

// The gates in reach along any ray.
typedef struct stretch {
    uint32_t first, end;
    float weights[MOST_GATES], sums[MOST_GATES + 1]; // a sum is of the weights before it
} stretch;

// Falls smoothly from 1 to 0 at the end of the reach.
static float taper(float share) {
    const float left = 1 - share * share;
    return left > 0 ? left * left : 0;
}

// Much quicker than fmin and fmax, which are calls.
static double between(double least, double number, double most) {
    const double capped = number < most ? number : most;
    return capped > least ? capped : least;
}

static void weigh_gates(double middle, double reach, stretch *along) {
    const float start = (float)(along->first - middle), scale = 1 / (float)reach;
    along->sums[0] = 0;
    for (int i = 0; i < (int)(along->end - along->first); i++) {
        along->weights[i] = taper((start + (float)i) * scale);
        along->sums[i + 1] = along->sums[i] + along->weights[i];
    }
}

static uint32_t gates_in(const fcast_spoke *spoke, const stretch *along) {
    const uint32_t end = along->end < spoke->count ? along->end : spoke->count;
    return end > along->first ? end - along->first : 0;
}

static void add_spoke(const fcast_spoke *spoke, const stretch *along, float weight, fcast_sighting *sum) {
    const uint32_t count = gates_in(spoke, along);
    float seen = along->sums[count], echo = 0, total = 0;
    for (uint32_t i = 0; i < count && along->first + i < spoke->stored; i++) {
        const float value = spoke->gates[along->first + i];
        if (isfinite(value))
            echo += along->weights[i], total += along->weights[i] * value;
        else if (isinf(value))
            seen -= along->weights[i], sum->count--;
    }
    sum->seen += weight * seen;
    sum->echo += weight * echo;
    sum->value += weight * total;
}

// The rays in reach, which may pass north.
typedef struct fan {
    size_t first, count;
    uint32_t gates; // in reach along them all
    bool is_clear;  // for sure
} fan;

static fan fan_of(const fcast_cone *cone, double azimuth, double reach, const stretch *along) {
    double start = azimuth < reach ? azimuth - reach + 360 : azimuth - reach;
    fan found = {.first = cone->starts[(int)start], .is_clear = true};
    while (found.first < cone->spoke_count && cone->spokes[found.first].azimuth <= start)
        found.first++;
    for (size_t next = found.first; found.count < cone->spoke_count; next++, found.count++) {
        if (next == cone->spoke_count)
            next = 0, start -= 360;
        if (cone->spokes[next].azimuth >= start + 2 * reach)
            break;
        found.gates += gates_in(&cone->spokes[next], along);
        found.is_clear &= cone->spokes[next].stored <= along->first;
    }
    return found;
}

static double reach_along(const fcast_cone *cone, double gates_in_degree) {
    return between(GATES_IN_REACH, ALONG_SHARE * RAYS_IN_REACH * cone->step * gates_in_degree,
                   MOST_GATES * 0.5 - 1);
}

double fcast_cone_echo_range(const fcast_cone *cone) {
    const double gates =
        cone->echo_gates + reach_along(cone, cone->last_range * (M_PI / 180) / cone->spacing);
    return cone->first_range + gates * cone->spacing;
}

fcast_sighting fcast_cone_look(const fcast_cone *cone, const fcast_bearing *place, double range) {
    const double middle = (range - cone->first_range) / cone->spacing;
    if (!(middle >= -0.5 && range >= 0 && range <= cone->last_range))
        return (fcast_sighting){0};
    const double gates_in_degree = place->ground * (M_PI / 180) / cone->spacing,
                 by_rays = RAYS_IN_REACH * cone->step;
    const double across = between(by_rays, GATES_IN_REACH / gates_in_degree, WIDEST_REACH),
                 reach = reach_along(cone, gates_in_degree);
    stretch along;
    along.first = middle < reach ? 0 : (uint32_t)(middle - reach) + 1;
    along.end = (uint32_t)(middle + reach) + 1;
    const fan rays = fan_of(cone, place->azimuth, across, &along);
    fcast_sighting sum = {.seen = rays.is_clear, .count = (float)rays.gates};
    if (rays.is_clear)
        return sum;
    weigh_gates(middle, reach, &along);
    const float scale = 1 / (float)across;
    for (size_t i = rays.first; i < rays.first + rays.count; i++) {
        const fcast_spoke *spoke = &cone->spokes[i < cone->spoke_count ? i : i - cone->spoke_count];
        const float off = fabsf(spoke->azimuth - (float)place->azimuth);
        add_spoke(spoke, &along, taper((off < 180 ? off : 360 - off) * scale), &sum);
    }
    return sum;
}
