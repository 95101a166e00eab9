// The options that say how to read the samples.
#include "cli/framework.h"

static fcast_status parse_qc(const cli_option *option, const char *text, void *target, fcast_error *error) {
    int choice = 0;
    FCAST_TRY(cli_choice(option, text, &choice, error));
    *(bool *)target = choice == 1;
    return FCAST_OK;
}

static const char *const qc_names[] = {"good", "all", NULL};
static const char *const date_orders[] = {"day-first", "month-first", NULL};

const cli_option cli_input_options[] = {
    {"var", "NAME", "a variable to read; repeatable; needless where the file has only one", cli_repeated,
     CLI_JOB(variables)},
    {"x", "NAME", "the x coordinate or longitude (default: found from the metadata)", cli_text,
     CLI_JOB(read.options.axes[0])},
    {"y", "NAME", "the y coordinate or latitude", cli_text, CLI_JOB(read.options.axes[1])},
    {"z", "NAME", "the vertical coordinate", cli_text, CLI_JOB(read.options.axes[2])},
    {"qc", "good|all", "drop values whose quality flag says bad (default), or keep them", parse_qc,
     CLI_JOB(read.options.keep_flagged), .choices = qc_names},
    {"where", "CONDITION", "keep the rows that pass, as in 'PRES<=500'; repeatable", cli_repeated,
     CLI_JOB(filters)},
    {"crs", "CRS", "project longitude and latitude to a PROJ system such as EPSG:32633, or to 'local' metres",
     cli_text, CLI_JOB(read.options.crs)},
    {"adjusted", NULL, "Argo: take the adjusted values, pressures and flags where the data mode has them",
     cli_flag, CLI_JOB(read.options.adjusted)},
    {"positions", "FILE", "take the coordinates from this table, joined on the column that the two share",
     cli_input, CLI_JOB(read.options.positions)},
    {"dates", "day-first|month-first", "how to read dates such as 01/03/2024 (default: told from the dates)",
     cli_listed, CLI_JOB(read.options.date_order), .choices = date_orders},
    {0}};
