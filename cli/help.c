// The text of --help.
#include "cli/framework.h"

#include <stdarg.h>
#include <string.h>

enum { WIDTH = 100, HELP_COLUMN = 30 };

static FCAST_PRINTF(3) void append(char *text, size_t size, const char *format, ...) {
    const size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + used, size - used, format, arguments);
    va_end(arguments);
}

void cli_describe_usage(const fcast_command *command, char *text, size_t size) {
    static const char *const files[] = {
        [FCAST_NO_FILE] = "", [FCAST_ONE_FILE] = "FILE ", [FCAST_FILES] = "FILE... "};
    snprintf(text, size, "%s", files[command->files]);
    for (const fcast_option *option = command->options; option && option->name; option++) {
        if (option->required && option->letter)
            append(text, size, "-%c %s ", option->letter, option->value);
        else if (option->required)
            append(text, size, "--%s %s ", option->name, option->value);
    }
    append(text, size, "[OPTION]...");
}

void cli_describe_option(const fcast_option *option, char *text, size_t size) {
    text[0] = '\0';
    if (option->letter)
        append(text, size, "-%c, ", option->letter);
    append(text, size, "--%s", option->name);
    if (option->value)
        append(text, size, option->is_attached ? "[=%s]" : option->implied ? " [%s]" : " %s", option->value);
}

// The cursor stands at column `indent`, where each further line starts too.
static void write_wrapped(const char *text, int indent, FILE *stream) {
    int column = indent;
    while (*text) {
        const int length = (int)strcspn(text, " \n");
        if (column > indent && column + 1 + length > WIDTH)
            column = fprintf(stream, "\n%*s", indent, "") - 1;
        column += fprintf(stream, "%s%.*s", column > indent ? " " : "", length, text);
        text += length;
        if (*text == '\n')
            column = fprintf(stream, "\n\n%*s", indent, "") - 2;
        text += strspn(text, " \n");
    }
    fputc('\n', stream);
}

static void write_option(const fcast_option *option, FILE *stream) {
    char form[128];
    cli_describe_option(option, form, sizeof form);
    if (strlen(form) + 4 > HELP_COLUMN)
        fprintf(stream, "  %s\n%*s", form, HELP_COLUMN, "");
    else
        fprintf(stream, "  %-*s", HELP_COLUMN - 2, form);
    write_wrapped(option->help, HELP_COLUMN, stream);
}

void cli_write_help(const fcast_command *command, FILE *stream) {
    char usage[256];
    cli_describe_usage(command, usage, sizeof usage);
    fprintf(stream, "Usage: fieldcast %s %s\n\n", command->name, usage);
    write_wrapped(command->description ? command->description : command->summary, 0, stream);

    const char *title = "";
    fcast_option_walk walk = {.command = command};
    for (const fcast_option *option; (option = fcast_next_option(&walk));) {
        const char *its_title = walk.group ? walk.group->title : "Options";
        if (strcmp(title, its_title) != 0)
            fprintf(stream, "\n%s:\n", its_title);
        title = its_title;
        write_option(option, stream);
    }
    fprintf(stream, "\nExample%s:\n", command->examples[1] ? "s" : "");
    for (int i = 0; i < FCAST_MAX_EXAMPLES && command->examples[i]; i++)
        fprintf(stream, "  %s\n", command->examples[i]);
}

void cli_write_overview(const fcast_command *const *commands, FILE *stream) {
    fputs("fieldcast: " CLI_SUMMARY "\n\nUsage: fieldcast COMMAND [FILE]... [OPTION]...\n\nCommands:\n",
          stream);
    for (; *commands; commands++)
        fprintf(stream, "  %-12s%s\n", (*commands)->name, (*commands)->summary);
    fputs("\nIn place of a command:\n"
          "  --help        show this help; 'fieldcast COMMAND --help' shows a command's options\n"
          "  --version     show the version\n"
          "  --man-page    print the manual page, as roff\n"
          "  --completion  print the bash completion script\n"
          "\nExamples:\n"
          "  fieldcast demo\n"
          "  fieldcast grid floats.nc --var TEMP -o ocean.nc\n",
          stream);
}
