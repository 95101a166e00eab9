// From the words of a command line to a job.
#include "cli/framework.h"

#include <stdlib.h>
#include <string.h>

// ---- A command's options ----

static bool table_has(const cli_option *table, const char *name) {
    for (; table && table->name; table++)
        if (strcmp(table->name, name) == 0)
            return true;
    return false;
}

const cli_option *cli_next_option(cli_walk *walk) {
    const cli_option *own = walk->command->options;
    if (!walk->group) {
        if (own && own[walk->next].name)
            return &own[walk->next++];
        walk->group = cli_groups;
        walk->next = 0;
    }
    for (; walk->group->options; walk->group++, walk->next = 0) {
        const bool taken = walk->group->flags == 0 || (walk->group->flags & walk->command->groups) != 0;
        while (taken && walk->group->options[walk->next].name) {
            const cli_option *option = &walk->group->options[walk->next++];
            if (!table_has(own, option->name))
                return option;
        }
    }
    return NULL;
}

bool cli_given(const cli_job *job, const char *name) {
    for (size_t i = 0; i < job->given.count; i++)
        if (strcmp(job->given.items[i], name) == 0)
            return true;
    return false;
}

const char *cli_given_among(const cli_job *job, unsigned groups) {
    cli_walk walk = {.command = job->command};
    for (const cli_option *option; (option = cli_next_option(&walk));)
        if (walk.group && (walk.group->flags & groups) != 0 && cli_given(job, option->name))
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

static const cli_option *find_option(const cli_command *command, const option_word *word) {
    cli_walk walk = {.command = command};
    for (const cli_option *option; (option = cli_next_option(&walk));)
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

static fcast_status refuse_unknown(const cli_command *command, const char *word, fcast_error *error) {
    const option_word meant = as_long(word);
    cli_suggestion suggestion = {.typed = meant.name};
    cli_walk walk = {.command = command};
    for (const cli_option *option; (option = cli_next_option(&walk));)
        cli_suggest(&suggestion, option->name);
    const int shown = (int)strcspn(word, "=");
    if (suggestion.best)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s has no option %.*s; did you mean --%s?",
                          command->name, shown, word, suggestion.best);
    return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s has no option %.*s; see 'fieldcast %s --help'",
                      command->name, shown, word, command->name);
}

static void *target_of(cli_job *job, const cli_option *option) {
    return (option->in_job ? (char *)job : (char *)job->own) + option->offset;
}

static fcast_status store(cli_job *job, const cli_option *option, const char *value, fcast_error *error) {
    if (!cli_given(job, option->name))
        FCAST_TRY(cli_words_add(&job->given, option->name, error));
    else if (option->value && option->parse != cli_repeated)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "--%s is given twice; give it once", option->name);
    FCAST_TRY(option->parse(option, value, target_of(job, option), error));
    return option->parse == cli_input ? cli_words_add(&job->inputs, value, error) : FCAST_OK;
}

// `next` is the following word, or NULL. Sets *took_next where that was the value.
static fcast_status take_option(cli_job *job, const char *word, const char *next, bool *took_next,
                                fcast_error *error) {
    const option_word split = split_word(word), meant = as_long(word);
    const cli_option *option = find_option(job->command, &split);
    // "-output" is a slip for "--output", and not -o with the value "utput".
    if (!option || (!split.is_long && split.value && find_option(job->command, &meant) && meant.name[1]))
        return refuse_unknown(job->command, word, error);
    if (!option->value || split.value || option->is_attached)
        return store(job, option, split.value, error);
    double number = 0;
    if (option->implied && !(next && cli_scan_numbers(next, &number, 1) == 1))
        return store(job, option, option->implied, error);
    if (!next || strncmp(next, "--", 2) == 0)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s needs a value: %s %s", word, word, option->value);
    *took_next = true;
    return store(job, option, next, error);
}

// ---- The whole line ----

static fcast_status take_file(cli_job *job, const char *word, fcast_error *error) {
    const cli_command *command = job->command;
    if (command->files == CLI_NO_FILE || (command->files == CLI_ONE_FILE && job->files.count == 1))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "%s takes %s file, so '%s' is one word too many; see 'fieldcast %s --help'",
                          command->name, command->files == CLI_NO_FILE ? "no" : "one", word, command->name);
    FCAST_TRY(cli_words_add(&job->files, word, error));
    return cli_words_add(&job->inputs, word, error);
}

static fcast_status check_complete(const cli_job *job, fcast_error *error) {
    const cli_command *command = job->command;
    if (command->files != CLI_NO_FILE && job->files.count == 0)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s needs a file to read, as in: %s", command->name,
                          command->examples[0]);
    cli_walk walk = {.command = command};
    for (const cli_option *option; (option = cli_next_option(&walk));) {
        if (!option->required || cli_given(job, option->name))
            continue;
        const char letter[] = {option->letter, '\0'};
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s needs %s%s %s, as in: %s", command->name,
                          option->letter ? "-" : "--", option->letter ? letter : option->name, option->value,
                          command->examples[0]);
    }
    return FCAST_OK;
}

static fcast_status start_job(const cli_command *command, cli_job *job, fcast_error *error) {
    *job =
        (cli_job){.command = command, .read.options = fcast_read_defaults(), .field = fcast_field_defaults()};
    job->own = calloc(1, command->own_size + 1);
    if (!job->own)
        return fcast_out_of_memory(error, "the command line");
    if (command->own_defaults)
        memcpy(job->own, command->own_defaults, command->own_size);
    return FCAST_OK;
}

fcast_status cli_parse(const cli_command *command, size_t count, const char *const *words, cli_job *job,
                       fcast_error *error) {
    FCAST_TRY(start_job(command, job, error));
    bool only_files = false;
    for (size_t i = 0; i < count && !job->help; i++) {
        bool took_next = false;
        if (only_files || words[i][0] != '-' || words[i][1] == '\0')
            FCAST_TRY(take_file(job, words[i], error));
        else if (strcmp(words[i], "--") == 0)
            only_files = true;
        else
            FCAST_TRY(take_option(job, words[i], i + 1 < count ? words[i + 1] : NULL, &took_next, error));
        i += took_next;
    }
    if (job->help)
        return FCAST_OK;
    FCAST_TRY(check_complete(job, error));
    return cli_finish_groups(job, error);
}

void cli_job_free(cli_job *job) {
    cli_walk walk = {.command = job->command};
    for (const cli_option *option; job->own && (option = cli_next_option(&walk));)
        if (option->parse == cli_repeated)
            free((void *)((cli_words *)target_of(job, option))->items);
    free((void *)job->files.items);
    free((void *)job->given.items);
    free((void *)job->inputs.items);
    fcast_domain_free(job->field.domain);
    free(job->own);
}
