#include "src/model/around.h"

#include "kernels/memory.h"

#include <math.h>
#include <stdlib.h>

static size_t cell_along(const fcast_roads *roads, int axis, double coordinate) {
    return axis == 2 ? (size_t)fcast_roads_step(roads, coordinate).rung
                     : fcast_roads_cell(roads, axis, fcast_roads_locate(roads, axis, coordinate));
}

static size_t bucket_along(const fcast_around *self, int axis, double coordinate) {
    return cell_along(&self->paths->roads, axis, coordinate) / self->coarse;
}

static size_t bucket_of(const fcast_around *self, const fcast_samples *samples, size_t row) {
    size_t bucket = 0;
    for (int axis = 3; axis-- > 0;)
        bucket = bucket * self->buckets[axis] + bucket_along(self, axis, samples->axes[axis].data[row]);
    return bucket;
}

// About one for each sample. Returns how many.
static size_t choose_buckets(fcast_around *self) {
    size_t count = SIZE_MAX;
    while (count > self->base.index.count) {
        self->coarse++;
        count = 1;
        for (int axis = 0; axis < 3; axis++)
            count *= self->buckets[axis] = (self->paths->roads.size[axis] - 1) / self->coarse + 1;
    }
    return count;
}

fcast_status fcast_around_settle(fcast_around *self, const fcast_samples *samples, fcast_error *error) {
    const fcast_index *index = &self->base.index;
    const fcast_roads *roads = &self->paths->roads;
    const size_t buckets = choose_buckets(self);
    self->residents = fcast_allocate(index->count, sizeof *self->residents);
    uint32_t *first = self->first = calloc(buckets + 2, sizeof *first);
    if (!self->residents || !first)
        return fcast_out_of_memory(error, "the paths");
    const fcast_origin **origins = NULL;
    FCAST_TRY(fcast_paths_origins(self->paths, samples, index->rows, index->count, index->threads, &origins,
                                  error));
    for (size_t i = 0; i < index->count; i++)
        first[bucket_of(self, samples, index->rows ? index->rows[i] : i) + 2]++;
    for (size_t bucket = 0; bucket < buckets; bucket++)
        first[bucket + 2] += first[bucket + 1];
    for (size_t i = 0; i < index->count; i++) {
        const size_t row = index->rows ? index->rows[i] : i;
        fcast_resident *resident = &self->residents[first[bucket_of(self, samples, row) + 1]++];
        *resident =
            (fcast_resident){{0}, fcast_position_of(&index->placed.points, i), origins[i], (uint32_t)i};
        for (int axis = 0; axis < 3; axis++)
            resident->place[axis] = samples->axes[axis].data[row];
        fcast_domain_leave_wall(roads->domain, resident->place);
    }
    free((void *)origins);
    return FCAST_OK;
}

// ---- Listing ----

// False where no way leads to the viewpoint.
static bool find_detours(const fcast_around *self, const fcast_viewpoint *from,
                         const fcast_resident *resident, fcast_nearby *sample) {
    const fcast_roads *roads = &self->paths->roads;
    if (from->rung < 0) {
        double place[3] = {0, 0, from->z};
        fcast_domain_leave_wall(roads->domain, place);
        place[0] = from->foothold->place[0], place[1] = from->foothold->place[1];
        return fcast_domain_sees(roads->domain, place, resident->place);
    }
    if (!resident->origin)
        return false;
    size_t posts[4];
    fcast_posts_of_origin(roads, resident->origin, from->foothold, posts);
    const float unit = (float)(fcast_detour_unit(self->paths) / self->base.index.metric.unit);
    const int last = (int)roads->size[2] - 1;
    unsigned any = 0, all = FCAST_NO_WAY;
    for (int corner = 0; corner < FCAST_CORNERS; corner++) {
        const int rung = from->rung + corner / 4;
        const unsigned detour =
            fcast_origin_detour(resident->origin, posts[corner % 4], rung < last ? rung : last);
        sample->detours[corner] = unit * (float)detour;
        any |= detour;
        all &= detour;
    }
    sample->is_detoured = any != 0;
    return all != FCAST_NO_WAY;
}

static bool make_room(fcast_nearby_list *list) {
    if (list->count < list->capacity)
        return true;
    const size_t capacity = 2 * list->capacity + 256;
    fcast_nearby *grown = realloc(list->samples, capacity * sizeof *grown);
    list->samples = grown ? grown : list->samples;
    free(list->room);
    list->room = grown ? fcast_allocate(capacity, FCAST_HUDDLE * sizeof(float)) : NULL;
    list->capacity = list->room ? capacity : list->count;
    return list->room != NULL;
}

static bool list_run(const fcast_around *self, const fcast_viewpoint *from, double distance,
                     size_t first_bucket, size_t end_bucket, fcast_nearby_list *list) {
    const fcast_metric *metric = &self->base.index.metric;
    const fcast_payload *payload = &self->payload;
    for (size_t i = self->first[first_bucket]; i < self->first[end_bucket]; i++) {
        const fcast_resident *resident = &self->residents[i];
        const double *at = resident->position.at, *own = from->position.at;
        const double lag = fcast_position_lag(metric, &from->position, &resident->position);
        double offset[3];
        fcast_position_offset(metric, &from->position, &resident->position, offset);
        if (offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2] + lag * lag >
            distance * distance)
            continue;
        if (!make_room(list))
            return false;
        fcast_nearby *sample = &list->samples[list->count];
        *sample = (fcast_nearby){
            .at = {(float)fcast_position_arc(metric, &from->position, &resident->position),
                   (float)(at[1] - own[1]), (float)(at[2] - own[2])},
            .lag = (float)lag,
            .x_scale = resident->position.x_scale,
            .value = payload->values[resident->index],
            .mass = payload->masses ? payload->masses[resident->index] : 1,
            .polynomial = payload->degree
                              ? payload->polynomials +
                                    resident->index * (size_t)fcast_polynomial_stride(payload->degree)
                              : NULL};
        list->count += find_detours(self, from, resident, sample);
    }
    return true;
}

// The buckets along x that may hold such samples: from runs[0] up to runs[1], and from runs[2] up to runs[3].
static void runs_along_x(const fcast_around *self, double x, double reach, size_t runs[4]) {
    const fcast_roads *roads = &self->paths->roads;
    const size_t width = roads->size[0], own = cell_along(roads, 0, x);
    const size_t each_way = (size_t)fmin(ceil(reach / roads->step[0]), (double)width);
    size_t first = own > each_way ? own - each_way : 0,
           last = own + each_way < width ? own + each_way : width - 1;
    if (roads->wraps) {
        const bool is_all = 2 * (each_way + self->coarse) >= width;
        first = is_all ? 0 : (own + width - each_way) % width;
        last = is_all ? width - 1 : (own + each_way) % width;
    }
    runs[0] = 0;
    runs[1] = first > last ? last / self->coarse + 1 : 0;
    runs[2] = first / self->coarse;
    runs[3] = first > last ? self->buckets[0] : last / self->coarse + 1;
}

bool fcast_list_nearby(const fcast_around *self, const fcast_viewpoint *from, double distance,
                       fcast_nearby_list *list) {
    const fcast_roads *roads = &self->paths->roads;
    const double place[] = {from->foothold->place[0], from->foothold->place[1], from->z};
    double reach[3];
    for (int axis = 0; axis < 3; axis++)
        reach[axis] = distance * self->base.index.metric.unit / roads->scales[axis];
    if (roads->domain->geographic) {
        reach[1] = fcast_arc_of_chord(reach[1]);
        reach[0] = fcast_arc_of_chord(reach[0] / fcast_parallel_share(fabs(place[1]) + reach[1]));
    }
    size_t runs[4];
    runs_along_x(self, place[0], reach[0], runs);
    const size_t south = bucket_along(self, 1, place[1] - reach[1]),
                 north = bucket_along(self, 1, place[1] + reach[1]);
    const size_t last = bucket_along(self, 2, place[2] + reach[2]);
    bool had_memory = true;
    list->count = 0;
    for (size_t z = bucket_along(self, 2, place[2] - reach[2]); z <= last; z++)
        for (size_t y = south, row = (z * self->buckets[1] + y) * self->buckets[0]; y <= north;
             y++, row += self->buckets[0])
            for (int i = 0; i < 4; i += 2)
                had_memory =
                    had_memory && list_run(self, from, distance, row + runs[i], row + runs[i + 1], list);
    return had_memory;
}
