#include "jobs/calls/session.h"

#include "jobs/read.h"
#include "src/base/growing.h"
#include "src/base/number.h"

#include <stdlib.h>
#include <string.h>

static const fcast_command commands[] = {{"grid", .groups = FCAST_GROUPS_OF_GRID},
                                         {"probe", .groups = FCAST_GROUPS_OF_PROBE},
                                         {"validate", .groups = FCAST_GROUPS_OF_VALIDATE},
                                         {"diagnose", .groups = FCAST_GROUPS_OF_DIAGNOSE},
                                         {"read", .groups = FCAST_TAKES_INPUT | FCAST_TAKES_TIME_NAME}};

fcast_status fcast_find_call(const char *name, const fcast_command **command, fcast_error *error) {
    for (size_t i = 0; name && i < sizeof commands / sizeof *commands; i++) {
        *command = &commands[i];
        if (strcmp(name, commands[i].name) == 0)
            return FCAST_OK;
    }
    return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                      "there is no call '%s'; give grid, probe, validate, diagnose or read",
                      name ? name : "");
}

static bool is_built_in(const char *mask) {
    return !strcmp(mask, "auto") || !strcmp(mask, "none") || !strcmp(mask, "sea") || !strcmp(mask, "land");
}

static fcast_status find_files(fcast_session *session, fcast_error *error) {
    fcast_request *request = &session->request;
    const char **names[FCAST_NAMED_FILES] = {&request->mask, &request->walls, &request->like,
                                             &request->read.options.positions};
    for (size_t i = 0; session->call.folder && i < FCAST_NAMED_FILES; i++) {
        const char *name = *names[i];
        if (!name || name[0] == '/' || (names[i] == &request->mask && is_built_in(name)))
            continue;
        if (!(*names[i] = session->files[i] = fcast_format_new("%s/%s", session->call.folder, name)))
            return fcast_out_of_memory(error, "a file's name");
    }
    return FCAST_OK;
}

static bool has_all(const char *const *texts, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!texts || !texts[i])
            return false;
    return true;
}

fcast_status fcast_session_open(const fcast_call *call, const char *only, fcast_session *session,
                                fcast_error *error) {
    fcast_call *own = &session->call;
    fcast_request *request = &session->request;
    const fcast_command *command = NULL;
    FCAST_TRY(fcast_struct_import(call, FCAST_SIZE_THROUGH(fcast_call, receiver), "fcast_call_defaults", own,
                                  sizeof *own, error));
    FCAST_TRY(fcast_find_call(own->command, &command, error));
    if (only && strcmp(only, command->name) != 0)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "only %s comes in blocks; run %s whole", only,
                          command->name);
    if (!own->receiver.array || !own->receiver.attribute || !has_all(own->words, own->word_count))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "the words, and the receiver's array and attribute, must not be NULL");
    FCAST_TRY(fcast_request_parse(command, own->word_count, own->words, request, error));
    request->history = own->history;
    request->field.monitor = request->read.options.monitor = own->monitor;
    return find_files(session, error);
}

fcast_status fcast_session_close(fcast_session *session, fcast_status status) {
    fcast_job_free(&session->job);
    fcast_steps_free(&session->steps);
    fcast_node_plan_free(&session->nodes);
    fcast_samples_free(session->samples);
    fcast_request_free(&session->request);
    for (size_t i = 0; i < FCAST_NAMED_FILES; i++)
        free(session->files[i]);
    return status;
}

// ---- The input ----

static bool are_whole(const fcast_array *arrays, size_t count, bool are_attributes) {
    for (size_t i = 0; i < count; i++) {
        const fcast_array *array = arrays ? &arrays[i] : NULL;
        if (!array || !array->name || !array->data || (unsigned)array->type > FCAST_ELEMENT_CHAR ||
            (array->rank > 0 && !array->shape))
            return false;
        if (!are_attributes && !(has_all(array->dimensions, array->rank) &&
                                 are_whole(array->attributes, array->attribute_count, true)))
            return false;
    }
    return true;
}

fcast_status fcast_input_import(const fcast_input *given, fcast_input *input, fcast_error *error) {
    FCAST_TRY(fcast_struct_import(given, FCAST_SIZE_THROUGH(fcast_input, is_table), "fcast_input_defaults",
                                  input, sizeof *input, error));
    if ((input->path_count > 0) == (input->name != NULL) || !has_all(input->paths, input->path_count))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "an input has either paths, or a name and arrays; give one of the two");
    if (!are_whole(input->arrays, input->array_count, false) ||
        !are_whole(input->attributes, input->attribute_count, true))
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "give each array a name, a known type, a shape, its dimensions' names and data");
    if (input->name)
        input->paths = &input->name, input->path_count = 1;
    return FCAST_OK;
}

fcast_status fcast_session_read(fcast_session *session, const fcast_input *given, fcast_error *error) {
    fcast_request *request = &session->request;
    fcast_input input;
    FCAST_TRY(fcast_input_import(given, &input, error));
    fcast_read_request reading = request->read;
    reading.memory = fcast_memory_of(&input);
    FCAST_TRY((request->command->groups & FCAST_TAKES_TIME ? fcast_read_minding_time : fcast_read)(
        input.paths, input.path_count, &reading, &session->samples, error));
    return fcast_request_convert_lengths(request, session->samples, error);
}

// ---- The result ----

fcast_destination fcast_session_destination(const fcast_session *session) {
    fcast_destination to =
        fcast_request_destination(&session->request, (fcast_write_options){.format = "netcdf"});
    to.path = ""; // which is no file's
    to.receiver = &session->call.receiver;
    return to;
}

fcast_status fcast_session_lay_out(fcast_session *session, const fcast_monitor *monitor, fcast_error *error) {
    fcast_request *request = &session->request;
    const fcast_destination to = fcast_session_destination(session);
    FCAST_TRY(fcast_node_plan_make(session->samples, NULL, &request->grid, &to.writing, monitor,
                                   &session->nodes, error));
    FCAST_TRY(fcast_request_open_domain(request, session->nodes.samples, !request->like, error));
    return fcast_steps_plan(session->nodes.samples, request->times, &request->field, &session->steps, error);
}

fcast_status fcast_session_settle(fcast_session *session, const fcast_monitor *monitor, fcast_error *error) {
    FCAST_TRY(fcast_session_lay_out(session, monitor, error));
    const fcast_wishes wishes = fcast_request_wishes(&session->request);
    return fcast_job_settle(session->nodes.samples, &wishes, &session->job, error);
}
