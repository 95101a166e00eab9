// Whether a stage can show what its flags ask for.
#ifndef FCAST_CLI_VIEWER_CHECKS_H
#define FCAST_CLI_VIEWER_CHECKS_H

#include "cli/viewer/stage.h"

// Once its first variable is loaded, and once its scene is built.
fcast_status cli_check_view(const cli_stage *stage, fcast_error *error);
fcast_status cli_check_scene(const cli_stage *stage, fcast_error *error);

#endif
