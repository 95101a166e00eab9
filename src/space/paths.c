#include "src/space/paths.h"

#include "kernels/memory.h"

#include <stdlib.h>

enum { WORTH_THREADS = 1 << 10 };

static void place_of(const fcast_samples *samples, size_t row, double place[3]) {
    for (int axis = 0; axis < 3; axis++)
        place[axis] = samples->axes[axis].data[row];
}

static int by_key(const void *one, const void *other) {
    const uint64_t a = ((const fcast_origin *)one)->key, b = ((const fcast_origin *)other)->key;
    return (a > b) - (a < b);
}

static fcast_status list_origins(const fcast_samples *places, int threads, fcast_paths *paths,
                                 fcast_error *error) {
    fcast_origin *origins = paths->origins = fcast_allocate(places->count, sizeof *origins);
    if (!origins)
        return fcast_out_of_memory(error, "the paths");
#pragma omp parallel for num_threads(threads) if (places->count > WORTH_THREADS)
    for (size_t i = 0; i < places->count; i++) {
        origins[i] = (fcast_origin){0};
        place_of(places, i, origins[i].place);
        origins[i].key = fcast_origin_key(&paths->outlook, origins[i].place);
    }
    qsort(origins, places->count, sizeof *origins, by_key);
    for (size_t i = 0; i < places->count; i++) {
        paths->stranded += origins[i].key == 0;
        if (origins[i].key != (paths->origin_count > 0 ? origins[paths->origin_count - 1].key : 0))
            origins[paths->origin_count++] = origins[i];
    }
    return FCAST_OK;
}

static fcast_status find_shade(fcast_paths *paths, fcast_error *error) {
    const size_t width = paths->roads.size[0];
    if (!(paths->shaded = calloc(width * paths->roads.size[1], sizeof *paths->shaded)))
        return fcast_out_of_memory(error, "the paths");
    for (const fcast_origin *origin = paths->origins; origin < paths->origins + paths->origin_count; origin++)
        for (size_t y = 0; origin->detours && y < origin->size[1]; y++)
            for (size_t x = 0, at = origin->first[0]; x < origin->size[0];
                 x++, at = at + 1 < width ? at + 1 : 0)
                paths->shaded[(origin->first[1] + y) * width + at] |=
                    origin->lengthened[y * origin->size[0] + x];
    return FCAST_OK;
}

fcast_status fcast_paths_find(const fcast_samples *places, const fcast_errand *errand, fcast_paths *paths,
                              fcast_error *error) {
    const int threads = fcast_thread_count(errand->settings->threads);
    *paths = (fcast_paths){.outlook = {&paths->roads, errand->reach, errand->settings->by_level == FCAST_ON}};
    fcast_roads_plan(places, errand, &paths->roads);
    FCAST_TRY(fcast_roads_lay(&paths->roads, threads, error));
    FCAST_TRY(list_origins(places, threads, paths, error));
    bool had_memory = true;
#pragma omp parallel for num_threads(threads) schedule(dynamic) reduction(&& : had_memory)
    for (size_t i = 0; i < paths->origin_count; i++)
        had_memory = had_memory && fcast_origin_trace(&paths->outlook, &paths->origins[i]);
    return had_memory ? find_shade(paths, error) : fcast_out_of_memory(error, "the paths");
}

void fcast_paths_free(fcast_paths *paths) {
    for (size_t i = 0; i < paths->origin_count; i++)
        free(paths->origins[i].lengthened);
    free(paths->origins);
    free(paths->shaded);
    free(paths->roads.posts);
}

fcast_status fcast_paths_origins(const fcast_paths *paths, const fcast_samples *samples, const uint32_t *rows,
                                 size_t count, int threads, const fcast_origin ***origins,
                                 fcast_error *error) {
    const fcast_origin **found = *origins =
        (const fcast_origin **)fcast_allocate(count, sizeof(fcast_origin *));
    if (!found)
        return fcast_out_of_memory(error, "the paths");
#pragma omp parallel for num_threads(threads) if (count > WORTH_THREADS)
    for (size_t i = 0; i < count; i++) {
        fcast_origin wanted;
        place_of(samples, rows ? rows[i] : i, wanted.place);
        wanted.key = fcast_origin_key(&paths->outlook, wanted.place);
        found[i] = bsearch(&wanted, paths->origins, paths->origin_count, sizeof wanted, by_key);
    }
    return FCAST_OK;
}
