// What is interpolated in place of the values, and the way back.
#ifndef FCAST_SRC_MODEL_TRANSFORM_H
#define FCAST_SRC_MODEL_TRANSFORM_H

#include "src/data/samples.h"

enum { FCAST_MAX_COMPONENTS = 2 };

// A transform, as it applies to one variable.
typedef struct fcast_mapping {
    fcast_transform transform; // not FCAST_TRANSFORM_AUTO
    double turn;               // a whole circle in the variable's unit
    double least_angle;        // directions come back from this up to a turn more
} fcast_mapping;

// In the order of the enum; NULL past the last.
const char *fcast_transform_name(fcast_transform transform);

// The transform that a variable's metadata calls for. NULL is accepted.
fcast_transform fcast_transform_implied(const fcast_label *label);

// For resolved settings, and a variable with this least value.
fcast_mapping fcast_mapping_for(const fcast_field_options *settings, double turn, double least);

// The same from a variable's label. Refuses a variable whose range the transform cannot take.
fcast_status fcast_mapping_of(const fcast_field_options *settings, const fcast_label *label,
                              fcast_summary range, fcast_mapping *mapping, fcast_error *error);

// How many numbers a value becomes.
int fcast_mapping_components(const fcast_mapping *mapping);

// NaN stays NaN, both ways.
double fcast_map_forward(const fcast_mapping *mapping, double value, int component);
double fcast_map_back(const fcast_mapping *mapping, const double components[FCAST_MAX_COMPONENTS]);

// The standard deviation about the value that comes back, from that of the components.
double fcast_map_error(const fcast_mapping *mapping, const double components[FCAST_MAX_COMPONENTS],
                       double error);

// One component of a whole column, for free(); NULL when memory is short.
double *fcast_map_column(const fcast_mapping *mapping, const double *values, size_t count, int component);

// a - b, the short way round for directions.
double fcast_map_difference(const fcast_mapping *mapping, double a, double b);

#endif
