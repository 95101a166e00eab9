// The bytes of a text file, unpacked where it is compressed with gzip.
#ifndef FCAST_IO_TEXT_STREAM_H
#define FCAST_IO_TEXT_STREAM_H

#include "src/base/error.h"

#include <stdio.h>

// Starts zeroed.
typedef struct fcast_text_stream {
    const char *path;
    FILE *file;
    uint64_t size;               // on disk
    struct fcast_inflater *gzip; // NULL for a plain file
} fcast_text_stream;

// Close the stream after a failure too.
fcast_status fcast_stream_open(fcast_text_stream *stream, const char *path, fcast_error *error);
void fcast_stream_close(fcast_text_stream *stream);
void fcast_stream_rewind(fcast_text_stream *stream);

// *count is less than `wanted` only at the end. A compressed file that is cut short or damaged is an error.
fcast_status fcast_stream_read(fcast_text_stream *stream, char *bytes, size_t wanted, size_t *count,
                               fcast_error *error);

// The share of the file that has been read.
double fcast_stream_fraction(const fcast_text_stream *stream);

#endif
