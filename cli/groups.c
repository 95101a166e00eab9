// The options that commands share.
#include "cli/framework.h"
#include "kernels/engine.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MAX_THREADS = 1024, MAX_POWER = 64 };

static fcast_status parse_size(const cli_option *option, const char *text, void *target, fcast_error *error) {
    size_t *size = target;
    double numbers[3];
    const size_t count = cli_scan_numbers(text, numbers, 3);
    for (size_t axis = 0; axis < 3; axis++) {
        const double nodes = count == 1 || count == 3 ? numbers[axis % count] : 0;
        if (nodes < 1 || nodes > (double)FCAST_MAX_AXIS_NODES || nodes != floor(nodes))
            return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                              "--%s needs N or NX,NY,NZ, whole numbers from 1 to %zu, not '%s'", option->name,
                              FCAST_MAX_AXIS_NODES, text);
        size[axis] = (size_t)nodes;
    }
    if (size[0] * size[1] > FCAST_MAX_LAYER_NODES)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--%s %s is past the limit of %zu nodes in a layer; use fewer along x or y",
                          option->name, text, FCAST_MAX_LAYER_NODES);
    return FCAST_OK;
}

static fcast_status parse_spacing(const cli_option *option, const char *text, void *target,
                                  fcast_error *error) {
    fcast_grid_options *grid = target;
    cli_length spacing[3] = {{0}};
    const size_t count = cli_scan_lengths(text, spacing, 3);
    if (count == 1)
        spacing[1] = spacing[2] = spacing[0];
    for (int axis = 0; axis < 3; axis++) {
        grid->spacing_in_metres[axis] = spacing[axis].metres > 0;
        grid->spacing[axis] = spacing[axis].number * (spacing[axis].metres > 0 ? spacing[axis].metres : 1);
    }
    if ((count == 1 || count == 3) && spacing[0].number > 0 && spacing[1].number > 0 && spacing[2].number > 0)
        return FCAST_OK;
    return cli_refuse(option, text, "D or DX,DY,DZ above 0, such as 0.5 or 25km,25km,10m", error);
}

static fcast_status parse_bounds(const cli_option *option, const char *text, void *target,
                                 fcast_error *error) {
    fcast_grid_options *grid = target;
    double numbers[6];
    if (cli_scan_numbers(text, numbers, 6) != 6)
        return cli_refuse(option, text, "six numbers, X0,X1,Y0,Y1,Z0,Z1", error);
    for (size_t axis = 0; axis < 3; axis++) {
        const double min = numbers[2 * axis], max = numbers[2 * axis + 1];
        if (min > max)
            return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                              "--bounds has %c going down from %.10g to %.10g; give the lower first%s",
                              "xyz"[axis], min, max,
                              axis == 0 ? " (across the date line, as in 170,190)" : "");
        if (!isfinite(max - min))
            return cli_refuse(option, text, "a box of finite width", error);
        grid->min[axis] = min;
        grid->max[axis] = max;
    }
    grid->has_bounds = true;
    return FCAST_OK;
}

static fcast_status parse_stretch(const cli_option *option, const char *text, void *target,
                                  fcast_error *error) {
    double *stretch = target;
    const size_t count = cli_scan_numbers(text, stretch, 3);
    if (count == 1) {
        stretch[2] = stretch[0];
        stretch[0] = stretch[1] = 1;
    }
    if ((count == 1 || count == 3) && stretch[0] > 0 && stretch[1] > 0 && stretch[2] > 0)
        return FCAST_OK;
    return cli_refuse(option, text, "SZ or SX,SY,SZ above 0", error);
}

static fcast_status parse_fill(const cli_option *option, const char *text, void *target, fcast_error *error) {
    fcast_field_options *field = target;
    if (strcmp(text, "none") == 0)
        field->fill = FCAST_FILL_NONE;
    else if (strcmp(text, "nearest") == 0)
        field->fill = FCAST_FILL_NEAREST;
    else if (cli_scan_numbers(text, &field->fill_value, 1) == 1 && fabs(field->fill_value) <= FLT_MAX)
        field->fill = FCAST_FILL_VALUE;
    else
        return cli_refuse(option, text, "none, nearest or a number that float32 can hold", error);
    return FCAST_OK;
}

static const char *const fill_names[] = {"none", "nearest", NULL};
// These follow the order of fcast_method, fcast_backend and fcast_transform.
static const char *const method_names[] = {"shepard",   "barnes", "cressman", "nearest",
                                           "quadratic", "cubic",  "kriging",  NULL};
static const char *const backend_names[] = {"auto", "cpu", "cuda", "opencl", NULL};
static const char *const transform_names[] = {"auto", "none", "log", "decibel", "direction", NULL};

static const cli_option grid_options[] = {
    {"size", "N|NX,NY,NZ", "nodes along each axis (default: chosen from the samples)", parse_size,
     CLI_JOB(grid.size)},
    {"spacing", "D|DX,DY,DZ", "distance between nodes, in each axis's unit or as in 25km,25km,10m",
     parse_spacing, CLI_JOB(grid)},
    {"bounds", "X0,X1,Y0,Y1,Z0,Z1", "the first and last node of each axis (default: the samples' bounds)",
     parse_bounds, CLI_JOB(grid)},
    {0}};

static const cli_option method_options[] = {
    {"method", "NAME", "shepard (default), barnes, cressman, nearest, quadratic, cubic or kriging",
     cli_choice, CLI_JOB(field.method), .choices = method_names},
    {"radius", "R", "use the samples within this stretched distance, as in 0.2 or 50km", cli_distance,
     CLI_JOB(radius)},
    {"neighbors", "K", "adapt the radius to reach K samples, 1 to 256; --radius is then a cap", cli_integer,
     CLI_JOB(field.neighbors), .min = 1, .max = FCAST_MAX_NEIGHBORS},
    {"power", "P", "shepard's weight is 1 / distance^P (default 2; chosen for profiles)", cli_positive,
     CLI_JOB(field.power), .max = MAX_POWER},
    {"min-samples", "N", "leave a gap where fewer samples are in range (default 1)", cli_integer,
     CLI_JOB(field.min_samples), .min = 1, .max = FCAST_MAX_SAMPLES},
    {"fill", "none|nearest|NUMBER",
     "what a gap holds: NaN (default), the nearest sample's value, or a number", parse_fill, CLI_JOB(field),
     .choices = fill_names},
    {"transform", "NAME",
     "interpolate the log, the linear power of a decibel, a direction's unit vector, or none; auto (default) "
     "knows directions by their metadata",
     cli_choice, CLI_JOB(field.transform), .choices = transform_names},
    {"by-level", NULL,
     "take each profile's value at the node's own level (default for profiles, unless a reach is given)",
     cli_switch, CLI_JOB(field.by_level)},
    {"no-by-level", NULL, "treat profiles as points", cli_switch, CLI_JOB(field.by_level)},
    {"by-beam", NULL,
     "take the radar's sweeps below and above the node, and leave clear air a gap (default for radar, unless "
     "a method or a reach is given)",
     cli_switch, CLI_JOB(field.by_beam)},
    {"no-by-beam", NULL, "treat a radar's echoes as points", cli_switch, CLI_JOB(field.by_beam)},
    {"average-repeats", NULL,
     "let readings at one place count as one sample (default, unless a reach is given)", cli_switch,
     CLI_JOB(field.average_repeats)},
    {"no-average-repeats", NULL, "let each reading count", cli_switch, CLI_JOB(field.average_repeats)},
    {"balance", NULL, "let a crowded profile or track count no more than a sparse one", cli_switch,
     CLI_JOB(field.may_balance)},
    {"no-balance", NULL, "never balance", cli_switch, CLI_JOB(field.may_balance)},
    {"detrend", NULL, "interpolate departures from the mean vertical profile", cli_switch,
     CLI_JOB(field.may_detrend)},
    {"no-detrend", NULL, "never detrend", cli_switch, CLI_JOB(field.may_detrend)},
    {"tune", NULL, "search for the settings with the least cross-validated error", cli_flag, CLI_JOB(tune)},
    {0}};

static const cli_option stretch_options[] = {
    {"stretch", "SZ|SX,SY,SZ",
     "multiply the axes before distances are taken (default: chosen from the samples)", parse_stretch,
     CLI_JOB(field.stretch)},
    {0}};

static const cli_option running_options[] = {{"backend", "NAME", "auto (default), cpu, cuda or opencl",
                                              cli_choice, CLI_JOB(field.backend), .choices = backend_names},
                                             {"threads", "N", "CPU threads (default: all)", cli_integer,
                                              CLI_JOB(field.threads), .min = 1, .max = MAX_THREADS},
                                             {0}};

static const cli_option common_options[] = {
    {"quiet", NULL, "print no notes and no progress; warnings and errors remain", cli_flag, CLI_JOB(quiet),
     .letter = 'q'},
    {"json", NULL, "print the result as one JSON object on standard output", cli_flag, CLI_JOB(json)},
    {"help", NULL, "show this help", cli_flag, CLI_JOB(help), .letter = 'h'},
    {0}};

const cli_group cli_groups[] = {{"Input", CLI_INPUT, cli_input_options},
                                {"Grid", CLI_GRID, grid_options},
                                {"Time", CLI_TIME, cli_time_options},
                                {"Method", CLI_METHOD, method_options},
                                {"Method", CLI_METHOD | CLI_STRETCH, stretch_options},
                                {"Domain", CLI_METHOD, cli_domain_options},
                                {"Kriging", CLI_METHOD, cli_kriging_options},
                                {"Running", CLI_RUNNING, running_options},
                                {"Running", 0, common_options},
                                {0}};

// The first of a table's options that was given, or NULL.
static const char *first_given(const cli_job *job, const cli_option *table) {
    for (const cli_option *option = table; option->name; option++)
        for (size_t i = 0; i < job->given.count; i++)
            if (strcmp(job->given.items[i], option->name) == 0)
                return option->name;
    return NULL;
}

static fcast_status check_grid(const cli_job *job, fcast_error *error) {
    const fcast_grid_options *grid = &job->grid;
    if (grid->size[0] > 0 && grid->spacing[0] > 0)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--size and --spacing each set the nodes; give only one");
    const bool has_levels = first_given(job, (const cli_option[]){{.name = "levels"}, {0}});
    for (int axis = 0; axis < (has_levels ? 2 : 3); axis++)
        if (grid->has_bounds && grid->size[axis] > 1 && grid->min[axis] == grid->max[axis])
            return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                              "--bounds gives %c no width, but --size asks for %zu nodes along it; for a "
                              "slice, give that axis 1 node",
                              "xyz"[axis], grid -> size[axis]);
    return FCAST_OK;
}

static fcast_status check_method(const fcast_field_options *field, fcast_error *error) {
    if (field->power > 0 && field->method != FCAST_SHEPARD)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--power belongs to --method shepard; leave it out for %s",
                          method_names[field->method]);
    if (field->neighbors > 0 && field->min_samples > field->neighbors)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--min-samples %d is more than --neighbors %d can reach; lower it",
                          field->min_samples, field->neighbors);
    return FCAST_OK;
}

static fcast_status check_kriging(const cli_job *job, fcast_error *error) {
    const char *name = (job->command->groups & CLI_METHOD) ? first_given(job, cli_kriging_options) : NULL;
    if (name && job->field.method != FCAST_KRIGING)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--%s belongs to --method kriging; add that, or leave it out", name);
    return FCAST_OK;
}

// Any time option makes time a coordinate.
static fcast_status finish_time(cli_job *job, fcast_error *error) {
    if (first_given(job, cli_time_options))
        job->read.options.timed = FCAST_ON;
    if (job->field.window > 0 && (job->time_scale.number > 0 || job->field.by_sensor == FCAST_ON))
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "--window takes its samples alike, whatever their times, so it excludes --%s; give only one",
            job->time_scale.number > 0 ? "time-scale" : "by-sensor");
    return FCAST_OK;
}

static fcast_status check_variables(const cli_words *names, fcast_error *error) {
    for (size_t i = 0; i < names->count; i++)
        for (size_t j = 0; j < i; j++)
            if (strcmp(names->items[i], names->items[j]) == 0)
                return fcast_fail(error, FCAST_ERROR_ARGUMENT, "--var %s is given twice; give it once",
                                  names->items[i]);
    return FCAST_OK;
}

fcast_status cli_finish_groups(cli_job *job, fcast_error *error) {
    job->read.options.variables = job->variables.items;
    job->read.options.variable_count = job->variables.count;
    job->read.options.filters = job->filters.items;
    job->read.options.filter_count = job->filters.count;
    job->field.balance = job->field.may_balance == FCAST_ON;
    job->field.detrend = job->field.may_detrend == FCAST_ON;
    FCAST_TRY(check_variables(&job->variables, error));
    FCAST_TRY(check_grid(job, error));
    FCAST_TRY(finish_time(job, error));
    FCAST_TRY(check_kriging(job, error));
    return check_method(&job->field, error);
}
