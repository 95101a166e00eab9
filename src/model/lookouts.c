#include "src/model/lookouts.h"

#include "kernels/memory.h"
#include "src/base/quantile.h"

#include <math.h>
#include <stdlib.h>

enum { FEW = 3 };
enum { LEAST_DEEP = 3 }; // sites with a way to the lookout's lowest rung, however far down the list

#define OVERLAP 0.9
#define FADE_FROM 0.7 // of the quota

static bool has_rungs(const fcast_kriging *kriging) {
    return kriging->settings.by_level != FCAST_ON && kriging->paths->roads.size[2] > 1;
}

void fcast_lookouts_tile(const fcast_kriging *kriging, fcast_tiling *tiling) {
    const fcast_roads *roads = &kriging->paths->roads;
    tiling->overlap = OVERLAP;
    for (int axis = tiling->periods[0] > 0; axis < (has_rungs(kriging) ? 3 : 2); axis++) {
        const size_t last = roads->size[axis] - 1;
        const double first = axis < 2 ? roads->first[axis] : roads->rungs[0];
        tiling->root.half[axis] =
            0.5 * (axis < 2 ? (double)last * roads->step[axis] : roads->rungs[last] - first);
        tiling->root.centre[axis] = first + tiling->root.half[axis];
    }
}

// ---- Their cells ----

// Its weight ends a little past the posts beside it.
static fcast_cell cell_of(const fcast_kriging *kriging, size_t post, int rung) {
    const fcast_roads *roads = &kriging->paths->roads;
    fcast_cell cell = kriging->tiling.root;
    cell.post = (uint32_t)post;
    cell.rung = rung;
    const size_t at[] = {post % roads->size[0], post / roads->size[0]};
    for (int axis = 0; axis < 2; axis++) {
        cell.centre[axis] = roads->first[axis] + (double)at[axis] * roads->step[axis];
        cell.half[axis] = 1.01 * roads->step[axis] / (1 + OVERLAP);
    }
    if (has_rungs(kriging)) {
        const double *own = &roads->rungs[rung];
        cell.centre[2] = *own;
        cell.half[2] =
            1.01 *
            fmax(rung > 0 ? *own - own[-1] : 0, (size_t)rung + 1 < roads->size[2] ? own[1] - *own : 0) /
            (1 + OVERLAP);
    }
    return cell;
}

static bool touches(const fcast_kriging *kriging, const fcast_cell *cell, const fcast_target *lattice,
                    int axis) {
    const fcast_span span = fcast_cell_span(&kriging->tiling, cell, lattice, axis, 0);
    return span.first < span.end;
}

static fcast_status find_on_lattice(const fcast_kriging *kriging, const fcast_target *lattice,
                                    fcast_patches *found, fcast_error *error) {
    const fcast_roads *roads = &kriging->paths->roads;
    const size_t posts = roads->size[0] * roads->size[1];
    const int rungs = has_rungs(kriging) ? (int)roads->size[2] : 1;
    if (!(found->cells = fcast_allocate(posts * (size_t)rungs, sizeof *found->cells)))
        return fcast_out_of_memory(error, "the patches");
    for (size_t post = 0; post < posts; post++) {
        const uint64_t inside =
            has_rungs(kriging) ? roads->posts[post].inside : roads->posts[post].inside != 0;
        fcast_cell cell = cell_of(kriging, post, 0);
        if (!inside || !touches(kriging, &cell, lattice, 1) || !touches(kriging, &cell, lattice, 0))
            continue;
        for (int rung = 0; rung < rungs; rung++) {
            cell = found->cells[found->count] = cell_of(kriging, post, rung);
            found->count += (inside >> rung & 1) && touches(kriging, &cell, lattice, 2);
        }
    }
    return FCAST_OK;
}

static int ascending(const void *one, const void *other) {
    const uint64_t a = *(const uint64_t *)one, b = *(const uint64_t *)other;
    return (a > b) - (a < b);
}

// Each pair is a lookout above a point. Returns how many there are.
static size_t pair_up(const fcast_kriging *kriging, const fcast_target *points, uint64_t *pairs) {
    const fcast_roads *roads = &kriging->paths->roads;
    size_t count = 0;
    for (size_t i = 0; i < points->size[2]; i++) {
        const size_t x = fcast_roads_cell(roads, 0, fcast_roads_locate(roads, 0, points->at[0][i])),
                     y = fcast_roads_cell(roads, 1, fcast_roads_locate(roads, 1, points->at[1][i]));
        const size_t rung = has_rungs(kriging) ? (size_t)fcast_roads_step(roads, points->at[2][i]).rung : 0;
        for (int corner = 0; corner < (has_rungs(kriging) ? 8 : 4); corner++) {
            const size_t post = fcast_post_beside(roads, y * roads->size[0] + x, corner % 2, corner / 2 % 2);
            pairs[count] = (uint64_t)(post * FCAST_MOST_RUNGS + rung + (size_t)corner / 4) << 32 | i;
            count += roads->posts[post].inside != 0;
        }
    }
    qsort(pairs, count, sizeof *pairs, ascending);
    return count;
}

static fcast_status find_at_points(const fcast_kriging *kriging, const fcast_target *points,
                                   fcast_patches *found, fcast_error *error) {
    uint64_t *pairs = fcast_allocate(points->size[2], 8 * sizeof *pairs);
    found->point_count = pairs ? pair_up(kriging, points, pairs) : 0;
    size_t lookouts = 0;
    for (size_t i = 0; i < found->point_count; i++)
        lookouts += i == 0 || pairs[i] >> 32 != pairs[i - 1] >> 32;
    found->points = fcast_allocate(found->point_count, sizeof *found->points);
    found->cells = fcast_allocate(lookouts, sizeof *found->cells);
    const bool had_memory = pairs && found->points && found->cells;
    for (size_t i = 0; had_memory && i < found->point_count; i++) {
        const size_t lookout = pairs[i] >> 32;
        if (i == 0 || lookout != pairs[i - 1] >> 32) {
            found->cells[found->count] =
                cell_of(kriging, lookout / FCAST_MOST_RUNGS, (int)(lookout % FCAST_MOST_RUNGS));
            found->cells[found->count++].first = i;
        }
        found->cells[found->count - 1].count++;
        found->points[i] = (uint32_t)pairs[i];
    }
    free(pairs);
    return had_memory ? FCAST_OK : fcast_out_of_memory(error, "the patches");
}

fcast_status fcast_lookouts_find(const fcast_kriging *kriging, const fcast_target *target,
                                 fcast_patches *cells, fcast_error *error) {
    *cells = (fcast_patches){0};
    return (target->kind == FCAST_POINTS ? find_at_points : find_on_lattice)(kriging, target, cells, error);
}

// ---- One piece ----

static float share_at(const fcast_kriging *kriging, const fcast_cell *cell, const fcast_foothold *foothold,
                      double z) {
    const fcast_roads *roads = &kriging->paths->roads;
    const fcast_step step = fcast_roads_step(roads, z);
    fcast_link link = fcast_roads_link(roads, foothold, z, step);
    if (link.rung != step.rung &&
        !fcast_domain_holds(roads->domain, (const double[]){foothold->place[0], foothold->place[1], z}))
        return 0;
    float share = 0;
    for (int i = 0; i < 8; i++)
        if (foothold->posts[i % 4] == cell->post && (!has_rungs(kriging) || link.rung + i / 4 == cell->rung))
            share += link.weights[i];
    return share;
}

static bool set_shares(const fcast_kriging *kriging, const fcast_piece *piece, float *shares) {
    const fcast_span *spans = piece->spans;
    const size_t width = fcast_span_size(spans[0]), columns = width * fcast_span_size(spans[1]);
    fcast_foothold foothold = {0};
    bool has_any = false;
    for (size_t column = 0; column < columns; column++)
        for (size_t z = spans[2].first; z < spans[2].end; z++) {
            const double place[] = {
                fcast_piece_coordinate(piece, 0, piece->points ? z : spans[0].first + column % width),
                fcast_piece_coordinate(piece, 1, piece->points ? z : spans[1].first + column / width)};
            if (piece->points || z == spans[2].first)
                foothold = fcast_roads_foothold(&kriging->paths->roads, place);
            float *share = &shares[(z - spans[2].first) * columns + column];
            *share = share_at(kriging, piece->cell, &foothold, fcast_piece_coordinate(piece, 2, z));
            has_any |= *share > 0;
        }
    return has_any;
}

static unsigned detour_of(const fcast_kriging *kriging, const fcast_cell *cell, uint32_t site, int rung) {
    const fcast_roads *roads = &kriging->paths->roads;
    const fcast_origin *origin = kriging->origins[site];
    return origin ? fcast_origin_detour(origin,
                                        fcast_origin_post(roads, origin, cell->post % roads->size[0],
                                                          cell->post / roads->size[0]),
                                        rung)
                  : FCAST_NO_WAY;
}

typedef struct candidate {
    double distance,
        path; // as shares of the reach; the second by its shortest way to any of the lookout's rungs
    uint32_t site;
    bool reaches_bottom; // the lookout's lowest rung
} candidate;

static candidate candidate_of(const fcast_kriging *kriging, const fcast_cell *cell, uint32_t site) {
    const fcast_roads *roads = &kriging->paths->roads;
    const uint64_t rungs = has_rungs(kriging) ? (uint64_t)1 << cell->rung : roads->posts[cell->post].inside;
    const int first = rungs ? __builtin_ctzll(rungs) : 0, last = rungs ? 63 - __builtin_clzll(rungs) : 0;
    unsigned least = FCAST_NO_WAY;
    for (int rung = first; rung <= last && least > 0; rung++) {
        const unsigned detour = detour_of(kriging, cell, site, rung);
        least = detour < least ? detour : least;
    }
    const fcast_column *axes = kriging->sites->axes;
    double offset[3];
    fcast_metric_offset(&kriging->base.index.metric, cell->centre,
                        (const double[]){axes[0].data[site], axes[1].data[site], axes[2].data[site]}, offset);
    const double distance = sqrt(offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2]) /
                            kriging->paths->outlook.reach;
    return (candidate){distance, distance + (double)least / FCAST_NO_WAY, site,
                       detour_of(kriging, cell, site, roads->domain->z_down ? last : first) <
                           FCAST_NO_WAY / 2};
}

static void keep(fcast_piece *piece, fcast_desk *desk, const candidate *site, double faded) {
    desk->kept[piece->site_count] = site->site;
    desk->distances[piece->site_count] = site->distance;
    desk->fades[piece->site_count++] = faded > 0 ? faded * faded / (1.001 - faded) : 0;
}

// The list is in the covariance's order of nearness. A site counts towards the quota by how straight its way
// is, and the last ones fade, so that the next lookout's answer is much the same.
static void keep_nearest(const fcast_kriging *kriging, fcast_piece *piece, fcast_desk *desk) {
    const uint32_t *listed = piece->sites;
    const size_t count = piece->site_count, listed_near = (size_t)kriging->tiling.quota.near;
    const bool takes_all = kriging->sites->count <= (size_t)kriging->kept.near;
    const double near = kriging->kept.near;
    double counted = 0;
    size_t far = 0, deep = 0;
    piece->sites = desk->kept;
    piece->site_count = 0;
    for (size_t i = 0; i < count; i++) {
        const bool is_far = i >= listed_near,
                   is_wanted = is_far ? far < (size_t)kriging->kept.far
                                      : counted < near && (double)piece->site_count < 2 * near;
        if (!is_wanted && deep >= LEAST_DEEP)
            continue;
        const candidate site = candidate_of(kriging, piece->cell, listed[i]);
        if (site.path >= 1 || (!is_wanted && !site.reaches_bottom))
            continue;
        const bool fades = is_wanted && !is_far && !takes_all && deep >= LEAST_DEEP;
        keep(piece, desk, &site, fades ? (counted / near - FADE_FROM) / (1 - FADE_FROM) : 0);
        counted += site.path > site.distance ? pow(site.distance / site.path, 2) : 1;
        far += is_far;
        deep += site.reaches_bottom;
    }
}

bool fcast_lookout_prepare(const fcast_kriging *kriging, fcast_piece *piece, fcast_desk *desk) {
    if (!set_shares(kriging, piece, desk->answers.shares))
        return false;
    keep_nearest(kriging, piece, desk);
    return piece->site_count > 0;
}

void fcast_lookout_measure(const fcast_kriging *kriging, const fcast_piece *piece, double z,
                           fcast_desk *desk) {
    const fcast_roads *roads = &kriging->paths->roads;
    const uint64_t inside = roads->posts[piece->cell->post].inside;
    fcast_step step = has_rungs(kriging) ? (fcast_step){piece->cell->rung, 0} : fcast_roads_step(roads, z);
    if ((inside >> step.rung & 3) != 3) { // then the nearest rung that is inside serves alone
        const uint64_t after = inside >> step.rung;
        step = (fcast_step){after ? step.rung + __builtin_ctzll(after) : 63 - __builtin_clzll(inside), 0};
    }
    for (size_t i = 0; i < piece->site_count; i++) {
        const double low = detour_of(kriging, piece->cell, piece->sites[i], step.rung),
                     high = step.share > 0 ? detour_of(kriging, piece->cell, piece->sites[i], step.rung + 1)
                                           : low;
        desk->detours[i] = (low + step.share * (high - low)) / FCAST_NO_WAY;
        desk->detours[i] = desk->detours[i] + desk->distances[i] < 1 ? desk->detours[i] : 1;
    }
}

// How far the lookout's few nearest sites are, by their paths.
static double neighborhood_of(const fcast_piece *piece, const fcast_desk *desk) {
    double paths[FCAST_MAX_NEIGHBORS];
    size_t count = 0;
    for (size_t i = 0; i < piece->site_count; i++) {
        paths[count] = desk->distances[i] + desk->detours[i];
        count += desk->detours[i] < 1;
    }
    return count > FEW ? fcast_quantile(paths, count, FEW / (double)(count - 1)) : 1;
}

// A site with a detour differs from the lookout as one would that lay its whole path away. The rest of that
// variance is noise. Hidden sites share their error, so many must not outvote one that is in sight, and so it
// is raised; steeply where the detour is long beside the way to others, or it would still sway their mean.
void fcast_lookout_blur(const fcast_kriging *kriging, const fcast_piece *piece, const fcast_system *system,
                        fcast_desk *desk, double *noise) {
    enum { STRIDE = FCAST_MAX_NEIGHBORS + FCAST_DENSE_PAD };
    const fcast_embedding *embedding = &kriging->embedding;
    const int in_space = embedding->feature_count - embedding->has_time - (embedding->period > 0);
    const double least =
        fcast_road_length(&kriging->paths->roads, 0, FCAST_NORTH) / kriging->paths->outlook.reach;
    double centre[FCAST_MAX_FEATURES], near[STRIDE], far[STRIDE];
    bool has_any = false;
    for (size_t i = 0; i < piece->site_count; i++) {
        has_any |= desk->detours[i] > 0;
        noise[i] += desk->fades[i];
    }
    if (!has_any)
        return;
    const double neighborhood = fmax(neighborhood_of(piece, desk), least);
    fcast_embed(embedding, piece->cell->centre, centre, 1);
    for (size_t i = 0; i < piece->site_count; i++)
        for (int f = 0; f < embedding->feature_count; f++)
            desk->moved[f][i] =
                centre[f] + (f < in_space ? (desk->sites[f][i] - centre[f]) *
                                                (1 + desk->detours[i] / fmax(desk->distances[i], 1e-9))
                                          : 0);
    system->dense->covary(&system->kernel, centre, (fcast_matrix){desk->moved[0], STRIDE}, piece->site_count,
                          far);
    for (size_t i = 0; i < piece->site_count; i++)
        for (int f = 0; f < in_space; f++)
            desk->moved[f][i] = desk->sites[f][i];
    system->dense->covary(&system->kernel, centre, (fcast_matrix){desk->moved[0], STRIDE}, piece->site_count,
                          near);
    for (size_t i = 0; i < piece->site_count; i++) {
        const double detour = desk->detours[i], longer = 1 + detour / fmax(desk->distances[i], least);
        const double aside = detour / neighborhood, added = 2 * fmax(near[i] - far[i], 0) * longer * longer +
                                                            pow(aside * (1 + aside * aside), 2);
        noise[i] = detour >= 1  ? FCAST_ABSENT
                   : detour > 0 ? noise[i] + added / pow(1 - detour / (1 - desk->distances[i]), 2)
                                : noise[i];
    }
}
