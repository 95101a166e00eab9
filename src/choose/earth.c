#include "src/choose/earth.h"

#include "src/space/relief.h"

#include <math.h>
#include <stdlib.h>

enum {
    LONGEST_CHANNEL = 12, // nodes from a place ashore to the next, or to the sea
    MOST_CHANNELS = 2048
};

#define NEARLY_ALL 0.9
#define HIGHEST_TIDE 20.0 // metres
#define LEAST_WATER 1.0   // metres beneath a sample

static bool is_flat(const fcast_samples *samples) {
    const fcast_summary z = fcast_summarise(samples->axes[2].data, samples->count);
    return z.min == 0 && z.max == 0;
}

fcast_status fcast_earth_mask(fcast_domain *domain, const fcast_samples *samples, bool is_sea,
                              fcast_error *error) {
    fcast_mask *mask = domain->mask = calloc(1, sizeof *mask);
    if (!mask)
        return fcast_out_of_memory(error, "the mask");
    const double step = 1.0 / FCAST_RELIEF_PER_DEGREE;
    *mask =
        (fcast_mask){.kind = is_sea             ? FCAST_MASK_SEA
                             : is_flat(samples) ? FCAST_MASK_SHORE
                                                : FCAST_MASK_AIR,
                     .axes = {{FCAST_RELIEF_WIDTH, NULL, 0, step}, {FCAST_RELIEF_HEIGHT, NULL, -90, step}},
                     .geographic = true,
                     .wraps = true,
                     .is_under_water = is_sea,
                     .ceiling = is_sea ? HIGHEST_TIDE : INFINITY};
    return FCAST_OK;
}

static void sample_on_mask(const fcast_domain *domain, const fcast_samples *samples, size_t row,
                           double on_mask[3]) {
    const fcast_column *axes = samples->axes;
    fcast_domain_on_mask(domain, (const double[]){axes[0].data[row], axes[1].data[row], axes[2].data[row]},
                         on_mask);
}

static uint32_t node_at(long x, long y) {
    const long row = y < 0 ? 0 : y < FCAST_RELIEF_HEIGHT ? y : FCAST_RELIEF_HEIGHT - 1;
    return (uint32_t)(row * FCAST_RELIEF_WIDTH + (x + FCAST_RELIEF_WIDTH) % FCAST_RELIEF_WIDTH);
}

static float floor_of(const fcast_mask *mask, uint32_t node) {
    return fcast_mask_node(mask, node % FCAST_RELIEF_WIDTH, node / FCAST_RELIEF_WIDTH);
}

static void nodes_around(const fcast_mask *mask, const double place[2], uint32_t nodes[4]) {
    double at[2];
    fcast_mask_locate(mask, place, at);
    for (long i = 0; i < 4; i++)
        nodes[i] =
            isfinite(at[0] + at[1]) ? node_at((long)floor(at[0]) + i % 2, (long)floor(at[1]) + i / 2) : 0;
}

static bool is_same_column(const fcast_samples *samples, size_t row, size_t other) {
    return samples->axes[0].data[row] == samples->axes[0].data[other] &&
           samples->axes[1].data[row] == samples->axes[1].data[other];
}

// The end of the run of rows that share this one's column, and the lowest of them.
static size_t end_of_run(const fcast_samples *samples, size_t first, size_t *lowest) {
    const double *z = samples->axes[2].data;
    size_t row = *lowest = first;
    for (; row < samples->count && is_same_column(samples, row, first); row++)
        *lowest = (samples->z_down ? z[row] > z[*lowest] : z[row] < z[*lowest]) ? row : *lowest;
    return row;
}

// ---- Whether they are at sea ----

// The lowest that a sample may be there, since the relief misses canyons and trenches.
static double lowest_likely(const fcast_mask *mask, const double place[2]) {
    uint32_t nodes[4];
    double floor = INFINITY;
    nodes_around(mask, place, nodes);
    for (int i = 0; i < 4; i++)
        floor = fmin(floor, floor_of(mask, nodes[i]));
    return floor < 0 ? 1.2 * floor - 100 : INFINITY;
}

bool fcast_are_at_sea(const fcast_domain *domain, const fcast_samples *samples) {
    const double allowed = (1 - NEARLY_ALL) * (double)samples->count, *z = samples->axes[2].data;
    const double top = fcast_z_of(domain->vertical, HIGHEST_TIDE, 0), down = samples->z_down ? 1 : -1;
    size_t astray = 0;
    for (size_t first = 0, end, lowest; first < samples->count && (double)astray <= allowed; first = end) {
        double on_mask[3];
        end = end_of_run(samples, first, &lowest);
        sample_on_mask(domain, samples, lowest, on_mask);
        const double bottom = fcast_z_of(domain->vertical, lowest_likely(domain->mask, on_mask), on_mask[1]);
        for (size_t row = first; row < end; row++)
            astray += !(down * z[row] <= down * bottom && down * z[row] >= down * top);
    }
    return (double)astray <= allowed;
}

// ---- Proofs ----

typedef struct prover {
    fcast_mask *mask;
    size_t room;
    bool had_memory;
} prover;

static int by_node(const void *one, const void *other) {
    const fcast_proof *a = one, *b = other;
    return a->node != b->node ? (a->node > b->node) - (a->node < b->node)
                              : (a->floor > b->floor) - (a->floor < b->floor);
}

// Leaves the lowest of each node.
static void tidy(fcast_mask *mask) {
    size_t kept = 0;
    if (mask->proof_count > 1)
        qsort(mask->proofs, mask->proof_count, sizeof *mask->proofs, by_node);
    for (size_t i = 0; i < mask->proof_count; i++)
        if (kept == 0 || mask->proofs[i].node != mask->proofs[kept - 1].node)
            mask->proofs[kept++] = mask->proofs[i];
    mask->proof_count = kept;
}

static void prove(prover *p, uint32_t node, float floor) {
    fcast_mask *mask = p->mask;
    if (floor_of(mask, node) <= floor)
        return;
    if (mask->proof_count == p->room) {
        tidy(mask);
        const size_t room = 2 * mask->proof_count + 1024;
        fcast_proof *grown = realloc(mask->proofs, room * sizeof *grown);
        p->had_memory &= grown != NULL;
        if (!grown)
            return;
        mask->proofs = grown;
        p->room = room;
    }
    mask->proofs[mask->proof_count++] = (fcast_proof){node, floor};
}

static size_t prove_samples(prover *p, const fcast_domain *domain, const fcast_samples *samples) {
    size_t buried = 0;
    for (size_t first = 0, end, lowest; first < samples->count; first = end) {
        double on_mask[3];
        uint32_t nodes[4];
        end = end_of_run(samples, first, &lowest);
        sample_on_mask(domain, samples, lowest, on_mask);
        const double floor = fcast_mask_floor(p->mask, on_mask);
        if (floor <= on_mask[2] || on_mask[2] > p->mask->ceiling)
            continue;
        nodes_around(p->mask, on_mask, nodes);
        for (int i = 0; i < 4; i++)
            prove(p, nodes[i],
                  (float)((p->mask->is_under_water ? fmin(on_mask[2], 0) : on_mask[2]) - LEAST_WATER));
        for (size_t row = first; row < end; row++) {
            sample_on_mask(domain, samples, row, on_mask);
            buried += floor > on_mask[2] && on_mask[2] <= p->mask->ceiling;
        }
    }
    return buried;
}

// ---- Channels ----
// Casts up a fjord prove the water between them too. Each node ashore is joined to the nearest water, be that
// the sea or a node that was joined before it.

typedef struct pond {
    fcast_proof proof;
    long to[2], square; // the offset to the nearest water so far
    float floor_there;
    bool is_joined;
} pond;

static void offer_water(pond *p, long dx, long dy, float floor) {
    if (dx * dx + dy * dy < p->square)
        *p = (pond){p->proof, {dx, dy}, dx * dx + dy * dy, floor, false};
}

static void look_for_sea(const fcast_mask *mask, pond *p) {
    const long x = p->proof.node % FCAST_RELIEF_WIDTH, y = p->proof.node / FCAST_RELIEF_WIDTH;
    for (long dy = -LONGEST_CHANNEL; dy <= LONGEST_CHANNEL; dy++)
        for (long dx = -LONGEST_CHANNEL; dx <= LONGEST_CHANNEL; dx++)
            if (floor_of(mask, node_at(x + dx, y + dy)) < 0)
                offer_water(p, dx, dy, p->proof.floor);
}

static void dig(prover *p, const pond *from) {
    const long x = from->proof.node % FCAST_RELIEF_WIDTH, y = from->proof.node / FCAST_RELIEF_WIDTH;
    const long steps = labs(from->to[0]) + labs(from->to[1]);
    for (long step = 1; step < steps; step++) {
        const long along_x = x + from->to[0] * step / steps, along_y = y + from->to[1] * step / steps;
        for (long i = 0; i < 9; i++) // three nodes wide, as a cast lies between two
            prove(p, node_at(along_x + i % 3 - 1, along_y + i / 3 - 1),
                  fmaxf(from->proof.floor, from->floor_there));
    }
}

static void join_ponds(prover *p, pond *ponds, size_t count) {
    for (size_t joined = 0; joined < count; joined++) {
        pond *next = NULL;
        for (pond *other = ponds; other < ponds + count; other++)
            next = !other->is_joined && (!next || other->square < next->square) ? other : next;
        if (!next)
            return;
        next->is_joined = true;
        dig(p, next);
        const long x = next->proof.node % FCAST_RELIEF_WIDTH, y = next->proof.node / FCAST_RELIEF_WIDTH;
        for (pond *other = ponds; other < ponds + count; other++)
            if (!other->is_joined)
                offer_water(other,
                            (long)remainder((double)(x - (long)(other->proof.node % FCAST_RELIEF_WIDTH)),
                                            FCAST_RELIEF_WIDTH),
                            y - (long)(other->proof.node / FCAST_RELIEF_WIDTH), next->proof.floor);
    }
}

static void dig_channels(prover *p) {
    const fcast_mask *mask = p->mask;
    pond *ponds = malloc(MOST_CHANNELS * sizeof *ponds);
    size_t count = 0;
    p->had_memory &= ponds != NULL;
    for (size_t i = 0; ponds && i < mask->proof_count && count < MOST_CHANNELS; i++)
        if (floor_of(mask, mask->proofs[i].node) >= 0) {
            ponds[count] =
                (pond){.proof = mask->proofs[i], .square = (long)LONGEST_CHANNEL * LONGEST_CHANNEL + 1};
            look_for_sea(mask, &ponds[count++]);
        }
    join_ponds(p, ponds, count);
    free(ponds);
}

fcast_status fcast_yield_to_samples(fcast_domain *domain, const fcast_samples *samples, size_t *buried,
                                    fcast_error *error) {
    fcast_mask *mask = domain->mask;
    prover p = {.mask = mask, .had_memory = true};
    *buried = prove_samples(&p, domain, samples);
    tidy(mask);
    if (mask->kind == FCAST_MASK_SEA)
        dig_channels(&p);
    tidy(mask);
    if (!p.had_memory || !(mask->has_proofs = calloc(FCAST_RELIEF_BLOCKS, sizeof *mask->has_proofs)))
        return fcast_out_of_memory(error, "the mask");
    for (size_t i = 0; i < mask->proof_count; i++)
        mask->has_proofs[fcast_relief_block(mask->proofs[i].node % FCAST_RELIEF_WIDTH,
                                            mask->proofs[i].node / FCAST_RELIEF_WIDTH)] = true;
    return FCAST_OK;
}
