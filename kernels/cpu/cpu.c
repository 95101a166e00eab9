#include "kernels/cpu/cpu.h"

#include "kernels/cpu/vector_kernels.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct cpu_engine {
    fcast_engine base;
    const fcast_vector_kernels *kernels;
    int threads;
    fcast_tree tree;
} cpu_engine;

static fcast_outcome outcome_of(bool had_memory) {
    return had_memory ? FCAST_DONE : FCAST_NO_MEMORY;
}

static fcast_outcome cpu_build(fcast_engine *engine, const fcast_points *samples, fcast_sphere sphere) {
    cpu_engine *cpu = (cpu_engine *)engine;
    fcast_tree_free(&cpu->tree);
    if (!cpu->kernels->build(&cpu->tree, samples, cpu->threads))
        return FCAST_NO_MEMORY;
    return outcome_of(fcast_tree_load_metric(&cpu->tree, samples, sphere, cpu->threads));
}

static fcast_outcome cpu_load(fcast_engine *engine, const fcast_payload *payload) {
    cpu_engine *cpu = (cpu_engine *)engine;
    return outcome_of(fcast_tree_load(&cpu->tree, payload, cpu->threads));
}

static fcast_outcome cpu_heap_order(fcast_engine *engine, uint32_t *indices) {
    const cpu_engine *cpu = (const cpu_engine *)engine;
    cpu->kernels->heap_order(&cpu->tree, indices);
    return FCAST_DONE;
}

// Searches name the nearest sample by input index, but its value is stored by slot.
static bool prepare_blend(cpu_engine *cpu, const fcast_blend *blend) {
    const bool takes_nearest = blend->fill_nearest || blend->weight == FCAST_WEIGHT_NEAREST;
    return !takes_nearest || fcast_tree_invert(&cpu->tree, cpu->threads);
}

static fcast_outcome cpu_grid(fcast_engine *engine, const fcast_blend *blend, const fcast_nodes *nodes,
                              const fcast_results *results) {
    cpu_engine *cpu = (cpu_engine *)engine;
    return outcome_of(prepare_blend(cpu, blend) &&
                      cpu->kernels->grid(&cpu->tree, blend, nodes, results, cpu->threads));
}

static fcast_outcome cpu_probe(fcast_engine *engine, const fcast_blend *blend, const fcast_points *queries,
                               const fcast_results *results) {
    cpu_engine *cpu = (cpu_engine *)engine;
    return outcome_of(prepare_blend(cpu, blend) &&
                      cpu->kernels->probe(&cpu->tree, blend, queries, results, cpu->threads));
}

static fcast_outcome cpu_neighbors(fcast_engine *engine, const fcast_points *queries,
                                   const fcast_neighbor_lists *lists) {
    const cpu_engine *cpu = (const cpu_engine *)engine;
    return outcome_of(cpu->kernels->neighbors(&cpu->tree, queries, lists, cpu->threads));
}

static void cpu_close(fcast_engine *engine) {
    fcast_tree_free(&((cpu_engine *)engine)->tree);
    free(engine);
}

static const fcast_engine_calls cpu_calls = {.build = cpu_build,
                                             .load = cpu_load,
                                             .heap_order = cpu_heap_order,
                                             .grid = cpu_grid,
                                             .probe = cpu_probe,
                                             .neighbors = cpu_neighbors,
                                             .close = cpu_close};

static const fcast_vector_kernels *runnable_kernels(size_t position) {
    const fcast_vector_kernels *runnable[3];
    size_t count = 0;
#ifdef FCAST_HAS_X86_KERNELS
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        runnable[count++] = &fcast_kernels_avx512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        runnable[count++] = &fcast_kernels_avx2;
#endif
    runnable[count++] = &fcast_kernels_portable;
    return position < count ? runnable[position] : NULL;
}

const char *fcast_cpu_instruction_set(size_t position) {
    const fcast_vector_kernels *kernels = runnable_kernels(position);
    return kernels ? kernels->name : NULL;
}

fcast_outcome fcast_cpu_open(const char *instruction_set, int threads, fcast_engine **engine) {
    const fcast_vector_kernels *kernels = runnable_kernels(0);
    for (size_t i = 1; kernels && instruction_set && strcmp(kernels->name, instruction_set) != 0; i++)
        kernels = runnable_kernels(i);
    if (!kernels)
        return FCAST_DEVICE_FAILED;
    cpu_engine *cpu = calloc(1, sizeof *cpu);
    if (!cpu)
        return FCAST_NO_MEMORY;
    cpu->base.calls = &cpu_calls;
    cpu->base.backend = "cpu";
    snprintf(cpu->base.device, sizeof cpu->base.device, "%s", kernels->name);
    cpu->kernels = kernels;
    cpu->threads = threads > 0 ? threads : 1;
    *engine = &cpu->base;
    return FCAST_DONE;
}

const fcast_tree *fcast_cpu_tree(const fcast_engine *engine) {
    return engine->calls == &cpu_calls ? &((const cpu_engine *)engine)->tree : NULL;
}

const fcast_vector_kernels *fcast_cpu_kernels(const fcast_engine *engine) {
    return engine->calls == &cpu_calls ? ((const cpu_engine *)engine)->kernels : NULL;
}
