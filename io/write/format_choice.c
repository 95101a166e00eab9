#include "io/write/format_choice.h"

#include "io/base/output.h"

#include <string.h>
#include <strings.h>

bool fcast_format_fits(fcast_format_choice *choice, const char *name, const char *const *endings) {
    const size_t used = strlen(choice->offered);
    snprintf(choice->offered + used, sizeof choice->offered - used, endings[0] ? "%s%s (%s)" : "%s%s",
             used > 0 ? ", " : "", name, endings[0]);
    for (; *endings; endings++)
        if (choice->wanted ? strcasecmp(choice->wanted, *endings + 1) == 0
                           : fcast_path_ends_with(choice->path, *endings))
            return true;
    return choice->wanted && strcasecmp(choice->wanted, name) == 0;
}

void fcast_format_explain(const fcast_format_choice *choice, fcast_error *error) {
    if (choice->wanted)
        fcast_set_error(error, FCAST_ERROR_ARGUMENT, "this output has no format '%s'; --format takes %s",
                        choice->wanted, choice->offered);
    else
        fcast_set_error(error, FCAST_ERROR_ARGUMENT,
                        "the ending of %s names no format for this output; change it, or give --format: %s",
                        choice->path, choice->offered);
}
