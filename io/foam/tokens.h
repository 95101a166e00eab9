// The syntax of OpenFOAM's files: what reading cell centres and rewriting a field share.
#ifndef FCAST_IO_FOAM_TOKENS_H
#define FCAST_IO_FOAM_TOKENS_H

#include "src/base/error.h"

// Some bytes of a file, with no terminator.
typedef struct fcast_foam_span {
    const char *at, *end;
} fcast_foam_span;

// Takes the next word, number, quoted string or bracket from *rest, past blanks and comments. It is empty at
// the end.
fcast_foam_span fcast_foam_next(fcast_foam_span *rest);

bool fcast_foam_is(fcast_foam_span token, const char *text);

// Takes all up to and including `keyword`, looking inside no braces. False where it is absent.
bool fcast_foam_seek(fcast_foam_span *rest, const char *keyword);

// The first token of an entry in the FoamFile header; empty where there is none.
fcast_foam_span fcast_foam_header(fcast_foam_span file, const char *keyword);

// Reads a whole file. *memory is for free(), after a failure too.
fcast_status fcast_foam_load(const char *path, char **memory, fcast_foam_span *file, fcast_error *error);

#endif
