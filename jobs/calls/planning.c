// The nodes, the steps and the domain are not in the packet: the same words and samples give them again.
#include "jobs/calls/planning.h"

#include "jobs/calls/parts.h"
#include "jobs/grid.h"
#include "src/data/packing.h"
#include "src/space/domain.h"

#include <stdlib.h>

typedef struct parcel {
    fcast_samples **samples;
    uint8_t is_in_parts;
    char **plans; // as JSON, for each variable
} parcel;

static void pack_parcel(fcast_packer *packer, void *contents) {
    parcel *sent = contents;
    fcast_pack_bytes(packer, &sent->is_in_parts, sizeof sent->is_in_parts);
    fcast_pack_samples(packer, sent->samples);
    const size_t count = fcast_samples_variable_count(*sent->samples);
    if (!sent->plans && !(sent->plans = (char **)calloc(count + 1, sizeof *sent->plans)))
        packer->status = FCAST_ERROR_MEMORY;
    for (size_t i = 0; sent->plans && i < count; i++)
        fcast_pack_text(packer, &sent->plans[i]);
}

static void free_plans(parcel *sent) {
    for (size_t i = 0; sent->plans && i < fcast_samples_variable_count(*sent->samples); i++)
        free(sent->plans[i]);
    free((void *)sent->plans);
}

// ---- Sending ----

static fcast_status send(const fcast_session *session, parcel *sent, fcast_error *error) {
    const size_t count = session->samples->variable_count;
    if (!(sent->plans = (char **)calloc(count, sizeof *sent->plans)))
        return fcast_out_of_memory(error, "a plan");
    for (size_t i = 0; i < count; i++)
        if (!(sent->plans[i] = fcast_plan_write_json(&session->job.plans[i])))
            return fcast_out_of_memory(error, "a plan");
    return fcast_packet_give("plan", pack_parcel, sent, &session->call.receiver, error);
}

static fcast_status plan_and_send(fcast_session *session, bool is_in_parts, fcast_error *error) {
    const fcast_destination to = fcast_session_destination(session);
    if (!to.receiver->deferred)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "for a plan, the receiver's deferred must not be NULL");
    // Among outermost rows, any may seem far from the rest.
    FCAST_TRY(
        fcast_session_settle(session, is_in_parts ? &(fcast_monitor){0} : &session->call.monitor, error));
    FCAST_TRY(fcast_job_describe_grid(&session->job, &session->nodes, &session->steps, &to, error));
    if (is_in_parts) {
        FCAST_TRY(fcast_keep_outermost(&session->samples, error));
        session->job.samples = session->nodes.samples = session->samples;
    }
    parcel sent = {&session->samples, is_in_parts, NULL};
    const fcast_status status = send(session, &sent, error);
    free_plans(&sent);
    return status;
}

fcast_status fcast_call_plan(const fcast_call *call, const fcast_input *input, fcast_error *error) {
    fcast_session session = {0};
    fcast_status status = fcast_session_open(call, "grid", &session, error);
    if (status == FCAST_OK)
        status = fcast_session_read(&session, input, error);
    return fcast_session_close(&session, status == FCAST_OK ? plan_and_send(&session, false, error) : status);
}

static fcast_status plan_parts(fcast_session *session, const fcast_packet *digests, size_t count,
                               fcast_error *error) {
    FCAST_TRY(fcast_check_splitting(&session->request, error));
    FCAST_TRY(fcast_digests_join(&session->request, digests, digests ? count : 0, &session->samples, error));
    FCAST_TRY(fcast_request_convert_lengths(&session->request, session->samples, error));
    return plan_and_send(session, true, error);
}

fcast_status fcast_call_plan_parts(const fcast_call *call, const fcast_packet *digests, size_t count,
                                   fcast_error *error) {
    fcast_session session = {0};
    const fcast_status status = fcast_session_open(call, "grid", &session, error);
    return fcast_session_close(&session,
                               status == FCAST_OK ? plan_parts(&session, digests, count, error) : status);
}

// ---- Receiving ----

static fcast_status restore_job(fcast_session *session, const parcel *sent, fcast_error *error) {
    fcast_field_options *running = &session->request.field;
    fcast_job *job = &session->job;
    running->monitor = (fcast_monitor){0}; // all this was heard where the plan was made
    FCAST_TRY(fcast_request_convert_lengths(&session->request, session->samples, error));
    FCAST_TRY(fcast_session_lay_out(session, &running->monitor, error));
    running->monitor = session->call.monitor;
    job->samples = session->nodes.samples;
    if (!(job->plans = calloc(job->samples->variable_count + 1, sizeof *job->plans)))
        return fcast_out_of_memory(error, "a plan");
    for (size_t i = 0; i < job->samples->variable_count; i++) {
        fcast_field_options *settings = &job->plans[i].settings;
        FCAST_TRY(fcast_plan_read_json(sent->plans[i], &job->plans[i], error));
        fcast_domain_free(settings->domain);
        settings->domain = running->domain;
        fcast_settings_run_as(settings, running);
    }
    return FCAST_OK;
}

fcast_status fcast_session_restore(fcast_session *session, fcast_packet packet, bool *is_in_parts,
                                   fcast_error *error) {
    parcel sent = {.samples = &session->samples};
    fcast_status status = fcast_packet_read("plan", pack_parcel, &sent, packet, error);
    if (status == FCAST_OK)
        status = fcast_samples_require(session->samples, 0, error);
    if (status == FCAST_OK)
        status = restore_job(session, &sent, error);
    *is_in_parts = sent.is_in_parts;
    free_plans(&sent);
    return status;
}
