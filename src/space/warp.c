#include "src/space/warp.h"

#include <math.h>

enum { TERMS = FCAST_WARP_TERMS };

#define SLACK 1.5 // a map's scale may be off by this much, short of which nothing is beyond the extent

// Of each term's square, beside the mean square miss. Projections bend a map far less than they turn it.
static const double penalties[TERMS] = {0, 1e-13, 1e-13, 1e-11, 1e-11, 1e-11, 1e-9, 1e-9, 1e-9, 1e-9};

static void list_terms(const fcast_warp *warp, const double from[2], double terms[TERMS]) {
    const double u = (from[0] - warp->centre[0]) * warp->scale / warp->extent,
                 v = (from[1] - warp->centre[1]) * warp->scale / warp->extent;
    terms[0] = 1;
    terms[1] = u, terms[2] = v;
    terms[3] = u * u, terms[4] = u * v, terms[5] = v * v;
    terms[6] = u * terms[3], terms[7] = v * terms[3], terms[8] = u * terms[5], terms[9] = v * terms[5];
}

bool fcast_warp_apply(const fcast_warp *warp, const double from[2], double to[2]) {
    double terms[TERMS];
    list_terms(warp, from, terms);
    if (!(terms[3] + terms[5] <= SLACK * SLACK))
        return false;
    for (int axis = 0; axis < 2; axis++) {
        to[axis] = terms[1 + axis] * warp->extent;
        for (int i = 0; i < TERMS; i++)
            to[axis] += warp->weights[axis][i] * terms[i];
    }
    return true;
}

// The equations are positive definite, so they need no pivoting. The last two columns are the right sides.
static void eliminate(double rows[TERMS][TERMS + 2]) {
    for (int pivot = 0; pivot < TERMS; pivot++)
        for (int row = 0; row < TERMS; row++) {
            const double factor = row == pivot ? 0 : rows[row][pivot] / rows[pivot][pivot];
            for (int column = pivot; column < TERMS + 2; column++)
                rows[row][column] -= factor * rows[pivot][column];
        }
}

static double worst_miss(const fcast_warp *warp, const fcast_tie *ties, size_t count) {
    double worst = 0, to[2];
    for (const fcast_tie *tie = ties; tie < ties + count; tie++) {
        if (!fcast_warp_apply(warp, tie->from, to) || isnan(to[0] + to[1]))
            return INFINITY;
        worst = fmax(worst, hypot(to[0] - tie->to[0], to[1] - tie->to[1]));
    }
    return worst;
}

double fcast_warp_fit(const fcast_tie *ties, size_t count, double scale, double extent, fcast_warp *warp) {
    *warp = (fcast_warp){.scale = scale, .extent = extent};
    for (size_t i = 0; i < 2 * count; i++)
        warp->centre[i % 2] += ties[i / 2].from[i % 2] / (double)count;
    double rows[TERMS][TERMS + 2] = {{0}}, terms[TERMS + 2];
    for (const fcast_tie *tie = ties; tie < ties + count; tie++) {
        list_terms(warp, tie->from, terms);
        for (int axis = 0; axis < 2; axis++)
            terms[TERMS + axis] = tie->to[axis] - terms[1 + axis] * extent;
        for (int row = 0; row < TERMS; row++)
            for (int column = 0; column < TERMS + 2; column++)
                rows[row][column] += terms[row] * terms[column] / (double)count;
    }
    for (int i = 0; i < TERMS; i++)
        rows[i][i] += penalties[i];
    eliminate(rows);
    for (int axis = 0; axis < 2; axis++)
        for (int i = 0; i < TERMS; i++)
            warp->weights[axis][i] = rows[i][TERMS + axis] / rows[i][i];
    return worst_miss(warp, ties, count);
}
