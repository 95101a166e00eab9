// An option table, which drives parsing, help, the man page and completion, and the kinds of value.
#ifndef FCAST_JOBS_OPTIONS_VALUES_H
#define FCAST_JOBS_OPTIONS_VALUES_H

#include "src/base/error.h"

typedef struct fcast_option fcast_option;

// Stores the value that `text` spells, or fails with FCAST_ERROR_ARGUMENT. A flag's text is NULL.
typedef fcast_status fcast_option_parser(const fcast_option *option, const char *text, void *target,
                                         fcast_error *error);

// A table ends with {0}.
struct fcast_option {
    const char *name;  // without dashes
    const char *value; // what help calls the value; NULL for a flag
    const char *help;  // lower case, with no full stop
    fcast_option_parser *parse;
    size_t offset; // of the target in the command's own struct
    double min, max;
    const char *const *choices;        // ends with NULL
    const char *(*list)(size_t index); // in place of choices; NULL past the last
    const char *implied;               // where set, the value is a number, which is this if left out
    bool is_attached;                  // the value may be left out, and so can only follow an "="
    char letter;                       // the short form, or 0
    bool required;
    bool in_request; // the offset is into fcast_request
};

// Borrowed words. The list owns only its array.
typedef struct fcast_word_list {
    const char **items;
    size_t count;
} fcast_word_list;

// A number with an optional unit, as in "50km".
typedef struct fcast_length {
    double number;
    double metres; // in one unit; 0 for a bare number
} fcast_length;

// Each is followed by the type of its target. Numbers are always finite.
fcast_option_parser fcast_option_flag;     // bool
fcast_option_parser fcast_option_switch;   // fcast_switch: --NAME turns it on, and --no-NAME off
fcast_option_parser fcast_option_text;     // const char *, not empty
fcast_option_parser fcast_option_input;    // const char *: a file to read, which the output must not be
fcast_option_parser fcast_option_path;     // const char *: any other file or folder
fcast_option_parser fcast_option_repeated; // fcast_word_list; the only kind that may be given more than once
fcast_option_parser fcast_option_integer;  // int, from min to max
fcast_option_parser fcast_option_number;   // double, from min to max
fcast_option_parser fcast_option_positive; // double above 0, up to max where that is not 0
fcast_option_parser fcast_option_distance; // fcast_length above 0
fcast_option_parser fcast_option_choice;   // int or an enum: the index among the choices
fcast_option_parser fcast_option_listed;   // const char *: the choice itself

// An option's choices in turn; NULL past the last.
const char *fcast_choice_name(const fcast_option *option, size_t index);

// For parsers of one's own. Fails with "--NAME needs WANTED, not 'TEXT'".
#define fcast_refuse_value(option, text, wanted, error)                                                      \
    fcast_fail(error, FCAST_ERROR_ARGUMENT, "--%s needs %s, not '%s'", (option)->name, wanted, text)

// Each reads up to `most` items with commas between them. Returns how many, or 0 for any other text.
size_t fcast_scan_numbers(const char *text, double *numbers, size_t most);
size_t fcast_scan_lengths(const char *text, fcast_length *lengths, size_t most);

fcast_status fcast_word_list_add(fcast_word_list *words, const char *word, fcast_error *error);

// The search for what a mistyped word was meant to be: set `typed`, then offer each candidate.
typedef struct fcast_suggestion {
    const char *typed;
    const char *best; // NULL while none is near enough
    size_t distance;
} fcast_suggestion;

void fcast_suggest(fcast_suggestion *suggestion, const char *candidate);

#endif
