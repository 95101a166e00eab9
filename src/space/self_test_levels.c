// The self-test of interpolation by level, which starts from lists and so needs no tree.
#include "kernels/cpu/cpu.h"
#include "kernels/levels/levels.h"
#include "src/base/random.h"
#include "src/space/outcome.h"
#include "src/space/self_test.h"

#include <math.h>
#include <stdlib.h>

enum { CURVES = 24, KNOTS = 6, COLUMNS = 37, LISTED = 12, LEVELS = 9, NODES = COLUMNS * LEVELS };

typedef struct Casts {
    fcast_profile_curve curves[CURVES];
    fcast_knot knots[CURVES * KNOTS];
    fcast_run runs[CURVES];
    uint32_t indices[COLUMNS * LISTED];
    float distances[COLUMNS * LISTED], z[LEVELS];
    float values[2][NODES], counts[2][NODES];
} Casts;

static float draw(fcast_random *random) {
    return (float)fcast_random_uniform(random);
}

// The curves end at various depths, so that deep nodes have fading curves, or none.
static void draw_casts(Casts *casts) {
    fcast_random random = {1};
    for (unsigned i = 0; i < CURVES; i++) {
        const float depth = 0.4f + 0.5f * draw(&random);
        casts->curves[i] = (fcast_profile_curve){i * KNOTS, KNOTS, 0.5f + draw(&random)};
        casts->runs[i] = (fcast_run){-1, 8, depth, 8};
        for (unsigned j = 0; j < KNOTS; j++)
            casts->knots[i * KNOTS + j] =
                (fcast_knot){depth * (float)j / (KNOTS - 1), draw(&random), draw(&random), i};
    }
    for (unsigned i = 0; i < COLUMNS * LISTED; i++) {
        casts->indices[i] = (i / LISTED + i % LISTED) % CURVES;
        casts->distances[i] = (float)(i % LISTED) + 0.1f + 0.8f * draw(&random);
    }
    for (unsigned j = 0; j < LEVELS; j++)
        casts->z[j] = (float)j / (LEVELS - 1);
}

static fcast_status compare(fcast_engine *const engines[2], Casts *casts, fcast_level_blend blend,
                            fcast_error *error) {
    const fcast_curves curves = {CURVES,        (size_t)CURVES * KNOTS, CURVES,
                                 casts->curves, casts->knots,           casts->runs};
    const fcast_columns columns = {COLUMNS, casts->indices, casts->distances, false,
                                   LEVELS,  casts->z,       COLUMNS,          NULL};
    blend.k = LISTED, blend.curve_count = CURVES;
    blend.min_samples = blend.value_scale = blend.value_max = 1;
    for (int side = 0; side < 2; side++) {
        const fcast_outcome outcome = fcast_blend_levels(engines[side], &curves, &blend, &columns,
                                                         casts->values[side], casts->counts[side], 1);
        FCAST_TRY(fcast_engine_status(engines[side], outcome, error));
    }
    for (size_t i = 0; i < NODES; i++) {
        const float got = casts->values[0][i], wanted = casts->values[1][i];
        const bool agree = isnan(wanted) ? isnan(got) : fabsf(got - wanted) <= 1e-4f;
        if (!agree || casts->counts[0][i] != casts->counts[1][i])
            return fcast_fail(
                error, FCAST_ERROR_DEVICE,
                "a blend by level: node %zu is %.9g from %g profiles, and %.9g from %g on the CPU", i, got,
                casts->counts[0][i], wanted, casts->counts[1][i]);
    }
    return FCAST_OK;
}

static fcast_status compare_blends(fcast_self_test *test, fcast_engine *cpu, Casts *casts,
                                   fcast_error *error) {
    static const fcast_level_blend blends[] = {
        {FCAST_WEIGHT_INVERSE, .radius = 8, .power = 2},
        {FCAST_WEIGHT_TAPERED, .radius = 10, .power = 3, .neighbors = 4},
        {FCAST_WEIGHT_BARNES, .radius = 6, .power = 2},
        {FCAST_WEIGHT_NEAREST, .radius = 5, .power = 2},
    };
    draw_casts(casts);
    for (size_t i = 0; i < sizeof blends / sizeof *blends; i++) {
        FCAST_TRY(compare((fcast_engine *[]){test->engine, cpu}, casts, blends[i], error));
        test->comparisons++;
    }
    return FCAST_OK;
}

fcast_status fcast_self_test_levels(fcast_self_test *test, fcast_error *error) {
    Casts *casts = malloc(sizeof *casts);
    fcast_engine *cpu = NULL;
    fcast_status status;
    if (casts && fcast_cpu_open(NULL, 1, &cpu) == FCAST_DONE)
        status = compare_blends(test, cpu, casts, error);
    else
        status = fcast_out_of_memory(error, "the self-test");
    if (cpu)
        cpu->calls->close(cpu);
    free(casts);
    return status;
}
