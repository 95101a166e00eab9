#include "src/space/self_test.h"

#include "kernels/cpu/cpu.h"
#include "kernels/memory.h"
#include "src/base/random.h"
#include "src/base/threads.h"
#include "src/space/metric.h"
#include "src/space/outcome.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define LENGTH(array) (sizeof(array) / sizeof *(array))

enum { TESTED, CPU, SIDES };
enum { POINT_COLUMNS = 9, WIDE = 1 << 22 };

// ---- A trial's input ----

typedef struct Scene {
    const fcast_trial *trial;
    fcast_random random;
    float centre, step;
    fcast_sphere sphere;
    fcast_points samples, points;
    fcast_nodes nodes;
    fcast_payload payload;
    float *storage, *unused;
} Scene;

static float *take_column(Scene *scene, size_t count) {
    scene->unused += count;
    return scene->unused - count;
}

static float draw_between(Scene *scene, double least, double most) {
    return (float)(least + (most - least) * fcast_random_uniform(&scene->random));
}

static const float *draw_column(Scene *scene, size_t count, double least, double most) {
    float *column = take_column(scene, count);
    for (size_t i = 0; i < count; i++)
        column[i] = draw_between(scene, least, most);
    return column;
}

// Each is centre + step * n, for a whole n from -steps to steps.
static const float *draw_lattice(Scene *scene, size_t count, float centre, float step, int steps) {
    float *column = take_column(scene, count);
    for (size_t i = 0; i < count; i++) {
        const int n = (int)(fcast_random_bits(&scene->random) % (uint64_t)(2 * steps + 1)) - steps;
        column[i] = centre + step * (float)n;
    }
    return column;
}

static const float *draw_fine(Scene *scene, size_t count) {
    return scene->trial->fine ? draw_lattice(scene, count, 0, scene->step / 4, 1) : NULL;
}

static const float *place_x_scales(Scene *scene, const float *ys, size_t count) {
    if (!scene->trial->geographic)
        return NULL;
    float *column = take_column(scene, count);
    for (size_t i = 0; i < count; i++)
        column[i] = (float)sqrt(fcast_parallel_share(ys[i] * scene->sphere.half_angle[1] * (360 / M_PI)));
    return column;
}

// Queries reach beyond the samples, except on the sphere and in a cycle, which the samples cover.
static int query_steps(const fcast_trial *trial, int axis) {
    const bool wraps = axis == FCAST_TIME ? trial->cyclic : trial->geographic && axis < 2;
    return trial->steps[axis] + (wraps ? 0 : 2 + trial->steps[axis] / 2);
}

static fcast_points draw_points(Scene *scene, size_t count, bool are_queries) {
    fcast_points points = {.count = count};
    for (int axis = 0; axis < (scene->trial->steps[FCAST_TIME] > 0 ? FCAST_AXES : 3); axis++) {
        const int steps = are_queries ? query_steps(scene->trial, axis) : scene->trial->steps[axis];
        points.at[axis] = draw_lattice(scene, count, scene->centre, scene->step, steps);
        points.fine[axis] = draw_fine(scene, count);
    }
    points.x_scale = place_x_scales(scene, points.at[1], count);
    return points;
}

static fcast_nodes lay_out_nodes(Scene *scene) {
    const int side = scene->trial->side;
    fcast_nodes nodes = {0};
    for (int axis = 0; axis < 3; axis++) {
        const int steps = query_steps(scene->trial, axis);
        float *column = take_column(scene, (size_t)side);
        for (int i = 0; i < side; i++) {
            const int n = (side > 1 ? 2 * steps * i / (side - 1) : steps) - steps;
            column[i] = scene->centre + scene->step * (float)n;
        }
        nodes.size[axis] = (size_t)side;
        nodes.at[axis] = column;
        nodes.fine[axis] = draw_fine(scene, (size_t)side);
    }
    nodes.at[FCAST_TIME] = scene->points.at[FCAST_TIME];
    nodes.fine[FCAST_TIME] = scene->points.fine[FCAST_TIME];
    nodes.x_scale = place_x_scales(scene, nodes.at[1], (size_t)side);
    return nodes;
}

static fcast_payload draw_payload(Scene *scene) {
    const fcast_trial *trial = scene->trial;
    fcast_payload payload = {.values = draw_column(scene, trial->count, -1, 1), .degree = trial->degree};
    if (trial->masses)
        payload.masses = draw_column(scene, trial->count, 0.01, 1);
    if (!trial->degree)
        return payload;
    const size_t stride = fcast_polynomial_stride(trial->degree);
    float *polynomials = take_column(scene, trial->count * stride);
    for (size_t i = 0; i < trial->count * stride; i++) // each starts with its least and its most
        polynomials[i] = i % stride == 0 ? -0.4f : i % stride == 1 ? 0.5f : draw_between(scene, -2, 2);
    payload.polynomials = polynomials;
    return payload;
}

static bool make_scene(const fcast_trial *trial, Scene *scene) {
    const size_t side = (size_t)trial->side, queries = side * side * side;
    const size_t per_sample =
        POINT_COLUMNS + 2 + (trial->degree ? fcast_polynomial_stride(trial->degree) : 0);
    *scene = (Scene){.trial = trial, .random = {trial->count}};
    scene->centre = trial->fine && !trial->geographic ? 0.75f : 0;
    scene->step = trial->fine ? 0x1p-24f : side ? 0x1p-7f : 1.0f / WIDE;
    if (trial->geographic) {
        const float half_turn = scene->step * (float)trial->steps[0],
                    pole = scene->step * (float)trial->steps[1];
        scene->sphere = (fcast_sphere){half_turn, {(float)M_PI_2 / half_turn, (float)M_PI_4 / pole}, 0};
    }
    scene->sphere.half_period = trial->cyclic ? scene->step * (float)trial->steps[FCAST_TIME] : 0;
    scene->storage = scene->unused =
        fcast_allocate(trial->count * per_sample + (queries + side) * POINT_COLUMNS, sizeof(float));
    if (!scene->storage)
        return false;
    scene->samples = draw_points(scene, trial->count, false);
    scene->points = draw_points(scene, queries, true);
    scene->nodes = lay_out_nodes(scene);
    scene->payload = draw_payload(scene);
    return true;
}

// ---- Comparisons ----

// What one side has answered.
typedef struct Answers {
    fcast_engine *engine;
    uint32_t *indices;
    float *numbers;
} Answers;

typedef struct Comparison {
    fcast_self_test *test;
    Scene scene;
    Answers sides[SIDES];
    char subject[96]; // what is being compared
    fcast_error *error;
} Comparison;

static fcast_status differ(const Comparison *comparison, const char *what, size_t entry, double got,
                           double wanted) {
    const fcast_trial *trial = comparison->scene.trial;
    return fcast_fail(comparison->error, FCAST_ERROR_DEVICE,
                      "%s of %zu %s samples: %s %zu is %.9g, and %.9g on the CPU", comparison->subject,
                      trial->count, trial->name, what, entry, got, wanted);
}

static fcast_status compare_indices(const Comparison *comparison, size_t count) {
    const uint32_t *got = comparison->sides[TESTED].indices, *wanted = comparison->sides[CPU].indices;
    for (size_t i = 0; i < count; i++)
        if (got[i] != wanted[i])
            return differ(comparison, "index", i, got[i], wanted[i]);
    return FCAST_OK;
}

static fcast_status compare_numbers(const Comparison *comparison, const char *what, size_t first,
                                    size_t count, float absolute, float relative) {
    const float *got = comparison->sides[TESTED].numbers + first;
    const float *wanted = comparison->sides[CPU].numbers + first;
    for (size_t i = 0; i < count; i++) {
        const bool agree = isfinite(wanted[i]) ? fabsf(got[i] - wanted[i]) <= absolute + relative * wanted[i]
                                               : got[i] == wanted[i] || (isnan(got[i]) && isnan(wanted[i]));
        if (!agree)
            return differ(comparison, what, i, got[i], wanted[i]);
    }
    return FCAST_OK;
}

static fcast_status compare_trees(Comparison *comparison) {
    const Scene *scene = &comparison->scene;
    snprintf(comparison->subject, sizeof comparison->subject, "the tree");
    for (int side = 0; side < SIDES; side++) {
        fcast_engine *engine = comparison->sides[side].engine;
        fcast_outcome outcome = engine->calls->build(engine, &scene->samples, scene->sphere);
        if (outcome == FCAST_DONE)
            outcome = engine->calls->load(engine, &scene->payload);
        if (outcome == FCAST_DONE)
            outcome = engine->calls->heap_order(engine, comparison->sides[side].indices);
        FCAST_TRY(fcast_engine_status(engine, outcome, comparison->error));
    }
    FCAST_TRY(compare_indices(comparison, scene->samples.count));
    comparison->test->comparisons++;
    return FCAST_OK;
}

typedef struct Recipe {
    const char *name;
    fcast_weight weight;
    float power;
    int radius; // in steps of the lattice; 0 for none
    int neighbors, min_samples;
    bool fill_nearest, quality;
} Recipe;

static const Recipe recipes[] = {
    {"shepard", FCAST_WEIGHT_INVERSE, 2, .radius = 18, .quality = true},
    {"shepard with a least count", FCAST_WEIGHT_INVERSE, 2, .radius = 12, .min_samples = 4},
    {"shepard at power 3.5", FCAST_WEIGHT_INVERSE, 3.5f, .radius = 15},
    {"shepard at power 0.5, filled", FCAST_WEIGHT_INVERSE, 0.5f, .radius = 9, .fill_nearest = true},
    {"tapered weights", FCAST_WEIGHT_TAPERED, 2, .radius = 20},
    {"tapered weights over 12 neighbours", FCAST_WEIGHT_TAPERED, 2, .neighbors = 12, .quality = true},
    {"tapered weights at power 3, capped", FCAST_WEIGHT_TAPERED, 3, .radius = 14, .neighbors = 5},
    {"barnes", FCAST_WEIGHT_BARNES, 2, .radius = 16},
    {"barnes over 40 neighbours", FCAST_WEIGHT_BARNES_TAPERED, 2, .neighbors = 40},
    {"cressman", FCAST_WEIGHT_CRESSMAN, 2, .radius = 16, .min_samples = 2, .fill_nearest = true},
    {"nearest", FCAST_WEIGHT_NEAREST, 2, .quality = true},
    {"nearest within a radius", FCAST_WEIGHT_NEAREST, 2, .radius = 8},
    {"nearest with a least count", FCAST_WEIGHT_NEAREST, 2, .radius = 12, .min_samples = 3, .quality = true},
};

static fcast_blend blend_of(const Recipe *recipe, float step) {
    // Squared distances are multiples of 1/16 of a squared step, so this radius is at none of them.
    const float radius = step * sqrtf((float)(recipe->radius * recipe->radius) + 1.0f / 32);
    return (fcast_blend){.weight = recipe->weight,
                         .radius = recipe->radius ? radius : INFINITY,
                         .neighbors = recipe->neighbors,
                         .power = recipe->power,
                         .min_samples = recipe->min_samples ? recipe->min_samples : 1,
                         .fill_nearest = recipe->fill_nearest,
                         .gap = NAN,
                         .value_offset = 3,
                         .value_scale = 0.5f,
                         .value_min = 2.55f,
                         .value_max = 3.5f};
}

static fcast_status compare_blends(Comparison *comparison, const Recipe *recipe, bool on_grid) {
    const Scene *scene = &comparison->scene;
    const size_t count = scene->points.count;
    const fcast_blend blend = blend_of(recipe, scene->step);
    snprintf(comparison->subject, sizeof comparison->subject, "a %s (%s)", on_grid ? "grid" : "probe",
             recipe->name);
    for (int side = 0; side < SIDES; side++) {
        fcast_engine *engine = comparison->sides[side].engine;
        float *numbers = comparison->sides[side].numbers;
        const fcast_results results = {.values = numbers,
                                       .counts = recipe->quality ? numbers + count : NULL,
                                       .nearest = recipe->quality ? numbers + 2 * count : NULL};
        const fcast_outcome outcome = on_grid
                                          ? engine->calls->grid(engine, &blend, &scene->nodes, &results)
                                          : engine->calls->probe(engine, &blend, &scene->points, &results);
        FCAST_TRY(fcast_engine_status(engine, outcome, comparison->error));
    }
    FCAST_TRY(compare_numbers(comparison, "value", 0, count, 1e-4f, 0)); // the values span 1
    if (recipe->quality) {
        FCAST_TRY(compare_numbers(comparison, "count", count, count, 0, 0));
        FCAST_TRY(
            compare_numbers(comparison, "nearest distance", 2 * count, count, 1e-4f * scene->step, 1e-5f));
    }
    comparison->test->comparisons++;
    return FCAST_OK;
}

typedef struct Search {
    int k;
    bool of_samples;
} Search;

enum { MOST_OF_SAMPLES = 9 };
static const Search searches[] = {
    {8, false}, {1, true}, {MOST_OF_SAMPLES, true}, {FCAST_MAX_NEIGHBORS, false}};

static fcast_status compare_searches(Comparison *comparison, Search search) {
    const fcast_points *queries = search.of_samples ? &comparison->scene.samples : &comparison->scene.points;
    snprintf(comparison->subject, sizeof comparison->subject, "a search for %d neighbours", search.k);
    for (int side = 0; side < SIDES; side++) {
        const Answers *answers = &comparison->sides[side];
        const fcast_neighbor_lists lists = {.k = search.k,
                                            .of_samples = search.of_samples,
                                            .unit = 3,
                                            .indices = answers->indices,
                                            .distances = answers->numbers};
        const fcast_outcome outcome = answers->engine->calls->neighbors(answers->engine, queries, &lists);
        FCAST_TRY(fcast_engine_status(answers->engine, outcome, comparison->error));
    }
    const size_t entries = queries->count * (size_t)search.k;
    FCAST_TRY(compare_indices(comparison, entries));
    FCAST_TRY(compare_numbers(comparison, "distance", 0, entries, 0, 1e-5f));
    comparison->test->comparisons++;
    return FCAST_OK;
}

static fcast_status compare_all(Comparison *comparison) {
    const fcast_trial *trial = comparison->scene.trial;
    FCAST_TRY(compare_trees(comparison));
    if (!trial->side)
        return FCAST_OK;
    for (size_t i = 0; i < (trial->brief ? 1 : LENGTH(recipes)); i++) {
        FCAST_TRY(compare_blends(comparison, &recipes[i], true));
        FCAST_TRY(compare_blends(comparison, &recipes[i], false));
    }
    for (size_t i = 0; i < (trial->brief ? 1 : LENGTH(searches)); i++)
        FCAST_TRY(compare_searches(comparison, searches[i]));
    return FCAST_OK;
}

fcast_status fcast_self_test_trial(fcast_self_test *test, const fcast_trial *trial, fcast_error *error) {
    Comparison comparison = {.test = test, .sides = {[TESTED] = {.engine = test->engine}}, .error = error};
    fcast_engine **cpu = &comparison.sides[CPU].engine;
    bool ready = make_scene(trial, &comparison.scene) &&
                 fcast_cpu_open(NULL, fcast_thread_count(test->threads), cpu) == FCAST_DONE;
    const size_t entries =
        trial->count * MOST_OF_SAMPLES + comparison.scene.points.count * FCAST_MAX_NEIGHBORS;
    for (int side = 0; side < SIDES; side++) {
        Answers *answers = &comparison.sides[side];
        answers->indices = fcast_allocate(entries, sizeof *answers->indices);
        answers->numbers = fcast_allocate(entries, sizeof *answers->numbers);
        ready = ready && answers->indices && answers->numbers;
    }
    fcast_status status;
    if (ready)
        status = compare_all(&comparison);
    else
        status = fcast_out_of_memory(error, "the self-test");
    for (int side = 0; side < SIDES; side++) {
        free(comparison.sides[side].indices);
        free(comparison.sides[side].numbers);
    }
    if (*cpu)
        (*cpu)->calls->close(*cpu);
    free(comparison.scene.storage);
    return status;
}

// ---- The trials ----

fcast_status fcast_self_test_quick(fcast_self_test *test, fcast_error *error) {
    static const fcast_trial trial = {"uniform", 3001, {64, 64, 64}, .side = 9, .brief = true};
    FCAST_TRY(fcast_self_test_trial(test, &trial, error));
    return fcast_self_test_levels(test, error);
}

static const fcast_trial trials[] = {
    {"duplicated", 30011, {2, 2, 2}, .side = 0},
    {"identical", 5000, {0, 0, 0}, .side = 0},
    {"flat", 40009, {WIDE, WIDE, WIDE / 4096}, .side = 0},
    {"coplanar", 9001, {WIDE, 0, WIDE}, .side = 0},
    {"collinear", 7001, {0, 0, WIDE}, .side = 0},
    {"uniform", 1, {4, 4, 4}, .side = 5},
    {"uniform", 12, {8, 8, 8}, .side = 7},
    {"uniform", 5003, {64, 64, 64}, .side = 11},
    {"weighted and coplanar", 1500, {64, 64, 0}, .side = 9, .masses = true},
    {"weighted and duplicated", 3000, {1, 1, 1}, .side = 7, .masses = true},
    {"geographic", 3000, {48, 64, 32}, .side = 9, .geographic = true},
    {"finely spaced geographic", 3000, {48, 24, 16}, .side = 9, .geographic = true, .fine = true},
    {"finely spaced", 3000, {48, 48, 48}, .side = 9, .fine = true},
    {"timed", 3000, {24, 24, 24, 48}, .side = 9, .fine = true},
    {"geographic and cyclic",
     3000,
     {24, 16, 16, 32},
     .side = 9,
     .geographic = true,
     .fine = true,
     .cyclic = true},
    {"quadratic", 3000, {48, 48, 48}, .side = 9, .degree = 2, .masses = true},
    {"geographic cubic", 3000, {48, 48, 48}, .side = 9, .degree = 3, .geographic = true},
};

enum { LARGEST_POWER = 17, RANDOM_SIZES = 8 };

static fcast_status try_tree(fcast_self_test *test, size_t count, fcast_error *error) {
    const fcast_trial trial = {"uniform", count, {WIDE, WIDE, WIDE}, .side = 0};
    return fcast_self_test_trial(test, &trial, error);
}

static fcast_status report(const fcast_self_test *test, size_t rounds_done, fcast_error *error) {
    const size_t rounds = LENGTH(trials) + LARGEST_POWER + RANDOM_SIZES;
    return fcast_progress(test->monitor, "self-test", (double)rounds_done / (double)rounds, error);
}

fcast_status fcast_self_test_whole(fcast_self_test *test, fcast_error *error) {
    size_t rounds = 0;
    for (int power = 1; power <= LARGEST_POWER; power++) {
        for (size_t count = ((size_t)1 << power) - 1; count <= ((size_t)1 << power) + 1; count++)
            FCAST_TRY(try_tree(test, count, error));
        FCAST_TRY(report(test, ++rounds, error));
    }
    fcast_random random = {1};
    for (int i = 0; i < RANDOM_SIZES; i++) {
        FCAST_TRY(try_tree(test, 1 + fcast_random_bits(&random) % ((size_t)512 << i), error));
        FCAST_TRY(report(test, ++rounds, error));
    }
    for (size_t i = 0; i < LENGTH(trials); i++) {
        FCAST_TRY(fcast_self_test_trial(test, &trials[i], error));
        FCAST_TRY(report(test, ++rounds, error));
    }
    return fcast_self_test_levels(test, error);
}
