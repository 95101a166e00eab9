// Each stage for surface clouds on a GPU, against the same stage on the CPU.
#include "kernels/cloud/stages.h"
#include "kernels/cpu/cpu.h"
#include "src/base/random.h"
#include "tests/support/gpu.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

enum { COUNT = 1501, K = 20, ENTRIES = COUNT * K, CPU = 0, GPU = 1 };

// A noisy sphere through a thin plate, with some duplicates, in the trees of both back ends.
typedef struct scene {
    fcast_cloud clouds[2];
    fcast_site sites[COUNT];
    uint32_t indices[2][ENTRIES];
    float distances[2][ENTRIES], offsets[2][COUNT], normals[3 * COUNT];
    fcast_plane planes[2][COUNT];
} scene;

static fcast_site random_site(fcast_random *random, size_t i) {
    const double u = 2 * fcast_random_uniform(random) - 1, v = 2 * fcast_random_uniform(random) - 1;
    const double noise = 0.004 * fcast_random_normal(random), ring = (0.5 + noise) * sqrt(1 - u * u);
    if (i % 3 == 0)
        return (fcast_site){(float)(ring * cos(M_PI * v)), (float)(ring * sin(M_PI * v)), (float)(u / 2), 1};
    return (fcast_site){(float)u, (float)v, (float)(0.14 * (double)(i % 3) + noise), 1};
}

static const fcast_cloud_stages *stages_on(const scene *s, int side) {
    return fcast_cloud_stages_of(s->clouds[side].engine);
}

static fcast_neighbor_lists lists_on(scene *s, int side) {
    return (fcast_neighbor_lists){K, true, 3, s->indices[side], s->distances[side]};
}

// The CPU's side has its neighbours and planes.
static scene *open_scene(fcast_gpu *gpu) {
    static float columns[3][COUNT];
    scene *s = aligned_alloc(_Alignof(scene), sizeof *s);
    assert_non_null(s);
    fcast_random random = {1};
    for (size_t i = 0; i < COUNT; i++) {
        const fcast_site site = s->sites[i] = i % 50 == 49 ? s->sites[i / 100] : random_site(&random, i);
        columns[0][i] = site.x;
        columns[1][i] = site.y;
        columns[2][i] = site.z;
    }
    cramp(gpu);
    const fcast_points points = {.count = COUNT, .at = {columns[0], columns[1], columns[2]}};
    fcast_engine *engines[2] = {NULL, &gpu->engine};
    assert_int_equal(fcast_cpu_open(NULL, 2, &engines[CPU]), FCAST_DONE);
    for (int side = CPU; side <= GPU; side++) {
        assert_int_equal(engines[side]->calls->build(engines[side], &points, (fcast_sphere){0}), FCAST_DONE);
        s->clouds[side] =
            (fcast_cloud){.engine = engines[side], .count = COUNT, .sites = s->sites, .threads = 2};
    }
    assert_ptr_not_equal(stages_on(s, CPU), stages_on(s, GPU));
    const fcast_neighbor_lists lists = lists_on(s, CPU);
    assert_int_equal(engines[CPU]->calls->neighbors(engines[CPU], &points, &lists), FCAST_DONE);
    assert_int_equal(stages_on(s, CPU)->planes(&s->clouds[CPU], &(fcast_neighborhoods){K, s->indices[CPU]},
                                               s->planes[CPU]),
                     FCAST_DONE);
    return s;
}

static void close_scene(scene *s) {
    s->clouds[CPU].engine->calls->close(s->clouds[CPU].engine);
    free(s);
}

static void planes_agree(void **state) {
    scene *s = open_scene(*state);
    assert_int_equal(stages_on(s, GPU)->planes(&s->clouds[GPU], &(fcast_neighborhoods){K, s->indices[CPU]},
                                               s->planes[GPU]),
                     FCAST_DONE);
    size_t agreeing = 0;
    for (size_t i = 0; i < COUNT; i++) {
        const fcast_plane *want = &s->planes[CPU][i], *got = &s->planes[GPU][i];
        bool agrees = fabsf(got->height - want->height) <= 1e-5F &&
                      fabsf(got->thickness - want->thickness) <= 1e-5F * want->spread;
        for (int axis = 0; axis < 3; axis++)
            agrees = agrees && fabsf(got->normal[axis] - want->normal[axis]) <= 1e-3F;
        agreeing += agrees;
        assert_true(fabsf(got->area - want->area) <= 1e-5F * want->area);
    }
    // Rounding may tip the choice between two planes that are equally good.
    assert_in_range(agreeing, COUNT - 3, COUNT);
    close_scene(s);
}

static void offsets_agree(void **state) {
    scene *s = open_scene(*state);
    for (int side = CPU; side <= GPU; side++)
        assert_int_equal(stages_on(s, side)->fair(&s->clouds[side],
                                                  &(fcast_neighborhoods){K, s->indices[CPU]}, s->planes[CPU],
                                                  0.004F, s->offsets[side]),
                         FCAST_DONE);
    size_t moved = 0;
    for (size_t i = 0; i < COUNT; i++) {
        assert_true(fabsf(s->offsets[GPU][i] - s->offsets[CPU][i]) <= 1e-6F);
        moved += fabsf(s->offsets[GPU][i]) > 1e-3F;
    }
    assert_true(moved > COUNT / 2);
    close_scene(s);
}

static void compare_searches(fcast_gpu *gpu, bool approximate) {
    scene *s = open_scene(gpu);
    for (size_t i = 0; i < 3 * (size_t)COUNT; i++)
        s->normals[i] = s->planes[CPU][i / 3].normal[i % 3];
    for (int side = CPU; side <= GPU; side++) {
        const fcast_cloud_stages *stages = stages_on(s, side);
        const fcast_neighbor_lists lists = lists_on(s, side);
        assert_int_equal((approximate ? stages->search_orders : stages->search_tree)(
                             &s->clouds[side], &(fcast_flattening){4, s->normals}, &lists),
                         FCAST_DONE);
    }
    size_t same = 0;
    for (size_t i = 0; i < ENTRIES; i++) {
        assert_true(fabsf(s->distances[GPU][i] - s->distances[CPU][i]) <= 1e-5F * s->distances[CPU][i]);
        same += s->indices[GPU][i] == s->indices[CPU][i];
    }
    assert_in_range(same, ENTRIES - 10, ENTRIES); // rounding may swap two at nearly one distance
    close_scene(s);
}

static void exact_searches_agree(void **state) {
    compare_searches(*state, false);
}

static void approximate_searches_agree(void **state) {
    compare_searches(*state, true);
}

// More runs than one sort takes, with gaps between them.
static void sampled_cells_agree(void **state) {
    enum { RUNS = FCAST_RUNS_IN_SORT + 9, PITCH = 6, POINTS = RUNS * PITCH };
    static fcast_octree_point points[POINTS];
    static fcast_octree_run runs[RUNS];
    static uint8_t marks[2][POINTS];
    fcast_random random = {1};
    for (size_t i = 0; i < 3 * (size_t)POINTS; i++)
        points[i / 3].at[i % 3] = (unsigned)fcast_random_bits(&random) & (1U << 16 | 0x7ff);
    for (unsigned i = 0; i < RUNS; i++)
        runs[i] = (fcast_octree_run){i * PITCH + 1, 1 + i % (PITCH - 1)};
    const fcast_octree_level level = {points, runs, RUNS, 10, 1, 2};
    assert_int_equal(fcast_cpu_cloud_stages.sample_cells(NULL, &level, marks[CPU]), FCAST_DONE);
    assert_int_equal(fcast_gpu_cloud_stages.sample_cells(*state, &level, marks[GPU]), FCAST_DONE);
    size_t passed_over = 0;
    for (size_t i = 0; i < RUNS; i++) {
        assert_memory_equal(marks[GPU] + runs[i].first, marks[CPU] + runs[i].first, runs[i].count);
        passed_over += marks[GPU][runs[i].first + runs[i].count - 1] < FCAST_SAMPLED;
    }
    assert_in_range(passed_over, RUNS / 10, RUNS / 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(planes_agree), cmocka_unit_test(offsets_agree),
                                       cmocka_unit_test(exact_searches_agree),
                                       cmocka_unit_test(approximate_searches_agree),
                                       cmocka_unit_test(sampled_cells_agree)};
    return run_on_each_gpu(tests, sizeof tests / sizeof *tests);
}
