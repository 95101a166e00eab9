#include "src/model/moments.h"

#include "kernels/memory.h"

#include <stdlib.h>

enum { RESULTS = 4 };

typedef struct timed_row {
    double time;
    size_t row;
} timed_row;

// The points in order of time.
typedef struct ordered {
    timed_row *rows;
    double *at;
    float *numbers;
} ordered;

static int by_time(const void *first, const void *second) {
    const timed_row *a = first, *b = second;
    return a->time != b->time ? (a->time > b->time) - (a->time < b->time)
                              : (a->row > b->row) - (a->row < b->row);
}

static void put_in_order(const fcast_target *points, const ordered *order) {
    const size_t count = points->size[2];
    for (size_t i = 0; i < count; i++)
        order->rows[i] = (timed_row){points->at[FCAST_TIME][i], i};
    qsort(order->rows, count, sizeof *order->rows, by_time);
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t i = 0; i < count; i++)
            order->at[axis * count + i] = points->at[axis][order->rows[i].row];
}

static void put_back(const ordered *order, size_t count, const fcast_results *results) {
    float *const layers[RESULTS] = {results->values, results->counts, results->nearest, results->errors};
    for (size_t layer = 0; layer < RESULTS; layer++)
        for (size_t i = 0; layers[layer] && i < count; i++)
            layers[layer][order->rows[i].row] = order->numbers[layer * count + i];
}

static fcast_status estimate_in_order(const ordered *order, size_t count, const fcast_results *results,
                                      fcast_moment_estimate *estimate, void *model,
                                      const fcast_monitor *monitor, fcast_error *error) {
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && order->rows[end].time == order->rows[first].time)
            end++;
        const double *at = order->at + first;
        float *numbers = order->numbers + first;
        const fcast_target part = fcast_target_points(end - first, at, at + count, at + 2 * count);
        const fcast_results own = {numbers, results->counts ? numbers + count : NULL,
                                   results->nearest ? numbers + 2 * count : NULL,
                                   results->errors ? numbers + 3 * count : NULL};
        FCAST_TRY(estimate(model, order->rows[first].time, &part, &own, error));
        FCAST_TRY(fcast_progress(monitor, "probing", (double)end / (double)count, error));
    }
    put_back(order, count, results);
    return FCAST_OK;
}

fcast_status fcast_each_moment(const fcast_target *target, const fcast_results *results,
                               fcast_moment_estimate *estimate, void *model, const fcast_monitor *monitor,
                               fcast_error *error) {
    if (target->kind == FCAST_LATTICE) {
        fcast_target nodes = *target;
        nodes.at[FCAST_TIME] = NULL;
        return estimate(model, *target->at[FCAST_TIME], &nodes, results, error);
    }
    const size_t count = target->size[2];
    const ordered order = {fcast_allocate(count, sizeof(timed_row)),
                           fcast_allocate(count, 3 * sizeof(double)),
                           fcast_allocate(count, RESULTS * sizeof(float))};
    fcast_status status = FCAST_OK;
    if (order.rows && order.at && order.numbers) {
        put_in_order(target, &order);
        status = estimate_in_order(&order, count, results, estimate, model, monitor, error);
    } else {
        status = fcast_out_of_memory(error, "the points' order in time");
    }
    free(order.rows);
    free(order.at);
    free(order.numbers);
    return status;
}
