// From the words of a command line to a request.
#include "jobs/options/tables.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// ---- A command's options ----

static bool table_has(const fcast_option *table, const char *name) {
    for (; table && table->name; table++)
        if (strcmp(table->name, name) == 0)
            return true;
    return false;
}

const fcast_option *fcast_next_option(fcast_option_walk *walk) {
    const fcast_option *own = walk->command->options;
    if (!walk->group) {
        if (own && own[walk->next].name)
            return &own[walk->next++];
        walk->group = fcast_option_groups;
        walk->next = 0;
    }
    for (; walk->group->options; walk->group++, walk->next = 0) {
        const bool taken = walk->group->flags == 0 ? walk->command->run != NULL
                                                   : (walk->group->flags & walk->command->groups) != 0;
        while (taken && walk->group->options[walk->next].name) {
            const fcast_option *option = &walk->group->options[walk->next++];
            if (!table_has(own, option->name))
                return option;
        }
    }
    return NULL;
}

bool fcast_given(const fcast_request *request, const char *name) {
    for (size_t i = 0; i < request->given.count; i++)
        if (strcmp(request->given.items[i], name) == 0)
            return true;
    return false;
}

const char *fcast_given_among(const fcast_request *request, unsigned groups) {
    fcast_option_walk walk = {.command = request->command};
    for (const fcast_option *option; (option = fcast_next_option(&walk));)
        if (walk.group && (walk.group->flags & groups) != 0 && fcast_given(request, option->name))
            return option->name;
    return NULL;
}

// ---- One option ----

// "--name", "--name=value", "-n" or "-nvalue", taken apart.
typedef struct option_word {
    char name[64];
    bool is_long;
    const char *value; // NULL where the word holds none
} option_word;

static option_word split_word(const char *word) {
    option_word split = {.is_long = word[1] == '-'};
    const char *name = word + (split.is_long ? 2 : 1);
    const size_t length = split.is_long ? strcspn(name, "=") : 1;
    memcpy(split.name, name, length < sizeof split.name ? length : sizeof split.name - 1);
    if (name[length] != '\0')
        split.value = name + length + (name[length] == '=');
    return split;
}

static const fcast_option *find_option(const fcast_command *command, const option_word *word) {
    fcast_option_walk walk = {.command = command};
    for (const fcast_option *option; (option = fcast_next_option(&walk));)
        if (word->is_long ? strcmp(option->name, word->name) == 0 : option->letter == word->name[0])
            return option;
    return NULL;
}

// The word as if it had two dashes, for "-radius" and the like.
static option_word as_long(const char *word) {
    char doubled[sizeof(option_word)];
    snprintf(doubled, sizeof doubled, "--%s", word + strspn(word, "-"));
    option_word split = split_word(doubled);
    split.value = NULL;
    return split;
}

static fcast_status refuse_unknown(const fcast_command *command, const char *word, fcast_error *error) {
    const option_word meant = as_long(word);
    fcast_suggestion suggestion = {.typed = meant.name};
    fcast_option_walk walk = {.command = command};
    for (const fcast_option *option; (option = fcast_next_option(&walk));)
        fcast_suggest(&suggestion, option->name);
    const int shown = (int)strcspn(word, "=");
    if (suggestion.best)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s has no option %.*s; did you mean --%s?",
                          command->name, shown, word, suggestion.best);
    return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s has no option %.*s; see 'fieldcast %s --help'",
                      command->name, shown, word, command->name);
}

static void *target_of(fcast_request *request, const fcast_option *option) {
    return (option->in_request ? (char *)request : (char *)request->own) + option->offset;
}

static fcast_status store(fcast_request *request, const fcast_option *option, const char *value,
                          fcast_error *error) {
    if (!fcast_given(request, option->name))
        FCAST_TRY(fcast_word_list_add(&request->given, option->name, error));
    else if (option->value && option->parse != fcast_option_repeated)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "--%s is given twice; give it once", option->name);
    FCAST_TRY(option->parse(option, value, target_of(request, option), error));
    return option->parse == fcast_option_input ? fcast_word_list_add(&request->inputs, value, error)
                                               : FCAST_OK;
}

// `next` is the following word, or NULL. Sets *took_next where that was the value.
static fcast_status take_option(fcast_request *request, const char *word, const char *next, bool *took_next,
                                fcast_error *error) {
    const option_word split = split_word(word), meant = as_long(word);
    const fcast_option *option = find_option(request->command, &split);
    // "-output" is a slip for "--output", and not -o with the value "utput".
    if (!option || (!split.is_long && split.value && find_option(request->command, &meant) && meant.name[1]))
        return refuse_unknown(request->command, word, error);
    if (!option->value || split.value || option->is_attached)
        return store(request, option, split.value, error);
    double number = 0;
    if (option->implied && !(next && fcast_scan_numbers(next, &number, 1) == 1))
        return store(request, option, option->implied, error);
    if (!next || strncmp(next, "--", 2) == 0)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s needs a value: %s %s", word, word, option->value);
    *took_next = true;
    return store(request, option, next, error);
}

// ---- The whole line ----

static fcast_status take_file(fcast_request *request, const char *word, fcast_error *error) {
    const fcast_command *command = request->command;
    if (command->files == FCAST_NO_FILE || (command->files == FCAST_ONE_FILE && request->files.count == 1))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "%s takes %s file, so '%s' is one word too many; see 'fieldcast %s --help'",
                          command->name, command->files == FCAST_NO_FILE ? "no" : "one", word, command->name);
    FCAST_TRY(fcast_word_list_add(&request->files, word, error));
    return fcast_word_list_add(&request->inputs, word, error);
}

static fcast_status check_complete(const fcast_request *request, fcast_error *error) {
    const fcast_command *command = request->command;
    if (command->files != FCAST_NO_FILE && request->files.count == 0)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s needs a file to read, as in: %s", command->name,
                          command->examples[0]);
    fcast_option_walk walk = {.command = command};
    for (const fcast_option *option; (option = fcast_next_option(&walk));) {
        if (!option->required || fcast_given(request, option->name))
            continue;
        const char letter[] = {option->letter, '\0'};
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s needs %s%s %s, as in: %s", command->name,
                          option->letter ? "-" : "--", option->letter ? letter : option->name, option->value,
                          command->examples[0]);
    }
    return FCAST_OK;
}

static fcast_status start_request(const fcast_command *command, fcast_request *request, fcast_error *error) {
    *request = (fcast_request){.command = command,
                               .read.options = fcast_read_defaults(),
                               .field = fcast_field_defaults(),
                               .search = fcast_diagnose_defaults()};
    request->own = calloc(1, command->own_size + 1);
    if (!request->own)
        return fcast_out_of_memory(error, "the command line");
    if (command->own_defaults)
        memcpy(request->own, command->own_defaults, command->own_size);
    return FCAST_OK;
}

fcast_status fcast_request_parse(const fcast_command *command, size_t count, const char *const *words,
                                 fcast_request *request, fcast_error *error) {
    FCAST_TRY(start_request(command, request, error));
    bool only_files = false;
    for (size_t i = 0; i < count && !request->help; i++) {
        bool took_next = false;
        if (only_files || words[i][0] != '-' || words[i][1] == '\0')
            FCAST_TRY(take_file(request, words[i], error));
        else if (strcmp(words[i], "--") == 0)
            only_files = true;
        else
            FCAST_TRY(take_option(request, words[i], i + 1 < count ? words[i + 1] : NULL, &took_next, error));
        i += took_next;
    }
    if (request->help)
        return FCAST_OK;
    FCAST_TRY(check_complete(request, error));
    return fcast_finish_groups(request, error);
}

void fcast_request_free(fcast_request *request) {
    fcast_option_walk walk = {.command = request->command};
    for (const fcast_option *option; request->own && (option = fcast_next_option(&walk));)
        if (option->parse == fcast_option_repeated)
            free((void *)((fcast_word_list *)target_of(request, option))->items);
    free((void *)request->files.items);
    free((void *)request->given.items);
    free((void *)request->inputs.items);
    fcast_domain_free(request->field.domain);
    free(request->levels);
    free(request->own);
}
