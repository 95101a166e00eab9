// The parametric vertical coordinates of CF's appendix D.
#ifndef FCAST_IO_NETCDF_FORMULAS_H
#define FCAST_IO_NETCDF_FORMULAS_H

#include <stddef.h>

typedef struct fcast_level_formula {
    const char *standard_names;
    const char *terms; // in the order in which evaluate() takes them
    // A letter for each term: L a length, F the floor's depth, P a pressure, S a sigma that falls from 0 at
    // the surface to -1, 1 any other number. A last K asks for the level's number, from 1.
    const char *kinds;
    double (*evaluate)(const double *terms);
    const char *result; // its standard name
    int positive;       // 1 up, -1 down
    int transform;      // ROMS's Vtransform, which tells formulas of the same terms apart; else 0
} fcast_level_formula;

// Ends with a row of NULLs. Of the rows for one standard name, the first that has all the file's terms holds.
extern const fcast_level_formula fcast_level_formulas[];

#endif
