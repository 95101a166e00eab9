// A command line, one word to a line. Whatever the parser accepts must be fit for the library.
#include "cli/framework.h"
#include "src/model/field.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_WORDS = 64 };

static void require(bool holds) {
    if (!holds)
        abort();
}

static void check_accepted(const fcast_request *job) {
    fcast_field_options imported;
    require(fcast_field_options_import(&job->field, &imported, NULL) == FCAST_OK);
    require(isfinite(job->radius.number) && job->radius.number >= 0);
    require((job->files.count > 0) == (job->command->files != FCAST_NO_FILE));
    for (int axis = 0; axis < 3; axis++) {
        require(job->grid.size[axis] <= FCAST_MAX_AXIS_NODES);
        require(job->grid.min[axis] <= job->grid.max[axis]);
        require(isfinite(job->grid.spacing[axis]) && job->grid.spacing[axis] >= 0);
    }
}

static void parse(const fcast_command *command, size_t count, const char *const *words) {
    fcast_request job;
    fcast_error error = {0};
    const fcast_status status = fcast_request_parse(command, count, words, &job, &error);
    if (status != FCAST_OK)
        require(status == FCAST_ERROR_ARGUMENT && error.message[0] != '\0');
    else if (!job.help)
        check_accepted(&job);
    fcast_request_free(&job);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = strndup((const char *)data, size), *rest = text;
    if (!text)
        return 0;
    // Each word has an allocation of its own, so that a read past its end is seen.
    char *words[MOST_WORDS];
    size_t count = 0;
    while (rest && count < MOST_WORDS && (words[count] = strdup(strsep(&rest, "\n"))))
        count++;
    for (const fcast_command *const *command = cli_commands; *command; command++)
        parse(*command, count, (const char *const *)words);
    while (count > 0)
        free(words[--count]);
    free(text);
    return 0;
}
