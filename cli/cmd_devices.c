// fieldcast devices: the back ends, their state, and a self-test of each device.
#include "cli/cli.h"
#include "src/space/backend.h"
#include "src/space/index.h"
#include "src/space/self_test.h"

typedef struct Options {
    bool self_test;
} Options;

typedef struct Listing {
    fcast_request *job;
    bool self_test;
    cJSON *backends;
    int tested;
    fcast_error failure; // of the first device to fail its self-test
} Listing;

// Returns the array for its devices. `problem` is NULL for a back end that has some.
static cJSON *add_backend(Listing *listing, const char *name, const char *problem) {
    cJSON *backend = cli_json_append(listing->backends);
    cli_json_text(backend, "name", name);
    cJSON_AddBoolToObject(backend, "usable", !problem);
    cli_json_text(backend, "problem", problem);
    if (problem)
        cli_print(listing->job, "%-7s %s\n", name, problem);
    return cJSON_AddArrayToObject(backend, "devices");
}

static cJSON *add_device(cJSON *devices, int number, const char *name, const char *kind) {
    cJSON *device = cli_json_append(devices);
    cJSON_AddNumberToObject(device, "number", number);
    cli_json_text(device, "name", name);
    cli_json_text(device, "kind", kind);
    return device;
}

static fcast_status list_cpu(Listing *listing, fcast_error *error) {
    fcast_field_options options = listing->job->field;
    options.backend = FCAST_BACKEND_CPU;
    fcast_engine *engine;
    FCAST_TRY(fcast_backend_open(&options, 0, &engine, error));
    const int threads = fcast_thread_count(0);
    cJSON *device = add_device(add_backend(listing, "cpu", NULL), 0, engine->device, "processor");
    cJSON_AddNumberToObject(device, "threads", threads);
    cli_print(listing->job, "%-7s %s, %d thread%s\n", "cpu", engine->device, threads,
              threads == 1 ? "" : "s");
    engine->calls->close(engine);
    return FCAST_OK;
}

static fcast_status run_self_test(const fcast_request *job, const fcast_gpu_driver *driver, int ordinal,
                                  size_t *comparisons, fcast_error *error) {
    fcast_self_test test = {.monitor = &job->field.monitor};
    FCAST_TRY(fcast_backend_open_device(driver, ordinal, 0, &job->field, &test.engine, error));
    const fcast_status status = fcast_self_test_whole(&test, error);
    test.engine->calls->close(test.engine);
    *comparisons = test.comparisons;
    return status;
}

// The command fails once the other devices have been tested too.
static void record_failure(Listing *listing, const fcast_gpu_driver *driver, int ordinal, const char *cause) {
    cli_print(listing->job, "%-7s self-test FAILED: %s\n", "", cause);
    if (listing->failure.status == FCAST_OK)
        fcast_set_error(&listing->failure, FCAST_ERROR_DEVICE,
                        "%s device %d failed the self-test: %s. Update its driver, or use --backend cpu",
                        driver->name, ordinal, cause);
}

static fcast_status test_device(Listing *listing, const fcast_gpu_driver *driver, int ordinal, cJSON *device,
                                fcast_error *error) {
    size_t comparisons = 0;
    const fcast_status status = run_self_test(listing->job, driver, ordinal, &comparisons, error);
    listing->tested++;
    if (status == FCAST_ERROR_DEVICE) {
        record_failure(listing, driver, ordinal, error->message);
        return FCAST_OK;
    }
    FCAST_TRY(status);
    cJSON_AddNumberToObject(device, "comparisons_passed", (double)comparisons);
    cli_print(listing->job, "%-7s self-test passed: %zu comparisons agree with the CPU\n", "", comparisons);
    return FCAST_OK;
}

static fcast_status list_driver(Listing *listing, const fcast_gpu_driver *driver, fcast_error *error) {
    fcast_cause cause;
    const int count = driver->count_devices(&cause);
    cJSON *devices = add_backend(listing, driver->name, count > 0 ? NULL : cause.text);
    for (int ordinal = 0; ordinal < count; ordinal++) {
        fcast_gpu_device about;
        if (!driver->describe(ordinal, &about, &cause)) {
            fcast_warn(&listing->job->field.monitor, "%s device %d: %s", driver->name, ordinal, cause.text);
            if (listing->self_test)
                record_failure(listing, driver, ordinal, cause.text);
            continue;
        }
        const char *kind = about.discrete ? "discrete" : about.is_gpu ? "integrated" : "processor";
        cJSON *device = add_device(devices, ordinal, about.name, kind);
        cJSON_AddNumberToObject(device, "memory_bytes", (double)about.memory);
        cli_print(listing->job, "%-7s device %d: %s (%s%s, %.1f GiB)\n", driver->name, ordinal, about.name,
                  kind, about.is_gpu ? " GPU" : "", (double)about.memory / (1 << 30));
        if (listing->self_test)
            FCAST_TRY(test_device(listing, driver, ordinal, device, error));
    }
    return FCAST_OK;
}

static fcast_status show_automatic_choice(fcast_request *job, fcast_error *error) {
    fcast_engine *engine;
    FCAST_TRY(fcast_backend_choose(fcast_gpu_drivers, &job->field, 0, &engine, error));
    cli_json_text(job->report, "auto", engine->backend);
    cli_print(job, "\n--backend auto takes %s (%s).\n", engine->backend, engine->device);
    engine->calls->close(engine);
    return FCAST_OK;
}

static fcast_status run(fcast_request *job, fcast_error *error) {
    Listing listing = {.job = job,
                       .self_test = ((const Options *)job->own)->self_test,
                       .backends = cJSON_AddArrayToObject(job->report, "backends")};
    FCAST_TRY(list_cpu(&listing, error));
    for (const fcast_gpu_driver *const *driver = fcast_gpu_drivers; *driver; driver++)
        FCAST_TRY(list_driver(&listing, *driver, error));
    FCAST_TRY(show_automatic_choice(job, error));
    if (listing.failure.status != FCAST_OK)
        return fcast_fail(error, FCAST_ERROR_DEVICE, "%s", listing.failure.message);
    if (listing.self_test && !listing.tested)
        fcast_warn(&job->field.monitor, "nothing was tested, as no GPU back end has a device");
    return FCAST_OK;
}

static const fcast_option options[] = {
    {.name = "self-test",
     .help = "compare each CUDA and OpenCL device with the CPU, and fail if one differs",
     .parse = fcast_option_flag,
     .offset = offsetof(Options, self_test)},
    {0}};

const fcast_command cli_devices_command = {
    .name = "devices",
    .summary = "list the back ends and their devices, and test them",
    .description =
        "Lists each back end with its devices, or with the reason that it has none, and says which "
        "one --backend auto takes. Set FIELDCAST_DEVICE to a listed number to choose the device of "
        "--backend cuda or opencl.\n"
        "The self-test builds trees of many sizes and shapes, evaluates every method and option, and "
        "searches for neighbours, all on generated samples.",
    .examples = {"fieldcast devices", "fieldcast devices --self-test"},
    .options = options,
    .own_size = sizeof(Options),
    .run = run};
