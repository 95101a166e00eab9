// zlib's gzread() is not used, since it passes in silence over whatever follows the last whole member.
#include "io/text/stream.h"

#include "io/base/unreadable.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <zlib.h>

enum { GZIP_WINDOW = 16 + MAX_WBITS, PACKED_BYTES = 32 << 10 };

typedef struct fcast_inflater {
    z_stream state;
    bool between_members; // joined files have one each, and the end may come only there
    unsigned char packed[PACKED_BYTES];
} inflater;

fcast_status fcast_stream_open(fcast_text_stream *stream, const char *path, fcast_error *error) {
    struct stat about;
    stream->path = path;
    stream->file = fopen(path, "rbe");
    if (!stream->file || fstat(fileno(stream->file), &about) != 0)
        return fcast_cannot_read(path, errno, error);
    stream->size = (uint64_t)about.st_size;
    unsigned char magic[2];
    if (fread(magic, 1, sizeof magic, stream->file) == sizeof magic && magic[0] == 0x1f && magic[1] == 0x8b) {
        stream->gzip = calloc(1, sizeof *stream->gzip);
        if (!stream->gzip || inflateInit2(&stream->gzip->state, GZIP_WINDOW) != Z_OK)
            return fcast_out_of_memory(error, "unpacking gzip");
    }
    fcast_stream_rewind(stream);
    return FCAST_OK;
}

void fcast_stream_close(fcast_text_stream *stream) {
    if (stream->file)
        fclose(stream->file);
    if (stream->gzip)
        inflateEnd(&stream->gzip->state);
    free(stream->gzip);
    *stream = (fcast_text_stream){0};
}

void fcast_stream_rewind(fcast_text_stream *stream) {
    fseeko(stream->file, 0, SEEK_SET);
    if (!stream->gzip)
        return;
    inflateReset(&stream->gzip->state);
    stream->gzip->state.avail_in = 0;
    stream->gzip->between_members = false;
}

double fcast_stream_fraction(const fcast_text_stream *stream) {
    const double read = (double)ftello(stream->file);
    return read < (double)stream->size ? read / (double)stream->size : 1;
}

static fcast_status damaged(const fcast_text_stream *stream, const char *how, fcast_error *error) {
    return fcast_fail(error, FCAST_ERROR_INPUT,
                      "%s is compressed with gzip, but is %s; copy or download it again", stream->path, how);
}

// Fills the state's output, unless the file ends first.
static fcast_status unpack(fcast_text_stream *stream, fcast_error *error) {
    inflater *gzip = stream->gzip;
    z_stream *state = &gzip->state;
    while (state->avail_out > 0) {
        if (state->avail_in == 0) {
            state->next_in = gzip->packed;
            state->avail_in = (uInt)fread(gzip->packed, 1, sizeof gzip->packed, stream->file);
        }
        if (state->avail_in == 0 && (gzip->between_members || ferror(stream->file)))
            return FCAST_OK;
        if (gzip->between_members && *state->next_in == 0) { // tapes and some archivers pad with zeros
            state->next_in++;
            state->avail_in--;
            continue;
        }
        const int code = inflate(state, Z_NO_FLUSH);
        if (code == Z_MEM_ERROR)
            return fcast_out_of_memory(error, "unpacking gzip");
        if (code != Z_OK && code != Z_STREAM_END)
            return damaged(stream, code == Z_BUF_ERROR ? "cut short" : "damaged", error);
        gzip->between_members = code == Z_STREAM_END;
        if (gzip->between_members)
            inflateReset(state);
    }
    return FCAST_OK;
}

fcast_status fcast_stream_read(fcast_text_stream *stream, char *bytes, size_t wanted, size_t *count,
                               fcast_error *error) {
    if (stream->gzip) {
        stream->gzip->state.next_out = (Bytef *)bytes;
        stream->gzip->state.avail_out = (uInt)wanted;
        FCAST_TRY(unpack(stream, error));
        *count = wanted - stream->gzip->state.avail_out;
    } else {
        *count = fread(bytes, 1, wanted, stream->file);
    }
    return ferror(stream->file) ? fcast_cannot_read(stream->path, errno, error) : FCAST_OK;
}
