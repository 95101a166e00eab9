// Saved plans: whatever is read is written again as text that reads back the same.
#include "tests/fuzz/fuzz.h"

#include <fieldcast/fieldcast.h>

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = strndup((const char *)data, size);
    fcast_plan *plan = NULL, *again = NULL;
    if (text && fcast_plan_parse(text, &plan, NULL) == FCAST_OK &&
        (fcast_plan_parse(fcast_plan_json(plan), &again, NULL) != FCAST_OK ||
         strcmp(fcast_plan_json(plan), fcast_plan_json(again)) != 0))
        abort();
    fcast_plan_free(plan);
    fcast_plan_free(again);
    free(text);
    return 0;
}
