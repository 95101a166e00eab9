// Ordinary kriging of one sample from its neighbours, with the derivatives that a fit of the covariance
// follows.
//
// With C the covariance of all of them, u = (-weights, 1) and b = (inverse(K) (values - mean), 0):
//   miss = u' values,  variance = u' C u,  d miss = -b' dC u,  d variance = u' dC u
#include "kernels/cpu/vector/dense.h"

enum {
    MOST = FCAST_MOST_TEACHERS + 1,
    STRIDE = MOST + FCAST_DENSE_PAD,
    PAIRS = MOST * (MOST - 1) / 2 + FCAST_DENSE_PAD
};

typedef struct workings {
    double covariances[FCAST_MAX_TERMS][PAIRS], slopes[FCAST_MAX_TERMS][PAIRS]; // of each pair; by r^2
    double u[MOST], b[MOST];
} workings;

static void covary_pairs(const fcast_covariogram *kernel, const fcast_lesson *lesson, size_t pairs,
                         workings *w) {
    for (int term = 0; term < kernel->term_count; term++)
        for (size_t i = 0; i < pairs; i += DOUBLES) {
            doubles square = {0}, slope;
            for (int axis = 0; axis < FCAST_LENGTHS; axis++)
                square += kernel->terms[term].weights[axis] * doubles_load(lesson->squares[axis] + i);
            doubles_store(w->covariances[term] + i,
                          kernel->terms[term].sill * curve_of(kernel->terms[term].curve, square, &slope));
            doubles_store(w->slopes[term] + i, kernel->terms[term].sill * slope);
        }
}

static double dot(const double *a, const double *b, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

static bool krige(const fcast_covariogram *kernel, double total, const fcast_lesson *lesson, workings *w,
                  fcast_marks *marks) {
    const size_t n = (size_t)lesson->count;
    double matrix[MOST * STRIDE], side[MOST], ones[MOST];
    for (size_t i = 0, pair = 0; i < n; i++) {
        double *row = matrix + i * STRIDE;
        row[i] = total;
        for (size_t j = i + 1; j <= n; j++, pair++)
            // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): every pair has been set
            row[j] = w->covariances[0][pair] + (kernel->term_count > 1 ? w->covariances[1][pair] : 0);
        w->u[i] = side[i] = row[n];
        memset(row + n, 0, FCAST_DENSE_PAD * sizeof *row);
        ones[i] = 1;
        w->b[i] = lesson->values[i] - lesson->values[0];
    }
    const fcast_matrix factor = {matrix, STRIDE};
    if (!dense_factor(factor, n))
        return false;
    dense_solve(factor, n, w->u);
    dense_solve(factor, n, w->b);
    dense_solve(factor, n, ones);
    double precision = 0, left = 1, mean = 0;
    for (size_t i = 0; i < n; i++) {
        precision += ones[i];
        left -= w->u[i];
        mean += w->b[i];
    }
    marks->variance = total - dot(w->u, side, n) + left * left / precision;
    for (size_t i = 0; i < n; i++) {
        w->u[i] = -(w->u[i] + ones[i] * left / precision);
        w->b[i] -= ones[i] * mean / precision;
    }
    w->u[n] = 1;
    w->b[n] = 0;
    marks->miss = dot(w->u, lesson->values, n + 1);
    return marks->variance > 0;
}

// Adds the derivatives of a quantity that is sum(share * dC) over the pairs, and `own` times dC of the
// diagonal.
static void differentiate(const fcast_covariogram *kernel, double nugget, const fcast_lesson *lesson,
                          const workings *w, const double *shares, size_t pairs, double own,
                          fcast_slopes *slopes) {
    slopes->nugget = own * nugget;
    for (int term = 0; term < kernel->term_count; term++) {
        doubles by_sill = {0}, by_weight[FCAST_LENGTHS] = {{0}};
        for (size_t i = 0; i < pairs; i += DOUBLES) {
            const doubles share = doubles_load(shares + i),
                          sloped = share * doubles_load(w->slopes[term] + i);
            by_sill += share * doubles_load(w->covariances[term] + i);
            for (int axis = 0; axis < FCAST_LENGTHS; axis++)
                by_weight[axis] += sloped * doubles_load(lesson->squares[axis] + i);
        }
        slopes->sills[term] = doubles_sum(by_sill) + own * kernel->terms[term].sill;
        for (int axis = 0; axis < FCAST_LENGTHS; axis++)
            slopes->weights[term][axis] = doubles_sum(by_weight[axis]) * kernel->terms[term].weights[axis];
    }
}

bool mark_lesson(const fcast_covariogram *kernel, double nugget, const fcast_lesson *lesson,
                 fcast_marks *marks) {
    const size_t all = (size_t)lesson->count + 1, pairs = all * (all - 1) / 2;
    workings w;
    double total = nugget, of_miss[PAIRS], of_variance[PAIRS];
    for (int term = 0; term < kernel->term_count; term++)
        total += kernel->terms[term].sill;
    covary_pairs(kernel, lesson, pairs, &w);
    if (!krige(kernel, total, lesson, &w, marks))
        return false;
    for (size_t i = 0, pair = 0; i < all; i++)
        for (size_t j = i + 1; j < all; j++, pair++) {
            of_variance[pair] = 2 * w.u[i] * w.u[j];
            of_miss[pair] = -(w.b[i] * w.u[j] + w.b[j] * w.u[i]);
        }
    doubles_store(of_variance + pairs, (doubles){0});
    doubles_store(of_miss + pairs, (doubles){0});
    differentiate(kernel, nugget, lesson, &w, of_variance, pairs, dot(w.u, w.u, all), &marks->of_variance);
    differentiate(kernel, nugget, lesson, &w, of_miss, pairs, -dot(w.b, w.u, all), &marks->of_miss);
    return true;
}
