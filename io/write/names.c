#include "io/write/names.h"

#include "io/base/utf8.h"
#include "src/base/number.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

// Leaves room for a suffix within NetCDF's 256 bytes, and for a prefix within a file name's 255.
enum { SUFFIX_BYTES = 24, NAME_BYTES = FCAST_NAME_BYTES - SUFFIX_BYTES };

static bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

static bool is_control(char c) {
    return (unsigned char)c < ' ' || c == '\x7f';
}

static bool allows(fcast_name_rule rule, const char *character, size_t length) {
    if (rule == FCAST_NAME_WORD)
        return is_letter(*character) || fcast_is_digit(*character);
    const bool final_space = *character == ' ' && character[1] == '\0';
    return length > 0 && !is_control(*character) && *character != '/' && !final_space;
}

static bool allows_first(fcast_name_rule rule, char c) {
    return is_letter(c) || (rule == FCAST_NAME_TEXT && (fcast_is_digit(c) || (unsigned char)c >= 0x80));
}

// Returns the length of the name, which is less than NAME_BYTES.
static size_t apply_rule(fcast_name_rule rule, const char *wanted, char *name) {
    wanted += strspn(wanted, "/");
    const char *end = wanted + strlen(wanted);
    size_t used = 0;
    while (wanted < end && used + FCAST_UTF8_BYTES + 1 < NAME_BYTES) {
        const size_t length = fcast_utf8_length(wanted, end);
        const bool allowed = allows(rule, wanted, length);
        if (!allowed || (used == 0 && !allows_first(rule, *wanted)))
            name[used++] = '_';
        for (size_t i = 0; allowed && i < length; i++)
            name[used++] = wanted[i];
        wanted += length ? length : 1;
    }
    if (used == 0 || name[used - 1] == ' ')
        name[used++] = '_';
    name[used] = '\0';
    return used;
}

static bool is_taken(const fcast_names *names, const char *name) {
    for (size_t i = 0; i < names->count; i++)
        if ((names->rule == FCAST_NAME_WORD ? strcasecmp : strcmp)(names->taken[i], name) == 0)
            return true;
    return false;
}

fcast_status fcast_names_claim(fcast_names *names, const char *wanted, char **name, fcast_error *error) {
    char candidate[FCAST_NAME_BYTES];
    const size_t length = apply_rule(names->rule, wanted, candidate);
    for (size_t number = 2; is_taken(names, candidate); number++)
        snprintf(candidate + length, SUFFIX_BYTES, "_%zu", number);
    char **taken = (char **)realloc((void *)names->taken, (names->count + 1) * sizeof *taken);
    if (!taken)
        return fcast_out_of_memory(error, "names");
    names->taken = taken;
    *name = strdup(candidate);
    if (!*name)
        return fcast_out_of_memory(error, "names");
    taken[names->count++] = *name;
    if (strcmp(wanted, candidate) != 0)
        fcast_note(names->monitor, "%s is written as %s", wanted, candidate);
    return FCAST_OK;
}

void fcast_names_free(fcast_names *names) {
    for (size_t i = 0; i < names->count; i++)
        free(names->taken[i]);
    free((void *)names->taken);
    names->taken = NULL;
    names->count = 0;
}

static void put_ascii(FILE *stream, char c, fcast_escape escape) {
    if (escape == FCAST_ESCAPE_XML && strchr("<>&\"'", c)) {
        fprintf(stream, "&#%d;", c);
        return;
    }
    if ((escape == FCAST_ESCAPE_CSV && c == '"') || (escape == FCAST_ESCAPE_BACKSLASH && c == '\\'))
        fputc(c, stream);
    fputc(is_control(c) ? ' ' : c, stream);
}

void fcast_put_text(FILE *stream, const char *text, fcast_escape escape) {
    for (const char *end = text + strlen(text); text < end;) {
        const size_t length = fcast_utf8_length(text, end);
        const unsigned char byte = (unsigned char)*text;
        if (length == 0)
            fprintf(stream, "%c%c", 0xc0 | byte >> 6, 0x80 | (byte & 0x3f));
        else if (length == 1)
            put_ascii(stream, *text, escape);
        else
            fwrite(text, 1, length, stream);
        text += length ? length : 1;
    }
}
