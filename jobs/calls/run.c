// The public calls by name that give a whole result.
#include "jobs/calls/session.h"
#include "jobs/checks.h"
#include "jobs/cloud.h"
#include "jobs/diagnose.h"
#include "jobs/grid.h"
#include "jobs/options/tables.h"
#include "jobs/probe.h"
#include "src/model/settings_text.h"

#include <string.h>

fcast_status fcast_call_options(const char *command, fcast_option_visitor *visit, void *user,
                                fcast_error *error) {
    if (!visit)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "visit must not be NULL");
    fcast_option_walk walk = {0};
    FCAST_TRY(fcast_find_call(command, &walk.command, error));
    for (const fcast_option *option; (option = fcast_next_option(&walk));)
        visit(user, option->name, option->value, option->help, option->parse == fcast_option_repeated);
    return FCAST_OK;
}

static fcast_status run_grid(fcast_session *session, const fcast_input *input, fcast_error *error) {
    const fcast_destination to = fcast_session_destination(session);
    FCAST_TRY(fcast_session_read(session, input, error));
    FCAST_TRY(fcast_session_settle(session, &session->call.monitor, error));
    return fcast_job_write_grid(&session->job, &session->nodes, &session->steps, &to, error);
}

static fcast_status probe_points(fcast_session *session, const fcast_point_list *points, fcast_error *error) {
    const fcast_destination to = fcast_session_destination(session);
    FCAST_TRY(fcast_request_open_domain(&session->request, session->samples, false, error));
    const fcast_wishes wishes = fcast_request_wishes(&session->request);
    FCAST_TRY(fcast_job_settle(session->samples, &wishes, &session->job, error));
    return fcast_job_write_probe(&session->job, points, &session->steps, &to, error);
}

static fcast_status run_probe(fcast_session *session, const fcast_input *input, const fcast_input *given,
                              fcast_error *error) {
    const fcast_request *request = &session->request;
    fcast_input at;
    FCAST_TRY(fcast_input_import(given, &at, error));
    if (at.path_count != 1)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "the points are in %zu files; give one",
                          at.path_count);
    FCAST_TRY(fcast_session_read(session, input, error));
    if (request->times)
        FCAST_TRY(
            fcast_steps_plan(session->samples, request->times, &request->field, &session->steps, error));
    fcast_point_list points;
    fcast_status status =
        fcast_point_list_take(at.paths[0], fcast_memory_of(&at), request->point_axes, session->samples,
                              &session->steps, &request->field.monitor, &points, error);
    if (status == FCAST_OK)
        status = probe_points(session, &points, error);
    fcast_point_list_free(&points);
    return status;
}

static void give_figure(const fcast_receiver *receiver, const char *owner, fcast_figure figure) {
    const size_t count = figure.text ? strlen(figure.text) : 1;
    receiver->attribute(receiver->user, owner,
                        &(fcast_array){figure.name, figure.text ? FCAST_ELEMENT_CHAR : FCAST_ELEMENT_FLOAT64,
                                       1, &count,
                                       .data = figure.text ? (const void *)figure.text : &figure.number});
}

static void give_validation(void *receiver, const fcast_samples *samples, size_t variable,
                            const fcast_field_options *settings, const fcast_validation *found) {
    const fcast_label *label = &samples->variables[variable].label;
    give_figure(receiver, label->name, (fcast_figure){"units", 0, label->units ? label->units : ""});
    for (size_t i = 0; i < FCAST_VALIDATION_FIGURES; i++)
        give_figure(receiver, label->name, fcast_validation_figure(found, i));
    give_figure(receiver, label->name,
                (fcast_figure){"flags", 0, fcast_settings_flags(settings, label).text});
}

static fcast_status run_validate(fcast_session *session, const fcast_input *input, fcast_error *error) {
    FCAST_TRY(fcast_session_read(session, input, error));
    return fcast_request_validate(&session->request, session->samples, give_validation,
                                  &session->call.receiver, error);
}

static fcast_status run_diagnose(fcast_session *session, const fcast_input *input, fcast_error *error) {
    const fcast_destination to = fcast_session_destination(session);
    fcast_diagnosis *diagnosis = NULL;
    FCAST_TRY(fcast_request_for_diagnosis(&session->request, error));
    FCAST_TRY(fcast_session_read(session, input, error));
    FCAST_TRY(fcast_request_diagnose(&session->request, session->samples, &diagnosis, error));
    const fcast_status status = fcast_write_diagnosis(diagnosis, &to, error);
    fcast_diagnosis_free(diagnosis);
    return status;
}

static fcast_status run_read(fcast_session *session, const fcast_input *input, fcast_error *error) {
    const fcast_destination to = fcast_session_destination(session);
    session->request.read.options.unnamed = FCAST_UNNAMED_ALL;
    FCAST_TRY(fcast_session_read(session, input, error));
    return fcast_write_samples(session->samples, &to, &session->call.monitor, error);
}

static fcast_status run(fcast_session *session, const fcast_input *input, const fcast_input *points,
                        fcast_error *error) {
    const char *name = session->call.command;
    session->call.receiver.deferred = NULL;
    if (strcmp(name, "probe") == 0)
        return run_probe(session, input, points, error);
    if (points)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "%s takes no points; give NULL", name);
    return (strcmp(name, "grid") == 0       ? run_grid
            : strcmp(name, "validate") == 0 ? run_validate
            : strcmp(name, "diagnose") == 0 ? run_diagnose
                                            : run_read)(session, input, error);
}

fcast_status fcast_call_run(const fcast_call *call, const fcast_input *input, const fcast_input *points,
                            fcast_error *error) {
    fcast_session session = {0};
    const fcast_status status = fcast_session_open(call, NULL, &session, error);
    return fcast_session_close(&session, status == FCAST_OK ? run(&session, input, points, error) : status);
}
