// bench_splats POINTS.f32 SIDE LIMIT OUT.u32: one view of points in the unit box, SIDE pixels square, under
// a budget of LIMIT. Prints JSON, and writes each visible point's row and its 8 neighbours' rows.
#include "render/budget.h"
#include "render/splats_search.h"

#include <cglm/cglm.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { K = 8 };

static void require(bool holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "bench_splats: cannot %s\n", what);
        exit(EXIT_FAILURE);
    }
}

static void *allocate(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    require(memory != NULL, "allocate memory");
    return memory;
}

static float *read_positions(const char *path, size_t *count) {
    struct stat facts;
    FILE *file = fopen(path, "rb");
    require(file && stat(path, &facts) == 0, "open the points");
    *count = (size_t)facts.st_size / sizeof(float[3]);
    float *positions = allocate(*count, sizeof(float[3]));
    require(fread(positions, sizeof(float[3]), *count, file) == *count, "read the points");
    fclose(file);
    return positions;
}

static uint32_t *list_neighbors(const fcast_screen *screen, const uint32_t *rows) {
    uint32_t *lists = allocate(screen->count, sizeof(uint32_t[1 + K]));
#pragma omp parallel for schedule(dynamic, 256)
    for (size_t i = 0; i < screen->count; i++) {
        uint32_t found[K], *list = lists + i * (1 + K);
        const uint32_t count = fcast_screen_neighbors(screen, i, K, found);
        list[0] = rows[screen->dots[i]];
        for (uint32_t j = 0; j < K; j++)
            list[1 + j] = j < count ? rows[screen->dots[found[j]]] : UINT32_MAX;
    }
    return lists;
}

int main(int argc, char **argv) {
    require(argc == 5, "run without POINTS.f32 SIDE LIMIT OUT.u32");
    size_t count, chosen;
    float *positions = read_positions(argv[1], &count);
    const int side = (int)strtol(argv[2], NULL, 10);
    fcast_frame frame = {.width = side, .height = side};
    glm_translate_make(frame.box_to_eye, (vec3){-0.5F, -0.5F, -2.7F});
    glm_perspective(0.55F, 1, 0.1F, 10, frame.eye_to_clip);

    const double start = omp_get_wtime();
    fcast_budget *budget;
    require(fcast_budget_create(positions, count, (float[]){1, 1, 1}, 0, &budget, NULL) == FCAST_OK,
            "build the octree");
    const double built = omp_get_wtime();
    const uint32_t *rows;
    require(fcast_budget_select(budget, &frame, strtoul(argv[3], NULL, 10), &rows, &chosen, NULL) == FCAST_OK,
            "choose the points");
    float *gathered = allocate(chosen, sizeof(float[3]));
    for (size_t i = 0; i < chosen; i++)
        memcpy(gathered + 3 * i, positions + 3 * (size_t)rows[i], sizeof(float[3]));
    const double selected = omp_get_wtime();
    fcast_screen screen = {0};
    require(fcast_screen_fill(&screen, &(fcast_dots){.count = chosen, .positions = gathered}, &frame, NULL) ==
                FCAST_OK,
            "project the points");
    uint32_t *lists = list_neighbors(&screen, rows);
    printf("{\"chosen\": %zu, \"octree\": %g, \"select\": %g, \"search\": %g}\n", chosen, built - start,
           selected - built, omp_get_wtime() - selected);

    FILE *out = fopen(argv[4], "wb");
    require(out && fwrite(lists, sizeof(uint32_t[1 + K]), screen.count, out) == screen.count && !fclose(out),
            "write the lists");
    free(lists);
    fcast_screen_free(&screen);
    free(gathered);
    fcast_budget_free(budget);
    free(positions);
    return EXIT_SUCCESS;
}
