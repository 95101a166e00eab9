// The distance of kernels/engine.h, defined once for every back end. This file is valid C, CUDA C and OpenCL
// C.
//
// Each operation here rounds on its own, so all back ends get the same bits, and so break ties alike.
// The includer defines FCAST_FORMULA, fcast_real, real_of and real_if_less as for formulas.h, and
// real_product: a multiplication that is never fused with an addition.
#ifndef FCAST_KERNELS_DISTANCE_H
#define FCAST_KERNELS_DISTANCE_H

#include "kernels/sphere.h"

// to - from, the short way round. Moving each by half a turn keeps it exact across the date line.
FCAST_FORMULA fcast_real fcast_short_arc(fcast_real from, fcast_real to, float half_turn) {
    const fcast_real direct = to - from, edge = real_of(half_turn);
    const fcast_real shift =
        real_if_less(edge, direct, edge, real_if_less(direct, -edge, -edge, real_of(0.0f)));
    return (to - shift) - (from + shift);
}

// to - from in time, which wraps where it has a period.
FCAST_FORMULA fcast_real fcast_lag(fcast_sphere sphere, fcast_real from, fcast_real to) {
    return sphere.half_period > 0.0f ? fcast_short_arc(from, to, sphere.half_period) : to - from;
}

// The signed chord of an arc of up to half a turn. The minimax polynomial is within 1e-8 of sin(a) / a.
FCAST_FORMULA fcast_real fcast_chord(fcast_real arc, float half_angle) {
    const fcast_real a = arc * real_of(half_angle), a2 = a * a;
    fcast_real ratio = real_product(a2, real_of(2.60577452e-6f)) + real_of(-1.98096003e-4f);
    ratio = real_product(a2, ratio) + real_of(8.33306621e-3f);
    ratio = real_product(a2, ratio) + real_of(-0.166666595f);
    return arc * (real_product(a2, ratio) + real_of(1.0f));
}

// The offset along x, from the arc between a sample and a query and their x scales.
FCAST_FORMULA fcast_real fcast_eastward(fcast_sphere sphere, fcast_real arc, fcast_real sample_scale,
                                        fcast_real query_scale) {
    return fcast_chord(arc, sphere.half_angle[0]) * sample_scale * query_scale;
}

FCAST_FORMULA fcast_real fcast_northward(fcast_sphere sphere, fcast_real arc) {
    return fcast_chord(arc, sphere.half_angle[1]);
}

// Sets a polynomial's x, and adds to its y, as kernels/weights.h says. `arc` is from the sample to the query.
FCAST_FORMULA void fcast_onto_tangent_plane(fcast_sphere sphere, fcast_real arc, fcast_real query_scale,
                                            float bend, fcast_real *x, fcast_real *y) {
    const float half_angle = sphere.half_angle[0];
    const fcast_real chord = fcast_chord(arc, half_angle), sine = chord * real_of(half_angle);
    const fcast_real rest = real_of(sphere.half_turn) - real_if_less(arc, real_of(0.0f), -arc, arc);
    const fcast_real parallel = query_scale * query_scale;
    *x = parallel * chord * (fcast_chord(rest, half_angle) * real_of(half_angle));
    *y += real_of(bend) * parallel * sine * sine;
}

FCAST_FORMULA fcast_real fcast_square_of(fcast_real dx, fcast_real dy, fcast_real dz) {
    return (real_product(dx, dx) + real_product(dy, dy)) + real_product(dz, dz);
}

// Time joins z, so that a lattice at one time still has three terms. A dt of 0 changes no bit.
FCAST_FORMULA fcast_real fcast_square_in_time(fcast_real dx, fcast_real dy, fcast_real dz, fcast_real dt) {
    return (real_product(dx, dx) + real_product(dy, dy)) + (real_product(dz, dz) + real_product(dt, dt));
}

#endif
