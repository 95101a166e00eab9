// Names and text from the user's file, made safe for an output format.
#ifndef FCAST_IO_WRITE_NAMES_H
#define FCAST_IO_WRITE_NAMES_H

#include "src/base/error.h"

#include <stdio.h>

enum { FCAST_NAME_BYTES = 184 }; // holds any name that is claimed

typedef enum fcast_name_rule {
    // Any printable UTF-8 but a slash, starting with no punctuation: what NetCDF holds, and what no
    // spreadsheet takes for a formula.
    FCAST_NAME_TEXT = 0,
    // ASCII letters, digits and underscores, distinct in any letter case: for file names and keywords.
    FCAST_NAME_WORD
} fcast_name_rule;

// The names in one output. It owns them.
typedef struct fcast_names {
    fcast_name_rule rule;
    const fcast_monitor *monitor; // hears of each name that had to change; may be NULL
    char **taken;
    size_t count;
} fcast_names;

// Finds the free name nearest to `wanted`: what the rule forbids becomes "_", and a name that is taken gets
// "_2", "_3" and so on.
fcast_status fcast_names_claim(fcast_names *names, const char *wanted, char **name, fcast_error *error);
void fcast_names_free(fcast_names *names);

typedef enum fcast_escape {
    FCAST_ESCAPE_NONE = 0, // to the end of a line
    FCAST_ESCAPE_XML,
    FCAST_ESCAPE_CSV,      // between double quotes
    FCAST_ESCAPE_BACKSLASH // doubles each one
} fcast_escape;

// Writes text as one line of valid UTF-8. A byte that is not UTF-8 is taken for Latin-1.
void fcast_put_text(FILE *stream, const char *text, fcast_escape escape);

#endif
