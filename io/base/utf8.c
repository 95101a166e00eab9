#include "io/base/utf8.h"

#include <string.h>

// The character at *text, which moves past it. A byte that is not UTF-8 is taken for Latin-1.
static uint32_t take(const char **text, bool *is_stray) {
    const char *at = *text;
    const size_t length = fcast_utf8_length(at, at + strnlen(at, FCAST_UTF8_BYTES));
    uint32_t code = (unsigned char)*at & (length > 1 ? 0x7fU >> length : 0xffU);
    for (size_t i = 1; i < length; i++)
        code = code << 6 | ((unsigned char)at[i] & 0x3fU);
    *is_stray = length == 0;
    *text += length ? length : 1;
    return code;
}

// The C0 and C1 controls, the line separators, and the marks that turn the direction of writing.
static bool steers(uint32_t code) {
    return code < ' ' || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069);
}

bool fcast_is_utf8(const char *text) {
    bool is_stray = false;
    while (*text && !is_stray)
        take(&text, &is_stray);
    return !is_stray;
}

const char *fcast_printable(const char *text, bool keep_newlines, char *copy, size_t size) {
    size_t used = 0;
    while (*text && used + FCAST_UTF8_BYTES < size) {
        const char *start = text;
        bool is_stray;
        const uint32_t code = take(&text, &is_stray);
        if (steers(code)) {
            copy[used++] = keep_newlines && code == '\n' ? '\n' : ' ';
        } else if (is_stray) {
            copy[used++] = (char)(0xc0 | code >> 6);
            copy[used++] = (char)(0x80 | (code & 0x3f));
        } else {
            memcpy(copy + used, start, (size_t)(text - start));
            used += (size_t)(text - start);
        }
    }
    copy[used] = '\0';
    return text;
}

void fcast_put_json(FILE *stream, const char *json) {
    while (*json) {
        const char *start = json;
        bool is_stray;
        const uint32_t code = take(&json, &is_stray);
        if (is_stray || (code >= ' ' && steers(code))) // those below are escaped already, or are its layout
            fprintf(stream, "\\u%04x", code);
        else
            fwrite(start, 1, (size_t)(json - start), stream);
    }
    fputc('\n', stream);
}
