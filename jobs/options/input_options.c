// The options that say how to read the samples.
#include "jobs/options/tables.h"

static fcast_status parse_qc(const fcast_option *option, const char *text, void *target, fcast_error *error) {
    int choice = 0;
    FCAST_TRY(fcast_option_choice(option, text, &choice, error));
    *(bool *)target = choice == 1;
    return FCAST_OK;
}

static const char *const qc_names[] = {"good", "all", NULL};
static const char *const date_orders[] = {"day-first", "month-first", NULL};

const fcast_option fcast_input_option_table[] = {
    {"var", "NAME", "a variable to read; repeatable; needless where the file has only one",
     fcast_option_repeated, FCAST_IN_REQUEST(variables)},
    {"x", "NAME", "the x coordinate or longitude (default: found from the metadata)", fcast_option_text,
     FCAST_IN_REQUEST(read.options.axes[0])},
    {"y", "NAME", "the y coordinate or latitude", fcast_option_text, FCAST_IN_REQUEST(read.options.axes[1])},
    {"z", "NAME", "the vertical coordinate", fcast_option_text, FCAST_IN_REQUEST(read.options.axes[2])},
    {"qc", "good|all", "drop values whose quality flag says bad (default), or keep them", parse_qc,
     FCAST_IN_REQUEST(read.options.keep_flagged), .choices = qc_names},
    {"where", "CONDITION", "keep the rows that pass, as in 'PRES<=500'; repeatable", fcast_option_repeated,
     FCAST_IN_REQUEST(filters)},
    {"crs", "CRS", "project longitude and latitude to a PROJ system such as EPSG:32633, or to 'local' metres",
     fcast_option_text, FCAST_IN_REQUEST(read.options.crs)},
    {"adjusted", NULL, "Argo: take the adjusted values, pressures and flags where the data mode has them",
     fcast_option_flag, FCAST_IN_REQUEST(read.options.adjusted)},
    {"positions", "FILE", "take the coordinates from this table, joined on the column that the two share",
     fcast_option_input, FCAST_IN_REQUEST(read.options.positions)},
    {"dates", "day-first|month-first", "how to read dates such as 01/03/2024 (default: told from the dates)",
     fcast_option_listed, FCAST_IN_REQUEST(read.options.date_order), .choices = date_orders},
    {0}};
