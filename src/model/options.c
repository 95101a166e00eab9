// Taking in a caller's field options.
#include "src/model/field.h"

#include <math.h>
#include <string.h>

enum { MAX_THREADS = 1024, MAX_POWER = 64 };

// The struct as first released. No caller's can be smaller.
#define FIRST_SIZE (offsetof(fcast_field_options, monitor) + sizeof(fcast_monitor))

static fcast_status require_range(const char *name, double number, double most, fcast_error *error) {
    if (number >= 0 && number <= most && isfinite(number))
        return FCAST_OK;
    if (isinf(most))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s is %g; give a finite number above 0", name,
                          number);
    return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s is %g; give a number above 0 and up to %g", name,
                      number, most);
}

static fcast_status check_options(const fcast_field_options *options, fcast_error *error) {
    if (!fcast_method_name(options->method) || (unsigned)options->fill > FCAST_FILL_VALUE ||
        (unsigned)options->backend > FCAST_BACKEND_OPENCL)
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "method, fill or backend is not one that fieldcast %s knows; use a value of its enum",
            fcast_version());
    FCAST_TRY(require_range("radius", options->radius, INFINITY, error));
    FCAST_TRY(require_range("neighbors", options->neighbors, FCAST_MAX_NEIGHBORS, error));
    FCAST_TRY(require_range("power", options->power, MAX_POWER, error));
    FCAST_TRY(require_range("min_samples", options->min_samples, INFINITY, error));
    FCAST_TRY(require_range("threads", options->threads, MAX_THREADS, error));
    for (int axis = 0; axis < 3; axis++)
        FCAST_TRY(require_range("stretch", options->stretch[axis], INFINITY, error));
    if (options->neighbors > 0 && options->min_samples > options->neighbors)
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "min_samples is %d, but neighbors lets only %d take part; lower the one or raise the other",
            options->min_samples, options->neighbors);
    return FCAST_OK;
}

fcast_status fcast_field_options_import(const fcast_field_options *given, fcast_field_options *options,
                                        fcast_error *error) {
    fcast_field_options imported = fcast_field_defaults();
    if (given && given->struct_size < FIRST_SIZE)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "the options' struct_size is %zu; start them from fcast_field_defaults()",
                          given->struct_size);
    if (given)
        memcpy(&imported, given, given->struct_size < sizeof imported ? given->struct_size : sizeof imported);
    imported.struct_size = sizeof imported;
    *options = imported;
    return check_options(options, error);
}

void fcast_field_options_export(const fcast_field_options *options, fcast_field_options *given) {
    const size_t size = given->struct_size;
    if (size < FIRST_SIZE)
        return;
    memcpy(given, options, size < sizeof *options ? size : sizeof *options);
    given->struct_size = size;
}
