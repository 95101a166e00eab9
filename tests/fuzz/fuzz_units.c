// Two units, a line each. Files supply them, and they go on to UDUNITS' parser.
#include "src/data/unit_spelling.h"
#include "src/data/units.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// UDUNITS' own scanner loses its copy of the name at which a syntax error stops it.
const char *__lsan_default_suppressions(void);  // NOLINT(bugprone-reserved-identifier)
const char *__lsan_default_suppressions(void) { // NOLINT(bugprone-reserved-identifier)
    return "leak:utlex\n";
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *from = strndup((const char *)data, size);
    if (!from)
        return 0;
    char *to = strchr(from, '\n');
    if (to)
        *to++ = '\0';
    double scale, offset;
    const bool converts = fcast_units_convert(from, to, &scale, &offset);
    if (converts ? !isfinite(scale) || scale == 0 || !isfinite(offset) : scale != 1 || offset != 0)
        abort();
    fcast_unit unit;
    if (fcast_unit_correct(from, &unit) && strlen(unit.text) >= sizeof unit.text)
        abort();
    free(from);
    return 0;
}
