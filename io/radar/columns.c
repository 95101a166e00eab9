#include "io/radar/columns.h"

#include "io/base/words.h"
#include "src/base/number.h"

// Some writers mark nearly every ray, and then the mark says nothing. A real scan spends far less in transit.
#define MOST_IN_TRANSITION 0.75

fcast_label fcast_gate_axis_label(int axis, fcast_datum datum) {
    static const char *const labels[][3] = {{"x", "projection_x_coordinate", "distance east of the antenna"},
                                            {"y", "projection_y_coordinate", "distance north of the antenna"},
                                            {"z", "altitude", "height above sea level"},
                                            {"z", "height", "height above the ground at the antenna"},
                                            {"z", "height", "height above the antenna"}};
    const char *const *text = labels[axis < 2 ? axis : 2 + (int)datum];
    return (fcast_label){(char *)text[0], (char *)"m", (char *)text[1], (char *)text[2]};
}

fcast_status fcast_mark_gate_axis(fcast_table_column *column, int axis, fcast_error *error) {
    column->axis = "xyz"[axis];
    column->positive = axis == 2;
    return fcast_attributes_set_text(&column->hints, "dimensions", "each gate", error);
}

static const struct moment {
    const char *names, *units, *standard_name, *long_name;
} moments[] = {{"DBZH DBZV REF DBZH_CLEAN", "dBZ", "equivalent_reflectivity_factor", "reflectivity"},
               {"TH TV", "dBZ", NULL, "uncorrected reflectivity"},
               {"VRAD VRADH VRADV VRADDH VRADDV VEL", "m s-1",
                "radial_velocity_of_scatterers_away_from_instrument", "radial velocity"},
               {"WRAD WRADH WRADV SW", "m s-1", NULL, "spectrum width"},
               {"ZDR", "dB", NULL, "differential reflectivity"},
               {"LDR", "dB", NULL, "linear depolarisation ratio"},
               {"PHIDP PHI", "degrees", NULL, "differential phase"},
               {"KDP", "degrees km-1", NULL, "specific differential phase"},
               {"RHOHV RHO", "1", NULL, "co-polar correlation coefficient"},
               {"SQI SQIH SQIV", "1", NULL, "signal quality index"},
               {"CFP CCORH CCORV", "dB", NULL, "power removed by the clutter filter"},
               {"RATE", "mm h-1", NULL, "rain rate"}};

fcast_label fcast_describe_moment(fcast_label label) {
    for (const struct moment *known = moments; known < moments + sizeof moments / sizeof *moments; known++)
        if (!label.units && fcast_is_one_of(label.name, known->names))
            return (fcast_label){label.name, (char *)known->units,
                                 label.standard_name ? label.standard_name : (char *)known->standard_name,
                                 label.long_name ? label.long_name : (char *)known->long_name};
    return label;
}

fcast_status fcast_flag_transitions(fcast_table_column *x, fcast_table_column *flag, size_t marked,
                                    size_t rays, bool *flags, fcast_error *error) {
    *flags = marked > 0 && (double)marked <= MOST_IN_TRANSITION * (double)rays;
    if (*flags) {
        FCAST_TRY(fcast_attributes_set_text(&flag->hints, "flag_values", "0 1", error));
        FCAST_TRY(fcast_attributes_set_text(&flag->hints, "flag_meanings", "good in_transition", error));
        return fcast_attributes_set_text(&x->hints, "ancillary_variables", flag->label.name, error);
    }
    char text[200];
    fcast_format(text, sizeof text,
                 "antenna_transition marks %zu of the %zu rays, too many to believe, so all are kept; "
                 "--where 'antenna_transition==0' drops them",
                 marked, rays);
    return marked > 0 ? fcast_attributes_set_text(&x->hints, FCAST_HINT_CAVEAT, text, error) : FCAST_OK;
}

void fcast_warn_of_no_altitude(const fcast_table *table) {
    fcast_warn(table->monitor, "%s gives the antenna no altitude, so z counts from the antenna", table->path);
}
