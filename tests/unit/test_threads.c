// Several threads use the public API at once, and each gets what it gets alone.
#include <fieldcast/fieldcast.h>

#include <math.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

enum { THREADS = 4, ROUNDS = 3, SAMPLES = 3000, SIDE = 12, NODES = SIDE * SIDE * SIDE, K = 4 };

// Floats are kept as bits, so that results with gaps compare equal.
typedef struct result {
    uint32_t grid[NODES], probes[SAMPLES], reread[NODES];
    uint32_t neighbors[SAMPLES * K];
} result;

typedef struct worker {
    int number;
    const fcast_samples *samples;
    char path[256];
    result alone, together;
    fcast_error error;
    bool differed;
} worker;

static fcast_samples *make_samples(int seed) {
    static double columns[4][SAMPLES];
    unsigned short state[3] = {(unsigned short)seed, 1, 2};
    for (int i = 0; i < SAMPLES; i++) {
        for (int axis = 0; axis < 3; axis++)
            columns[axis][i] = erand48(state);
        columns[3][i] = sin(5 * columns[0][i]) + columns[2][i] + seed;
    }
    fcast_samples *samples = NULL;
    assert_int_equal(fcast_samples_create(SAMPLES, columns[0], columns[1], columns[2], columns[3], "v",
                                          FCAST_CARTESIAN, &samples, NULL),
                     FCAST_OK);
    return samples;
}

// Each thread takes another path through the library.
static fcast_field_options options_of(const worker *self) {
    const fcast_method methods[THREADS] = {FCAST_SHEPARD, FCAST_BARNES, FCAST_SHEPARD, FCAST_QUADRATIC};
    fcast_field_options options = fcast_field_defaults();
    options.method = methods[self->number];
    options.neighbors = self->number == 2 ? 12 : 0;
    options.fill = FCAST_FILL_NEAREST;
    options.backend = FCAST_BACKEND_CPU;
    options.threads = 1 + self->number % 2;
    return options;
}

static const fcast_grid cube = {{SIDE, SIDE, SIDE}, {0, 0, 0}, {1, 1, 1}};

static bool evaluate(worker *self, result *out) {
    const fcast_field_options options = options_of(self);
    // Swapping the axes gives points that are not samples.
    const double *x = fcast_samples_axis(self->samples, 1), *y = fcast_samples_axis(self->samples, 2),
                 *z = fcast_samples_axis(self->samples, 0);
    float nodes[NODES], probes[SAMPLES], distances[SAMPLES * K];
    fcast_error *error = &self->error;
    fcast_field *field = NULL;
    const bool done =
        fcast_field_create(self->samples, 0, &options, &field, error) == FCAST_OK &&
        fcast_field_grid(field, &cube, 0, SIDE, nodes, error) == FCAST_OK &&
        fcast_field_probe(field, SAMPLES, x, y, z, probes, error) == FCAST_OK &&
        fcast_field_neighbors(field, SAMPLES, x, y, z, K, out->neighbors, distances, error) == FCAST_OK;
    fcast_field_free(field);
    if (done) {
        memcpy(out->grid, nodes, sizeof nodes);
        memcpy(out->probes, probes, sizeof probes);
    }
    return done;
}

// NetCDF-C is not safe for threads by itself, so this is the likeliest part to break.
static bool write_and_reread(worker *self, result *out) {
    const fcast_field_options options = options_of(self);
    const char *path = self->path, *variable = "v";
    fcast_read_options reading = fcast_read_defaults();
    reading.variables = &variable;
    reading.variable_count = 1;
    fcast_samples *nodes = NULL;
    const bool done = fcast_grid_write(self->samples, &options, &cube, path, &self->error) == FCAST_OK &&
                      fcast_samples_read(&path, 1, &reading, &nodes, &self->error) == FCAST_OK &&
                      fcast_samples_count(nodes) == NODES;
    for (size_t i = 0; done && i < NODES; i++) {
        const float value = (float)fcast_samples_values(nodes, 0)[i];
        memcpy(&out->reread[i], &value, sizeof value);
    }
    fcast_samples_free(nodes);
    unlink(path);
    return done;
}

static bool work(worker *self, result *out) {
    return evaluate(self, out) && write_and_reread(self, out);
}

static void *repeat_work(void *argument) {
    worker *self = argument;
    for (int round = 0; round < ROUNDS; round++)
        self->differed |=
            !work(self, &self->together) || memcmp(&self->together, &self->alone, sizeof self->alone) != 0;
    return NULL;
}

static void run_workers(fcast_samples *const samples[THREADS]) {
    static worker workers[THREADS];
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) {
        worker *self = &workers[i];
        *self = (worker){.number = i, .samples = samples[i]};
        snprintf(self->path, sizeof self->path, "threads-%ld-%d.nc", (long)getpid(), i);
        if (!work(self, &self->alone))
            fail_msg("worker %d, alone: %s", i, self->error.message);
        assert_memory_equal(self->alone.reread, self->alone.grid, sizeof self->alone.grid);
    }
    for (int i = 0; i < THREADS; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, repeat_work, &workers[i]), 0);
    for (int i = 0; i < THREADS; i++)
        assert_int_equal(pthread_join(threads[i], NULL), 0);
    for (int i = 0; i < THREADS; i++)
        if (workers[i].differed)
            fail_msg("worker %d got another result in company. %s", i, workers[i].error.message);
}

static void each_thread_has_its_own_samples(void **state) {
    (void)state;
    fcast_samples *samples[THREADS];
    for (int i = 0; i < THREADS; i++)
        samples[i] = make_samples(i);
    run_workers(samples);
    for (int i = 0; i < THREADS; i++)
        fcast_samples_free(samples[i]);
}

static void threads_share_their_samples(void **state) {
    (void)state;
    fcast_samples *samples = make_samples(7);
    run_workers((fcast_samples *[THREADS]){samples, samples, samples, samples});
    fcast_samples_free(samples);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_thread_has_its_own_samples),
                                       cmocka_unit_test(threads_share_their_samples)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
