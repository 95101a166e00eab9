// The names and degrees of the methods.
#ifndef FCAST_SRC_BASE_METHOD_H
#define FCAST_SRC_BASE_METHOD_H

#include <fieldcast/fieldcast.h>

// The degree of the polynomial that a method fits at each sample; 0 for the weighted means.
static inline int fcast_method_degree(fcast_method method) {
    return method == FCAST_CUBIC ? 3 : method == FCAST_QUADRATIC ? 2 : 0;
}

// The lower-case name of a method; NULL past the last.
static inline const char *fcast_method_name(fcast_method method) {
    static const char *const names[] = {"shepard",   "barnes", "cressman", "nearest",
                                        "quadratic", "cubic",  "kriging"};
    return (size_t)method < sizeof names / sizeof *names ? names[method] : NULL;
}

// Likewise for the shapes of a covariance.
static inline const char *fcast_shape_name(fcast_shape shape) {
    static const char *const names[] = {"auto", "exponential", "matern32", "matern52", "gaussian"};
    return (size_t)shape < sizeof names / sizeof *names ? names[shape] : NULL;
}

#endif
