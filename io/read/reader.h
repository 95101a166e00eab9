// Reading samples: the entry point over all formats. io/base/table.h says what a format implements.
#ifndef FCAST_IO_READ_READER_H
#define FCAST_IO_READ_READER_H

#include "src/data/samples.h"

typedef struct fcast_read_request {
    fcast_read_options options;
    // Where the options do not ask for time, the samples get it all the same if that costs no row and no
    // message. Any may then be NaN, so the caller must drop it before they are used.
    bool glimpses_time;
    bool keep_every_row; // for lists of query points: rows without a position stay, as NaN
    // For lists of query points: the samples that they will be compared with. Where those are projected,
    // longitudes and latitudes are projected into the very same system, and options.crs is not used.
    const fcast_samples *like;
    const fcast_input *memory; // arrays in place of the one file, which its path only names; may be NULL
} fcast_read_request;

// Detects each file's format, applies the filters, joins the files and projects them.
fcast_status fcast_read(const char *const *paths, size_t path_count, const fcast_read_request *request,
                        fcast_samples **samples, fcast_error *error);

// What a column is likely to be good for.
typedef enum fcast_role {
    FCAST_ROLE_VARIABLE = 0,
    FCAST_ROLE_COORDINATE,
    FCAST_ROLE_TIME,
    FCAST_ROLE_FLAG,
    FCAST_ROLE_TEXT,
    FCAST_ROLE_OTHER
} fcast_role;

// As the public header and `info` call it.
static inline const char *fcast_role_name(fcast_role role) {
    static const char *const names[] = {"variable", "coordinate", "time", "flag", "text", "other"};
    return names[role];
}

typedef struct fcast_entry {
    fcast_label label;
    char *dimensions; // NULL in a flat format
    fcast_role role;
} fcast_entry;

// All that one file holds.
typedef struct fcast_contents {
    const char *format;
    fcast_entry *entries;
    size_t count;
} fcast_contents;

// Lists a file without loading it. The filters do not matter. Free it after a failure too.
fcast_status fcast_read_contents(const char *path, const fcast_read_options *options,
                                 fcast_contents *contents, fcast_error *error);
void fcast_contents_free(fcast_contents *contents);

#endif
