// Each polynomial is a weighted least-squares fit to the sample's nearest neighbours, with a ridge as strong
// as the fit's own misfit. Smooth data thus get the plain fit. Noise, and the directions that a line or a
// plane of samples leaves undetermined, shrink towards a lower degree with no threshold to fall over.
#include "src/model/polynomials.h"

#include "kernels/memory.h"
#include "src/base/moments.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    TERMS = FCAST_CUBIC_TERMS,
    QUADRATIC_NEIGHBORS = 20,
    CUBIC_NEIGHBORS = 38,
    BATCH = 1 << 14 // samples whose neighbour lists are held at once
};

// Keeps the factorisation of a singular system well above rounding.
#define LEAST_RIDGE 1e-11
// A fit whose misfit is under this share of its neighbours' variation is taken to be the field itself.
#define EXACT_MISFIT 1e-4

static const int term_degree[TERMS] = {1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3};
// The ridge on each term: 3 times more for each degree, over the term's multinomial coefficient, which
// makes the fit the same however the axes are turned.
static const double term_ridge[TERMS] = {1, 1, 1, 3, 1.5, 1.5, 3, 1.5, 3, 9, 3, 3, 3, 1.5, 3, 9, 3, 3, 9};

// Normal equations in units of the reach, lower triangle only. Row `terms` is that of the values.
typedef struct equations {
    int terms, rows;
    double products[TERMS + 1][TERMS + 1];
    double weight;      // the sum over the rows
    double least, most; // of the neighbours' values, less the sample's
} equations;

typedef struct fitting {
    const fcast_index *index;
    const float *values;
    size_t stride;
    int terms, k;
    fcast_sight sight;
    double lowest, highest; // of all values
} fitting;

static void fill_terms(const double at[3], double t[TERMS]) {
    const double x = at[0], y = at[1], z = at[2];
    const double xx = x * x, yy = y * y, zz = z * z;
    const double terms[TERMS] = {x,      y,      z,      xx,     x * y,  x * z,  yy,
                                 y * z,  zz,     xx * x, xx * y, xx * z, x * yy, x * y * z,
                                 x * zz, yy * y, yy * z, y * zz, zz * z};
    memcpy(t, terms, sizeof terms);
}

// Returns the distance to a neighbour, and fills the offsets that the kernels take for a query there.
static double offset_to(const fitting *fit, const fcast_position *sample, float bend, size_t neighbor,
                        double offset[3]) {
    const fcast_position other = fcast_position_of(&fit->index->placed.points, neighbor);
    fcast_position_offset(&fit->index->metric, sample, &other, offset);
    const double lag = fcast_position_lag(&fit->index->metric, sample, &other);
    const double distance =
        sqrt(offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2] + lag * lag);
    fcast_position_tangent(&fit->index->metric, sample, bend, &other, offset);
    return distance;
}

static void add_row(equations *system, const double at[3], double value, double weight) {
    double row[TERMS + 1];
    fill_terms(at, row);
    row[system->terms] = value;
    for (int i = 0; i <= system->terms; i++) {
        const double weighted = weight * row[i];
        for (int j = 0; j <= i; j++)
            system->products[i][j] += weighted * row[j];
    }
    system->rows++;
    system->weight += weight;
    system->least = value < system->least ? value : system->least;
    system->most = value > system->most ? value : system->most;
}

// Returns the reach, which is 0 where the sample has no neighbour but its own duplicates.
static double gather(const fitting *fit, size_t sample, float bend, const uint32_t *neighbors,
                     equations *system) {
    double offsets[CUBIC_NEIGHBORS + 1][3], distances[CUBIC_NEIGHBORS + 1], reach = 0;
    const fcast_position own = fcast_position_of(&fit->index->placed.points, sample);
    for (int i = 0; i < fit->k; i++) {
        distances[i] = offset_to(fit, &own, bend, neighbors[i], offsets[i]);
        reach = distances[i] > reach ? distances[i] : reach;
    }
    // Past the farthest neighbour, so that on a lattice its whole shell of equals still counts.
    reach *= 1.05;
    for (int i = 0; i < fit->k; i++) {
        if (!(distances[i] > 1e-6 * reach))
            continue;
        const double share = distances[i] / reach, taper = (1 - share) / (share > 0.1 ? share : 0.1);
        const double at[3] = {offsets[i][0] / reach, offsets[i][1] / reach, offsets[i][2] / reach};
        add_row(system, at, (double)fit->values[neighbors[i]] - fit->values[sample], taper * taper);
    }
    return reach;
}

// Factors the system with a ridge as L D L^T, storing L under the diagonal and D on it. The last entry of D
// is then the weighted sum of squared residuals.
static void factor(const equations *system, double ridge, double factors[TERMS + 1][TERMS + 1]) {
    double inverse[TERMS + 1], scaled[TERMS + 1];
    for (int i = 0; i <= system->terms; i++) {
        double pivot = system->products[i][i] + (i < system->terms ? ridge * term_ridge[i] : 0);
        for (int j = 0; j < i; j++) {
            double sum = system->products[i][j];
            for (int m = 0; m < j; m++)
                sum -= scaled[m] * factors[j][m];
            scaled[j] = sum;
            factors[i][j] = sum * inverse[j];
            pivot -= sum * factors[i][j];
        }
        factors[i][i] = pivot;
        inverse[i] = 1 / pivot;
    }
}

// Returns the misfit: the noise in a row, as a share of the variation among the neighbours.
static double solve(const equations *system, double coefficients[TERMS]) {
    double factors[TERMS + 1][TERMS + 1];
    const int terms = system->terms, spare_rows = system->rows - terms;
    const double least_ridge = LEAST_RIDGE * system->weight;
    double noise = 0.01; // with no row to spare, a perfect fit proves nothing
    if (spare_rows > 0) {
        factor(system, least_ridge, factors);
        noise = fmax(factors[terms][terms], 0) / system->products[terms][terms] * system->rows / spare_rows;
    }
    factor(system, least_ridge + 0.05 * noise * system->weight / system->rows, factors);
    for (int i = terms - 1; i >= 0; i--) {
        coefficients[i] = factors[terms][i];
        for (int j = i + 1; j < terms; j++)
            coefficients[i] -= factors[j][i] * coefficients[j];
    }
    return sqrt(noise);
}

// The better a polynomial fits, the further it may stray from its neighbours' values and from all values.
static void set_limits(const fitting *fit, const equations *system, double value, double misfit,
                       float limits[2]) {
    const double *x = system->products[0], *y = system->products[1], *z = system->products[2];
    const bool line = fcast_on_a_line(x[0], y[0], z[0], y[1], z[1], z[2]);
    const double local = (system->most - system->least) * fmin(0.1 / (misfit + 1e-9), line ? 0.5 : 1000);
    const double global = (fit->highest - fit->lowest) * (misfit < EXACT_MISFIT && !line ? 1 : 0.1);
    limits[0] = (float)fmax(system->least - local, fit->lowest - global - value);
    limits[1] = (float)fmin(system->most + local, fit->highest + global - value);
}

static void fit_sample(const fitting *fit, size_t sample, const uint32_t *neighbors, float *polynomial) {
    equations system = {.terms = fit->terms};
    const fcast_position own = fcast_position_of(&fit->index->placed.points, sample);
    const float bend = polynomial[2 + fit->terms] = fcast_position_bend(&fit->index->metric, &own);
    const double reach = gather(fit, sample, bend, neighbors, &system);
    memset(polynomial, 0, (size_t)(2 + fit->terms) * sizeof *polynomial);
    // Under this reach a cubic's coefficients could overflow float32.
    if (system.most == system.least || reach < 1e-10)
        return;
    double coefficients[TERMS];
    const double misfit = solve(&system, coefficients);
    set_limits(fit, &system, fit->values[sample], misfit, polynomial);
    const double scales[] = {1, 1 / reach, 1 / (reach * reach), 1 / (reach * reach * reach)};
    for (int i = 0; i < fit->terms; i++)
        polynomial[2 + i] = (float)(coefficients[i] * scales[term_degree[i]]);
}

static void place_of(const fitting *fit, size_t sample, double place[3]) {
    for (int axis = 0; axis < 3; axis++)
        place[axis] =
            fit->sight.samples->axes[axis].data[fit->index->rows ? fit->index->rows[sample] : sample];
    fcast_domain_leave_wall(fit->sight.domain, place);
}

// Where too few are left, the rest of the list is the sample itself, which a fit ignores.
static void keep_in_sight(const fitting *fit, size_t sample, uint32_t *neighbors, int listed) {
    double own[3], other[3];
    int kept = 0;
    place_of(fit, sample, own);
    for (int i = 0; i < listed && kept < fit->k; i++) {
        place_of(fit, neighbors[i], other);
        neighbors[kept] = neighbors[i];
        kept += fcast_domain_sees(fit->sight.domain, own, other);
    }
    while (kept < fit->k)
        neighbors[kept++] = (uint32_t)sample;
}

static fcast_status fit_batch(const fitting *fit, size_t first, size_t count,
                              const fcast_neighbor_lists *lists, float *polynomials, fcast_error *error) {
    const fcast_points *all = &fit->index->placed.points;
    fcast_points batch = {.count = count, .x_scale = all->x_scale ? all->x_scale + first : NULL};
    for (int axis = 0; axis < 3; axis++) {
        batch.at[axis] = all->at[axis] + first;
        batch.fine[axis] = all->fine[axis] ? all->fine[axis] + first : NULL;
    }
    fcast_engine *engine = fit->index->engine;
    FCAST_TRY(fcast_engine_status(engine, engine->calls->neighbors(engine, &batch, lists), error));
#pragma omp parallel for num_threads(fit->index->threads) schedule(dynamic, 256)
    for (size_t i = 0; i < count; i++) {
        uint32_t *neighbors = lists->indices + i * (size_t)lists->k;
        if (fit->sight.domain)
            keep_in_sight(fit, first + i, neighbors, lists->k);
        fit_sample(fit, first + i, neighbors, polynomials + (first + i) * fit->stride);
    }
    return FCAST_OK;
}

static fitting plan_fit(const fcast_index *index, const float *values, int degree) {
    const size_t listed = 1 + (degree == 3 ? CUBIC_NEIGHBORS : QUADRATIC_NEIGHBORS); // the sample itself too
    fitting fit = {.index = index,
                   .values = values,
                   .stride = (size_t)fcast_polynomial_stride(degree),
                   .terms = degree == 3 ? FCAST_CUBIC_TERMS : FCAST_QUADRATIC_TERMS,
                   .k = (int)(index->count < listed ? index->count : listed),
                   .lowest = INFINITY,
                   .highest = -INFINITY};
    for (size_t i = 0; i < index->count; i++) {
        fit.lowest = values[i] < fit.lowest ? values[i] : fit.lowest;
        fit.highest = values[i] > fit.highest ? values[i] : fit.highest;
    }
    return fit;
}

fcast_status fcast_fit_polynomials(const fcast_index *index, fcast_sight sight, const float *values,
                                   int degree, float *polynomials, fcast_error *error) {
    fitting fit = plan_fit(index, values, degree);
    fit.sight = sight;
    const size_t k =
        (size_t)fmin((sight.domain ? 3 : 1) * fit.k, (double)index->count); // a corner hides three quarters
    const size_t batch = index->count < BATCH ? index->count : BATCH;
    const fcast_neighbor_lists lists = {.k = (int)k,
                                        .unit = 1,
                                        .indices = fcast_allocate(batch * k, sizeof(uint32_t)),
                                        .distances = fcast_allocate(batch * k, sizeof(float))};
    fcast_status status =
        lists.indices && lists.distances ? FCAST_OK : fcast_out_of_memory(error, "the samples' neighbours");
    for (size_t first = 0; status == FCAST_OK && first < index->count; first += batch) {
        const size_t left = index->count - first;
        status = fit_batch(&fit, first, left < batch ? left : batch, &lists, polynomials, error);
    }
    free(lists.indices);
    free(lists.distances);
    return status;
}
