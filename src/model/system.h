// The equations of ordinary kriging for one patch, in units of the sill. Each step keeps what the ones before
// it made: sites, then their noise, then their values; and sites, then queries.
#ifndef FCAST_SRC_MODEL_SYSTEM_H
#define FCAST_SRC_MODEL_SYSTEM_H

#include "kernels/dense.h"

// The noise of a site that says nothing.
#define FCAST_ABSENT 1e30

typedef struct fcast_system {
    const fcast_dense_kernels *dense;
    fcast_covariogram kernel;
    fcast_matrix sites; // borrowed features
    size_t order, query_count;
    fcast_matrix covariances, factor, to_queries;
    double *noise, *ones, *weights; // ones and weights are multiplied by the inverse
    double precision, mean;         // of the local mean, and its estimate
    double *variances, *room;
    bool is_factored, has_variances;
    double *storage;
} fcast_system;

// False when memory is short. Close it then too.
bool fcast_system_open(const fcast_dense_kernels *dense, size_t most_sites, size_t most_queries,
                       fcast_system *system);
void fcast_system_close(fcast_system *system);

void fcast_system_place(fcast_system *system, const fcast_covariogram *kernel, fcast_matrix sites,
                        size_t count);
// Costs nothing where the noise is as it was. At least one site is not absent.
void fcast_system_weigh(fcast_system *system, const double *noise);
void fcast_system_fit(fcast_system *system, const double *values);
void fcast_system_aim(fcast_system *system, fcast_matrix queries, size_t count);

// For each query, its greatest covariance with a site.
void fcast_system_closest(const fcast_system *system, double *covariances);

// One for each query. `values` has FCAST_DENSE_PAD of room to spare.
void fcast_system_values(const fcast_system *system, double *values);
// Of those values, without any noise of a new reading. They belong to the system.
const double *fcast_system_variances(fcast_system *system);

#endif
