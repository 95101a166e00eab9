// The public calls that read files.
#include "io/read/reader.h"
#include "src/base/growing.h"

static fcast_status import_options(const fcast_read_options *given, fcast_read_options *options,
                                   fcast_error *error) {
    FCAST_TRY(fcast_struct_import(given, sizeof given->struct_size, "fcast_read_defaults", options,
                                  sizeof *options, error));
    if ((unsigned)options->unnamed > FCAST_UNNAMED_NONE)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "unnamed is %d; use one of fcast_unnamed",
                          (int)options->unnamed);
    return FCAST_OK;
}

fcast_status fcast_samples_read(const char *const *paths, size_t path_count,
                                const fcast_read_options *options, fcast_samples **samples,
                                fcast_error *error) {
    if (!samples)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "fcast_samples_read needs somewhere to put the samples");
    *samples = NULL;
    fcast_read_request request = {0};
    FCAST_TRY(import_options(options, &request.options, error));
    return fcast_read(paths, path_count, &request, samples, error);
}

fcast_status fcast_file_columns(const char *path, const fcast_read_options *options,
                                fcast_column_visitor *visit, void *user, fcast_error *error) {
    if (!path || !visit)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "path and visit must not be NULL");
    fcast_read_options imported;
    FCAST_TRY(import_options(options, &imported, error));
    fcast_contents contents;
    const fcast_status status = fcast_read_contents(path, &imported, &contents, error);
    for (size_t i = 0; status == FCAST_OK && i < contents.count; i++)
        visit(user, contents.entries[i].label.name, contents.entries[i].label.units,
              fcast_role_name(contents.entries[i].role));
    fcast_contents_free(&contents);
    return status;
}
