// The options that commands share.
#include "jobs/options/tables.h"
#include "kernels/engine.h"
#include "src/space/grid.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MAX_THREADS = 1024, MAX_POWER = 64 };

static fcast_status parse_size(const fcast_option *option, const char *text, void *target,
                               fcast_error *error) {
    size_t *size = target;
    double numbers[3];
    const size_t count = fcast_scan_numbers(text, numbers, 3);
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

static fcast_status parse_spacing(const fcast_option *option, const char *text, void *target,
                                  fcast_error *error) {
    fcast_grid_options *grid = target;
    fcast_length spacing[3] = {{0}};
    const size_t count = fcast_scan_lengths(text, spacing, 3);
    if (count == 1)
        spacing[1] = spacing[2] = spacing[0];
    for (int axis = 0; axis < 3; axis++) {
        grid->spacing_in_metres[axis] = spacing[axis].metres > 0;
        grid->spacing[axis] = spacing[axis].number * (spacing[axis].metres > 0 ? spacing[axis].metres : 1);
    }
    if ((count == 1 || count == 3) && spacing[0].number > 0 && spacing[1].number > 0 && spacing[2].number > 0)
        return FCAST_OK;
    return fcast_refuse_value(option, text, "D or DX,DY,DZ above 0, such as 0.5 or 25km,25km,10m", error);
}

static fcast_status parse_bounds(const fcast_option *option, const char *text, void *target,
                                 fcast_error *error) {
    fcast_grid_options *grid = target;
    double numbers[6];
    if (fcast_scan_numbers(text, numbers, 6) != 6)
        return fcast_refuse_value(option, text, "six numbers, X0,X1,Y0,Y1,Z0,Z1", error);
    for (size_t axis = 0; axis < 3; axis++) {
        const double min = numbers[2 * axis], max = numbers[2 * axis + 1];
        if (min > max)
            return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                              "--bounds has %c going down from %.10g to %.10g; give the lower first%s",
                              "xyz"[axis], min, max,
                              axis == 0 ? " (across the date line, as in 170,190)" : "");
        if (!isfinite(max - min))
            return fcast_refuse_value(option, text, "a box of finite width", error);
        grid->min[axis] = min;
        grid->max[axis] = max;
    }
    grid->has_bounds = true;
    return FCAST_OK;
}

static fcast_status parse_stretch(const fcast_option *option, const char *text, void *target,
                                  fcast_error *error) {
    double *stretch = target;
    const size_t count = fcast_scan_numbers(text, stretch, 3);
    if (count == 1) {
        stretch[2] = stretch[0];
        stretch[0] = stretch[1] = 1;
    }
    if ((count == 1 || count == 3) && stretch[0] > 0 && stretch[1] > 0 && stretch[2] > 0)
        return FCAST_OK;
    return fcast_refuse_value(option, text, "SZ or SX,SY,SZ above 0", error);
}

static fcast_status parse_fill(const fcast_option *option, const char *text, void *target,
                               fcast_error *error) {
    fcast_field_options *field = target;
    if (strcmp(text, "none") == 0)
        field->fill = FCAST_FILL_NONE;
    else if (strcmp(text, "nearest") == 0)
        field->fill = FCAST_FILL_NEAREST;
    else if (fcast_scan_numbers(text, &field->fill_value, 1) == 1 && fabs(field->fill_value) <= FLT_MAX)
        field->fill = FCAST_FILL_VALUE;
    else
        return fcast_refuse_value(option, text, "none, nearest or a number that float32 can hold", error);
    return FCAST_OK;
}

static const char *const fill_names[] = {"none", "nearest", NULL};
// These follow the order of fcast_method, fcast_backend and fcast_transform.
static const char *const method_names[] = {"shepard",   "barnes", "cressman", "nearest",
                                           "quadratic", "cubic",  "kriging",  NULL};
static const char *const backend_names[] = {"auto", "cpu", "cuda", "opencl", NULL};
static const char *const transform_names[] = {"auto", "none", "log", "decibel", "direction", NULL};

static const fcast_option grid_options[] = {
    {"size", "N|NX,NY,NZ", "nodes along each axis (default: chosen from the samples)", parse_size,
     FCAST_IN_REQUEST(grid.size)},
    {"spacing", "D|DX,DY,DZ", "distance between nodes, in each axis's unit or as in 25km,25km,10m",
     parse_spacing, FCAST_IN_REQUEST(grid)},
    {"bounds", "X0,X1,Y0,Y1,Z0,Z1", "the first and last node of each axis (default: the samples' bounds)",
     parse_bounds, FCAST_IN_REQUEST(grid)},
    {0}};

static const fcast_option method_options[] = {
    {"method", "NAME", "shepard (default), barnes, cressman, nearest, quadratic, cubic or kriging",
     fcast_option_choice, FCAST_IN_REQUEST(field.method), .choices = method_names},
    {"radius", "R", "use the samples within this stretched distance, as in 0.2 or 50km",
     fcast_option_distance, FCAST_IN_REQUEST(radius)},
    {"neighbors", "K", "adapt the radius to reach K samples, 1 to 256; --radius is then a cap",
     fcast_option_integer, FCAST_IN_REQUEST(field.neighbors), .min = 1, .max = FCAST_MAX_NEIGHBORS},
    {"power", "P", "shepard's weight is 1 / distance^P (default 2; chosen for profiles)",
     fcast_option_positive, FCAST_IN_REQUEST(field.power), .max = MAX_POWER},
    {"min-samples", "N", "leave a gap where fewer samples are in range (default 1)", fcast_option_integer,
     FCAST_IN_REQUEST(field.min_samples), .min = 1, .max = FCAST_MAX_SAMPLES},
    {"fill", "none|nearest|NUMBER",
     "what a gap holds: NaN (default), the nearest sample's value, or a number", parse_fill,
     FCAST_IN_REQUEST(field), .choices = fill_names},
    {"transform", "NAME",
     "interpolate the log, the linear power of a decibel, a direction's unit vector, or none; auto (default) "
     "knows directions by their metadata",
     fcast_option_choice, FCAST_IN_REQUEST(field.transform), .choices = transform_names},
    {"by-level", NULL,
     "take each profile's value at the node's own level (default for profiles, unless a reach is given)",
     fcast_option_switch, FCAST_IN_REQUEST(field.by_level)},
    {"no-by-level", NULL, "treat profiles as points", fcast_option_switch, FCAST_IN_REQUEST(field.by_level)},
    {"by-beam", NULL,
     "take the radar's sweeps below and above the node, and leave clear air a gap (default for radar, unless "
     "a method or a reach is given)",
     fcast_option_switch, FCAST_IN_REQUEST(field.by_beam)},
    {"no-by-beam", NULL, "treat a radar's echoes as points", fcast_option_switch,
     FCAST_IN_REQUEST(field.by_beam)},
    {"average-repeats", NULL,
     "let readings at one place count as one sample (default, unless a reach is given)", fcast_option_switch,
     FCAST_IN_REQUEST(field.average_repeats)},
    {"no-average-repeats", NULL, "let each reading count", fcast_option_switch,
     FCAST_IN_REQUEST(field.average_repeats)},
    {"balance", NULL, "let a crowded profile or track count no more than a sparse one", fcast_option_switch,
     FCAST_IN_REQUEST(field.may_balance)},
    {"no-balance", NULL, "never balance", fcast_option_switch, FCAST_IN_REQUEST(field.may_balance)},
    {"detrend", NULL, "interpolate departures from the mean vertical profile", fcast_option_switch,
     FCAST_IN_REQUEST(field.may_detrend)},
    {"no-detrend", NULL, "never detrend", fcast_option_switch, FCAST_IN_REQUEST(field.may_detrend)},
    {"tune", NULL, "search for the settings with the least cross-validated error", fcast_option_flag,
     FCAST_IN_REQUEST(tune)},
    {0}};

static const fcast_option stretch_options[] = {
    {"stretch", "SZ|SX,SY,SZ",
     "multiply the axes before distances are taken (default: chosen from the samples)", parse_stretch,
     FCAST_IN_REQUEST(field.stretch)},
    {0}};

static const fcast_option running_options[] = {
    {"backend", "NAME", "auto (default), cpu, cuda or opencl", fcast_option_choice,
     FCAST_IN_REQUEST(field.backend), .choices = backend_names},
    {"threads", "N", "CPU threads (default: all)", fcast_option_integer, FCAST_IN_REQUEST(field.threads),
     .min = 1, .max = MAX_THREADS},
    {0}};

static const fcast_option common_options[] = {
    {"quiet", NULL, "print no notes and no progress; warnings and errors remain", fcast_option_flag,
     FCAST_IN_REQUEST(quiet), .letter = 'q'},
    {"json", NULL, "print the result as one JSON object on standard output", fcast_option_flag,
     FCAST_IN_REQUEST(json)},
    {"help", NULL, "show this help", fcast_option_flag, FCAST_IN_REQUEST(help), .letter = 'h'},
    {0}};

const fcast_option_group fcast_option_groups[] = {
    {"Input", FCAST_TAKES_INPUT, fcast_input_option_table},
    {"Grid", FCAST_TAKES_GRID, grid_options},
    {"Grid", FCAST_TAKES_NODES, fcast_node_option_table},
    {"Points", FCAST_TAKES_POINTS, fcast_point_option_table},
    {"Diagnosis", FCAST_TAKES_SEARCH, fcast_search_option_table},
    {"Time", FCAST_TAKES_TIME | FCAST_TAKES_TIME_NAME, fcast_time_name_option_table},
    {"Time", FCAST_TAKES_TIME, fcast_time_option_table},
    {"Method", FCAST_TAKES_METHOD, method_options},
    {"Method", FCAST_TAKES_METHOD | FCAST_TAKES_STRETCH, stretch_options},
    {"Method", FCAST_TAKES_QUALITY, fcast_quality_option_table},
    {"Domain", FCAST_TAKES_METHOD, fcast_domain_option_table},
    {"Kriging", FCAST_TAKES_METHOD, fcast_kriging_option_table},
    {"Running", FCAST_TAKES_RUNNING, running_options},
    {"Running", 0, common_options},
    {0}};

// The first of a table's options that was given, or NULL.
static const char *first_given(const fcast_request *request, const fcast_option *table) {
    for (const fcast_option *option = table; option->name; option++)
        for (size_t i = 0; i < request->given.count; i++)
            if (strcmp(request->given.items[i], option->name) == 0)
                return option->name;
    return NULL;
}

static fcast_status check_grid(const fcast_request *request, fcast_error *error) {
    const fcast_grid_options *grid = &request->grid;
    if (grid->size[0] > 0 && grid->spacing[0] > 0)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--size and --spacing each set the nodes; give only one");
    const bool has_levels = request->level_count > 0;
    const char *other = has_levels ? "levels" : first_given(request, grid_options);
    if (request->like && other)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT, "--like and --%s each set the nodes; give only one",
                          other);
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

static fcast_status check_kriging(const fcast_request *request, fcast_error *error) {
    const char *name = (request->command->groups & FCAST_TAKES_METHOD)
                           ? first_given(request, fcast_kriging_option_table)
                           : NULL;
    if (name && request->field.method != FCAST_KRIGING)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--%s belongs to --method kriging; add that, or leave it out", name);
    return FCAST_OK;
}

// Any time option makes time a coordinate.
static fcast_status finish_time(fcast_request *request, fcast_error *error) {
    if (first_given(request, fcast_time_name_option_table) || first_given(request, fcast_time_option_table) ||
        request->point_axes[FCAST_TIME])
        request->read.options.timed = FCAST_ON;
    if (request->point_axes[FCAST_TIME] && request->times)
        return fcast_fail(error, FCAST_ERROR_ARGUMENT,
                          "--at-time and --times each give the points their times; give only one");
    if (request->field.window > 0 && (request->time_scale.number > 0 || request->field.by_sensor == FCAST_ON))
        return fcast_fail(
            error, FCAST_ERROR_ARGUMENT,
            "--window takes its samples alike, whatever their times, so it excludes --%s; give only one",
            request->time_scale.number > 0 ? "time-scale" : "by-sensor");
    return FCAST_OK;
}

static fcast_status check_variables(const fcast_word_list *names, fcast_error *error) {
    for (size_t i = 0; i < names->count; i++)
        for (size_t j = 0; j < i; j++)
            if (strcmp(names->items[i], names->items[j]) == 0)
                return fcast_fail(error, FCAST_ERROR_ARGUMENT, "--var %s is given twice; give it once",
                                  names->items[i]);
    return FCAST_OK;
}

fcast_status fcast_finish_groups(fcast_request *request, fcast_error *error) {
    request->read.options.variables = request->variables.items;
    request->read.options.variable_count = request->variables.count;
    request->read.options.filters = request->filters.items;
    request->read.options.filter_count = request->filters.count;
    request->field.balance = request->field.may_balance == FCAST_ON;
    request->field.detrend = request->field.may_detrend == FCAST_ON;
    FCAST_TRY(check_variables(&request->variables, error));
    FCAST_TRY(check_grid(request, error));
    FCAST_TRY(finish_time(request, error));
    FCAST_TRY(check_kriging(request, error));
    return check_method(&request->field, error);
}
