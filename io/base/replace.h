// Putting the complete files of one result in place of an earlier one.
#ifndef FCAST_IO_BASE_REPLACE_H
#define FCAST_IO_BASE_REPLACE_H

#include <stdbool.h>
#include <stddef.h>

// Borrows its strings. Set the first three members and zero the rest.
typedef struct fcast_replacement {
    const char *temporary, *target; // on one file system
    const char *path;               // the target as the user knows it
    char *aside;                    // where the earlier file waits, while it may still be needed
    bool placed;
} fcast_replacement;

typedef struct fcast_replace_outcome {
    int code;         // an errno value, or 0
    const char *path; // that it concerns
    bool stranded;    // not every earlier file could be put back; they keep their hidden names
} fcast_replace_outcome;

// How the hidden name of an earlier file starts. Its own name ends it.
#define FCAST_ASIDE_PREFIX ".fieldcast-earlier-"

// Renames all, or on failure none. No moment shows an earlier file beside a new one: the earlier ones leave
// from the last to the first, and only then do the new ones come, from the first to the last. So the first
// file is there whenever another is, even after a kill.
fcast_replace_outcome fcast_replace(fcast_replacement *files, size_t count);

// Between these, no thread of this process is in the middle of its renames.
void fcast_replace_pause(void);
void fcast_replace_resume(void);

#endif
