#include "src/space/refuges.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

// ---- Dijkstra's search, from all the places at once ----

typedef struct search {
    const fcast_roads *roads;
    fcast_refuge *nearest;
    uint32_t *heap, *slots; // of the rungs that are yet to be settled, and where each is in it
    size_t count;
    float (*lengths)[FCAST_WAYS]; // for each row
} search;

static void put(search *s, size_t slot, uint32_t node) {
    s->heap[slot] = node;
    s->slots[node] = (uint32_t)slot;
}

static void offer(search *s, size_t node, fcast_refuge refuge) {
    if (refuge.way >= s->nearest[node].way)
        return;
    size_t slot = s->nearest[node].place == FCAST_NO_SAMPLE ? s->count++ : s->slots[node];
    s->nearest[node] = refuge;
    for (; slot > 0 && refuge.way < s->nearest[s->heap[(slot - 1) / 2]].way; slot = (slot - 1) / 2)
        put(s, slot, s->heap[(slot - 1) / 2]);
    put(s, slot, (uint32_t)node);
}

static uint32_t take_nearest(search *s) {
    const uint32_t first = s->heap[0], last = s->heap[--s->count];
    size_t slot = 0;
    for (size_t child = 1; child < s->count; slot = child, child = 2 * child + 1) {
        child += child + 1 < s->count && s->nearest[s->heap[child + 1]].way < s->nearest[s->heap[child]].way;
        if (s->nearest[last].way <= s->nearest[s->heap[child]].way)
            break;
        put(s, slot, s->heap[child]);
    }
    put(s, slot, last);
    return first;
}

static void spread(search *s, size_t node) {
    const fcast_roads *roads = s->roads;
    const size_t rungs = roads->size[2], post = node / rungs, rung = node % rungs;
    const fcast_refuge own = s->nearest[node];
    for (int way = 0; way < 2 * FCAST_WAYS; way++) {
        const int kept = way % FCAST_WAYS, sign = way < FCAST_WAYS ? 1 : -1;
        const size_t other = fcast_post_beside(roads, post, sign * fcast_way_east(kept),
                                               sign * fcast_way_north(kept)),
                     keeper = sign > 0 ? post : other;
        if (other != SIZE_MAX && (roads->posts[keeper].roads[kept] >> rung & 1))
            offer(s, other * rungs + rung,
                  (fcast_refuge){own.way + s->lengths[keeper / roads->size[0]][kept], own.place});
    }
    for (size_t lower = rung > 0 ? rung - 1 : 0; lower <= rung; lower++)
        if (roads->posts[post].rises >> lower & 1)
            offer(s, lower < rung ? node - 1 : node + 1,
                  (fcast_refuge){
                      own.way + (float)((roads->rungs[lower + 1] - roads->rungs[lower]) * roads->scales[2]),
                      own.place});
}

static void place_of(const fcast_samples *places, size_t row, double place[3]) {
    for (int axis = 0; axis < 3; axis++)
        place[axis] = places->axes[axis].data[row];
}

static double distance_to(const fcast_refuges *refuges, const double from[3], const double to[3]) {
    double offset[3];
    fcast_metric_offset(&refuges->index.metric, from, to, offset);
    return sqrt(offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2]);
}

// The nodes that a place sees, and its distance to each. Returns how many.
static int join(const fcast_refuges *refuges, const double place[3], size_t nodes[8], float distances[8]) {
    const fcast_roads *roads = refuges->roads;
    const fcast_foothold foothold = fcast_roads_foothold(roads, place);
    const fcast_link link = fcast_roads_link(roads, &foothold, place[2], fcast_roads_step(roads, place[2]));
    int count = 0;
    for (int i = 0; i < 8; i++) {
        if (link.weights[i] == 0)
            continue;
        const double *post = roads->posts[foothold.posts[i % 4]].place;
        const int rung = link.rung + i / 4;
        nodes[count] = foothold.posts[i % 4] * roads->size[2] + (size_t)rung;
        distances[count++] =
            (float)distance_to(refuges, place, (const double[]){post[0], post[1], roads->rungs[rung]});
    }
    return count;
}

static void search_all(const fcast_refuges *refuges, search *s) {
    const fcast_roads *roads = s->roads;
    for (size_t i = 0; i < roads->size[0] * roads->size[1] * roads->size[2]; i++)
        s->nearest[i] = (fcast_refuge){INFINITY, FCAST_NO_SAMPLE};
    for (size_t i = 0; i < roads->size[1] * FCAST_WAYS; i++)
        s->lengths[i / FCAST_WAYS][i % FCAST_WAYS] =
            (float)fcast_road_length(roads, i / FCAST_WAYS, (int)(i % FCAST_WAYS));
    for (size_t row = 0; row < refuges->places->count; row++) {
        double place[3];
        size_t nodes[8];
        float distances[8];
        place_of(refuges->places, row, place);
        for (int i = join(refuges, place, nodes, distances); i-- > 0;)
            offer(s, nodes[i], (fcast_refuge){distances[i], (uint32_t)row});
    }
    while (s->count > 0)
        spread(s, take_nearest(s));
}

fcast_status fcast_refuges_find(const fcast_roads *roads, fcast_samples *places,
                                const fcast_field_options *settings, fcast_refuges *refuges,
                                fcast_error *error) {
    *refuges = (fcast_refuges){.roads = roads, .places = places, .keeps_z = settings->by_level == FCAST_ON};
    const fcast_field_options plain = {
        .stretch = {settings->stretch[0], settings->stretch[1], settings->stretch[2]},
        .backend = FCAST_BACKEND_CPU,
        .threads = settings->threads};
    FCAST_TRY(fcast_index_build(places, NULL, &plain, &refuges->index, error));
    const size_t count = roads->size[0] * roads->size[1] * roads->size[2];
    search s = {.roads = roads,
                .nearest = refuges->nearest = fcast_allocate(count, sizeof *s.nearest),
                .heap = calloc(count, sizeof *s.heap),
                .slots = calloc(count, sizeof *s.slots),
                .lengths = calloc(roads->size[1], sizeof *s.lengths)};
    const bool had_memory = s.nearest && s.heap && s.slots && s.lengths;
    if (had_memory)
        search_all(refuges, &s);
    free(s.heap);
    free(s.slots);
    free(s.lengths);
    return had_memory ? FCAST_OK : fcast_out_of_memory(error, "the paths");
}

void fcast_refuges_free(fcast_refuges *refuges) {
    fcast_samples_free(refuges->places);
    fcast_index_free(&refuges->index);
    free(refuges->nearest);
}

// ---- Seeking ----

static bool is_in_sight(const fcast_refuges *refuges, const double point[3], uint32_t row) {
    double from[3] = {point[0], point[1], point[2]}, to[3];
    place_of(refuges->places, row, to);
    fcast_domain_leave_wall(refuges->roads->domain, from);
    fcast_domain_leave_wall(refuges->roads->domain, to);
    return fcast_domain_sees(refuges->roads->domain, from, to);
}

static uint32_t nearest_by_road(const fcast_refuges *refuges, const double point[3]) {
    fcast_refuge best = {INFINITY, FCAST_NO_SAMPLE};
    size_t nodes[8];
    float distances[8];
    for (int i = join(refuges, point, nodes, distances); i-- > 0;) {
        const fcast_refuge known = refuges->nearest[nodes[i]];
        if (known.way + distances[i] < best.way)
            best = (fcast_refuge){known.way + distances[i], known.place};
    }
    return best.place;
}

fcast_status fcast_refuges_seek(const fcast_refuges *refuges, double *const points[3], size_t count,
                                size_t *cut_off, fcast_error *error) {
    uint32_t *rows = fcast_allocate(count, sizeof *rows);
    float *distances = fcast_allocate(count, sizeof *distances);
    const fcast_target target = fcast_target_points(count, points[0], points[1], points[2]);
    const fcast_status status = rows && distances
                                    ? fcast_index_nearest(&refuges->index, &target, 1, rows, distances, error)
                                    : fcast_out_of_memory(error, "the gaps");
    size_t lost = 0;
#pragma omp parallel for num_threads(refuges->index.threads) schedule(dynamic, 256) reduction(+ : lost)
    for (size_t i = 0; i < (status == FCAST_OK ? count : 0); i++) {
        const double point[] = {points[0][i], points[1][i], points[2][i]};
        const uint32_t row = is_in_sight(refuges, point, rows[i]) ? rows[i] : nearest_by_road(refuges, point);
        lost += row == FCAST_NO_SAMPLE;
        for (int axis = 0; axis < (refuges->keeps_z ? 2 : 3) && row != FCAST_NO_SAMPLE; axis++)
            points[axis][i] = refuges->places->axes[axis].data[row];
    }
    *cut_off = lost;
    free(rows);
    free(distances);
    return status;
}
