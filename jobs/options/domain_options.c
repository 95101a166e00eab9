// The options that say where there are values.
#include "jobs/options/tables.h"

const fcast_option fcast_domain_option_table[] = {
    {"mask", "auto|none|sea|land|FILE[:VAR]",
     "keep values within the sea, the air, what lies above a file's relief, or its 1s; auto (default for a "
     "grid) only "
     "blanks, and the others are barriers too",
     fcast_option_path, FCAST_IN_REQUEST(mask)},
    {"walls", "FILE.stl", "surfaces that values do not pass through", fcast_option_input,
     FCAST_IN_REQUEST(walls)},
    {0}};
