#include "kernels/cpu/vector/dense.h"

enum { REGISTERS = 4, STRIP = REGISTERS * DOUBLES }; // enough sums at once to hide a multiplication's latency

// ---- Covariances ----

WIDE_INLINE void add_term(const fcast_covariogram *kernel, int term, const double *point, fcast_matrix others,
                          size_t count, double *row, int features, fcast_decay curve) {
    double weights[FCAST_MAX_FEATURES], at[FCAST_MAX_FEATURES];
    for (int f = 0; f < features; f++) {
        weights[f] = kernel->terms[term].weights[f];
        at[f] = point[f];
    }
    const double sill = kernel->terms[term].sill;
    for (size_t i = 0; i < count; i += DOUBLES) {
        doubles square = {0}, slope;
        for (int f = 0; f < features; f++) {
            const doubles difference = doubles_load(others.at + (size_t)f * others.stride + i) - at[f];
            square += weights[f] * difference * difference;
        }
        const doubles covariance = sill * curve_of(curve, square, &slope);
        doubles_store(row + i, term > 0 ? doubles_load(row + i) + covariance : covariance);
    }
}

WIDE_INLINE void add_term_as(const fcast_covariogram *kernel, int term, const double *point,
                             fcast_matrix others, size_t count, double *row, fcast_decay curve) {
    if (kernel->feature_count == 3)
        add_term(kernel, term, point, others, count, row, 3, curve);
    else
        add_term(kernel, term, point, others, count, row, kernel->feature_count, curve);
}

void dense_covary(const fcast_covariogram *kernel, const double *point, fcast_matrix others, size_t count,
                  double *row) {
    for (int term = 0; term < kernel->term_count; term++)
        switch (kernel->terms[term].curve) {
        case FCAST_DECAY_EXPONENTIAL:
            add_term_as(kernel, term, point, others, count, row, FCAST_DECAY_EXPONENTIAL);
            break;
        case FCAST_DECAY_MATERN32:
            add_term_as(kernel, term, point, others, count, row, FCAST_DECAY_MATERN32);
            break;
        case FCAST_DECAY_MATERN52:
            add_term_as(kernel, term, point, others, count, row, FCAST_DECAY_MATERN52);
            break;
        default:
            add_term_as(kernel, term, point, others, count, row, FCAST_DECAY_GAUSSIAN);
        }
}

// ---- Algebra ----

// A strip of the sum of some rows, each times a weight. The weights lie `step` apart.
WIDE_INLINE void sum_strip(const double *rows, size_t stride, size_t order, const double *weights,
                           size_t step, doubles sums[REGISTERS]) {
    for (int r = 0; r < REGISTERS; r++)
        sums[r] = (doubles){0};
    for (size_t k = 0; k < order; k++)
#pragma GCC unroll 4
        for (int r = 0; r < REGISTERS; r++)
            sums[r] += weights[k * step] * doubles_load(rows + k * stride + (size_t)r * DOUBLES);
}

bool dense_factor(fcast_matrix a, size_t order) {
    for (size_t i = 0; i < order; i++) {
        double *row = a.at + i * a.stride, scale = 0;
        for (size_t j = i; j < order; j += STRIP) {
            doubles sums[REGISTERS];
            sum_strip(a.at + j, a.stride, i, a.at + i, a.stride, sums);
            if (j == i) {
                if (!(row[i] > sums[0][0]))
                    return false;
                scale = 1 / sqrt(row[i] - sums[0][0]);
            }
            for (size_t r = 0; r < REGISTERS; r++)
                doubles_store(row + j + r * DOUBLES, (doubles_load(row + j + r * DOUBLES) - sums[r]) * scale);
        }
        memset(row + order, 0, STRIP * sizeof *row); // which would otherwise grow without bound
    }
    return true;
}

void dense_solve(fcast_matrix u, size_t order, double *x) {
    for (size_t i = 0; i < order; i++) {
        const double *row = u.at + i * u.stride, own = x[i] /= row[i];
#pragma omp simd
        for (size_t j = i + 1; j < order; j++)
            x[j] -= own * row[j];
    }
    for (size_t i = order; i-- > 0;) {
        const double *row = u.at + i * u.stride;
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (size_t j = i + 1; j < order; j++)
            sum += row[j] * x[j];
        x[i] = (x[i] - sum) / row[i];
    }
}

void dense_combine(fcast_matrix rows, size_t order, const double *weights, size_t count, double *sum) {
    for (size_t j = 0; j < count; j += STRIP) {
        doubles sums[REGISTERS];
        sum_strip(rows.at + j, rows.stride, order, weights, 1, sums);
        memcpy(sum + j, sums, sizeof sums);
    }
}

void dense_explain(fcast_matrix u, size_t order, fcast_matrix columns, size_t count, double *room,
                   double *explained) {
    for (size_t j = 0; j < count; j += STRIP) {
        doubles sums[REGISTERS], squares[REGISTERS] = {{0}};
        for (size_t i = 0; i < order; i++) {
            sum_strip(room, STRIP, i, u.at + i, u.stride, sums);
            const double scale = 1 / u.at[i * u.stride + i];
            for (size_t r = 0; r < REGISTERS; r++) {
                const doubles white =
                    (doubles_load(columns.at + i * columns.stride + j + r * DOUBLES) - sums[r]) * scale;
                doubles_store(room + i * STRIP + r * DOUBLES, white);
                squares[r] += white * white;
            }
        }
        memcpy(explained + j, squares, sizeof squares);
    }
}
