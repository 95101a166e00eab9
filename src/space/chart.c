#include "src/space/chart.h"

#include <math.h>

#define RADIANS (M_PI / 180)

void fcast_chart_set(fcast_chart *chart, int node, double longitude, double latitude) {
    chart->directions[node][0] = cos(latitude * RADIANS) * cos(longitude * RADIANS);
    chart->directions[node][1] = cos(latitude * RADIANS) * sin(longitude * RADIANS);
    chart->directions[node][2] = sin(latitude * RADIANS);
}

void fcast_chart_degrees(const fcast_chart *chart, const double place[2], double degrees[2]) {
    double shares[2], sum[3] = {0};
    int cell[2];
    for (int axis = 0; axis < 2; axis++) {
        const double at = (place[axis] - chart->first[axis]) / chart->step[axis];
        cell[axis] = (int)fmin(fmax(at, 0), FCAST_CHART_SIDE - 2);
        shares[axis] = at - cell[axis];
    }
    for (int corner = 0; corner < 4; corner++) {
        const double weight =
            (corner % 2 ? shares[0] : 1 - shares[0]) * (corner / 2 ? shares[1] : 1 - shares[1]);
        for (int i = 0; i < 3; i++)
            sum[i] += weight *
                      chart->directions[(cell[1] + corner / 2) * FCAST_CHART_SIDE + cell[0] + corner % 2][i];
    }
    degrees[0] = atan2(sum[1], sum[0]) / RADIANS;
    degrees[1] = atan2(sum[2], sqrt(sum[0] * sum[0] + sum[1] * sum[1])) / RADIANS;
}
