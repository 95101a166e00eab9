// What wraps around in tree space: the earth, and a cycle of time. This file is valid C, CUDA C and OpenCL C.
#ifndef FCAST_KERNELS_SPHERE_H
#define FCAST_KERNELS_SPHERE_H

// On the sphere x is longitude and y is latitude, each times a constant. All zeros means flat space, and time
// that does not wrap.
typedef struct fcast_sphere {
    float half_turn;     // of x
    float half_angle[2]; // half the radians in a unit of x, and in a unit of y
    float half_period;   // of time
} fcast_sphere;

// Rounding can put the chord of an arc above that of a longer one, by a few units in the last place. A
// squared distance that must bound others from below is multiplied by this, which is 1 - 2^-19.
#define FCAST_BOUND_SHARE 0.99999809f

#endif
