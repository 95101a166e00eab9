// Every back end against brute force: each instruction set that this processor runs, OpenCL and CUDA.
#include "kernels/cpu/cpu.h"
#include "src/base/random.h"
#include "src/space/backend.h"
#include "tests/support/gpu.h"
#include "tests/support/reference.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum { NX = 9, NY = 7, NZ = 5, NODES = NX * NY * NZ, MOST_ENGINES = 8, MOST_COLUMNS = 40 };

// They share each trial, so that brute force runs once.
static fcast_engine *engines[MOST_ENGINES];
static size_t engine_count;

typedef enum shape { UNIFORM, CLUSTERS, LATTICE, SLAB, ONE_SPOT, TINY } shape;

typedef enum timing { TIMELESS, TIMED, CYCLIC } timing;

typedef struct recipe {
    size_t count;
    shape shape;
    bool geographic, masses;
    int degree;
    timing timing;
} recipe;

// Samples loaded into each engine, and one set of queries both as a grid and as points.
typedef struct trial {
    recipe recipe;
    fcast_random random;
    reference_scene scene;
    fcast_nodes nodes;
    fcast_points points;
    float size; // of the region that the queries cover
    size_t column_count;
    void *columns[MOST_COLUMNS];
} trial;

static void *column(trial *t, size_t count, size_t size) {
    void *made = test_calloc(count + 1, size);
    if (!made || t->column_count == MOST_COLUMNS)
        abort();
    return t->columns[t->column_count++] = made;
}

static float *random_column(trial *t, size_t count, double least, double most) {
    float *numbers = column(t, count, sizeof *numbers);
    for (size_t i = 0; i < count; i++)
        numbers[i] = (float)(least + (most - least) * fcast_random_uniform(&t->random));
    return numbers;
}

static double draw_coordinate(trial *t, size_t sample, int axis) {
    const double uniform = 2 * fcast_random_uniform(&t->random) - 1;
    switch (t->recipe.shape) {
    case CLUSTERS:
        return sin((double)(sample % 5) * (axis + 1.3)) * 0.8 + uniform * pow(0.2, 1 + (double)(sample % 3));
    case LATTICE:
        return round(uniform * 4) / 4;
    case SLAB:
        return axis == 1 ? -0.25 : uniform;
    case ONE_SPOT:
        return 0.25;
    case TINY:
        return 0.7 + uniform * 1e-5;
    default:
        return uniform;
    }
}

// On the sphere the nodes cross the date line, and the samples reach both poles. It is stretched along x.
#define HALF_TURN 1.0625f
#define POLE 1.0f

static float *x_scales_at(trial *t, const float *ys, size_t count) {
    float *scales = t->recipe.geographic ? column(t, count, sizeof *scales) : NULL;
    for (size_t i = 0; scales && i < count; i++)
        scales[i] = (float)(1.5 * sqrt(cos(M_PI_2 * ys[i] / POLE)));
    return scales;
}

static void draw_samples(trial *t) {
    const size_t count = t->scene.samples.count = t->recipe.count;
    for (int axis = 0; axis < (t->recipe.timing ? FCAST_AXES : 3); axis++) {
        float *at = column(t, count, sizeof *at), *fine = column(t, count, sizeof *fine);
        for (size_t i = 0; i < count; i++) {
            const double exact = draw_coordinate(t, i, axis);
            at[i] = (float)exact + 0.0f;
            fine[i] = (float)(exact - at[i]);
        }
        t->scene.samples.at[axis] = at;
        t->scene.samples.fine[axis] = t->recipe.shape == TINY || t->recipe.timing ? fine : NULL;
    }
    if (t->recipe.geographic)
        t->scene.sphere = (fcast_sphere){HALF_TURN, {(float)M_PI_2 / HALF_TURN, (float)M_PI_4 / POLE}, 0};
    t->scene.sphere.half_period = t->recipe.timing == CYCLIC ? 1 : 0;
    t->scene.samples.x_scale = x_scales_at(t, t->scene.samples.at[1], count);
    const size_t stride = (size_t)fcast_polynomial_stride(t->recipe.degree);
    float *polynomials = t->recipe.degree ? random_column(t, count * stride, -1, 1) : NULL;
    for (size_t i = 0; polynomials && i < count; i++) {
        polynomials[i * stride] = -0.3f;
        polynomials[i * stride + 1] = 0.2f;
    }
    t->scene.payload = (fcast_payload){random_column(t, count, -1, 1),
                                       t->recipe.masses ? random_column(t, count, 0.1, 1) : NULL, polynomials,
                                       t->recipe.degree};
}

// Near the end of the period. The points share the nodes' time unless they are to be `scattered` in it.
static void time_queries(trial *t, bool scattered) {
    float *at = column(t, (size_t)2 * NODES, sizeof *at), *fine = at + NODES;
    for (size_t i = 0; i < NODES; i++) {
        const double exact = scattered                 ? draw_coordinate(t, i, FCAST_TIME)
                             : t->recipe.shape == TINY ? 0.7
                                                       : 0.875;
        at[i] = (float)exact + 0.0f;
        fine[i] = (float)(exact - at[i]);
    }
    t->nodes.at[FCAST_TIME] = t->points.at[FCAST_TIME] = at;
    t->nodes.fine[FCAST_TIME] = t->points.fine[FCAST_TIME] = fine;
}

// The nodes fall on the lattice's samples, and pass beyond the samples on one side.
static void lay_out_queries(trial *t) {
    const bool tiny = t->recipe.shape == TINY;
    t->size = tiny ? 1e-5f : 1;
    t->nodes = (fcast_nodes){.size = {NX, NY, NZ}};
    t->points.count = NODES;
    for (size_t axis = 0, step = 1; axis < 3; step *= t->nodes.size[axis++]) {
        const size_t size = t->nodes.size[axis];
        float *at = column(t, 2 * (size + NODES), sizeof *at), *fine = at + size, *all = fine + size;
        for (size_t i = 0; i < size; i++) {
            double exact = (tiny ? 0.7 : 0) + (0.25 * (double)i - 0.75) * t->size;
            exact -= t->recipe.geographic && exact > HALF_TURN ? 2 * HALF_TURN : 0;
            at[i] = (float)exact;
            fine[i] = (float)(exact - at[i]);
        }
        for (size_t i = 0; i < NODES; i++) {
            all[i] = at[i / step % size];
            all[NODES + i] = fine[i / step % size];
        }
        t->nodes.at[axis] = at;
        t->nodes.fine[axis] = tiny || t->recipe.timing ? fine : NULL;
        t->points.at[axis] = all;
        t->points.fine[axis] = tiny || t->recipe.timing ? all + NODES : NULL;
    }
    t->nodes.x_scale = x_scales_at(t, t->nodes.at[1], NY);
    t->points.x_scale = x_scales_at(t, t->points.at[1], NODES);
    if (t->recipe.timing)
        time_queries(t, false);
}

static void begin_trial(trial *t, recipe recipe) {
    *t = (trial){.recipe = recipe, .random = {recipe.count}};
    draw_samples(t);
    lay_out_queries(t);
    for (size_t i = 0; i < engine_count; i++) {
        fcast_engine *engine = engines[i];
        assert_int_equal(engine->calls->build(engine, &t->scene.samples, t->scene.sphere), FCAST_DONE);
        assert_int_equal(engine->calls->load(engine, &t->scene.payload), FCAST_DONE);
    }
}

static void end_trial(trial *t) {
    for (size_t i = 0; i < t->column_count; i++)
        test_free(t->columns[i]);
}

static reference_query query_of(const fcast_points *points, size_t i) {
    reference_query query = {.x_scale = points->x_scale ? points->x_scale[i] : 1};
    for (int axis = 0; axis < fcast_axes_of(points); axis++)
        query.at[axis] = (double)points->at[axis][i] + (points->fine[axis] ? points->fine[axis][i] : 0);
    return query;
}

static void check_tree(recipe recipe) {
    trial t;
    begin_trial(&t, recipe);
    uint32_t *want = column(&t, recipe.count, sizeof *want), *got = column(&t, recipe.count, sizeof *got);
    reference_heap_order(&t.scene.samples, want);
    for (size_t i = 0; i < engine_count; i++) {
        memset(got, 0xff, recipe.count * sizeof *got);
        assert_int_equal(engines[i]->calls->heap_order(engines[i], got), FCAST_DONE);
        assert_memory_equal(got, want, recipe.count * sizeof *got);
    }
    end_trial(&t);
}

static void the_tree_is_the_defined_one(void **state) {
    (void)state;
    for (size_t count = 1; count < 140; count++)
        check_tree((recipe){.count = count, .shape = count % 2 ? UNIFORM : LATTICE});
    for (size_t power = 256; power <= 1 << 14; power *= 4)
        for (size_t count = power - 1; count <= power + 1; count++)
            check_tree((recipe){.count = count});
    for (shape shape = UNIFORM; shape <= TINY; shape++)
        check_tree((recipe){.count = 9000 + 777 * (size_t)shape, .shape = shape});
    for (size_t count = 1; count < 20000; count = 3 * count + 1)
        check_tree((recipe){.count = count, .shape = count % 2 ? UNIFORM : LATTICE, .timing = TIMED});
}

static const fcast_blend blends[] = {
    {FCAST_WEIGHT_INVERSE, .radius = 0.25f, .power = 2},
    {FCAST_WEIGHT_INVERSE, .radius = 1e15f, .power = 2},
    {FCAST_WEIGHT_INVERSE, .radius = 0.5f, .power = 0.5f, .min_samples = 3},
    {FCAST_WEIGHT_INVERSE, .radius = 0.25f, .power = 11, .fill_nearest = true},
    {FCAST_WEIGHT_TAPERED, .radius = 0.375f, .power = 2},
    {FCAST_WEIGHT_TAPERED, .radius = INFINITY, .neighbors = 1, .power = 2},
    {FCAST_WEIGHT_TAPERED, .radius = INFINITY, .neighbors = 32, .power = 2},
    {FCAST_WEIGHT_TAPERED, .radius = 0.25f, .neighbors = 9, .power = 3, .min_samples = 2},
    {FCAST_WEIGHT_BARNES, .radius = 0.375f, .gap = 7},
    {FCAST_WEIGHT_BARNES_TAPERED, .radius = INFINITY, .neighbors = FCAST_MAX_NEIGHBORS},
    {FCAST_WEIGHT_CRESSMAN, .radius = 0.5f},
    {FCAST_WEIGHT_NEAREST, .radius = INFINITY},
    {FCAST_WEIGHT_NEAREST, .radius = 0.25f, .min_samples = 2},
};
enum { BLENDS = sizeof blends / sizeof *blends };

static fcast_blend complete_blend(const trial *t, size_t number) {
    fcast_blend blend = blends[number];
    blend.radius *= t->size;
    blend.min_samples += blend.min_samples == 0;
    blend.gap = blend.gap == 0 ? NAN : blend.gap;
    blend.value_offset = 1;
    blend.value_scale = 0.5f;
    blend.value_min = 0.55f;
    blend.value_max = 1.45f;
    return blend;
}

static bool agrees(double got, double want, double tolerance) {
    return isnan(want) ? isnan(got) : fabs(got - want) <= tolerance;
}

static void check_results(const trial *t, const fcast_engine *engine, size_t blend, const fcast_results *got,
                          const reference_answer *want) {
    for (size_t i = 0; i < NODES; i++) {
        if (want[i].on_edge)
            continue;
        if (!agrees(got->values[i], want[i].value, 1e-4) ||
            (got->counts && got->counts[i] != want[i].count) ||
            (got->nearest && !agrees(got->nearest[i], want[i].nearest, 1e-5 * t->size)))
            fail_msg(
                "%s, %zu samples of shape %d, blend %zu, query %zu: %g from %g at %g, not %g from %g at %g",
                engine->device, t->recipe.count, (int)t->recipe.shape, blend, i, got->values[i],
                got->counts ? got->counts[i] : -1, got->nearest ? got->nearest[i] : -1, want[i].value,
                want[i].count, want[i].nearest);
    }
}

// With and without the optional results, since each has loops of its own.
static void check_blend(const trial *t, fcast_engine *engine, size_t number, const reference_answer *want) {
    const fcast_blend blend = complete_blend(t, number);
    for (int way = 0; way < 4; way++) {
        float values[NODES], counts[NODES], nearest[NODES];
        for (size_t i = 0; i < NODES; i++)
            values[i] = counts[i] = nearest[i] = -99;
        const fcast_results got = {values, way & 1 ? counts : NULL, way & 1 ? nearest : NULL, NULL};
        assert_int_equal(way & 2 ? engine->calls->probe(engine, &blend, &t->points, &got)
                                 : engine->calls->grid(engine, &blend, &t->nodes, &got),
                         FCAST_DONE);
        check_results(t, engine, number, &got, want);
    }
}

// Bit i of `chosen` stands for blends[i].
static void check_blends(recipe recipe, unsigned chosen) {
    trial t;
    begin_trial(&t, recipe);
    reference_neighbor *ranked = column(&t, recipe.count, sizeof *ranked);
    reference_answer *want = column(&t, (size_t)BLENDS * NODES, sizeof *want);
    size_t answers = 0, excused = 0;
    for (size_t i = 0; i < NODES; i++) {
        const reference_query query = query_of(&t.points, i);
        reference_rank(&t.scene, &query, ranked);
        for (size_t number = 0; number < BLENDS; number++) {
            if (!(chosen >> number & 1))
                continue;
            const fcast_blend blend = complete_blend(&t, number);
            want[number * NODES + i] = reference_blend(&t.scene, &blend, &query, ranked);
            excused += want[number * NODES + i].on_edge;
            answers++;
        }
    }
    assert_true(excused <= answers / 4);
    for (size_t number = 0; number < BLENDS; number++)
        for (size_t i = 0; (chosen >> number & 1) && i < engine_count; i++)
            check_blend(&t, engines[i], number, want + number * NODES);
    end_trial(&t);
}

static void blends_match_brute_force(void **state) {
    (void)state;
    const size_t counts[] = {1, 2, 32, 33, 1000};
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
        check_blends((recipe){.count = counts[i]}, ~0u);
    for (shape shape = CLUSTERS; shape <= TINY; shape++)
        check_blends((recipe){.count = 600, .shape = shape}, ~0u);
    check_blends((recipe){.count = 500, .geographic = true, .masses = true}, ~0u);
    for (shape shape = UNIFORM; shape <= TINY; shape++)
        if (shape != LATTICE) // whose ties on the sphere are for rounding to break
            check_blends((recipe){.count = 400, .shape = shape, .geographic = true}, ~0u);
    check_blends((recipe){.count = 300, .degree = 2}, ~0u);
    check_blends((recipe){.count = 300, .geographic = true, .degree = 3}, ~0u);
}

static void blends_in_time_match_brute_force(void **state) {
    (void)state;
    for (shape shape = UNIFORM; shape <= TINY; shape++)
        check_blends((recipe){.count = 700, .shape = shape, .timing = shape % 2 ? TIMED : CYCLIC}, ~0u);
    check_blends((recipe){.count = 3000, .timing = TIMED, .masses = true}, ~0u);
    check_blends((recipe){.count = 900, .geographic = true, .timing = CYCLIC}, ~0u);
    check_blends((recipe){.count = 400, .shape = TINY, .geographic = true, .timing = TIMED}, ~0u);
    check_blends((recipe){.count = 500, .degree = 2, .timing = CYCLIC}, ~0u);
    check_blends((recipe){.count = 20000, .shape = LATTICE, .timing = CYCLIC}, 1u << 1 | 1u << 6);
}

static void more_samples_than_a_list_holds_are_streamed(void **state) {
    (void)state;
    check_blends((recipe){.count = 20000, .shape = LATTICE}, 1u << 1 | 1u << 2 | 1u << 6);
}

// The i-th of k answers must be as far as the i-th in truth, be that sample, and on a lattice win its ties.
static void check_list(const trial *t, const reference_neighbor *ranked, uint32_t self, int k,
                       const uint32_t *indices, const float *distances) {
    const size_t count = t->recipe.count;
    const bool exact = t->recipe.shape == LATTICE || t->recipe.shape == ONE_SPOT;
    for (size_t rank = 0, truth = 0; rank < (size_t)k; rank++, truth++) {
        truth += truth < count && ranked[truth].index == self;
        if (truth >= count) {
            assert_true(indices[rank] == FCAST_NO_SAMPLE && isinf(distances[rank]));
            continue;
        }
        const double distance = 3 * sqrt(ranked[truth].square), tolerance = 1e-5 * distance + 1e-6 * t->size;
        size_t found = 0;
        while (found < count && ranked[found].index != indices[rank])
            found++;
        assert_true(found < count && (found == truth || !exact) && indices[rank] != self);
        assert_true(rank == 0 || indices[rank] != indices[rank - 1]);
        assert_true(agrees(distances[rank], distance, tolerance));
        assert_true(agrees(3 * sqrt(ranked[found].square), distance, tolerance));
    }
}

static void check_neighbors(recipe recipe, int k, bool of_samples) {
    trial t;
    begin_trial(&t, recipe);
    if (recipe.timing)
        time_queries(&t, true);
    const fcast_points *queries = of_samples ? &t.scene.samples : &t.points;
    const size_t entries = queries->count * (size_t)k;
    uint32_t *indices = column(&t, engine_count * entries, sizeof *indices);
    float *distances = column(&t, engine_count * entries, sizeof *distances);
    reference_neighbor *ranked = column(&t, recipe.count, sizeof *ranked);
    for (size_t e = 0; e < engine_count; e++) {
        const fcast_neighbor_lists lists = {k, of_samples, 3, indices + e * entries, distances + e * entries};
        assert_int_equal(engines[e]->calls->neighbors(engines[e], queries, &lists), FCAST_DONE);
    }
    for (uint32_t i = 0; i < queries->count; i++) {
        const reference_query query = query_of(queries, i);
        reference_rank(&t.scene, &query, ranked);
        for (size_t e = 0, first = i * (size_t)k; e < engine_count; e++, first += entries)
            check_list(&t, ranked, of_samples ? i : FCAST_NO_SAMPLE, k, indices + first, distances + first);
    }
    end_trial(&t);
}

static void neighbors_match_brute_force(void **state) {
    (void)state;
    const int ks[] = {1, 8, 40, FCAST_MAX_NEIGHBORS};
    for (size_t i = 0; i < 2 * sizeof ks / sizeof *ks; i++) {
        const int k = ks[i / 2];
        check_neighbors((recipe){.count = 1}, k, i % 2);
        check_neighbors((recipe){.count = (size_t)k}, k, i % 2);
        check_neighbors((recipe){.count = 400, .geographic = true}, k, i % 2);
        check_neighbors((recipe){.count = 300, .shape = TINY, .geographic = true}, k, i % 2);
        check_neighbors((recipe){.count = 300, .shape = ONE_SPOT, .geographic = true}, k, i % 2);
        check_neighbors((recipe){.count = 400, .geographic = true, .timing = CYCLIC}, k, i % 2);
        for (shape shape = UNIFORM; shape <= TINY; shape++) {
            check_neighbors((recipe){.count = 550, .shape = shape}, k, i % 2);
            check_neighbors((recipe){.count = 350, .shape = shape, .timing = shape % 2 ? TIMED : CYCLIC}, k,
                            i % 2);
        }
    }
}

// False where one that should work does not.
static bool open_engines(void) {
    for (const char *name; (name = fcast_cpu_instruction_set(engine_count)); engine_count++)
        if (fcast_cpu_open(name, 2, &engines[engine_count]) != FCAST_DONE)
            return false;
    bool failed = engine_count == 0 || strcmp(engines[engine_count - 1]->device, "portable") != 0;
    for (const fcast_gpu_driver *const *driver = fcast_gpu_drivers; *driver; driver++) {
        fcast_gpu *gpu = open_gpu_or_skip(*driver, &failed);
        if (gpu) {
            cramp(gpu);
            engines[engine_count++] = &gpu->engine;
        }
    }
    return !failed;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tree_is_the_defined_one),
        cmocka_unit_test(blends_match_brute_force),
        cmocka_unit_test(blends_in_time_match_brute_force),
        cmocka_unit_test(more_samples_than_a_list_holds_are_streamed),
        cmocka_unit_test(neighbors_match_brute_force),
    };
    const int failures = open_engines() ? cmocka_run_group_tests(tests, NULL, NULL) : 1;
    for (size_t i = 0; i < engine_count; i++)
        engines[i]->calls->close(engines[i]);
    return failures;
}
