// Every command, in the order that help lists them.
#include "src/cli/framework.h"

const cli_command *const cli_commands[] = {
    &cli_demo_command,
    &cli_info_command,
#if __has_include("src/cli/cmd_grid.c")
    &cli_grid_command,
#endif
#if __has_include("src/cli/cmd_probe.c")
    &cli_probe_command,
#endif
#if __has_include("src/cli/cmd_validate.c")
    &cli_validate_command,
#endif
#if __has_include("src/cli/cmd_diagnose.c")
    &cli_diagnose_command,
#endif
#ifdef FIELDCAST_HAS_VIEWER
    &cli_view_command,
    &cli_render_command,
#endif
#if __has_include("src/cli/cmd_smooth.c")
    &cli_smooth_command,
#endif
#if __has_include("src/cli/cmd_lod.c")
    &cli_lod_command,
#endif
    &cli_devices_command,
    NULL};
