// The summary that diagnose prints, as text and as JSON.
#ifndef FCAST_CLI_FINDINGS_H
#define FCAST_CLI_FINDINGS_H

#include "cli/cli.h"
#include "src/check/diagnostics.h"

// The diagnostics have one row for each of the samples'. `variable` is NULL for positions alone.
fcast_status cli_report_findings(const fcast_request *job, const fcast_samples *samples,
                                 const fcast_column *variable, const fcast_diagnostics *found,
                                 fcast_error *error);

#endif
