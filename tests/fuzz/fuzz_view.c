// Saved views. One that is accepted must be written as one that reads back the same.
#include "render/view_file.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>

// For free(). Texts are compared, not structs, in which 0 and -0 differ.
static char *written(const fcast_saved_view *saved) {
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    if (!stream || fcast_view_write(saved, stream, NULL) != FCAST_OK || fclose(stream) != 0)
        abort();
    return text;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fcast_saved_view saved, again;
    fcast_error error = {0};
    if (fcast_view_parse((const char *)data, size, &saved, &error) != FCAST_OK) {
        if (!error.message[0])
            abort();
        return 0;
    }
    char *first = written(&saved);
    if (fcast_view_parse(first, strlen(first), &again, NULL) != FCAST_OK)
        abort();
    char *second = written(&again);
    if (strcmp(first, second) != 0)
        abort();
    free(first);
    free(second);
    return 0;
}
