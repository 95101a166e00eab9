// A sweep round the compass at one elevation, and what it saw over any place on the map.
#ifndef FCAST_SRC_MODEL_CONE_H
#define FCAST_SRC_MODEL_CONE_H

#include "src/data/scan.h"
#include "src/space/beam.h"

// One ray. A gate is NaN where it had no echo, and infinite where it measured nothing.
typedef struct fcast_spoke {
    float azimuth;
    uint32_t count;  // of its gates
    uint32_t stored; // the gates beyond these had no echo
    float *gates;
} fcast_spoke;

typedef struct fcast_cone {
    fcast_beam beam;
    double elevation, step; // degrees; the step is from ray to ray
    double first_range, spacing, last_range;
    fcast_spoke *spokes; // as the sweep's rays, until fcast_cone_close orders them by azimuth
    size_t spoke_count;
    size_t echoes;
    uint32_t echo_gates;  // no ray has an echo beyond so many
    uint32_t starts[361]; // the first spoke from each whole degree on
    float *storage;
} fcast_cone;

// A cone is made in four steps: open, expect each echo, allocate, and close once the gates are set.
// The step stays 0 where the sweep is no cone. Free it after a failure too.
fcast_status fcast_cone_open(const fcast_sweep *sweep, fcast_cone *cone, fcast_error *error);
void fcast_cone_expect(fcast_cone *cone, fcast_gate gate);
fcast_status fcast_cone_allocate(const fcast_sweep *sweep, fcast_cone *cone, fcast_error *error);
void fcast_cone_close(fcast_cone *cone);
void fcast_cone_free(fcast_cone *cone);

static inline bool fcast_cone_takes(const fcast_cone *cone, fcast_gate gate) {
    return cone->step > 0 && !isnan(cone->spokes[gate.ray].azimuth);
}

// Weighted sums over the gates around a place, of which only the ratios mean anything.
typedef struct fcast_sighting {
    float seen, echo, value; // the weights of the gates that measured, of those with an echo, and times that
    float count;             // of the gates that measured
} fcast_sighting;

fcast_sighting fcast_cone_look(const fcast_cone *cone, const fcast_bearing *place, double range);

// Beyond it no look finds an echo.
double fcast_cone_echo_range(const fcast_cone *cone);

#endif
