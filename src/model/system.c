#include "src/model/system.h"

#include <stdlib.h>
#include <string.h>

#define LEAST_NOISE 1e-13 // rounding does as much

// An odd number of cache lines, so that a column does not fall into a few of the cache's sets.
static size_t stride_for(size_t count) {
    return ((count + FCAST_DENSE_PAD + 7) / 8 | 1) * 8;
}

bool fcast_system_open(const fcast_dense_kernels *dense, size_t most_sites, size_t most_queries,
                       fcast_system *system) {
    const size_t n = most_sites, across = stride_for(n), along = stride_for(most_queries);
    double *next =
        calloc((2 * across + along + FCAST_DENSE_PAD) * n + 3 * across + 2 * along + 8, sizeof *next);
    *system = (fcast_system){.dense = dense, .storage = next};
    if (!next)
        return false;
    next += (8 - (size_t)next / sizeof *next % 8) % 8;
    system->covariances = (fcast_matrix){next, across};
    system->factor = (fcast_matrix){next += n * across, across};
    system->to_queries = (fcast_matrix){next += n * across, along};
    system->noise = next += n * along;
    system->ones = next += across;
    system->weights = next += across;
    system->variances = next += across;
    system->room = next + along;
    return true;
}

void fcast_system_close(fcast_system *system) {
    free(system->storage);
}

static void features_of(const fcast_system *system, size_t site, double point[FCAST_MAX_FEATURES]) {
    for (int f = 0; f < system->kernel.feature_count; f++)
        point[f] = system->sites.at[(size_t)f * system->sites.stride + site];
}

void fcast_system_place(fcast_system *system, const fcast_covariogram *kernel, fcast_matrix sites,
                        size_t count) {
    system->kernel = *kernel;
    system->sites = sites;
    system->order = count;
    system->is_factored = false;
    for (size_t i = 0; i < count; i++) {
        double point[FCAST_MAX_FEATURES];
        features_of(system, i, point);
        system->dense->covary(kernel, point, (fcast_matrix){sites.at + i, sites.stride}, count - i,
                              system->covariances.at + i * system->covariances.stride + i);
    }
}

static bool factor_with(fcast_system *system, double added) {
    const size_t n = system->order, stride = system->factor.stride;
    for (size_t i = 0; i < n; i++) {
        double *row = system->factor.at + i * stride;
        memcpy(row + i, system->covariances.at + i * stride + i, (n - i) * sizeof *row);
        row[i] += system->noise[i] + added;
    }
    return system->dense->factor(system->factor, n);
}

void fcast_system_weigh(fcast_system *system, const double *noise) {
    const size_t n = system->order;
    if (system->is_factored && memcmp(system->noise, noise, n * sizeof *noise) == 0)
        return;
    memcpy(system->noise, noise, n * sizeof *noise);
    // Sites that all but coincide, or a sphere that is stretched more along x than y, need more noise. No
    // covariance is above 1, so n always does.
    double added = LEAST_NOISE;
    while (!factor_with(system, added) && added < (double)n)
        added *= 30;
    for (size_t i = 0; i < n; i++)
        system->ones[i] = 1;
    system->dense->solve(system->factor, n, system->ones);
    system->precision = 0;
    for (size_t i = 0; i < n; i++)
        system->precision += system->ones[i];
    system->is_factored = true;
    system->has_variances = false;
}

void fcast_system_fit(fcast_system *system, const double *values) {
    size_t surest = 0; // taking its value away first leaves a constant exact
    for (size_t i = 0; i < system->order; i++)
        surest = system->noise[i] < system->noise[surest] ? i : surest;
    double sum = 0;
    for (size_t i = 0; i < system->order; i++)
        sum += system->ones[i] * (values[i] - values[surest]);
    system->mean = values[surest] + sum / system->precision;
    for (size_t i = 0; i < system->order; i++)
        system->weights[i] = values[i] - system->mean;
    system->dense->solve(system->factor, system->order, system->weights);
}

void fcast_system_aim(fcast_system *system, fcast_matrix queries, size_t count) {
    system->query_count = count;
    system->has_variances = false;
    for (size_t i = 0; i < system->order; i++) {
        double point[FCAST_MAX_FEATURES];
        features_of(system, i, point);
        system->dense->covary(&system->kernel, point, queries, count,
                              system->to_queries.at + i * system->to_queries.stride);
    }
}

void fcast_system_closest(const fcast_system *system, double *covariances) {
    memcpy(covariances, system->to_queries.at, system->query_count * sizeof *covariances);
    for (size_t site = 1; site < system->order; site++) {
        const double *row = system->to_queries.at + site * system->to_queries.stride;
        for (size_t i = 0; i < system->query_count; i++)
            covariances[i] = row[i] > covariances[i] ? row[i] : covariances[i];
    }
}

void fcast_system_values(const fcast_system *system, double *values) {
    system->dense->combine(system->to_queries, system->order, system->weights, system->query_count, values);
    for (size_t i = 0; i < system->query_count; i++)
        values[i] += system->mean;
}

const double *fcast_system_variances(fcast_system *system) {
    if (system->has_variances)
        return system->variances;
    const size_t count = system->query_count;
    system->dense->explain(system->factor, system->order, system->to_queries, count, system->room,
                           system->variances);
    system->dense->combine(system->to_queries, system->order, system->ones, count, system->room);
    for (size_t i = 0; i < count; i++) {
        const double left = 1 - system->room[i],
                     variance = 1 - system->variances[i] + left * left / system->precision;
        system->variances[i] = variance > 0 ? variance : 0;
    }
    system->has_variances = true;
    return system->variances;
}
