// The man page and the bash completion script, from the same tables as the parser.
#include "cli/framework.h"

#include <string.h>

// ---- Man page ----

// One line of text, safe from being read as a roff request.
static void write_roff(const char *text, FILE *stream) {
    fputs("\\&", stream);
    for (; *text; text++) {
        switch (*text) {
        case '-':
            fputs("\\-", stream);
            break;
        case '\\':
            fputs("\\e", stream);
            break;
        case '\'':
            fputs("\\(aq", stream);
            break;
        case '\n':
            fputs("\n.PP\n\\&", stream);
            break;
        default:
            fputc(*text, stream);
        }
    }
    fputc('\n', stream);
}

static void write_roff_options(const fcast_option *option, FILE *stream) {
    for (; option && option->name; option++) {
        char form[128];
        cli_describe_option(option, form, sizeof form);
        fputs(".TP\n.B ", stream);
        write_roff(form, stream);
        write_roff(option->help, stream);
    }
}

static void write_roff_shared_names(const fcast_command *command, FILE *stream) {
    fputs(".PP\nShared options:\n", stream);
    fcast_option_walk walk = {.command = command};
    for (const fcast_option *option; (option = fcast_next_option(&walk));) {
        if (walk.group) {
            fputs("\\-\\-", stream);
            write_roff(option->name, stream);
        }
    }
}

static void write_roff_command(const fcast_command *command, FILE *stream) {
    char usage[256];
    cli_describe_usage(command, usage, sizeof usage);
    fprintf(stream, ".SS fieldcast %s ", command->name);
    write_roff(usage, stream);
    write_roff(command->description ? command->description : command->summary, stream);
    write_roff_options(command->options, stream);
    write_roff_shared_names(command, stream);
    fputs(".PP\n.EX\n", stream);
    for (int i = 0; i < FCAST_MAX_EXAMPLES && command->examples[i]; i++)
        write_roff(command->examples[i], stream);
    fputs(".EE\n", stream);
}

void cli_write_man_page(const fcast_command *const *commands, FILE *stream) {
    fputs(".TH FIELDCAST 1 \"\" \"fieldcast " FIELDCAST_VERSION "\" \"User Commands\"\n.nh\n.ad l\n"
          ".SH NAME\nfieldcast \\- " CLI_SUMMARY "\n"
          ".SH SYNOPSIS\n.B fieldcast\n.I COMMAND\n.RI [ FILE ]...\n.RI [ OPTION ]...\n.br\n"
          ".B fieldcast\n.BR \\-\\-help \" | \" \\-\\-version \" | \" \\-\\-man\\-page \" | \" "
          "\\-\\-completion\n"
          ".SH DESCRIPTION\n"
          "fieldcast reads samples from NetCDF, delimited text, PLY or LAS files and reconstructs the field\n"
          "between them. A value follows its option after a space or an equals sign. Words after\n"
          ".B \\-\\-\nare files. Messages and progress go to standard error. An output appears whole or not "
          "at\n"
          "all.\n.SH COMMANDS\n",
          stream);
    for (; *commands; commands++)
        write_roff_command(*commands, stream);
    fputs(".SH SHARED OPTIONS\n", stream);
    for (const fcast_option_group *group = fcast_option_groups; group->options; group++) {
        if (group == fcast_option_groups || strcmp(group->title, group[-1].title) != 0)
            fprintf(stream, ".SS %s\n", group->title);
        write_roff_options(group->options, stream);
    }
    fputs(".SH EXIT STATUS\n.TP\n0\nDone.\n.TP\n1\nThe job failed.\n.TP\n2\nWrong usage.\n"
          ".SH ENVIRONMENT\n.TP\n.B FIELDCAST_SIMD\nOverrides the choice of the CPU's instruction set.\n"
          ".TP\n.B FIELDCAST_DEVICE\nThe number, in fieldcast devices, of the GPU to use.\n",
          stream);
}

// ---- Completion. An empty reply leaves bash to complete file names. ----

static void write_value_case(const fcast_command *command, const fcast_option *option, FILE *stream) {
    fprintf(stream, "    %s:--%s", command->name, option->name);
    if (option->letter)
        fprintf(stream, "|%s:-%c", command->name, option->letter);
    if (option->parse == fcast_option_input || option->parse == fcast_option_path) {
        fputs(") return ;;\n", stream);
        return;
    }
    fputs(") compopt +o default 2>/dev/null; words='", stream);
    for (size_t i = 0; fcast_choice_name(option, i); i++)
        fprintf(stream, "%s ", fcast_choice_name(option, i));
    fputs("' ;;\n", stream);
}

static void write_command_cases(const fcast_command *command, FILE *stream) {
    fcast_option_walk values = {.command = command}, names = values;
    for (const fcast_option *option; (option = fcast_next_option(&values));)
        if (option->value && !option->implied && !option->is_attached)
            write_value_case(command, option, stream);
    fprintf(stream, "    %s:*) [[ $current == -* ]] && words='", command->name);
    for (const fcast_option *option; (option = fcast_next_option(&names));)
        fprintf(stream, "--%s ", option->name);
    fputs("' ;;\n", stream);
}

void cli_write_completion(const fcast_command *const *commands, FILE *stream) {
    fputs("# bash completion for fieldcast\n"
          "_fieldcast() {\n"
          "    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]}\n"
          "    local command=${COMP_WORDS[1]} words=\n"
          "    COMPREPLY=()\n"
          "    [[ $current == = ]] && current=\n"
          "    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD-2]}\n"
          "    ((COMP_CWORD == 1)) && command=help\n"
          "    case $command:$previous in\n"
          "    help:*) words='--help --version",
          stream);
    for (const fcast_command *const *command = commands; *command; command++)
        fprintf(stream, " %s", (*command)->name);
    fputs("' ;;\n", stream);
    for (; *commands; commands++)
        write_command_cases(*commands, stream);
    fputs("    esac\n"
          "    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$current\")\n"
          "}\n"
          "complete -o default -F _fieldcast fieldcast\n",
          stream);
}
