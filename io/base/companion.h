// Companions are the files of a result that the user did not name: a header, or a further variable's file.
// One may replace only an earlier result, and those that an earlier result leaves behind are named.
#ifndef FCAST_IO_BASE_COMPANION_H
#define FCAST_IO_BASE_COMPANION_H

#include "io/base/output.h"

// The start of a file as a string, for free(): enough to hold any header of ours. It is NULL where there is
// no such regular file, and empty where that cannot be read.
fcast_status fcast_file_head(const char *path, char **head, fcast_error *error);

// Refuses `path` where it exists and is no earlier result. `format` is for people: "Potree".
fcast_status fcast_companion_check(const char *path, bool is_earlier_result, const char *format,
                                   fcast_error *error);

// Whether a file or folder is left from an earlier result. `rest` is its name after the prefix.
typedef fcast_status fcast_stale_test(const void *context, const char *path, const char *rest, bool *stale,
                                      fcast_error *error);

// Warns of all whose paths start with `prefix`, that pass the test and that the output does not replace.
// `why` completes the sentence "left from an earlier run, and ...".
fcast_status fcast_name_stale(const fcast_output *output, const char *prefix, fcast_stale_test *test,
                              const void *context, const char *why, const fcast_monitor *monitor,
                              fcast_error *error);

#endif
