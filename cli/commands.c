// Every command, in the order that help lists them.
#include "cli/framework.h"

const fcast_command *const cli_commands[] = {
    &cli_demo_command,     &cli_info_command,     &cli_grid_command,    &cli_probe_command,
    &cli_validate_command, &cli_diagnose_command,
#ifdef FIELDCAST_HAS_VIEWER
    &cli_view_command,     &cli_render_command,
#endif
    &cli_smooth_command,   &cli_lod_command,      &cli_devices_command, NULL};
