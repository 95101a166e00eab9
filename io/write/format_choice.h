// Choosing an output format by its name or by the path's ending.
#ifndef FCAST_IO_WRITE_FORMAT_CHOICE_H
#define FCAST_IO_WRITE_FORMAT_CHOICE_H

#include "src/base/error.h"

typedef struct fcast_format_choice {
    const char *path;
    const char *wanted; // NULL: go by the ending
    char offered[256];  // the formats tried so far, for the message
} fcast_format_choice;

// `endings` stops at a NULL. An ending without its dot serves as a name too.
bool fcast_format_fits(fcast_format_choice *choice, const char *name, const char *const *endings);

// The failure after no format fitted.
void fcast_format_explain(const fcast_format_choice *choice, fcast_error *error);
#define fcast_format_unknown(choice, error) (fcast_format_explain(choice, error), FCAST_ERROR_ARGUMENT)

// The failure of a solver's format for a variable that has gaps.
#define fcast_gaps_refused(variable, format, error)                                                          \
    fcast_fail(error, FCAST_ERROR_INPUT,                                                                     \
               "%s has gaps where no sample is in range, and solvers cannot start from %s "                  \
               "output with gaps; add --fill nearest or --fill NUMBER, or use a larger --radius",            \
               variable, format)

#endif
