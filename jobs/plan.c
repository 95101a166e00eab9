// The public calls on plans.
#include "io/base/output.h"
#include "io/base/unreadable.h"
#include "jobs/domain.h"
#include "jobs/validate.h"
#include "src/base/growing.h"
#include "src/space/grid.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_BYTES = 1 << 20 }; // of a plan's file

struct fcast_plan {
    fcast_fitted_plan fitted;
    char *json;
};

static fcast_status wrap(const fcast_fitted_plan *fitted, fcast_plan **plan, fcast_error *error) {
    fcast_plan *made = malloc(sizeof *made);
    char *json = fcast_plan_write_json(fitted);
    if (!made || !json) {
        free(made);
        free(json);
        return fcast_out_of_memory(error, "a plan");
    }
    *made = (fcast_plan){*fitted, json};
    fcast_settings_run_as(&made->fitted.settings, &(fcast_field_options){0});
    fcast_domain_share(fitted->settings.domain);
    *plan = made;
    return FCAST_OK;
}

static fcast_status require_place(fcast_plan **plan, const void *source, fcast_error *error) {
    if (plan)
        *plan = NULL;
    return plan && source ? FCAST_OK
                          : fcast_fail(error, FCAST_ERROR_ARGUMENT,
                                       "the plan and what it is made from must not be NULL");
}

fcast_status fcast_plan_create(const fcast_samples *samples, size_t variable,
                               const fcast_field_options *options, fcast_plan **plan, fcast_error *error) {
    fcast_wishes wishes;
    fcast_field_options settings;
    fcast_fitted_plan fitted;
    FCAST_TRY(require_place(plan, samples, error));
    FCAST_TRY(fcast_samples_require(samples, variable, error));
    FCAST_TRY(fcast_wishes_import(options, &wishes, error));
    FCAST_TRY(fcast_settle(samples, variable, &wishes, &settings, NULL, error));
    FCAST_TRY(fcast_plan_make(samples, variable, &settings, &fitted, error));
    return wrap(&fitted, plan, error);
}

void fcast_plan_free(fcast_plan *plan) {
    if (!plan)
        return;
    fcast_domain_free(plan->fitted.settings.domain);
    free(plan->json);
    free(plan);
}

void fcast_plan_settings(const fcast_plan *plan, fcast_field_options *options) {
    if (!plan || !options || options->struct_size < FCAST_SIZE_THROUGH(fcast_field_options, monitor))
        return;
    fcast_field_options settings = plan->fitted.settings;
    fcast_settings_run_as(&settings, options);
    fcast_field_options_export(&settings, options);
}

// ---- Stored plans ----

const char *fcast_plan_json(const fcast_plan *plan) {
    return plan ? plan->json : NULL;
}

fcast_status fcast_plan_parse(const char *json, fcast_plan **plan, fcast_error *error) {
    fcast_fitted_plan fitted;
    FCAST_TRY(require_place(plan, json, error));
    FCAST_TRY(fcast_plan_read_json(json, &fitted, error));
    const fcast_status status = wrap(&fitted, plan, error);
    fcast_domain_free(fitted.settings.domain);
    return status;
}

fcast_status fcast_plan_save(const fcast_plan *plan, const char *path, fcast_error *error) {
    if (!plan || !path)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "plan and path must not be NULL");
    fcast_output output = {0};
    FILE *stream = NULL;
    const fcast_status status = fcast_output_open(&output, path, strlen(plan->json), &stream, error);
    if (status == FCAST_OK)
        fputs(plan->json, stream);
    return fcast_output_finish(&output, status, error);
}

static fcast_status read_text(const char *path, char *text, fcast_error *error) {
    FILE *stream = fopen(path, "rbe");
    if (!stream)
        return fcast_cannot_read(path, errno, error);
    const size_t length = fread(text, 1, MOST_BYTES + 1, stream);
    const int code = ferror(stream) ? errno : 0;
    fclose(stream);
    if (code != 0)
        return fcast_cannot_read(path, code, error);
    if (length > MOST_BYTES)
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s is past the limit of %d bytes for a plan; name a file that holds one", path,
                          MOST_BYTES);
    text[length] = '\0';
    return FCAST_OK;
}

fcast_status fcast_plan_load(const char *path, fcast_plan **plan, fcast_error *error) {
    FCAST_TRY(require_place(plan, path, error));
    char *text = malloc(MOST_BYTES + 1);
    if (!text)
        return fcast_out_of_memory(error, "a plan");
    fcast_status status = read_text(path, text, error);
    if (status == FCAST_OK && (status = fcast_plan_parse(text, plan, error)) != FCAST_OK && error)
        fcast_set_error(error, status, "%s: %s", path, error->message);
    free(text);
    return status;
}

// ---- Using a plan ----

// Its domain is for fcast_domain_free, where it succeeds.
static fcast_status plan_to_run(const fcast_samples *samples, size_t variable, const fcast_plan *plan,
                                const fcast_field_options *running, fcast_fitted_plan *fitted,
                                fcast_error *error) {
    if (!plan)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "plan must not be NULL");
    fcast_field_options imported;
    FCAST_TRY(fcast_samples_require(samples, variable, error));
    FCAST_TRY(fcast_field_options_import(running, &imported, error));
    *fitted = plan->fitted;
    fcast_settings_run_as(&fitted->settings, &imported);
    fcast_domain *domain = imported.domain ? imported.domain : fitted->settings.domain;
    if (domain && !domain->is_open)
        return fcast_domain_make(
            samples,
            &(fcast_domain_request){domain->mask_name, domain->walls_name, false, true, &imported.monitor},
            &fitted->settings.domain, error);
    fitted->settings.domain = fcast_domain_share(domain);
    return FCAST_OK;
}

// The clamp would flatten other values in silence.
static fcast_status check_range(const fcast_samples *samples, size_t variable,
                                const fcast_fitted_plan *fitted, fcast_error *error) {
    fcast_admitted inside;
    fcast_summary range;
    FCAST_TRY(fcast_domain_admit(fitted->settings.domain, samples, variable, &inside, error));
    const fcast_status status = fcast_variable_range(inside.samples, inside.variable, &range, error);
    free(inside.column.data);
    if (status == FCAST_OK && (range.min < fitted->least || range.max > fitted->most))
        return fcast_fail(error, FCAST_ERROR_INPUT,
                          "%s runs from %g to %g, but the plan was fitted to values from %g to %g; for other "
                          "samples, pass its settings to fcast_field_create",
                          samples->variables[variable].label.name, range.min, range.max, fitted->least,
                          fitted->most);
    return status;
}

fcast_status fcast_field_from_plan(const fcast_samples *samples, size_t variable, const fcast_plan *plan,
                                   const fcast_field_options *running, fcast_field **field,
                                   fcast_error *error) {
    if (!field)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "field must not be NULL");
    *field = NULL;
    fcast_fitted_plan fitted;
    FCAST_TRY(plan_to_run(samples, variable, plan, running, &fitted, error));
    fcast_status status = check_range(samples, variable, &fitted, error);
    if (status == FCAST_OK)
        status = fcast_field_build(samples, variable, &fitted, FCAST_FOR_EVERYTHING, field, error);
    fcast_domain_free(fitted.settings.domain);
    return status;
}

fcast_status fcast_plan_validate(const fcast_samples *samples, size_t variable, const fcast_plan *plan,
                                 const fcast_grid *grid, const fcast_field_options *running,
                                 fcast_validation *validation, fcast_error *error) {
    if (!validation || validation->struct_size < FCAST_SIZE_THROUGH(fcast_validation, held_out))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "start the validation from fcast_validation_defaults()");
    fcast_fitted_plan fitted;
    fcast_grid chosen;
    FCAST_TRY(grid ? fcast_grid_check(grid, error) : fcast_grid_default(samples, &chosen, error));
    FCAST_TRY(plan_to_run(samples, variable, plan, running, &fitted, error));
    fcast_validation found = {0};
    fcast_steps steps;
    fcast_status status = fcast_steps_plan(samples, NULL, &fitted.settings, &steps, error);
    if (status == FCAST_OK)
        status = fcast_complete_validation(samples, variable, &fitted.settings, grid ? grid : &chosen, &steps,
                                           &found, error);
    fcast_steps_free(&steps);
    fcast_domain_free(fitted.settings.domain);
    FCAST_TRY(status);
    fcast_struct_export(&found, sizeof found, validation);
    return FCAST_OK;
}
