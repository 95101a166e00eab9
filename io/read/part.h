// Reading one of several files, which may lack some of what the others have.
#ifndef FCAST_IO_READ_PART_H
#define FCAST_IO_READ_PART_H

#include "io/read/plan.h"

// What the files that were read before tell of the next.
typedef struct fcast_precedent {
    fcast_attributes filter_units; // a condition -> the units that its number is in
} fcast_precedent;

// Where there is a precedent, the file is one of several:
// - a variable that it lacks is all gaps, and has no name;
// - where it has no rows, or none of the variables that are needed, it fails and sets *is_void;
// - a condition's number is converted to the file's own units.
// `error` is not NULL. Free the part after a failure too.
fcast_status fcast_part_read(const char *path, const fcast_read_request *request, fcast_precedent *precedent,
                             fcast_part *part, bool *is_void, fcast_error *error);
void fcast_part_free(fcast_part *part);

#endif
