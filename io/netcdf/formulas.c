#include "io/netcdf/formulas.h"

#include <math.h>

static double ln_pressure(const double *t) {
    const double p0 = t[0], lev = t[1];
    return p0 * exp(-lev);
}

static double air_sigma(const double *t) {
    const double sigma = t[0], ps = t[1], ptop = t[2];
    return ptop + sigma * (ps - ptop);
}

// Of a pressure or of a height.
static double hybrid(const double *t) {
    const double a = t[0], b = t[1], surface = t[2];
    return a + b * surface;
}

static double hybrid_fraction(const double *t) {
    const double a = t[0], b = t[1], ps = t[2], p0 = t[3];
    return a * p0 + b * ps;
}

static double sleve(const double *t) {
    const double a = t[0], b1 = t[1], b2 = t[2], ztop = t[3], zsurf1 = t[4], zsurf2 = t[5];
    return a * ztop + b1 * zsurf1 + b2 * zsurf2;
}

static double ocean_sigma(const double *t) {
    const double sigma = t[0], eta = t[1], depth = t[2];
    return eta + sigma * (depth + eta);
}

static double ocean_s(const double *t) {
    const double s = t[0], eta = t[1], depth = t[2], a = t[3], b = t[4], depth_c = t[5];
    const double c =
        a == 0 ? s // the limit
               : (1 - b) * sinh(a * s) / sinh(a) + b * (tanh(a * (s + 0.5)) / (2 * tanh(a / 2)) - 0.5);
    return eta * (1 + s) + depth_c * s + (depth - depth_c) * c;
}

static double ocean_s_g1(const double *t) {
    const double s = t[0], c = t[1], eta = t[2], depth = t[3], depth_c = t[4];
    const double stretched = depth_c * s + (depth - depth_c) * c;
    return stretched + eta * (1 + stretched / depth);
}

static double ocean_s_g2(const double *t) {
    const double s = t[0], c = t[1], eta = t[2], depth = t[3], depth_c = t[4];
    return eta + (eta + depth) * (depth_c * s + depth * c) / (depth_c + depth);
}

// Each level misses the term that it does not use. Before CF 1.9 it need not, and nsigma told them apart.
static double ocean_sigma_z(const double *t) {
    const double sigma = t[0], eta = t[1], depth = t[2], depth_c = t[3], nsigma = t[4], zlev = t[5], k = t[6];
    if (isnan(zlev) || (!isnan(sigma) && k <= nsigma))
        return eta + sigma * ((depth_c < depth ? depth_c : depth) + eta);
    return zlev;
}

// This runs from 0 to the floor's positive depth, so it grows downward, though CF's text calls it a height.
static double ocean_double_sigma(const double *t) {
    const double sigma = t[0], depth = t[1], z1 = t[2], z2 = t[3], a = t[4], href = t[5], k_c = t[6],
                 k = t[7];
    const double f = z1 == z2 ? z1 : (z1 + z2) / 2 + (z1 - z2) / 2 * tanh(2 * a / (z1 - z2) * (depth - href));
    return k <= k_c ? sigma * f : f + (sigma - 1) * (depth - f);
}

#define HYBRID "atmosphere_hybrid_sigma_pressure_coordinate hybrid_sigma_pressure"

const fcast_level_formula fcast_level_formulas[] = {
    {"atmosphere_ln_pressure_coordinate", "p0 lev", "P1", ln_pressure, "air_pressure", -1, 0},
    {"atmosphere_sigma_coordinate", "sigma ps ptop", "1PP", air_sigma, "air_pressure", -1, 0},
    {HYBRID, "ap b ps", "P1P", hybrid, "air_pressure", -1, 0},
    {HYBRID, "ap b ps p0", "P1PP", hybrid, "air_pressure", -1, 0},
    {HYBRID, "a b ps", "P1P", hybrid, "air_pressure", -1, 0},
    {HYBRID, "a b ps p0", "11PP", hybrid_fraction, "air_pressure", -1, 0},
    {"atmosphere_hybrid_height_coordinate", "a b orog", "L1L", hybrid, "altitude", 1, 0},
    {"atmosphere_sleve_coordinate", "a b1 b2 ztop zsurf1 zsurf2", "111LLL", sleve, "altitude", 1, 0},
    {"ocean_sigma_coordinate ocean_sigma/general_coordinate", "sigma eta depth", "SLF", ocean_sigma,
     "altitude", 1, 0},
    {"ocean_s_coordinate", "s eta depth a b depth_c", "SLF11L", ocean_s, "altitude", 1, 0},
    {"ocean_s_coordinate_g1", "s C eta depth depth_c", "S1LFL", ocean_s_g1, "altitude", 1, 1},
    {"ocean_s_coordinate_g2", "s C eta depth depth_c", "S1LFL", ocean_s_g2, "altitude", 1, 2},
    {"ocean_sigma_z_coordinate", "sigma eta depth depth_c nsigma zlev", "1LFL1LK", ocean_sigma_z, "altitude",
     1, 0},
    {"ocean_double_sigma_coordinate", "sigma depth z1 z2 a href k_c", "1LLL1L1K", ocean_double_sigma, "depth",
     -1, 0},
    {0}};
