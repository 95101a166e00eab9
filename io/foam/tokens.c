#include "io/foam/tokens.h"
#include "io/base/unreadable.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static bool is_blank(char c) {
    return (unsigned char)c <= ' ';
}

static bool is_punctuation(char c) {
    return c == '(' || c == ')' || c == '{' || c == '}' || c == '[' || c == ']' || c == ';';
}

static bool starts_comment(const char *at, const char *end) {
    return end - at >= 2 && at[0] == '/' && (at[1] == '/' || at[1] == '*');
}

static const char *after_comment(const char *at, const char *end) {
    const char *closer = at[1] == '/' ? "\n" : "*/";
    const char *found = memmem(at + 2, (size_t)(end - at - 2), closer, strlen(closer));
    return found ? found + strlen(closer) : end;
}

static const char *after_string(const char *at, const char *end) {
    for (at++; at < end && *at != '"'; at++)
        at += *at == '\\' && at + 1 < end;
    return at < end ? at + 1 : end;
}

fcast_foam_span fcast_foam_next(fcast_foam_span *rest) {
    const char *at = rest->at, *end = rest->end;
    while (at < end && (is_blank(*at) || starts_comment(at, end)))
        at = is_blank(*at) ? at + 1 : after_comment(at, end);
    const char *first = at;
    if (at < end && *at == '"')
        at = after_string(at, end);
    else if (at < end && is_punctuation(*at))
        at++;
    else
        while (at < end && !is_blank(*at) && !is_punctuation(*at) && !starts_comment(at, end))
            at++;
    rest->at = at;
    return (fcast_foam_span){first, at};
}

bool fcast_foam_is(fcast_foam_span token, const char *text) {
    const size_t length = strlen(text);
    return (size_t)(token.end - token.at) == length && memcmp(token.at, text, length) == 0;
}

bool fcast_foam_seek(fcast_foam_span *rest, const char *keyword) {
    for (ptrdiff_t depth = 0; rest->at < rest->end && depth >= 0;) {
        const fcast_foam_span token = fcast_foam_next(rest);
        if (depth == 0 && fcast_foam_is(token, keyword))
            return true;
        depth += fcast_foam_is(token, "{") - fcast_foam_is(token, "}");
    }
    return false;
}

fcast_foam_span fcast_foam_header(fcast_foam_span file, const char *keyword) {
    if (fcast_foam_is(fcast_foam_next(&file), "FoamFile") && fcast_foam_is(fcast_foam_next(&file), "{") &&
        fcast_foam_seek(&file, keyword))
        return fcast_foam_next(&file);
    return (fcast_foam_span){file.end, file.end};
}

static fcast_status load_stream(FILE *stream, const char *path, char **memory, fcast_foam_span *file,
                                fcast_error *error) {
    struct stat about;
    if (fstat(fileno(stream), &about) != 0)
        return fcast_cannot_read(path, errno, error);
    *memory = malloc((size_t)about.st_size + 1);
    if (!*memory)
        return fcast_out_of_memory(error, "an OpenFOAM file");
    *file = (fcast_foam_span){*memory, *memory + fread(*memory, 1, (size_t)about.st_size, stream)};
    return ferror(stream) ? fcast_cannot_read(path, errno, error) : FCAST_OK;
}

fcast_status fcast_foam_load(const char *path, char **memory, fcast_foam_span *file, fcast_error *error) {
    *memory = NULL;
    FILE *stream = fopen(path, "rbe");
    if (!stream)
        return fcast_cannot_read(path, errno, error);
    const fcast_status status = load_stream(stream, path, memory, file, error);
    fclose(stream);
    return status;
}
