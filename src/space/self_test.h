// Comparing a back end with the CPU on generated samples.
#ifndef FCAST_SRC_SPACE_SELF_TEST_H
#define FCAST_SRC_SPACE_SELF_TEST_H

#include "kernels/engine.h"
#include "src/base/error.h"

// Samples lie on a lattice, where many distances tie. All back ends round a distance alike, so they must
// agree on every count and every tie, and no query is excused for having a sample at its reach.
typedef struct fcast_trial {
    const char *name;
    size_t count;
    // Of the lattice on each side of its centre; at most 64 where there are queries. Steps of time need
    // `fine`.
    int steps[FCAST_AXES];
    int side; // the queries are side^3 grid nodes, and as many points; 0 compares only the tree
    int degree;
    bool masses;
    bool geographic; // the lattice covers a sphere, from pole to pole
    bool fine;       // the lattice is as fine as float32, and the fine columns are in use
    bool cyclic;     // time wraps
    bool brief;      // one blend and one search in place of all
} fcast_trial;

// The caller sets the first three.
typedef struct fcast_self_test {
    fcast_engine *engine; // its tree and payload are replaced
    int threads;
    const fcast_monitor *monitor;
    size_t comparisons; // of trees, blends and searches that have agreed so far
} fcast_self_test;

// These stop at the first difference, with FCAST_ERROR_DEVICE and a message that describes it.
fcast_status fcast_self_test_trial(fcast_self_test *test, const fcast_trial *trial, fcast_error *error);
fcast_status fcast_self_test_levels(fcast_self_test *test, fcast_error *error);
// One small trial, which reaches the sort, the tree build and both searches; and the blends by level.
fcast_status fcast_self_test_quick(fcast_self_test *test, fcast_error *error);
// Trees of many sizes and shapes, and every weight and option.
fcast_status fcast_self_test_whole(fcast_self_test *test, fcast_error *error);

#endif
