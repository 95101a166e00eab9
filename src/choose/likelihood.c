#include "src/choose/likelihood.h"

#include <math.h>
#include <nlopt.h>

enum { MOST_STEPS = 60 };

#define SETTLED 0.1 // a step that gains less of the cost ends the search; chance alone is worth about 1
#define FAILED 1e6  // for each lesson

typedef struct climb {
    fcast_hypothesis trial, best;
    const fcast_lessons *lessons;
    fcast_layering layers;
    fcast_marks *marks;
    int free[FCAST_PARAMETERS];
} climb;

static const int AXIS_FACTORS[FCAST_AXES] = {FCAST_LOG_X, -1, FCAST_LOG_Z, FCAST_LOG_TIME};

fcast_covariogram fcast_hypothesis_covariogram(const fcast_hypothesis *hypothesis) {
    fcast_covariogram kernel = {.term_count = hypothesis->term_count, .feature_count = FCAST_AXES};
    for (size_t term = 0; term < (size_t)hypothesis->term_count; term++) {
        const fcast_parameter *own = hypothesis->parameters + term * FCAST_TERM_PARAMETERS;
        kernel.terms[term].curve = (fcast_decay)hypothesis->shapes[term];
        kernel.terms[term].sill = exp(own[FCAST_LOG_SILL].value);
        for (int axis = 0; axis < FCAST_AXES; axis++) {
            const double factor = AXIS_FACTORS[axis] < 0 ? 0 : own[AXIS_FACTORS[axis]].value;
            kernel.terms[term].weights[axis] = exp(own[FCAST_LOG_WEIGHT].value + factor) *
                                               hypothesis->stretch[axis] * hypothesis->stretch[axis];
        }
    }
    return kernel;
}

double fcast_marks_scale(const fcast_marks *marks, size_t first, size_t end) {
    double sum = 0;
    for (size_t i = first; i < end; i++)
        sum += fcast_marks_ratio(&marks[i]);
    return sum / (double)(end - first);
}

static bool mark_all(const climb *c) {
    const fcast_covariogram kernel = fcast_hypothesis_covariogram(&c->trial);
    const double nugget =
        fmax(exp(c->trial.parameters[FCAST_LOG_NUGGET].value), FCAST_LEAST_NUGGET * kernel.terms[0].sill);
    bool solved = true;
#pragma omp parallel for num_threads(c->lessons->threads) reduction(&& : solved) schedule(dynamic, 16)
    for (size_t i = c->layers.first[0]; i < c->layers.first[c->layers.count]; i++)
        solved = c->lessons->dense->mark(&kernel, nugget, &c->lessons->all[i], &c->marks[i]) && solved;
    return solved;
}

static void add_slopes(const fcast_slopes *slopes, double factor, int terms,
                       double gradient[FCAST_PARAMETERS]) {
    gradient[FCAST_LOG_NUGGET] += factor * slopes->nugget;
    for (size_t term = 0; term < (size_t)terms; term++) {
        double *own = gradient + term * FCAST_TERM_PARAMETERS;
        own[FCAST_LOG_SILL] += factor * slopes->sills[term];
        for (int axis = 0; axis < FCAST_AXES; axis++) {
            own[FCAST_LOG_WEIGHT] += factor * slopes->weights[term][axis];
            if (AXIS_FACTORS[axis] >= 0)
                own[AXIS_FACTORS[axis]] += factor * slopes->weights[term][axis];
        }
    }
}

// One thread adds the lessons up, so that the result does not depend on how many there are.
static double cost_of_layer(const climb *c, size_t first, size_t end, double gradient[FCAST_PARAMETERS]) {
    const double scale = c->trial.is_scaled ? fcast_marks_scale(c->marks, first, end) : 1;
    double cost = 0;
    for (const fcast_marks *marks = c->marks + first; marks < c->marks + end; marks++) {
        const double ratio = fcast_marks_ratio(marks) / scale;
        cost += log(scale * marks->variance) + ratio;
        add_slopes(&marks->of_variance, (1 - ratio) / marks->variance, c->trial.term_count, gradient);
        add_slopes(&marks->of_miss, 2 * marks->miss / (scale * marks->variance), c->trial.term_count,
                   gradient);
    }
    return cost;
}

static double lesson_count(const climb *c) {
    return (double)(c->layers.first[c->layers.count] - c->layers.first[0]);
}

// The cost for each lesson, which keeps the search's first step short.
static double objective(unsigned count, const double *x, double *slopes, void *data) {
    climb *c = data;
    double gradient[FCAST_PARAMETERS] = {0}, cost = 0;
    for (unsigned i = 0; i < count; i++) {
        fcast_parameter *parameter = &c->trial.parameters[c->free[i]];
        const double departure = (x[i] - parameter->centre) / parameter->width;
        parameter->value = x[i];
        cost += departure * departure;
        gradient[c->free[i]] = 2 * departure / parameter->width;
    }
    const bool solved = mark_all(c);
    for (size_t layer = 0; solved && layer < c->layers.count; layer++)
        cost += cost_of_layer(c, c->layers.first[layer], c->layers.first[layer + 1], gradient);
    c->trial.cost = solved && isfinite(cost) ? cost : INFINITY;
    if (c->trial.cost < c->best.cost)
        c->best = c->trial;
    for (unsigned i = 0; slopes && i < count; i++)
        slopes[i] = isfinite(c->trial.cost) ? gradient[c->free[i]] / lesson_count(c) : 0;
    return fmin(c->trial.cost / lesson_count(c), FAILED);
}

// However the search ends, the best that it has seen stands. False when memory is short.
static bool search(climb *c, unsigned count, double *x) {
    double least[FCAST_PARAMETERS], most[FCAST_PARAMETERS], cost = 0;
    for (unsigned i = 0; i < count; i++) {
        const fcast_parameter *parameter = &c->trial.parameters[c->free[i]];
        least[i] = parameter->least;
        most[i] = parameter->most;
        x[i] = fmin(fmax(parameter->value, least[i]), most[i]);
    }
    nlopt_opt optimiser = nlopt_create(NLOPT_LD_LBFGS, count);
    if (!optimiser)
        return false;
    nlopt_set_min_objective(optimiser, objective, c);
    nlopt_set_lower_bounds(optimiser, least);
    nlopt_set_upper_bounds(optimiser, most);
    nlopt_set_vector_storage(optimiser, MOST_STEPS);
    nlopt_set_ftol_abs(optimiser, SETTLED / lesson_count(c));
    nlopt_set_maxeval(optimiser, MOST_STEPS);
    const nlopt_result result = nlopt_optimize(optimiser, x, &cost);
    nlopt_destroy(optimiser);
    return result != NLOPT_OUT_OF_MEMORY;
}

fcast_status fcast_hypothesis_fit(fcast_hypothesis *hypothesis, const fcast_lessons *lessons,
                                  fcast_layering layers, fcast_marks *marks, fcast_error *error) {
    hypothesis->cost = INFINITY;
    climb c = {*hypothesis, *hypothesis, lessons, layers, marks, {0}};
    unsigned count = 0;
    double x[FCAST_PARAMETERS] = {0};
    for (int i = 0; i < FCAST_PARAMETERS; i++)
        if (hypothesis->parameters[i].width > 0)
            c.free[count++] = i;
    if (count > 0 && !search(&c, count, x))
        return fcast_out_of_memory(error, "the fit of the covariance");
    for (unsigned i = 0; i < count; i++)
        x[i] = c.best.parameters[c.free[i]].value;
    objective(count, x, NULL, &c);
    *hypothesis = c.trial;
    return FCAST_OK;
}
