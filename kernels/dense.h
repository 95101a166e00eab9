// Kriging's dense algebra, in float64 on the CPU. Its systems are small and very many, and each is solved by
// one thread; docs/architecture.md says why that is not left to LAPACK.
//
// A matrix is stored by rows. Every row, and every column of features, has FCAST_DENSE_PAD finite numbers of
// room after its last, which a kernel may read and overwrite.
#ifndef FCAST_KERNELS_DENSE_H
#define FCAST_KERNELS_DENSE_H

#include <stdbool.h>
#include <stddef.h>

enum {
    FCAST_DENSE_PAD = 32,
    FCAST_MAX_FEATURES = 8,
    FCAST_MAX_TERMS = 2,
    FCAST_LENGTHS = 4,       // along x, y, z and time
    FCAST_MOST_TEACHERS = 28 // the neighbours that predict one sample of a fit
};

// In the order of fcast_shape, after its automatic one.
typedef enum fcast_decay {
    FCAST_DECAY_EXPONENTIAL = 1,
    FCAST_DECAY_MATERN32,
    FCAST_DECAY_MATERN52,
    FCAST_DECAY_GAUSSIAN
} fcast_decay;

// Two points covary by the sum of sill * curve(r) over the terms, where r^2 = sum(weight * difference^2) over
// their features.
typedef struct fcast_covariogram {
    int term_count, feature_count;
    struct {
        fcast_decay curve;
        double sill, weights[FCAST_MAX_FEATURES];
    } terms[FCAST_MAX_TERMS];
} fcast_covariogram;

typedef struct fcast_matrix {
    double *at;
    size_t stride;
} fcast_matrix;

// One sample, which comes last, and the neighbours that are to predict it.
typedef struct fcast_lesson {
    int count; // of the neighbours
    double values[FCAST_MOST_TEACHERS + 1];
    // The squared distance along each length's axis, for every pair i < j, with j fastest.
    double squares[FCAST_LENGTHS][FCAST_MOST_TEACHERS * (FCAST_MOST_TEACHERS + 1) / 2 + FCAST_DENSE_PAD];
} fcast_lesson;

// Derivatives by the logarithm of each parameter.
typedef struct fcast_slopes {
    double sills[FCAST_MAX_TERMS], weights[FCAST_MAX_TERMS][FCAST_LENGTHS], nugget;
} fcast_slopes;

// How ordinary kriging does on a lesson.
typedef struct fcast_marks {
    double miss, variance; // the sample less its prediction, and the variance that is stated for that
    fcast_slopes of_miss, of_variance;
} fcast_marks;

typedef struct fcast_dense_kernels {
    // The covariance of a point with each of `count` others, whose features are the matrix's rows.
    void (*covary)(const fcast_covariogram *kernel, const double *point, fcast_matrix others, size_t count,
                   double *row);
    // Cholesky's U'U in place, from the upper triangle. False where the matrix is not positive definite.
    bool (*factor)(fcast_matrix a, size_t order);
    // x becomes inverse(U'U) x.
    void (*solve)(fcast_matrix u, size_t order, double *x);
    // The sum of the rows, each times its weight.
    void (*combine)(fcast_matrix rows, size_t order, const double *weights, size_t count, double *sum);
    // For each of `count` columns k, k' inverse(U'U) k. `room` holds order * FCAST_DENSE_PAD numbers.
    void (*explain)(fcast_matrix u, size_t order, fcast_matrix columns, size_t count, double *room,
                    double *explained);
    // The kernel has a weight for each of the lesson's axes. False where the system cannot be solved.
    bool (*mark)(const fcast_covariogram *kernel, double nugget, const fcast_lesson *lesson,
                 fcast_marks *marks);
} fcast_dense_kernels;

#endif
