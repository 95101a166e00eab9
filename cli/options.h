// An option table, which drives parsing, help, the man page and completion, and the kinds of value.
#ifndef FCAST_CLI_OPTIONS_H
#define FCAST_CLI_OPTIONS_H

#include "src/base/error.h"

typedef struct cli_option cli_option;

// Stores the value that `text` spells, or fails with FCAST_ERROR_ARGUMENT. A flag's text is NULL.
typedef fcast_status cli_parser(const cli_option *option, const char *text, void *target, fcast_error *error);

// A table ends with {0}.
struct cli_option {
    const char *name;  // without dashes
    const char *value; // what help calls the value; NULL for a flag
    const char *help;  // lower case, with no full stop
    cli_parser *parse;
    size_t offset; // of the target in the command's own struct
    double min, max;
    const char *const *choices;        // ends with NULL
    const char *(*list)(size_t index); // in place of choices; NULL past the last
    const char *implied;               // where set, the value is a number, which is this if left out
    bool is_attached;                  // the value may be left out, and so can only follow an "="
    char letter;                       // the short form, or 0
    bool required;
    bool in_job; // the offset is into cli_job
};

// Words that point into argv. The list owns only its array.
typedef struct cli_words {
    const char **items;
    size_t count;
} cli_words;

// A number with an optional unit, as in "50km".
typedef struct cli_length {
    double number;
    double metres; // in one unit; 0 for a bare number
} cli_length;

// Each is followed by the type of its target. Numbers are always finite.
cli_parser cli_flag;     // bool
cli_parser cli_switch;   // fcast_switch: --NAME turns it on, and --no-NAME off
cli_parser cli_text;     // const char *, not empty
cli_parser cli_input;    // const char *: a file to read, which the output must not be
cli_parser cli_path;     // const char *: any other file or folder
cli_parser cli_repeated; // cli_words; the only kind that may be given more than once
cli_parser cli_integer;  // int, from min to max
cli_parser cli_number;   // double, from min to max
cli_parser cli_positive; // double above 0, up to max where that is not 0
cli_parser cli_distance; // cli_length above 0
cli_parser cli_choice;   // int or an enum: the index among the choices
cli_parser cli_listed;   // const char *: the choice itself

// An option's choices in turn; NULL past the last.
const char *cli_choice_name(const cli_option *option, size_t index);

// For parsers of one's own. Fails with "--NAME needs WANTED, not 'TEXT'".
#define cli_refuse(option, text, wanted, error)                                                              \
    fcast_fail(error, FCAST_ERROR_ARGUMENT, "--%s needs %s, not '%s'", (option)->name, wanted, text)

// Each reads up to `most` items with commas between them. Returns how many, or 0 for any other text.
size_t cli_scan_numbers(const char *text, double *numbers, size_t most);
size_t cli_scan_lengths(const char *text, cli_length *lengths, size_t most);

fcast_status cli_words_add(cli_words *words, const char *word, fcast_error *error);

// The search for what a mistyped word was meant to be: set `typed`, then offer each candidate.
typedef struct cli_suggestion {
    const char *typed;
    const char *best; // NULL while none is near enough
    size_t distance;
} cli_suggestion;

void cli_suggest(cli_suggestion *suggestion, const char *candidate);

#endif
