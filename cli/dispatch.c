// Finds the subcommand, runs it, and turns its status into an exit status.
#include "cli/framework.h"
#include "io/base/utf8.h"
#include "src/space/index.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { EXIT_USAGE = 2 };

static fcast_status find_command(const char *name, const fcast_command **found, fcast_error *error) {
    fcast_suggestion suggestion = {.typed = name};
    for (const fcast_command *const *command = cli_commands; *command; command++) {
        *found = *command;
        if (strcmp((*command)->name, name) == 0)
            return FCAST_OK;
        fcast_suggest(&suggestion, (*command)->name);
    }
    if (strcmp(name, "view") == 0 || strcmp(name, "render") == 0)
        return fcast_fail(error, FCAST_ERROR_DEVICE,
                          "this build has no viewer; for %s, build with -DFIELDCAST_VIEWER=ON", name);
    fcast_suggest(&suggestion, "--help");
    fcast_suggest(&suggestion, "--version");
    if (suggestion.best)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "there is no command '%s'; did you mean %s?", name,
                          suggestion.best);
    return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                      "there is no command '%s'; the command comes first, and 'fieldcast --help' lists them",
                      name);
}

// Writes a word so that a shell reads it back as it is.
static void write_quoted(const char *word, FILE *stream) {
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/@%";
    const char *quote = *word && word[strspn(word, plain)] == '\0' ? "" : "'";
    fputs(quote, stream);
    for (; *word; word++) {
        if (*word == '\'')
            fputs("'\\'", stream);
        fputc(*word, stream);
    }
    fputs(quote, stream);
}

// The command line as text, for free(); NULL where memory is short.
static char *join_words(size_t count, const char *const *words) {
    char *line = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&line, &size);
    if (!stream)
        return NULL;
    fputs("fieldcast", stream);
    for (size_t i = 0; i < count; i++) {
        fputc(' ', stream);
        write_quoted(words[i], stream);
    }
    const bool failed = ferror(stream) != 0;
    if (fclose(stream) == 0 && !failed)
        return line;
    free(line);
    return NULL;
}

// OpenMP ends the process where it cannot start a thread, so do that before the samples take the memory.
static void start_threads(int count) {
#pragma omp parallel num_threads(count)
    {
#pragma omp barrier
    }
}

static fcast_status run_job(fcast_request *job, size_t count, const char *const *words, fcast_error *error) {
    if (job->output)
        FCAST_TRY(cli_check_output(job, job->output, error));
    if (job->command->groups & FCAST_TAKES_RUNNING)
        start_threads(fcast_thread_count(job->field.threads));
    char *history = join_words(count, words);
    if (!history)
        return fcast_out_of_memory(error, "the command line");
    job->history = history;
    job->field.monitor = job->read.options.monitor = cli_console_open(job->quiet, job->output);
    job->report = cli_report_open();
    fcast_status status = job->command->run(job, error);
    cli_console_clear();
    if (status == FCAST_OK && job->json)
        status = cli_report_print(job->report, error);
    cJSON_Delete(job->report);
    free(history);
    return status;
}

static fcast_status run_command(size_t count, const char *const *words, fcast_error *error) {
    const fcast_command *command = NULL;
    FCAST_TRY(find_command(words[0], &command, error));
    fcast_request job;
    fcast_status status = fcast_request_parse(command, count - 1, words + 1, &job, error);
    if (status == FCAST_OK && job.help)
        cli_write_help(command, stdout);
    else if (status == FCAST_OK)
        status = run_job(&job, count, words, error);
    fcast_request_free(&job);
    return status;
}

static fcast_status dispatch(size_t count, const char *const *words, fcast_error *error) {
    const char *first = words[0];
    const bool help = strcmp(first, "help") == 0 || strcmp(first, "--help") == 0 || strcmp(first, "-h") == 0;
    if (help && count > 1)
        return run_command(2, (const char *const[]){words[1], "--help"}, error);
    if (help)
        cli_write_overview(cli_commands, stdout);
    else if (strcmp(first, "--version") == 0)
        puts("fieldcast " FIELDCAST_VERSION);
    else if (strcmp(first, "--man-page") == 0)
        cli_write_man_page(cli_commands, stdout);
    else if (strcmp(first, "--completion") == 0)
        cli_write_completion(cli_commands, stdout);
    else
        return run_command(count, words, error);
    return FCAST_OK;
}

// Looks at the words themselves, since parsing may have failed before it came to --json.
static bool wants_json(size_t count, const char *const *words) {
    for (size_t i = 0; i < count && strcmp(words[i], "--") != 0; i++)
        if (strcmp(words[i], "--json") == 0)
            return true;
    return false;
}

// A reader that has gone away, such as head, has had all that it wants.
static fcast_status flush_results(fcast_error *error) {
    if ((fflush(stdout) == 0 && !ferror(stdout)) || errno == EPIPE)
        return FCAST_OK;
    return fcast_fail(error, FCAST_ERROR_OUTPUT, "cannot write to standard output: %s", strerror(errno));
}

int cli_main(int argc, char **argv) {
    if (argc < 2) {
        cli_write_overview(cli_commands, stderr);
        return EXIT_USAGE;
    }
    const size_t count = (size_t)argc - 1;
    const char *const *words = (const char *const *)argv + 1;
    fcast_error error = {0};
    fcast_status status = dispatch(count, words, &error);
    if (status == FCAST_OK)
        status = flush_results(&error);
    if (status == FCAST_OK)
        return EXIT_SUCCESS;
    char safe[2 * sizeof error];
    fcast_printable(error.message, false, safe, sizeof safe);
    fprintf(stderr, "fieldcast: %s\n", safe);
    if (wants_json(count, words))
        cli_report_failure(&error);
    fflush(stdout);
    cli_console_resignal();
    return status == FCAST_ERROR_ARGUMENT ? EXIT_USAGE : EXIT_FAILURE;
}
