// The public calls by name, with arrays in and out, whole and in blocks. Python's tests compare them with the
// command; these run under the sanitizers.
#include <fieldcast/fieldcast.h>

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define OK(call) assert_int_equal(call, FCAST_OK)

enum { ROWS = 400, SIDE = 6, NODES = SIDE * SIDE * SIDE, MOST_ARRAYS = 64 };

// All that a receiver was given.
typedef struct store {
    fcast_packet arrays[MOST_ARRAYS];
    size_t count, limit, deferred, attributes;
    const float *values; // the first array of floats
} store;

static void *take_array(void *user, const fcast_array *array) {
    static const size_t sizes[] = {8, 4, 1, 1, 2, 2, 4, 4, 8, 8, 1};
    store *kept = user;
    size_t size = sizes[array->type];
    for (size_t i = 0; i < array->rank; i++)
        size *= array->shape[i];
    void *memory = kept->count < kept->limit ? malloc(size + (size == 0)) : NULL;
    kept->arrays[kept->count] = (fcast_packet){memory, size};
    kept->count += memory != NULL;
    kept->values = kept->values || array->type != FCAST_ELEMENT_FLOAT32 ? kept->values : memory;
    return memory;
}

static void take_attribute(void *user, const char *owner, const fcast_array *attribute) {
    ((store *)user)->attributes += owner && attribute->name;
}

static void defer(void *user, const fcast_array *array, size_t variable) {
    ((store *)user)->deferred += array->rank == 3 && variable == 0;
}

static fcast_packet last(const store *kept) {
    return kept->arrays[kept->count - 1];
}

static void empty(store *kept) {
    while (kept->count > 0)
        free((void *)kept->arrays[--kept->count].bytes);
    *kept = (store){.limit = MOST_ARRAYS - 1};
}

static const char *const plain[] = {"--size=6", "--radius=0.3", "--stretch=1"};

static fcast_call call_of(const char *command, size_t word_count, store *kept) {
    *kept = (store){.limit = MOST_ARRAYS - 1};
    fcast_call call = fcast_call_defaults();
    call.command = command;
    call.words = plain, call.word_count = word_count;
    call.receiver = (fcast_receiver){take_array, take_attribute, defer, kept};
    return call;
}

// Some rows of a field that is x + 2 y.
typedef struct rows {
    double numbers[4][ROWS];
    size_t count;
    fcast_array arrays[4];
    fcast_input input;
} rows;

static const fcast_input *rows_from(size_t first, size_t count, bool is_table, rows *made) {
    static const char *const names[] = {"x", "y", "z", "v"}, *const dimension = "row";
    made->count = count;
    for (size_t i = 0; i < count; i++) {
        for (int axis = 0; axis < 3; axis++)
            made->numbers[axis][i] = fmod((double)(first + i) * sqrt((const double[]){2, 3, 5}[axis]), 1);
        made->numbers[3][i] = made->numbers[0][i] + 2 * made->numbers[1][i];
    }
    for (size_t i = 0; i < 4; i++)
        made->arrays[i] = (fcast_array){names[i],   FCAST_ELEMENT_FLOAT64,   1, &made->count,
                                        &dimension, .data = made->numbers[i]};
    made->input = (fcast_input){sizeof(fcast_input), .name = "rows", .arrays = made->arrays, .array_count = 4,
                                .is_table = is_table};
    return &made->input;
}

// With the older calls.
static void grid_of_all(float *values) {
    rows all;
    rows_from(0, ROWS, true, &all);
    fcast_samples *samples = NULL;
    fcast_field *field = NULL;
    fcast_grid grid = {.size = {SIDE, SIDE, SIDE}};
    const fcast_field_options options = {sizeof options, .radius = 0.3, .stretch = {1, 1, 1}};
    OK(fcast_samples_create(ROWS, all.numbers[0], all.numbers[1], all.numbers[2], all.numbers[3], "v",
                            FCAST_CARTESIAN, &samples, NULL));
    fcast_samples_box(samples, grid.min, grid.max);
    OK(fcast_field_create(samples, 0, &options, &field, NULL));
    OK(fcast_field_grid(field, &grid, 0, SIDE, values, NULL));
    fcast_field_free(field);
    fcast_samples_free(samples);
}

static void a_grid_of_arrays_is_that_of_a_field(void **state) {
    (void)state;
    float want[NODES];
    grid_of_all(want);
    for (int is_table = 0; is_table < 2; is_table++) {
        store kept;
        rows all;
        const fcast_call call = call_of("grid", 3, &kept);
        OK(fcast_call_run(&call, rows_from(0, ROWS, is_table, &all), NULL, NULL));
        assert_true(kept.count == 4 && kept.attributes > 5 && kept.deferred == 0);
        assert_memory_equal(kept.values, want, sizeof want);
        empty(&kept);
    }
}

static void every_call_survives_a_receiver_without_memory(void **state) {
    (void)state;
    static const char *const commands[] = {"grid", "probe", "diagnose", "read"};
    rows all;
    const fcast_input *input = rows_from(0, 40, true, &all);
    for (size_t i = 0; i < 4; i++) {
        store kept;
        const fcast_call call = call_of(commands[i], i == 0 ? 3 : 0, &kept);
        fcast_status status = FCAST_ERROR_MEMORY;
        size_t limit = 0;
        for (; status == FCAST_ERROR_MEMORY; empty(&kept)) {
            kept.limit = limit++;
            status = fcast_call_run(&call, input, i == 1 ? input : NULL, NULL);
        }
        assert_true(status == FCAST_OK && limit > 4);
    }
}

static const fcast_chunk corner = {{3, 0, 2}, {2, 3, 4}};

static void assert_fills_the_corner(fcast_blocks *blocks, const fcast_packet *pieces, size_t piece_count) {
    float want[NODES], got[2 * 3 * 4];
    grid_of_all(want);
    OK(fcast_blocks_fill(blocks, 0, &corner, pieces, piece_count, got, NULL));
    for (size_t i = 0; i < sizeof got / sizeof *got; i++)
        assert_true(fabsf(got[i] - want[((3 + i / 12) * SIDE + i / 4 % 3) * SIDE + 2 + i % 4]) <= 1e-5f);
    assert_int_equal(fcast_blocks_fill(blocks, 1, &corner, pieces, piece_count, got, NULL),
                     FCAST_ERROR_ARGUMENT);
    assert_int_equal(fcast_blocks_fill(blocks, 0, &(fcast_chunk){{5, 0, 0}, {2, 1, 1}}, NULL, 0, got, NULL),
                     FCAST_ERROR_ARGUMENT);
    fcast_blocks_free(blocks);
}

static void a_plan_fills_chunks(void **state) {
    (void)state;
    store kept;
    rows all;
    fcast_blocks *blocks = NULL;
    const fcast_call call = call_of("grid", 3, &kept);
    OK(fcast_call_plan(&call, rows_from(0, ROWS, true, &all), NULL));
    assert_true(kept.deferred == 1 && !kept.values);
    OK(fcast_blocks_open(&call, last(&kept), &blocks, NULL));
    assert_fills_the_corner(blocks, NULL, 0);
    empty(&kept);
}

static void a_plan_of_parts_fills_chunks_from_pieces(void **state) {
    (void)state;
    store kept;
    rows halves[2];
    fcast_blocks *blocks = NULL;
    const fcast_call call = call_of("grid", 3, &kept);
    for (size_t i = 0; i < 2; i++)
        OK(fcast_call_digest(&call, rows_from(i * ROWS / 2, ROWS / 2, true, &halves[i]), NULL));
    OK(fcast_call_plan_parts(&call, kept.arrays, 2, NULL));
    OK(fcast_blocks_open(&call, last(&kept), &blocks, NULL));
    for (size_t i = 0; i < 2; i++) {
        bool reached = false;
        OK(fcast_blocks_reached(blocks, kept.arrays[i], &corner, 1, &reached, NULL));
        OK(fcast_blocks_deal(blocks, &halves[i].input, &corner, 1, NULL));
        assert_true(reached && last(&kept).size < sizeof halves[i].numbers / 2);
    }
    assert_fills_the_corner(blocks, &kept.arrays[kept.count - 2], 2);
    empty(&kept);
}

// A radar's samples have every part that a packet can hold.
static void a_packet_that_is_cut_short_is_refused(void **state) {
    (void)state;
    store kept;
    fcast_blocks *blocks = NULL;
    const fcast_call call = call_of("grid", 1, &kept);
    const fcast_input radar = {sizeof radar, (const char *[]){FIELDCAST_TESTS "/fuzz/seeds/level2/cone"},
                               .path_count = 1};
    OK(fcast_call_plan(&call, &radar, NULL));
    for (fcast_packet cut = {last(&kept).bytes, 0}; cut.size < last(&kept).size;
         cut.size += 1 + cut.size / 300)
        assert_int_equal(fcast_blocks_open(&call, cut, &blocks, NULL), FCAST_ERROR_ARGUMENT);
    OK(fcast_blocks_open(&call, last(&kept), &blocks, NULL));
    fcast_blocks_free(blocks);
    empty(&kept);
}

static void wrong_calls_are_refused(void **state) {
    (void)state;
    store kept;
    rows all;
    const fcast_input *input = rows_from(0, ROWS, true, &all);
    const fcast_call grid = call_of("grid", 3, &kept), other = call_of("read", 0, &kept),
                     unknown = call_of("draw", 0, &kept), open = call_of("grid", 1, &kept);
    const fcast_status statuses[] = {
        fcast_call_run(NULL, input, NULL, NULL), fcast_call_run(&unknown, input, NULL, NULL),
        fcast_call_run(&grid, NULL, NULL, NULL), fcast_call_run(&grid, input, input, NULL),
        fcast_call_plan(&other, input, NULL),    fcast_call_digest(&open, input, NULL),
        fcast_blocks_widen(NULL, NULL, NULL)};
    for (size_t i = 0; i < sizeof statuses / sizeof *statuses; i++)
        assert_int_equal(statuses[i], FCAST_ERROR_ARGUMENT);
    all.arrays[2].data = NULL;
    assert_int_equal(fcast_call_run(&grid, input, NULL, NULL), FCAST_ERROR_ARGUMENT);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_grid_of_arrays_is_that_of_a_field),
                                       cmocka_unit_test(every_call_survives_a_receiver_without_memory),
                                       cmocka_unit_test(a_plan_fills_chunks),
                                       cmocka_unit_test(a_plan_of_parts_fills_chunks_from_pieces),
                                       cmocka_unit_test(a_packet_that_is_cut_short_is_refused),
                                       cmocka_unit_test(wrong_calls_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
