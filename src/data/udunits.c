#include "src/data/udunits.h"

#include <dlfcn.h>
#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <string.h>
#include <udunits2.h>

// clang-format off
#define FUNCTIONS(X) \
    X(ut_read_xml) X(ut_parse) X(ut_free) X(ut_get_converter) X(ut_set_error_message_handler) X(ut_ignore) \
    X(cv_convert_double) X(cv_free)
// clang-format on

// UDUNITS keeps its parser, its status and its message handler in globals, so all calls take turns.
static pthread_mutex_t udunits_lock = PTHREAD_MUTEX_INITIALIZER;

// Each member is written once, under the lock.
static struct {
#define MEMBER(name) __typeof__(name) *(name);
    FUNCTIONS(MEMBER)
#undef MEMBER
    bool resolved;
    ut_system *system;
} udunits;

// The copy that it was built against comes first, since that may lie outside the loader's path.
static bool resolve(void) {
    void *library = dlopen(FIELDCAST_UDUNITS_FOLDER "/" FIELDCAST_UDUNITS_SONAME, RTLD_LAZY | RTLD_LOCAL);
    if (!library)
        library = dlopen(FIELDCAST_UDUNITS_SONAME, RTLD_LAZY | RTLD_LOCAL);
    if (!library)
        return false;
    bool complete = true;
#define RESOLVE(name) complete &= (udunits.name = (__typeof__(udunits.name))dlsym(library, #name)) != NULL;
    FUNCTIONS(RESOLVE)
#undef RESOLVE
    return complete;
}

// Two points far apart give the slope to full precision, and a third shows whether it is a line at all.
static bool measure(const cv_converter *converter, double *scale, double *offset) {
    const double far = 0x1p100, between = 1000;
    *offset = udunits.cv_convert_double(converter, 0);
    *scale = (udunits.cv_convert_double(converter, far) - *offset) / far;
    const double miss = udunits.cv_convert_double(converter, between) - (*scale * between + *offset);
    return isfinite(*scale) && *scale != 0 && fabs(miss) <= 1e-12 * (fabs(*scale) * between + fabs(*offset));
}

// UDUNITS aborts on a time that has two origins.
static ut_unit *parse(const char *units) {
    static const char *const shifts[] = {"@", "since", "after", "from", "ref"};
    int origins = 0;
    for (size_t i = 0; i < sizeof shifts / sizeof *shifts; i++)
        for (const char *at = units; (at = strcasestr(at, shifts[i])); at++)
            origins++;
    return origins > 1 ? NULL : udunits.ut_parse(udunits.system, units, UT_UTF8);
}

static bool convert(const char *from, const char *to, double *scale, double *offset) {
    if (!udunits.system && !(udunits.system = udunits.ut_read_xml(NULL)))
        return false;
    ut_unit *source = parse(from), *target = parse(to);
    cv_converter *converter = source && target ? udunits.ut_get_converter(source, target) : NULL;
    const bool linear = converter && measure(converter, scale, offset);
    udunits.cv_free(converter);
    udunits.ut_free(target);
    udunits.ut_free(source);
    return linear;
}

bool fcast_udunits_convert(const char *from, const char *to, double *scale, double *offset) {
    // It reads numbers with strtod, and its database has decimal points.
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        return false;
    const locale_t callers = uselocale(plain);
    bool converted = false;
    pthread_mutex_lock(&udunits_lock);
    if (udunits.resolved || (udunits.resolved = resolve())) {
        const ut_error_message_handler handler = udunits.ut_set_error_message_handler(udunits.ut_ignore);
        converted = convert(from, to, scale, offset);
        udunits.ut_set_error_message_handler(handler);
    }
    pthread_mutex_unlock(&udunits_lock);
    uselocale(callers);
    freelocale(plain);
    return converted;
}

bool fcast_udunits_available(void) {
    double scale, offset;
    return fcast_udunits_convert("m", "m", &scale, &offset);
}
