// Telling UTF-8 from other bytes, and making a file's text safe to show.
#ifndef FCAST_IO_BASE_UTF8_H
#define FCAST_IO_BASE_UTF8_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

enum { FCAST_UTF8_BYTES = 4 }; // in the longest character

// The length of the character at the start of [text, end), which is not empty; 0 where it is malformed.
static inline size_t fcast_utf8_length(const char *text, const char *end) {
    static const uint32_t least[FCAST_UTF8_BYTES + 1] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char first = (unsigned char)*text;
    if (first < 0x80)
        return 1;
    const size_t length = first >= 0xf0 ? 4 : first >= 0xe0 ? 3 : 2;
    if (first < 0xc0 || first > 0xf4 || (size_t)(end - text) < length)
        return 0;
    uint32_t code = first & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if (((unsigned char)text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | ((unsigned char)text[i] & 0x3fU);
    }
    const int reserved = (code >= 0xd800 && code <= 0xdfff) || code == 0xfffe || code == 0xffff;
    return code >= least[length] && code <= 0x10ffff && !reserved ? length : 0;
}

bool fcast_is_utf8(const char *text);

// Copies as much text as fits, as UTF-8 that cannot steer a terminal: a control code becomes a space, and a
// byte that is not UTF-8 is taken for Latin-1. Returns the rest. Twice the text's length and 5 hold it all.
const char *fcast_printable(const char *text, bool keep_newlines, char *copy, size_t size);

// Writes JSON and a newline, with escapes for the control codes and the stray bytes that its strings hold.
void fcast_put_json(FILE *stream, const char *json);

#endif
