// From a projection's x and y to longitude and latitude, quickly and without PROJ, for masks of the earth.
#ifndef FCAST_SRC_SPACE_CHART_H
#define FCAST_SRC_SPACE_CHART_H

enum { FCAST_CHART_SIDE = 65, FCAST_CHART_NODES = FCAST_CHART_SIDE * FCAST_CHART_SIDE };

// The directions from the earth's centre at an even lattice of places. They are smooth across a pole and the
// date line, so they can be interpolated, and continued past the lattice.
typedef struct fcast_chart {
    double first[2], step[2];
    double directions[FCAST_CHART_NODES][3]; // x fastest; NaN off the earth
} fcast_chart;

void fcast_chart_set(fcast_chart *chart, int node, double longitude, double latitude);
void fcast_chart_degrees(const fcast_chart *chart, const double place[2], double degrees[2]);

#endif
