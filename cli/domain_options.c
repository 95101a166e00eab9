// The options that say where there are values.
#include "cli/framework.h"

const cli_option cli_domain_options[] = {
    {"mask", "auto|none|sea|land|FILE[:VAR]",
     "keep values within the sea, the air, what lies above a file's relief, or its 1s; auto (default for a "
     "grid) only "
     "blanks, and the others are barriers too",
     cli_path, CLI_JOB(mask)},
    {"walls", "FILE.stl", "surfaces that values do not pass through", cli_input, CLI_JOB(walls)},
    {0}};
