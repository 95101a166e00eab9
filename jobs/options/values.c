#include "jobs/options/values.h"

#include "src/base/number.h"
#include "src/space/metric.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// ---- Scanning ----

// Reads a finite number, and returns where it ends, or NULL.
static const char *scan_number(const char *text, double *number) {
    text += strspn(text, " ");
    const char *end = fcast_scan_number(text, text + strlen(text), number);
    return end && isfinite(*number) ? end : NULL;
}

static const char *scan_length(const char *text, fcast_length *length) {
    const char *end = scan_number(text, &length->number);
    if (!end)
        return NULL;
    end += strspn(end, " ");
    char unit[16] = "";
    const size_t letters = strcspn(end, ",");
    if (letters >= sizeof unit)
        return NULL;
    memcpy(unit, end, letters);
    length->metres = letters > 0 ? fcast_metres_in(unit) : 0;
    return letters == 0 || length->metres > 0 ? end + letters : NULL;
}

size_t fcast_scan_numbers(const char *text, double *numbers, size_t most) {
    for (size_t i = 0; i < most; i++, text++) {
        text = scan_number(text, &numbers[i]);
        if (!text || *text != ',')
            return text && *text == '\0' ? i + 1 : 0;
    }
    return 0;
}

size_t fcast_scan_lengths(const char *text, fcast_length *lengths, size_t most) {
    for (size_t i = 0; i < most; i++, text++) {
        text = scan_length(text, &lengths[i]);
        if (!text || *text != ',')
            return text ? i + 1 : 0;
    }
    return 0;
}

fcast_status fcast_word_list_add(fcast_word_list *words, const char *word, fcast_error *error) {
    const char **items = (const char **)realloc((void *)words->items, (words->count + 1) * sizeof *items);
    if (!items)
        return fcast_out_of_memory(error, "the command line");
    items[words->count++] = word;
    words->items = items;
    return FCAST_OK;
}

// ---- Kinds of value ----

fcast_status fcast_option_flag(const fcast_option *option, const char *text, void *target,
                               fcast_error *error) {
    if (text)
        return fcast_refuse_value(option, text, "no value", error);
    *(bool *)target = true;
    return FCAST_OK;
}

static fcast_status store_text(const fcast_option *option, const char *text, const char *wanted, void *target,
                               fcast_error *error) {
    if (*text == '\0')
        return fcast_refuse_value(option, text, wanted, error);
    *(const char **)target = text;
    return FCAST_OK;
}

fcast_status fcast_option_switch(const fcast_option *option, const char *text, void *target,
                                 fcast_error *error) {
    (void)text;
    fcast_switch *state = target;
    const bool off = strncmp(option->name, "no-", 3) == 0;
    const char *name = option->name + (off ? 3 : 0);
    if (*state == (off ? FCAST_ON : FCAST_OFF))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--%s and --no-%s contradict each other; give only one", name, name);
    *state = off ? FCAST_OFF : FCAST_ON;
    return FCAST_OK;
}

fcast_status fcast_option_text(const fcast_option *option, const char *text, void *target,
                               fcast_error *error) {
    return store_text(option, text, "a value", target, error);
}

fcast_status fcast_option_input(const fcast_option *option, const char *text, void *target,
                                fcast_error *error) {
    return store_text(option, text, "a file to read", target, error);
}

fcast_status fcast_option_path(const fcast_option *option, const char *text, void *target,
                               fcast_error *error) {
    return store_text(option, text, "a path", target, error);
}

fcast_status fcast_option_repeated(const fcast_option *option, const char *text, void *target,
                                   fcast_error *error) {
    if (*text == '\0')
        return fcast_refuse_value(option, text, "a value", error);
    return fcast_word_list_add(target, text, error);
}

static fcast_status scan_in_range(const fcast_option *option, const char *text, bool whole, double *number,
                                  fcast_error *error) {
    if (fcast_scan_numbers(text, number, 1) == 1 && *number >= option->min && *number <= option->max &&
        (!whole || *number == floor(*number)))
        return FCAST_OK;
    char wanted[96];
    snprintf(wanted, sizeof wanted, "a %snumber from %.10g to %.10g", whole ? "whole " : "", option->min,
             option->max);
    return fcast_refuse_value(option, text, wanted, error);
}

fcast_status fcast_option_integer(const fcast_option *option, const char *text, void *target,
                                  fcast_error *error) {
    double number = 0;
    FCAST_TRY(scan_in_range(option, text, true, &number, error));
    *(int *)target = (int)number;
    return FCAST_OK;
}

fcast_status fcast_option_number(const fcast_option *option, const char *text, void *target,
                                 fcast_error *error) {
    return scan_in_range(option, text, false, target, error);
}

fcast_status fcast_option_positive(const fcast_option *option, const char *text, void *target,
                                   fcast_error *error) {
    double *number = target;
    if (fcast_scan_numbers(text, number, 1) == 1 && *number > 0 &&
        (option->max == 0 || *number <= option->max))
        return FCAST_OK;
    char wanted[96] = "a number above 0";
    if (option->max > 0)
        snprintf(wanted, sizeof wanted, "a number above 0, up to %.10g", option->max);
    return fcast_refuse_value(option, text, wanted, error);
}

fcast_status fcast_option_distance(const fcast_option *option, const char *text, void *target,
                                   fcast_error *error) {
    fcast_length *length = target;
    if (fcast_scan_lengths(text, length, 1) == 1 && length->number > 0)
        return FCAST_OK;
    return fcast_refuse_value(option, text, "a distance above 0, such as 0.25, 500m or 50km", error);
}

const char *fcast_choice_name(const fcast_option *option, size_t index) {
    if (option->list)
        return option->list(index);
    return option->choices ? option->choices[index] : NULL;
}

fcast_status fcast_option_choice(const fcast_option *option, const char *text, void *target,
                                 fcast_error *error) {
    fcast_suggestion suggestion = {.typed = text};
    char wanted[256] = "";
    const char *name = NULL;
    for (size_t i = 0; (name = fcast_choice_name(option, i)); i++) {
        if (strcmp(text, name) == 0) {
            memcpy(target, &(int){(int)i}, sizeof(int));
            return FCAST_OK;
        }
        fcast_suggest(&suggestion, name);
        const size_t used = strlen(wanted);
        const char *joint = fcast_choice_name(option, i + 1) ? ", " : " or ";
        snprintf(wanted + used, sizeof wanted - used, "%s%s", i > 0 ? joint : "", name);
    }
    if (!suggestion.best)
        return fcast_refuse_value(option, text, wanted, error);
    return fcast_fail(error, FCAST_ERROR_ARGUMENT, "--%s needs %s, not '%s'; did you mean %s?", option->name,
                      wanted, text, suggestion.best);
}

fcast_status fcast_option_listed(const fcast_option *option, const char *text, void *target,
                                 fcast_error *error) {
    int index = 0;
    FCAST_TRY(fcast_option_choice(option, text, &index, error));
    *(const char **)target = text;
    return FCAST_OK;
}

// ---- Suggestions ----

enum { LONGEST_WORD = 32 };

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

// The insertions, deletions, changes and swaps of adjacent letters that turn a into b, whatever their case.
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length) {
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            const bool differ = tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
            cost[i][j] = least(least(cost[i - 1][j], cost[i][j - 1]) + 1, cost[i - 1][j - 1] + differ);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[a_length][b_length];
}

void fcast_suggest(fcast_suggestion *suggestion, const char *candidate) {
    const size_t typed = strlen(suggestion->typed), length = strlen(candidate);
    if (typed > LONGEST_WORD || length > LONGEST_WORD)
        return;
    const size_t distance = edit_distance(suggestion->typed, typed, candidate, length);
    const size_t shorter = least(typed, length);
    const bool same_start = shorter >= 3 && strncmp(suggestion->typed, candidate, shorter) == 0;
    const bool near = same_start || distance <= (shorter + 1) / 3;
    if (near && (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}
