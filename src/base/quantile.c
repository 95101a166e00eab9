#include "src/base/quantile.h"

#include "src/base/random.h"

// Moves the numbers under `limit` to the front, and counts them. No branch depends on a number.
static size_t move_lower_first(double *numbers, size_t count, double limit) {
    size_t lower = 0;
    for (size_t i = 0; i < count; i++) {
        const double number = numbers[i];
        numbers[i] = numbers[lower];
        numbers[lower] = number;
        lower += number < limit;
    }
    return lower;
}

double fcast_quantile(double *numbers, size_t count, double share) {
    if (count == 0)
        return NAN;
    size_t rank = (size_t)(share * (double)(count - 1) + 0.5);
    fcast_random random = {count};
    while (count > 1) {
        const size_t pick = (size_t)(fcast_random_uniform(&random) * (double)count);
        const double pivot = numbers[pick];
        numbers[pick] = numbers[count - 1];
        size_t lower = move_lower_first(numbers, count - 1, pivot);
        // Where the pivot is the least, its equals go with it, so that repeated numbers stay quick.
        const size_t equal =
            lower == 0 ? move_lower_first(numbers, count - 1, nextafter(pivot, INFINITY)) : 0;
        numbers[count - 1] = numbers[lower + equal];
        numbers[lower + equal] = pivot;
        if (rank < lower) {
            count = lower;
            continue;
        }
        lower += equal + 1;
        if (rank < lower || pivot == INFINITY)
            return pivot;
        numbers += lower;
        count -= lower;
        rank -= lower;
    }
    return numbers[0];
}
