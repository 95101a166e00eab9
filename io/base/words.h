// Matching the names and phrases of metadata. A list is words with spaces between them. Letter case is
// ignored, for ASCII alone and whatever the locale. NULL matches nothing.
#ifndef FCAST_IO_BASE_WORDS_H
#define FCAST_IO_BASE_WORDS_H

#include <stdbool.h>
#include <stddef.h>

// The name without the groups that lead to it: "latitude" of "MetaData/latitude".
const char *fcast_leaf_name(const char *name);

// Whether a and b start with the same `length` letters, or are equal and shorter.
bool fcast_same_letters(const char *a, const char *b, size_t length);
bool fcast_same_text(const char *a, const char *b);

// Whether the whole text is in the list.
bool fcast_is_one_of(const char *text, const char *list);
bool fcast_is_listed(const char *text, size_t length, const char *list); // the text needs no terminator

// Whether any member of the list occurs anywhere in the text.
bool fcast_mentions(const char *text, const char *list);

// The words of a name are parted by punctuation or camelCase: "stationElevation_m" has three.
bool fcast_has_word(const char *name, const char *list);
bool fcast_has_only_words(const char *name, const char *list); // false for a name without any
bool fcast_share_word(const char *name, const char *other);

// Moves *at to the start of its next word, and returns that word's length; 0 at the end.
size_t fcast_next_word(const char **at);

// Reads up to capacity numbers, whatever stands between them, and returns how many.
size_t fcast_numbers_in(const char *text, double *numbers, size_t capacity);

// Items with commas between them, for a message. Zero is empty; one that is too long ends in "...".
typedef struct fcast_phrase {
    char text[400];
    size_t count;
} fcast_phrase;

void fcast_phrase_add(fcast_phrase *phrase, const char *item);

#endif
