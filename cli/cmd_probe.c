// fieldcast probe: the reconstruction at listed points.
#include "cli/cli.h"
#include "jobs/probe.h"

typedef struct probe_options {
    const char *at, *format;
} probe_options;

static const fcast_option options[] = {
    {"at", "POINTS", "the points: any file of samples, or an OpenFOAM mesh's cell centres (0/C)",
     fcast_option_input, offsetof(probe_options, at), .required = true},
    CLI_OUTPUT("OUT", "the table to write; its ending names the format: .nc, .csv or .ply", true),
    {"format", "NAME", "netcdf, csv, ply or openfoam, whatever the ending", fcast_option_listed,
     offsetof(probe_options, format), .list = fcast_table_format_name},
    {0}};

static void report(const fcast_request *job, const fcast_job *done, size_t count) {
    fcast_note(&job->field.monitor, "wrote %s: %zu point%s", job->output, count, count == 1 ? "" : "s");
    cli_json_text(job->report, "output", job->output);
    cJSON_AddNumberToObject(job->report, "points", (double)count);
    cli_report_job(job, done, "points");
}

static fcast_status probe(fcast_request *job, const fcast_samples *samples, const fcast_destination *to,
                          fcast_error *error) {
    const probe_options *own = job->own;
    fcast_steps steps;
    fcast_point_list points;
    fcast_job work = {0};
    double clock = fcast_now();
    cli_stop_at_once(true);
    fcast_status status = fcast_read_probe_points(own->at, job->point_axes, samples, job->times, &job->field,
                                                  &steps, &points, error);
    job->read_seconds += fcast_lap(&clock);
    if (status == FCAST_OK)
        status = cli_open_domain(job, samples, false, error);
    if (status == FCAST_OK)
        status = cli_settle_job(job, samples, &work, error);
    if (status == FCAST_OK)
        status = fcast_job_write_probe(&work, &points, &steps, to, error);
    if (status == FCAST_OK)
        report(job, &work, points.table->count);
    fcast_job_free(&work);
    fcast_steps_free(&steps);
    fcast_point_list_free(&points);
    return status;
}

static fcast_status run(fcast_request *job, fcast_error *error) {
    const probe_options *own = job->own;
    const fcast_destination to = fcast_request_destination(job, (fcast_write_options){.format = own->format});
    FCAST_TRY(fcast_table_check(to.path, own->format, to.inputs, to.input_count, error));
    fcast_samples *samples = NULL;
    FCAST_TRY(cli_load_samples(job, &samples, error));
    const fcast_status status = probe(job, samples, &to, error);
    fcast_samples_free(samples);
    return status;
}

const fcast_command cli_probe_command = {
    .name = "probe",
    .summary = "reconstruct the samples at listed points",
    .description =
        "Evaluates the reconstruction that grid makes, at listed points. The output has one row for "
        "each point, in their order. A point with no position, or with no sample in range, keeps "
        "its row and gets no value.\n"
        "The input options apply to the samples. With --crs, points in longitude and latitude are "
        "projected as the samples are. With --time each point has its own time; --times lists all the points "
        "at each step.",
    .examples = {"fieldcast probe floats.nc --var TEMP --at stations.csv -o stations_temp.csv",
                 "fieldcast probe room.csv --at case/0/C --fill nearest --format openfoam -o case/0/T"},
    .files = FCAST_FILES,
    .groups = FCAST_GROUPS_OF_PROBE,
    .options = options,
    .own_size = sizeof(probe_options),
    .run = run};
