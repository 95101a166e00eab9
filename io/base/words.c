#include "io/base/words.h"

#include "src/base/number.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

static bool is_upper(char letter) {
    return letter >= 'A' && letter <= 'Z';
}

static bool is_lower(char letter) {
    return letter >= 'a' && letter <= 'z';
}

static bool is_in_word(char letter) {
    return is_upper(letter) || is_lower(letter) || (letter >= '0' && letter <= '9');
}

static int folded(char letter) {
    return is_upper(letter) ? letter - 'A' + 'a' : letter;
}

const char *fcast_leaf_name(const char *name) {
    const char *slash = strrchr(name, '/');
    return slash ? slash + 1 : name;
}

bool fcast_same_letters(const char *a, const char *b, size_t length) {
    if (!a || !b)
        return false;
    for (size_t i = 0; i < length && (a[i] || b[i]); i++)
        if (folded(a[i]) != folded(b[i]))
            return false;
    return true;
}

bool fcast_same_text(const char *a, const char *b) {
    return fcast_same_letters(a, b, SIZE_MAX);
}

// Each moves *at to the start of its next item, and returns that item's length; 0 at the end.
static size_t next_member(const char **at) {
    *at += strspn(*at, " ,");
    return strcspn(*at, " ,");
}

size_t fcast_next_word(const char **at) {
    while (**at && !is_in_word(**at))
        ++*at;
    const char *word = *at;
    size_t length = 0;
    while (is_in_word(word[length]) && !(length > 0 && is_lower(word[length - 1]) && is_upper(word[length])))
        length++;
    return length;
}

typedef size_t (*item_finder)(const char **at);

static bool is_among(const char *text, size_t length, const char *items, item_finder next) {
    for (size_t size; items && (size = next(&items)) > 0; items += size)
        if (size == length && fcast_same_letters(text, items, length))
            return true;
    return false;
}

static bool has_word_among(const char *name, const char *items, item_finder next) {
    for (size_t length; name && (length = fcast_next_word(&name)) > 0; name += length)
        if (is_among(name, length, items, next))
            return true;
    return false;
}

bool fcast_is_one_of(const char *text, const char *list) {
    return text && is_among(text, strlen(text), list, next_member);
}

bool fcast_is_listed(const char *text, size_t length, const char *list) {
    return is_among(text, length, list, next_member);
}

bool fcast_has_word(const char *name, const char *list) {
    return has_word_among(name, list, next_member);
}

bool fcast_has_only_words(const char *name, const char *list) {
    size_t words = 0;
    for (size_t length; name && (length = fcast_next_word(&name)) > 0; name += length, words++)
        if (!is_among(name, length, list, next_member))
            return false;
    return words > 0;
}

bool fcast_share_word(const char *name, const char *other) {
    return has_word_among(name, other, fcast_next_word);
}

bool fcast_mentions(const char *text, const char *list) {
    for (size_t length; text && list && (length = next_member(&list)) > 0; list += length)
        for (const char *at = text; *at; at++)
            if (fcast_same_letters(at, list, length))
                return true;
    return false;
}

size_t fcast_numbers_in(const char *text, double *numbers, size_t capacity) {
    size_t count = 0;
    for (const char *end = text ? text + strlen(text) : NULL; text != end && count < capacity;) {
        const char *after = fcast_scan_number(text, end, &numbers[count]);
        count += after != NULL;
        text = after ? after : text + 1;
    }
    return count;
}

void fcast_phrase_add(fcast_phrase *phrase, const char *item) {
    static const char more[] = ", ...";
    const size_t used = strlen(phrase->text), room = sizeof phrase->text - used;
    const bool full = used >= strlen(more) && strcmp(phrase->text + used - strlen(more), more) == 0;
    if (!full && strlen(", ") + strlen(item) + sizeof more <= room)
        snprintf(phrase->text + used, room, "%s%s", used ? ", " : "", item);
    else if (!full)
        snprintf(phrase->text + used, room, "%s", more);
    phrase->count++;
}
